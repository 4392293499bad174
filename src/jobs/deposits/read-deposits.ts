import { HpgeError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { suggestFrom } from "../../core/suggest.js";
import type { DepositBlock } from "../../signal/deposit-block.js";
import { clusterSteps } from "./cluster.js";
import { DEFAULT_TIME_WINDOW, groupByTime } from "./group.js";
import { checkDetectorCount, openStepFile, stepsByDetector } from "./step-file.js";
import type { Point, StepDetector, StepFile, Steps } from "./steps.js";

/** Which deposits `readDeposits` takes from a file, and how it groups them. */
export interface DepositOptions extends Observer {
  /** The detector to read from a file that holds several: its name there, or its number. */
  readonly volume?: string;
  /** The name of the simulated detector, which is read from a file of several unless `volume` is given. */
  readonly detectorName?: string;
  /** mm added to each position, after the detector's origin in the file, if any, is taken off. */
  readonly offset?: Point;
  /** mm within which consecutive steps of a track merge. Default: 0, no merging. */
  readonly clusterRadius?: number;
  /** ns between steps beyond which an event splits. Default: 10000 for remage files, else no split. */
  readonly timeWindow?: number;
}

function isCalled({ name, uid }: StepDetector, wanted: string): boolean {
  return name === wanted || (/^\d+$/.test(wanted) && uid === Number(wanted));
}

/** The name or number of the detector to read. Those in a mixed table are found by reading it once. */
async function chooseDetector(
  file: StepFile,
  path: string,
  options: DepositOptions,
): Promise<string | undefined> {
  if (file.tables.length === 1 && !file.tables[0].mixed && options.volume === undefined) {
    return file.tables[0].detectorOf(undefined).name;
  }
  const found = new Map<string, StepDetector>();
  const note = (detector: StepDetector): unknown => found.set(detector.name, detector);
  const named = (wanted?: string): string | undefined =>
    [...found.values()].find((detector) => wanted !== undefined && isCalled(detector, wanted))?.name;
  for (const table of file.tables) {
    if (!table.mixed) note(table.detectorOf(undefined));
    else {
      for await (const { detector } of table.rows()) {
        for (const id of new Set(detector ?? [undefined])) note(table.detectorOf(id));
        checkDetectorCount(found.size, path);
        if (named(options.volume ?? options.detectorName)) break;
      }
    }
  }
  const names = [...found.keys()];
  if (names.length === 0) return undefined;
  if (options.volume === undefined && names.length === 1) return names[0];
  const chosen = named(options.volume ?? options.detectorName);
  if (chosen !== undefined) return chosen;
  if (options.volume !== undefined) {
    const remedy = suggestFrom(options.volume, names);
    throw new HpgeError(`no steps lie in "${options.volume}"`, { file: path, field: "volume", remedy });
  }
  throw new HpgeError(`the file holds ${names.length} detectors: ${names.slice(0, 12).join(", ")}`, {
    file: path,
    remedy: "Pick one with --volume.",
  });
}

function shifted(steps: Steps, origin: Point = [0, 0, 0], offset: Point = [0, 0, 0]): Steps {
  const [x, y, z] = [steps.x, steps.y, steps.z].map((column, axis) => {
    const shift = offset[axis] - origin[axis];
    return shift === 0 ? column : column.map((value) => value + shift);
  });
  return { ...steps, x, y, z };
}

/** 1 ms, which is far longer than the default trace of 131 µs. */
const LONGEST_EVENT_NS = 1e6;

function countDelayed({ offsets, time }: DepositBlock): number {
  let count = 0;
  for (let event = 1; event < offsets.length; event++) {
    if (time[offsets[event] - 1] > LONGEST_EVENT_NS) count++;
  }
  return count;
}

function checkOptions({ offset = [0, 0, 0], clusterRadius = 0, timeWindow = 0 }: DepositOptions): void {
  if (offset.length !== 3 || !offset.every(Number.isFinite)) {
    throw new HpgeError("three numbers are needed", { field: "offset", remedy: "Give x, y and z in mm." });
  }
  for (const [field, value] of Object.entries({ clusterRadius, timeWindow })) {
    if (!(value >= 0)) throw new HpgeError(`${value} is out of range`, { field, remedy: "Give 0 or more." });
  }
}

/**
 * Streams the deposits in one detector from our CSV, a Geant4 ntuple CSV, g4simple HDF5, MaGe
 * `.hits` or remage LH5. Times are counted from each event's first step.
 *
 * ```ts
 * import { readDeposits } from "hpge/production";
 * for await (const block of readDeposits("deposits.csv", { clusterRadius: 0.1 })) {
 *   console.log(block.eventNumbers.length, "events with", block.energy.length, "deposits");
 * }
 * ```
 */
export async function* readDeposits(
  path: string,
  options: DepositOptions = {},
): AsyncGenerator<DepositBlock> {
  checkOptions(options);
  const file = await openStepFile(path);
  try {
    const chosen = await chooseDetector(file, path, options);
    const window = options.timeWindow ?? file.timeWindow;
    let events = 0;
    let delayed = 0;
    for (const table of file.tables.filter((t) => t.mixed || t.detectorOf(undefined).name === chosen)) {
      for await (const [detector, steps] of stepsByDetector(table, path, options)) {
        if (detector.name !== chosen) continue;
        const origin = detector.origin ?? file.origins?.get(options.detectorName ?? "");
        if (events === 0 && file.frame === "world" && !origin && !options.offset) {
          options.onWarning?.(`${path}: no origin is given for ${chosen}; use --offset unless it lies at 0.`);
        }
        const hits = groupByTime(shifted(steps, origin, options.offset), window ?? Infinity);
        const block = clusterSteps(hits, options.clusterRadius ?? 0);
        events += block.eventNumbers.length;
        if (window === undefined) delayed += countDelayed(block);
        yield block;
      }
    }
    if (events === 0) {
      throw new HpgeError("the file holds no deposits", { file: path, remedy: "Simulate more primaries." });
    }
    if (delayed > 0) {
      options.onWarning?.(
        `${path}: ${delayed} of ${events} events have steps more than 1 ms after their first, as in a decay ` +
          `chain. Use --time-window ${DEFAULT_TIME_WINDOW} to make each decay an event of its own.`,
      );
    }
  } finally {
    file.close?.();
  }
}
