import type { Numbers } from "../block.js";
import { LANES } from "../lanes/workspace.js";
import { Arena } from "./arena.js";
import { checkSampling, rowCount, type Sampling } from "./sampling.js";
import { Trace } from "./trace.js";

export function asNumbers(values: ArrayLike<number>): Numbers {
  return ArrayBuffer.isView(values) ? (values as Numbers) : Float64Array.from(values);
}

/** Feeds waveforms of one sampling through the lanes. Only float32 input is computed in float32. */
export class Batches {
  readonly #arena = new Arena();

  constructor(readonly sampling: Sampling) {
    checkSampling(sampling);
  }

  /** Runs `action` on zeros, so that a wrong set-up fails before any data is read. */
  dryRun<T>(action: (trace: Trace) => T): T {
    return this.#withRows(new Float64Array(this.sampling.samples), action);
  }

  forEachGroup(
    values: ArrayLike<number>,
    action: (trace: Trace, firstRow: number, rows: number) => void,
  ): void {
    const { samples } = this.sampling;
    const total = rowCount(values, samples);
    const numbers = asNumbers(values);
    for (let row = 0; row < total; row += LANES) {
      const rows = Math.min(LANES, total - row);
      this.#withRows(numbers.subarray(row * samples, (row + rows) * samples), (trace) =>
        action(trace, row, rows),
      );
    }
  }

  #withRows<T>(rows: Numbers, action: (trace: Trace) => T): T {
    const { samples, period, start } = this.sampling;
    const arena = this.#arena;
    const isFloat64 = !(rows instanceof Float32Array);
    return arena.scoped(() => action(new Trace(arena, arena.load(rows, samples, isFloat64), period, start)));
  }
}
