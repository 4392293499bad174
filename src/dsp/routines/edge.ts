// Times on a pulse's own edge. LegendDSP.jl takes the first crossing in the whole trace, which for a small pulse is
// often noise in the baseline. Here each search begins where the pulse leaves the baseline.

import { runLength } from "../estimators/intersect.js";
import { type PerLane, perLane } from "../filters/arena.js";
import type { Trace } from "../filters/trace.js";
import { LANES } from "../lanes/workspace.js";

/**
 * A pulse has its full height this long after its middle, in ns: drift takes up to about 2 µs. That height is the mean
 * up to twice as long. On simulated pulses of the four examples, half of this puts `t99` of noise-free ICPC pulses up
 * to 66 ns off, against 8 ns. Double gains nothing, and is worse behind a preamplifier that overshoots.
 */
const SETTLED_NS = 2000;
/** In standard deviations. The highest of 5000 samples of Gaussian noise exceeds it in 0.14 % of the traces. */
const NOISE_REACH = 5;
/** The highest share of a pulse's height at which a time point is taken: that of `t99`. */
const HIGHEST_SHARE = 0.99;

/** The sample at or before a time, within the trace. */
function indexAt(trace: Trace, time: number): number {
  return Math.min(Math.max(Math.floor((time - trace.start) / trace.period), 0), trace.samples - 1);
}

/** The time of the first upward crossing after the time `from` that lasts `minTot`; NaN if there is none. */
function crossingAfter(trace: Trace, lane: number, from: number, level: number, minTot: number): number {
  const { values } = trace.lanes;
  const least = runLength(minTot, trace.period);
  let below = Number.NaN;
  for (let i = indexAt(trace, from); i < trace.samples; i++) {
    if (!(values[LANES * i + lane] >= level)) below = i;
    else if (i - below >= least) {
      const [before, after] = [trace.at(below, lane), trace.at(below + 1, lane)];
      return trace.time(below + (level - before) / (after - before));
    }
  }
  return Number.NaN;
}

/** The edges of four pulses, in a trace whose baseline is 0 and whose decay is corrected. Times are in ns. */
export class Edges {
  /** The last time before the middle at which the trace is not above the baseline. */
  readonly #starts: PerLane;

  /** `middles` are the times at half height, NaN where there is no pulse. A crossing must last `minTot`. */
  constructor(
    readonly trace: Trace,
    readonly middles: PerLane,
    readonly minTot: number,
  ) {
    this.#starts = middles.map((middle, lane) => {
      let i = indexAt(trace, middle);
      while (i > 0 && trace.at(i, lane) > 0) i--;
      return trace.time(i);
    });
  }

  #settledHeight(lane: number): number {
    const [from, to] = [1, 2].map((times) => indexAt(this.trace, this.middles[lane] + times * SETTLED_NS));
    let sum = 0;
    for (let i = from; i <= to; i++) sum += this.trace.at(i, lane);
    return sum / (to - from + 1);
  }

  /**
   * When the pulses reach each share of their maxima. Noise of the deviation `sigmas` lifts a maximum above the pulse,
   * so that a high level would be crossed only by noise on the tail. No level is set above 99 % of the settled height.
   */
  timesAt(shares: readonly number[], maxima: PerLane, sigmas: PerLane): PerLane[] {
    const ceilings = maxima.map(
      (max, lane) => HIGHEST_SHARE * Math.max(this.#settledHeight(lane), max - NOISE_REACH * sigmas[lane]),
    );
    return shares.map((share) =>
      this.#starts.map((start, lane) =>
        crossingAfter(this.trace, lane, start, Math.min(share * maxima[lane], ceilings[lane]), this.minTot),
      ),
    );
  }

  /** When a current, from a filter of the length `filterLength`, reaches half of its maximum on the edge. */
  halfCurrentTimes(current: Trace, filterLength: number): PerLane {
    return perLane((lane) => {
      const from = this.#starts[lane] - filterLength;
      const last = indexAt(current, this.middles[lane] + SETTLED_NS);
      let max = -Infinity;
      for (let i = indexAt(current, from); i <= last; i++) max = Math.max(max, current.at(i, lane));
      return crossingAfter(current, lane, from, max / 2, this.minTot);
    });
  }
}
