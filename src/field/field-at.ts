import type { Field } from "./field.js";
import { Locator } from "./locator.js";

export interface FieldPoint {
  /** V. */
  readonly potential: number;
  /** V/mm. */
  readonly fieldR: number;
  readonly fieldZ: number;
  /** Of the p+ contact. */
  readonly weightingPotential: number;
  readonly depleted: boolean;
}

/**
 * The potentials and the field at a point, or `undefined` outside the active germanium.
 *
 * ```ts
 * const field = await solveField(await loadDetector("example:bege"));
 * console.log(fieldAt(field, 10, 15)?.fieldZ); // V/mm
 * ```
 */
export function fieldAt({ map }: Pick<Field, "map">, r: number, z: number): FieldPoint | undefined {
  const locator = Locator.of(map);
  const triangle = locator.find(r, z);
  if (triangle < 0) return undefined;
  let depleted = false;
  for (let k = 0; k < 6; k++) depleted ||= map.undepleted[map.triangles[6 * triangle + k]] === 0;
  return {
    potential: locator.value(map.potential, triangle),
    fieldR: locator.value(map.fieldR, triangle),
    fieldZ: locator.value(map.fieldZ, triangle),
    weightingPotential: locator.value(map.weightingPotential, triangle),
    depleted,
  };
}
