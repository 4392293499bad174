import {
  allocate,
  bytesOf,
  copyElements,
  dtypeOf,
  type Elements,
  product,
  viewAs,
} from "../containers/elements.js";
import type { Dataset } from "./dataset.js";

/** Ranges of consecutive rows, in the order wanted. `stop` is excluded. */
export type Runs = readonly (readonly [start: number, stop: number])[];

// A quarter or four times this changes the time by less than 10 %.
const MOST_SPAN_BYTES = 2 ** 16;
/**
 * If the runs are this short on average, it is faster to read a span of rows at once and pick them from it.
 * That halves the time for runs of 8 bytes, and doubles it for 1024. The two ways are equal between 64 and 256.
 */
const SHORT_RUN_BYTES = 256;

/** Copies the runs' rows into `target`, from its row `at` on. */
export function gather(dataset: Dataset, runs: Runs, target: Elements, at: number): void {
  const { dtype, bytes } = dataset.cell;
  const rowSize = product(dataset.rowShape);
  const places = new Float64Array(runs.length + 1);
  for (let run = 0; run < runs.length; run++) places[run + 1] = places[run] + runs[run][1] - runs[run][0];
  const rows = places[runs.length];
  // In stored order, each chunk is unpacked once.
  const order = runs.map((_, run) => run).sort((a, b) => runs[a][0] - runs[b][0]);
  const rowBytes = rowSize * bytes;
  if (dtype === "string" || runs.length < 8 || rows * rowBytes > SHORT_RUN_BYTES * runs.length) {
    for (const run of order) dataset.read(runs[run][0], runs[run][1], target, at + places[run]);
    return;
  }

  const picked = dtypeOf(target) === dtype ? undefined : allocate(dtype, rows * rowSize);
  const to = bytesOf((picked ?? target) as Uint8Array).subarray(picked ? 0 : at * rowBytes);
  const spanRows = Math.ceil(MOST_SPAN_BYTES / Math.max(rowBytes, 1));
  const from = new Uint8Array(spanRows * rowBytes);
  let [spanStart, spanStop] = [0, 0];
  for (const run of order) {
    const [start, stop] = runs[run];
    for (let row = start, place = places[run] * rowBytes; row < stop; ) {
      if (row < spanStart || row >= spanStop) {
        [spanStart, spanStop] = [row, Math.min(row + spanRows, dataset.rows)];
        dataset.read(spanStart, spanStop, viewAs(dtype, from), 0);
      }
      const end = Math.min(stop, spanStop);
      for (let i = (row - spanStart) * rowBytes; i < (end - spanStart) * rowBytes; i++) to[place++] = from[i];
      row = end;
    }
  }
  if (picked) copyElements(picked, target, at * rowSize);
}
