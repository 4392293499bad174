import type { Detector } from "../../geometry/detector.js";
import type { Impurity } from "../../metadata/impurity.js";
import { impurityDensity } from "../../metadata/impurity-density.js";
import { dot } from "../../numerics/arrays.js";
import { heightsOf, type ImpurityModel } from "./impurity-model.js";

/** Each parameter is moved by this share of its scale, to find how it changes the density. The density is linear in all but `m`. */
const NUDGE = 1e-4;
/** A parameter adds no direction if the earlier ones imitate it to within this share, which is 1e7 times the rounding error of a difference. */
const DEPENDENT = 1e-5;
/** Densities are compared at these shares of the radius, which split a cylinder into equal volumes. */
const RADII = [1, 3, 5].map((sixths) => Math.sqrt(sixths / 6));

/** A change of the density, as plain data: Σ `weights[j]` × (the density of `nudged[j]` less the unchanged one). */
export interface Direction {
  readonly nudged: readonly Impurity[];
  readonly weights: readonly number[];
}

/** The ways in which a model's density can change, around one set of its parameters. */
export interface Directions {
  readonly all: readonly Direction[];
  /** How far other parameters have moved along each. 0.01 is a change of the density by 1 % rms. */
  coordinatesOf(values: readonly number[]): number[];
}

/**
 * Makes the derivatives of the density by the parameters orthonormal over the crystal, by the Gram-Schmidt
 * process. Parameters such as a slope and an intercept change the density almost alike. Derivatives of the
 * capacitance by each of them would differ by little more than the solver's errors.
 */
export function directionsAt(
  detector: Detector,
  model: ImpurityModel,
  values: readonly number[],
): Directions {
  const sample = (impurity: Impurity): number[] => {
    const density = impurityDensity(impurity);
    return heightsOf(detector).flatMap((z) => RADII.map((share) => density(share * detector.radius, z)));
  };
  const centre = sample(model.impurityAt(values));
  const changeTo = (impurity: Impurity): number[] => sample(impurity).map((value, i) => value - centre[i]);
  const squaredNorm = dot(centre, centre);
  const nudged = model.parameters.map(({ scale }, j) =>
    model.impurityAt(values.with(j, values[j] + NUDGE * scale)),
  );
  const basis: { change: number[]; weights: number[] }[] = [];
  for (const [j, impurity] of nudged.entries()) {
    let change = changeTo(impurity);
    let weights = nudged.map((_, k): number => (k === j ? 1 : 0));
    for (const earlier of basis) {
      const overlap = dot(change, earlier.change) / squaredNorm;
      change = change.map((value, i) => value - overlap * earlier.change[i]);
      weights = weights.map((value, k) => value - overlap * earlier.weights[k]);
    }
    const size = Math.sqrt(dot(change, change) / squaredNorm);
    if (size > DEPENDENT * NUDGE)
      basis.push({
        change: change.map((value) => value / size),
        weights: weights.map((value) => value / size),
      });
  }
  return {
    all: basis.map(({ weights }) => ({ nudged, weights })),
    coordinatesOf(other) {
      const moved = changeTo(model.impurityAt(other));
      return basis.map(({ change }) => dot(moved, change) / squaredNorm);
    },
  };
}
