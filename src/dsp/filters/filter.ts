import { HpgeError } from "../../core/errors.js";
import { Batches } from "./batch.js";
import { rowCount, type Sampling, samplingOf, type Waveforms } from "./sampling.js";
import type { Trace } from "./trace.js";

/** Filtered waveforms: float32 from float32 input, float64 from any other. */
export type Filtered = Required<Waveforms<Float32Array | Float64Array>>;

/** A filter that is set up for one sampling, and can be applied any number of times. */
export interface BoundFilter {
  /** The time axis of its results. */
  readonly output: Sampling;
  /** Filters one waveform or several, into the front of `into` if that is given; it may be `values`. */
  apply(values: ArrayLike<number>, into?: Float32Array | Float64Array): Filtered;
}

/** A filter that is designed for one sampling period and precision. It takes traces of any length. */
export type TraceFilter = (trace: Trace) => Trace;

/** @internal Designs the filter for traces like the given one. */
type Design = (like: Trace) => TraceFilter;

/**
 * An immutable value with physical parameters, which turns waveforms into waveforms.
 *
 * ```ts
 * const shaper = cr(400_000).inverse().followedBy(trapezoid({ rise: 4000, gap: 1000 }));
 * const { values, start } = shaper.apply({ values: new Float64Array(4096), period: 16 });
 * ```
 */
export class Filter {
  readonly #design: Design;
  readonly #invert?: () => Filter;

  /** @internal */
  constructor(design: Design, invert?: () => Filter) {
    this.#design = design;
    this.#invert = invert;
  }

  /** @internal */
  run(trace: Trace): Trace {
    const periodAndPrecision = trace.lanes.isFloat64 ? trace.period : -trace.period;
    return trace.arena.once(this, periodAndPrecision, () => this.#design(trace))(trace);
  }

  /** Designs the filter for a time axis, and refuses parameters that do not suit it. */
  bind(sampling: Sampling): BoundFilter {
    const batches = new Batches(sampling);
    const { samples, period, start } = batches.dryRun((trace) => this.run(trace));
    return {
      output: { samples, period, start },
      apply: (values, into) => {
        const count = rowCount(values, sampling.samples) * samples;
        const room = into ?? new (values instanceof Float32Array ? Float32Array : Float64Array)(count);
        if (room.length < count) {
          throw new HpgeError(`it holds ${room.length} values, but the result has ${count}`, {
            field: "into",
          });
        }
        const result = room.subarray(0, count);
        batches.forEachGroup(values, (trace, row) =>
          trace.arena.workspace.store(this.run(trace).lanes, result, row),
        );
        return { values: result, samples, period, start };
      },
    };
  }

  /** Binds and applies. To work in place, pass `waveforms.values` as `into`. */
  apply(waveforms: Waveforms, into?: Float32Array | Float64Array): Filtered {
    return this.bind(samplingOf(waveforms)).apply(waveforms.values, into);
  }

  /** This filter, and then `next`. */
  followedBy(next: Filter): Filter {
    return new Filter(
      () => (trace) => next.run(this.run(trace)),
      () => next.inverse().followedBy(this.inverse()),
    );
  }

  /** The filter that undoes this one. It throws for a filter that loses information. */
  inverse(): Filter {
    if (this.#invert) return this.#invert();
    throw new HpgeError("this filter has no inverse");
  }
}
