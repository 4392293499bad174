// Estimates the errors of a solution from its difference to the solution with polynomials one degree lower.

import type { Assembly } from "../../assembly/assembly.js";
import type { Vector3 } from "../../csg/solid.js";
import type { AssemblySolution } from "../assembly-field.js";
import type { GridMap } from "./grid-map.js";
import { GridSampler } from "./grid-sampler.js";

export type GridResult = Omit<AssemblySolution<GridMap>, "errors">;
type GridErrors = AssemblySolution<GridMap>["errors"];

/** V/mm. A weaker field's error is judged against this, as in `FieldErrors`. */
const WEAK_FIELD = 40;

/**
 * At a sheet's edge, the error left by a higher degree is this share of the change that it made: 0.29 to 0.32
 * on the segmented reference detectors. Capacitances take most of their error from there, and are extrapolated.
 */
const LEFT_AT_EDGES = 0.3;
/** Elsewhere, solves of a still higher degree gave shares from 0.15 to 0.45. */
const LEFT_AT_MOST = 0.5;
/** If the error falls as 1/degree, that left at degree 4 is (1/4)/(1/3 − 1/4) = 3 times the change from degree 3. */
const LEFT_AT_FIRST_ORDER = 3;
/**
 * The least relative error of a depletion voltage, since its search has errors that do not depend on the degree.
 * The reference cases err by up to 1.1e-3.
 */
const DEPLETION_FLOOR = 1.5e-3;

function largestDifference(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let largest = 0;
  for (let at = 0; at < a.length; at++) largest = Math.max(largest, Math.abs(a[at] - b[at]));
  return largest;
}

/** The largest differences between two results, for the potentials and the field at the given points. */
function differences(
  coarse: GridResult,
  fine: GridResult,
  assembly: Assembly,
  points: readonly Vector3[],
): GridErrors {
  const readers = [coarse, fine].map(({ map }) => ({
    sampler: new GridSampler(map, assembly),
    field: new Float64Array(3),
    weighting: new Float64Array(assembly.contacts.length),
  }));
  const [a, b] = readers;
  let [potential, weightingPotential, field] = [0, 0, 0];
  for (const point of points) {
    if (readers.some(({ sampler }) => sampler.moveTo(...point) !== "depleted")) continue;
    for (const reader of readers) {
      reader.sampler.electricField(reader.field);
      reader.sampler.weightingPotentials(reader.weighting);
    }
    potential = Math.max(potential, Math.abs(a.sampler.potential() - b.sampler.potential()));
    weightingPotential = Math.max(weightingPotential, largestDifference(a.weighting, b.weighting));
    const change = Math.hypot(...a.field.map((part, axis) => part - b.field[axis]));
    field = Math.max(field, change / Math.max(WEAK_FIELD, Math.hypot(...b.field)));
  }
  return {
    potential,
    weightingPotential,
    field,
    capacitance: largestDifference(coarse.capacitanceMatrix.flat(), fine.capacitanceMatrix.flat()),
    depletionVoltage: Math.abs(coarse.depletionVoltage - fine.depletionVoltage),
    storedEnergy: Math.abs(coarse.storedEnergy - fine.storedEnergy),
  };
}

/** Adds error estimates to `fine`, from `coarse`, whose degrees are one lower. */
export function withErrors(
  coarse: GridResult,
  fine: GridResult,
  assembly: Assembly,
  points: readonly Vector3[],
  hasCutGap: boolean,
): AssemblySolution<GridMap> {
  const changes = differences(coarse, fine, assembly, points);
  // The undepleted boundary moves in steps of one node, so its error does not fall regularly.
  const [share, left] = fine.depleted ? [LEFT_AT_MOST, LEFT_AT_EDGES] : [1, 0];
  const extrapolated = (value: number, before: number): number => value + left * (value - before);
  return {
    ...fine,
    capacitanceMatrix: fine.capacitanceMatrix.map((row, i) =>
      row.map((value, j) => extrapolated(value, coarse.capacitanceMatrix[i][j])),
    ),
    errors: {
      potential: share * changes.potential,
      weightingPotential: share * changes.weightingPotential,
      field: share * changes.field,
      capacitance: (hasCutGap ? LEFT_AT_FIRST_ORDER : left || 1) * changes.capacitance,
      depletionVoltage: Math.max(changes.depletionVoltage, DEPLETION_FLOOR * Math.abs(fine.depletionVoltage)),
      storedEnergy: share * changes.storedEnergy,
    },
  };
}
