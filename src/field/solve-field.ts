import type { Detector } from "../geometry/detector.js";
import { converge, type Solve } from "./convergence.js";
import type { Field } from "./field.js";
import { isUndepleted } from "./field-at.js";
import { EDGE, type FieldMap } from "./field-map.js";
import { twiceArea } from "./mesh/mesh.js";
import { minimumField } from "./minimum-field.js";
import { type Problem, problemOf } from "./problem.js";
import { type FieldOptions, fieldSettings } from "./settings.js";

/** The share of the germanium's volume that is depleted. */
function depletedFraction(map: FieldMap): number {
  const { r, triangles } = map;
  let [depleted, whole] = [0, 0];
  for (let t = 0; t < triangles.length / 6; t++) {
    const [a, b, c] = triangles.subarray(6 * t, 6 * t + 3);
    const volume = twiceArea(map, a, b, c) * (r[a] + r[b] + r[c]);
    whole += volume;
    if (!isUndepleted(map, t)) depleted += volume;
  }
  return depleted / whole;
}

/** Whether a bare surface has a potential outside the range between the two contacts, so that carriers would gather on it. */
function hasSurfaceChannel({ potential, triangles, neighbours }: FieldMap, { bias }: Problem): boolean {
  return neighbours.some((across, edge) => {
    const share = potential[triangles[edge + 3 * Math.floor(edge / 3) + 3]] / bias;
    // The margin is five times the potential's tolerance.
    return across === EDGE.passive && Math.abs(share - 0.5) > 0.5 + 1e-3;
  });
}

/** The synchronous form of `solveField`. */
export function fieldOf(detector: Detector, options: FieldOptions, solve: Solve = converge): Field {
  const settings = fieldSettings(detector, options);
  const problem = problemOf(detector, settings);
  const { bias } = settings;
  const [{ map, partial, sites, depletionVoltage, capacitance, strayCapacitances, impurityScale }, errors] =
    solve(problem, settings, options.onWarning);
  const last = sites.length > 0 ? { place: sites[0].place, r: sites[0].r, z: sites[0].z } : undefined;
  if (!partial?.hasChannel && problem.hasOtherCharges && hasSurfaceChannel(map, problem))
    options.onWarning?.(
      `carriers would gather on the bare surface of ${detector.name}; the field is given without them`,
    );
  return {
    detector,
    settings,
    bias,
    depleted: !partial,
    depletedFraction: partial ? depletedFraction(map) : 1,
    depletionVoltage: depletionVoltage && Math.sign(bias) * depletionVoltage,
    lastToDeplete: last,
    capacitance,
    capacitanceMatrix: [
      [capacitance + strayCapacitances[0], -capacitance],
      [-capacitance, capacitance + strayCapacitances[1]],
    ],
    minimumField: partial && last ? { strength: 0, r: last.r, z: last.z } : minimumField(map, problem.domain),
    impurityScale,
    errors,
    map,
  };
}

/**
 * Solves a detector's potentials, field, capacitance and depletion voltage.
 *
 * ```ts
 * const field = await solveField(await loadDetector("example:icpc"), { surroundings: "argon" });
 * console.log(field.depletionVoltage, field.errors.depletionVoltage);
 * ```
 */
export async function solveField(detector: Detector, options: FieldOptions = {}): Promise<Field> {
  return fieldOf(detector, options);
}
