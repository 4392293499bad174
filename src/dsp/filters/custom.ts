import { LANES } from "../lanes/workspace.js";
import { Filter } from "./filter.js";
import { checkSampling, type Sampling } from "./sampling.js";
import { Trace } from "./trace.js";

/** A filter of your own. */
export interface FilterDefinition {
  bind(sampling: Sampling): {
    /** The time axis of the results, if it is not that of the input. */
    readonly output?: Sampling;
    /** Fills `output` from one waveform. */
    apply(input: Float64Array, output: Float64Array): void;
  };
  inverse?(): Filter;
}

/**
 * Makes a filter from a function of one waveform. It batches and composes like any other.
 *
 * ```ts
 * const rectifier = defineFilter({
 *   bind: () => ({ apply: (input, output) => output.set(input.map(Math.abs)) }),
 * });
 * ```
 */
export function defineFilter(definition: FilterDefinition): Filter {
  const run = (trace: Trace): Trace => {
    const { arena, samples, period, start } = trace;
    const input = { samples, period, start };
    const bound = arena.once(definition, `${samples} ${period} ${start}`, () => definition.bind(input));
    const output = bound.output ?? input;
    checkSampling(output);
    const rows = new Float64Array(LANES * output.samples);
    for (let lane = 0; lane < LANES; lane++) {
      bound.apply(trace.lanes.row(lane), rows.subarray(lane * output.samples, (lane + 1) * output.samples));
    }
    return new Trace(
      arena,
      arena.load(rows, output.samples, trace.lanes.isFloat64),
      output.period,
      output.start,
    );
  };
  return new Filter(() => run, definition.inverse?.bind(definition));
}
