import { isAbsolute, join } from "node:path";
import { HpgeError } from "../../core/errors.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import { folderOf } from "../../core/node/pipes.js";
import { readStructured } from "../../core/node/read-structured.js";
import {
  type DetectorArray,
  type Placement,
  placementFaults,
  verticalExtent,
} from "../../geometry/array-layout.js";
import type { Detector, DetectorOptions } from "../../geometry/detector.js";
import { checkLayout, type LayoutData, type UnitData } from "../../metadata/layout.js";
import { loadDetector } from "./load-detector.js";
import { isExample } from "./metadata-files.js";

/** Between the detectors of a string, in mm. */
const DEFAULT_GAP = 10;

/** These apply to each detector of the layout. */
export interface LoadArrayOptions extends DetectorOptions {
  /** `false` reads no crystal files, which is enough for geometry. */
  readonly crystal?: false;
}

function renamed(detector: Detector, name?: string): Detector {
  return name === undefined
    ? detector
    : { ...detector, name, description: { ...detector.description, name } };
}

/** Loads each detector's file once, however often the layout uses it. */
async function loadUnits(
  units: readonly UnitData[],
  file: string,
  options: LoadArrayOptions,
): Promise<Map<UnitData, Detector | HpgeError>> {
  const beside = (path: string): string =>
    isExample(path) || isAbsolute(path) ? path : join(folderOf(file), path);
  const loaded = new Map<string, Detector | HpgeError>();
  const byUnit = new Map<UnitData, Detector | HpgeError>();
  for (const unit of units) {
    const crystal = options.crystal ?? (unit.crystal && beside(unit.crystal));
    const key = JSON.stringify([unit.detector, crystal]);
    const found =
      loaded.get(key) ??
      (await loadDetector(beside(unit.detector), { ...options, crystal }).catch((error: unknown) => {
        if (error instanceof HpgeError) return error;
        throw error;
      }));
    loaded.set(key, found);
    byUnit.set(unit, found instanceof HpgeError ? found : renamed(found, unit.name));
  }
  return byUnit;
}

/** Places the detectors of each string one below the other, and gives a free uid to each that has none. */
function placeStrings({ strings }: LayoutData, detectorOf: (unit: UnitData) => Detector): Placement[] {
  const taken = new Set(strings.flatMap(({ detectors }) => detectors.map(({ uid }) => uid)));
  let lastUid = 0;
  const freeUid = (): number => {
    do lastUid++;
    while (taken.has(lastUid));
    return lastUid;
  };
  return strings.flatMap(
    ({ x_in_mm: x = 0, y_in_mm: y = 0, z_in_mm = 0, gap_in_mm = DEFAULT_GAP, detectors }) => {
      let nextTop = z_in_mm;
      return detectors.map((unit): Placement => {
        const detector = detectorOf(unit);
        const flipped = unit.contact === "up";
        const [bottom, top] = verticalExtent(detector, flipped);
        const z = unit.z_in_mm ?? nextTop - top;
        nextTop = z + bottom - gap_in_mm;
        return {
          detector,
          uid: unit.uid ?? freeUid(),
          position: [x, y, z],
          rotation: unit.rotation_in_deg ?? 0,
          flipped,
        };
      });
    },
  );
}

/** The array in a layout file, or all that is wrong with it. */
export async function readArray(
  file: string,
  options: LoadArrayOptions,
): Promise<DetectorArray | HpgeError[]> {
  const { layout, faults } = checkLayout(readStructured(file), file);
  if (faults.length > 0) return faults;
  const units = layout.strings.flatMap(({ detectors }) => detectors);
  checkLimit(units.length, LIMITS.arrayDetectors, "detectors", { file });
  const loaded = await loadUnits(units, file, options);
  const failures = [...new Set(loaded.values())].filter((result) => result instanceof HpgeError);
  if (failures.length > 0) return failures;
  const placements = placeStrings(layout, (unit) => loaded.get(unit) as Detector);
  const array = { medium: layout.medium ?? "vacuum", placements, file };
  const conflicts = placementFaults(array);
  return conflicts.length > 0 ? conflicts : array;
}

/**
 * Reads an array's layout and its detectors, and refuses placements that overlap.
 *
 * ```ts
 * const array = await loadArray("metadata-examples/array.yaml");
 * array.placements.map(({ detector, position }) => [detector.name, position]);
 * ```
 */
export async function loadArray(file: string, options: LoadArrayOptions = {}): Promise<DetectorArray> {
  const result = await readArray(file, options);
  if (Array.isArray(result)) throw result[0];
  return result;
}
