import { along } from "../geometry/plane.js";
import type { Domain } from "./domain.js";
import type { FieldErrors } from "./field.js";
import { fieldAt } from "./field-at.js";
import type { FieldMap } from "./field-map.js";
import { Locator } from "./locator.js";
import type { MeshSolution } from "./mesh-solution.js";
import type { FrontPiece } from "./undepleted/front.js";
import { type IsJudged, judgedPoints } from "./undepleted/judged.js";

/** Fields weaker than this, in V/mm, are judged by their absolute error: 0.5 % of it is the manual's 2 V/cm. */
const WEAK_FIELD = 40;

type ComparedMap = Omit<FieldMap, "nplusWeightingPotential">;

/** The largest differences between two maps: of the potential in V, of the weighting potential, and of the field as a share. */
export function largestDifferences(
  coarse: ComparedMap,
  fine: ComparedMap,
  isJudged: IsJudged,
): [number, number, number] {
  const locator = Locator.of(fine);
  let [potential, weighting, field] = [0, 0, 0];
  for (let first = 0; first < coarse.triangles.length; first += 6) {
    // The value at the centroid, which is furthest from the nodes and so has the largest interpolation error.
    const centre = (values: Float64Array): number => {
      const nodes = coarse.triangles;
      const corners = values[nodes[first]] + values[nodes[first + 1]] + values[nodes[first + 2]];
      return (
        (4 * (values[nodes[first + 3]] + values[nodes[first + 4]] + values[nodes[first + 5]]) - corners) / 9
      );
    };
    const r = centre(coarse.r);
    const z = centre(coarse.z);
    if (!isJudged(r, z)) continue;
    const triangle = locator.find(r, z);
    if (triangle < 0) continue;
    const fieldR = locator.value(fine.fieldR, triangle);
    const fieldZ = locator.value(fine.fieldZ, triangle);
    const miss = (centre(coarse.fieldR) - fieldR) ** 2 + (centre(coarse.fieldZ) - fieldZ) ** 2;
    field = Math.max(field, Math.sqrt(miss / Math.max(WEAK_FIELD ** 2, fieldR ** 2 + fieldZ ** 2)));
    potential = Math.max(
      potential,
      Math.abs(centre(coarse.potential) - locator.value(fine.potential, triangle)),
    );
    const weightingMiss =
      centre(coarse.weightingPotential) - locator.value(fine.weightingPotential, triangle);
    weighting = Math.max(weighting, Math.abs(weightingMiss));
  }
  return [potential, weighting, field];
}

/** The weighting potential has a kink on undepleted boundaries, so its error is largest on them. */
function weightingAtFronts(
  coarse: MeshSolution,
  fine: MeshSolution,
  fronts: readonly FrontPiece[],
  isJudged: IsJudged,
): number {
  let largest = 0;
  for (const piece of fronts) {
    const { r, z } = along(piece, 0.5);
    if (!isJudged(r, z)) continue;
    const [a, b] = [fieldAt(coarse, r, z), fieldAt(fine, r, z)];
    if (a && b) largest = Math.max(largest, Math.abs(a.weightingPotential - b.weightingPotential));
  }
  return largest;
}

function differences(coarse: MeshSolution, fine: MeshSolution, domain: Domain): [number, number, number] {
  const fronts = [coarse, fine].flatMap(({ partial }) => partial?.front ?? []);
  const isJudged = judgedPoints(domain, fine.partial?.front);
  const [potential, weighting, field] = largestDifferences(coarse.map, fine.map, isJudged);
  return [potential, Math.max(weighting, weightingAtFronts(coarse, fine, fronts, isJudged)), field];
}

/** Adds to a solution's errors its difference from the solution on the other side of a pinch-off. */
export function spanningJump(
  errors: FieldErrors,
  solution: MeshSolution,
  other: MeshSolution,
  domain: Domain,
): FieldErrors {
  return {
    ...errors,
    weightingPotential: errors.weightingPotential + differences(other, solution, domain)[1],
    capacitance: errors.capacitance + Math.abs(other.capacitance - solution.capacitance),
  };
}

/**
 * Richardson's estimate of the finer solution's errors: |fine − coarse| / (qᵖ − 1), where q is the ratio of the
 * triangles' sizes. The order p is 3, or 2 where the undepleted boundary limits it. The observed orders are no lower.
 */
export function estimateErrors(coarse: MeshSolution, fine: MeshSolution, domain: Domain): FieldErrors {
  const share = (order: number): number => 1 / ((coarse.coarseness / fine.coarseness) ** order - 1);
  const [potential, weighting, field] = differences(coarse, fine, domain);
  // If both scales are fitted to one depletion voltage, its error appears as a difference between the scales.
  const rescaled = coarse.impurityScale > 0 ? fine.impurityScale / coarse.impurityScale : 1;
  return {
    potential: potential * share(3),
    weightingPotential: weighting * share(fine.partial ? 2 : 3),
    field: field * share(3),
    capacitance:
      Math.abs(fine.capacitance - coarse.capacitance) * share(fine.partial ? 2 : 3) +
      (fine.partial?.remainingChange ?? 0),
    depletionVoltage: Math.abs(fine.depletionVoltage - coarse.depletionVoltage * rescaled) * share(3),
  };
}
