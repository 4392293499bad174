import { HpgeError } from "../core/errors.js";
import type { Observer } from "../core/observer.js";
import { suggestFrom } from "../core/suggest.js";
import type { Field } from "../field/field.js";
import type { DetectorArray, Placement } from "../geometry/array-layout.js";
import { loadArray } from "../jobs/detector/load-array.js";
import { FileNames } from "./config/file-names.js";
import type { Production } from "./config/production.js";

/** The production's detectors, with their crystals only if fields are to be solved. */
export async function arrayOf(
  production: Production,
  need: "shapes" | "crystals",
): Promise<DetectorArray | undefined> {
  if (production.array === undefined) return undefined;
  return loadArray(production.array, need === "shapes" ? { crystal: false } : {});
}

/** The array's file for a record of inputs, which stays the same when the production moves. */
export function arrayInputs(production: Production): string[] {
  return production.array === undefined ? [] : [new FileNames(production).local(production.array)];
}

/** The array, for a step that cannot do without one. */
export function neededArray(
  production: Production,
  array: DetectorArray | undefined,
  step: string,
): DetectorArray {
  if (array) return array;
  throw new HpgeError(`${step} needs the detectors`, {
    file: production.file,
    field: "array",
    remedy: "Name the file that lays them out.",
  });
}

function placementCalled({ placements, file }: DetectorArray, name: string): Placement {
  const found = placements.find(({ detector }) => detector.name === name);
  if (found) return found;
  const remedy = suggestFrom(
    name,
    placements.map(({ detector }) => detector.name),
  );
  throw new HpgeError(`the array has no detector "${name}"`, { file, remedy });
}

/** A detector's fields, in the array's medium unless the config names other surroundings. */
export async function solvePlaced(
  production: Production,
  array: DetectorArray,
  name: string,
  { onWarning }: Observer,
): Promise<Field> {
  const { solveField } = await import("../field/solve-field.js");
  const surroundings = production.field.surroundings ?? array.medium;
  return solveField(placementCalled(array, name).detector, { surroundings, onWarning });
}
