import { closeSync, openSync, readSync } from "node:fs";
import { HpgeError } from "../../core/errors.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import { explainFileError } from "../../core/node/file-errors.js";
import { isPipe } from "../../core/node/pipes.js";
import type { Observer } from "../../core/observer.js";
import { sniffEncoding } from "../../core/text.js";
import { openCsv } from "./csv.js";
import { openGeant4Csv } from "./geant4-csv.js";
import { openMage } from "./mage.js";
import {
  pickRows,
  rowsByValue,
  type StepDetector,
  type StepFile,
  type Steps,
  type StepTable,
} from "./steps.js";
import { wholeEvents } from "./whole-events.js";

const SNIFFED_BYTES = 4096;

function firstText(path: string): string {
  let descriptor: number | undefined;
  try {
    // What is read from a pipe cannot be read again, so a pipe is known by its name alone.
    if (isPipe(path)) return "";
    descriptor = openSync(path, "r");
    const buffer = new Uint8Array(SNIFFED_BYTES);
    const bytes = buffer.subarray(0, readSync(descriptor, buffer));
    return new TextDecoder(sniffEncoding(bytes)).decode(bytes);
  } catch (error) {
    throw explainFileError(error, path);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Opens a file of steps. Its format is recognised from its first bytes, or else from its extension. */
export async function openStepFile(path: string): Promise<StepFile> {
  const start = firstText(path);
  if (start.startsWith("HDF\r\n", 1) || /\.(lh5|hdf5|h5)$/i.test(path)) {
    return (await import("./hdf5.js")).openHdf5Steps(path);
  }
  if (start.startsWith("root\0")) {
    const remedy = "Have the simulation write LH5, HDF5 or CSV.";
    throw new HpgeError("ROOT files cannot be read", { file: path, remedy });
  }
  if (/^\s*#column\s/im.test(start)) return openGeant4Csv(path);
  return /\.hits$/i.test(path) ? openMage(path) : openCsv(path);
}

/** Refuses a column of detectors that holds something else. */
export function checkDetectorCount(count: number, file: string): void {
  checkLimit(count, LIMITS.arrayDetectors, "detectors", {
    file,
    remedy: "Check the column that names the detector or volume.",
  });
}

/** A table's steps in blocks of whole events, each block from one detector. */
export async function* stepsByDetector(
  table: StepTable,
  file: string,
  observer: Observer,
): AsyncGenerator<[StepDetector, Steps]> {
  const met = new Set<number>();
  for await (const { detector, ...steps } of wholeEvents(table.rows(), file, observer)) {
    const groups = detector?.some((id) => id !== detector[0]) ? rowsByValue(detector) : undefined;
    for (const id of groups?.keys() ?? [detector?.[0] ?? 0]) met.add(id);
    checkDetectorCount(met.size, file);
    if (!groups) yield [table.detectorOf(detector?.[0]), steps];
    else for (const [id, rows] of groups) yield [table.detectorOf(id), pickRows(steps, rows)];
  }
}
