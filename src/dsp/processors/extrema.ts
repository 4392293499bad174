import { type Definition, demand, type LaneProcessor } from "../engine/processor.js";
import { arithmetic, OPERATIONS } from "../lanes/arithmetic.js";
import { LANES, type Lanes } from "../lanes/workspace.js";

const RESULTS = ["leastAt", "mostAt", "least", "most"] as const;

/** Prepares the search for the extremes of a trace, and their first indices. */
export function findExtremes(
  source: Lanes,
  targets: Partial<Record<(typeof RESULTS)[number], Lanes>>,
): () => void {
  const { workspace, isFloat64, address, length } = source;
  const results = workspace.lanes(RESULTS.length, true);
  const wanted = RESULTS.flatMap((name, index) => (targets[name] ? [{ index, target: targets[name] }] : []));
  return () => {
    workspace.run.extremes(isFloat64, address, length, results.address);
    const { values } = results;
    for (const { index, target } of wanted) {
      const to = target.values;
      for (let lane = 0; lane < LANES; lane++) to[lane] = values[LANES * index + lane];
    }
  };
}

/**
 * `min_max(wf, tp_min, tp_max, wf_min, wf_max)` finds the extremes, in the waveform's unit, and their first
 * times, in samples.
 */
const minMax: LaneProcessor = {
  name: "min_max",
  signature: "w_in[n], out t_min, out t_max, out a_min, out a_max",
  lanes: (wIn: Lanes, leastAt: Lanes, mostAt: Lanes, least: Lanes, most: Lanes) =>
    findExtremes(wIn, { leastAt, mostAt, least, most }),
};

/**
 * `min_max_norm(wf, wf_min, wf_max, wf_norm)` divides by the larger magnitude, unless either is 0. Both are
 * in the waveform's unit, so the result has none.
 */
const minMaxNorm: LaneProcessor = {
  name: "min_max_norm",
  signature: "w_in[n], each a_min, each a_max, out w_out[n]",
  lanes(wIn: Lanes, least: Lanes, most: Lanes, wOut: Lanes): () => void {
    const scale = wIn.workspace.lanes(1, wIn.isFloat64);
    return () => {
      for (let lane = 0; lane < LANES; lane++) {
        const [a, b] = [Math.abs(least.values[lane]), Math.abs(most.values[lane])];
        scale.values[lane] = a === 0 || b === 0 ? 1 : Math.max(a, b);
      }
      arithmetic(OPERATIONS.divide, wIn, scale, wOut);
    };
  },
};

/**
 * `time_over_threshold(wf, 2000, n_above)` counts the samples above a threshold, which is in the waveform's
 * unit.
 */
const timeOverThreshold: LaneProcessor = {
  name: "time_over_threshold",
  signature: "w_in[n], a_threshold, out n_samples",
  lanes({ workspace, isFloat64, address, length }: Lanes, threshold: number, count: Lanes): () => void {
    const notAbove = workspace.lanes(2, true);
    return () => {
      workspace.run.runsWithin(isFloat64, address, length, -Infinity, threshold, notAbove.address);
      for (let lane = 0; lane < LANES; lane++) count.values[lane] = length - notAbove.values[lane];
    };
  },
};

/**
 * `saturation(waveform, 16, n_low, n_high)` counts the samples at 0 and at 2^bits - bits. The waveform is in
 * raw ADC counts.
 */
const saturation: LaneProcessor = {
  name: "saturation",
  signature: "w_in[n], bit_depth_in, out n_lo_out, out n_hi_out",
  check: ({ bit_depth_in: bits }) =>
    demand(Number.isInteger(bits) && bits > 0, "bit_depth_in", "it must be a whole number above 0"),
  lanes({ workspace, isFloat64, address, length }: Lanes, bits: number, ...counts: Lanes[]): () => void {
    const found = workspace.lanes(2, true);
    return () => {
      for (const [index, level] of [0, 2 ** bits - bits].entries()) {
        workspace.run.runsWithin(isFloat64, address, length, level, level, found.address);
        counts[index].values.set(found.values.subarray(0, LANES));
      }
    };
  },
};

export const extrema: readonly Definition[] = [minMax, minMaxNorm, timeOverThreshold, saturation];
