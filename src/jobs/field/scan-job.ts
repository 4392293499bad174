import type { BlockJob } from "../../core/node/block-job.js";
import { mapBlocks, type ThreadOptions } from "../../core/node/pool.js";
import {
  type Attempt,
  attemptAt,
  type Scan,
  type ScanOptions,
  type ScanSetup,
  scanWith,
} from "../../field/scan.js";
import type { Detector } from "../../geometry/detector.js";

export const job: BlockJob<ScanSetup, number, Attempt> = {
  module: "jobs/field/scan-job.js",
  prepare: (setup) => (bias) => attemptAt(setup, bias),
};

/** `scanBias` on several threads. */
export function scanOnThreads(detector: Detector, options: ScanOptions & ThreadOptions): Promise<Scan> {
  return scanWith(detector, options, (setup, biases) => mapBlocks(job, setup, biases, options));
}
