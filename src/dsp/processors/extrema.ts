import type { Definition, LaneProcessor, Processor } from "../engine/processor.js";
import { LANES, type Lanes, type Samples } from "../lanes/workspace.js";

const RESULTS = ["leastAt", "mostAt", "least", "most"] as const;

/** Prepares the search for the extremes of a trace, and their first indices. */
export function findExtremes(
  source: Lanes,
  targets: Partial<Record<(typeof RESULTS)[number], Lanes>>,
): () => void {
  const { workspace, wide, address, length } = source;
  const results = workspace.lanes(RESULTS.length, true);
  const wanted = RESULTS.flatMap((name, index) => (targets[name] ? [{ index, target: targets[name] }] : []));
  return () => {
    workspace.run.extremes(wide, address, length, results.address);
    const { values } = results;
    for (const { index, target } of wanted) {
      for (let lane = 0; lane < LANES; lane++) target.values[lane] = values[LANES * index + lane];
    }
  };
}

/** `min_max(wf, tp_min, tp_max, wf_min, wf_max)` */
const minMax: LaneProcessor = {
  name: "min_max",
  signature: "w_in[n], out t_min, out t_max, out a_min, out a_max",
  lanes: (wIn: Lanes, leastAt: Lanes, mostAt: Lanes, least: Lanes, most: Lanes) =>
    findExtremes(wIn, { leastAt, mostAt, least, most }),
};

/** `min_max_norm(wf, wf_min, wf_max, wf_norm)` divides by the larger magnitude, unless either is 0. */
const minMaxNorm: Processor = {
  name: "min_max_norm",
  signature: "w_in[n], a_min, a_max, out w_out[n]",
  row(wIn: Samples, least: number, most: number, wOut: Samples): void {
    const scale = least === 0 || most === 0 ? 1 : Math.max(Math.abs(least), Math.abs(most));
    for (let i = 0; i < wIn.length; i++) wOut[i] = wIn[i] / scale;
  },
};

/** `time_over_threshold(wf, 2000, n_above)` */
const timeOverThreshold: Processor = {
  name: "time_over_threshold",
  signature: "w_in[n], a_threshold, out n_samples",
  row(wIn: Samples, threshold: number, count: Samples): void {
    let above = 0;
    for (let i = 0; i < wIn.length; i++) if (wIn[i] > threshold) above++;
    count[0] = above;
  },
};

export const extrema: readonly Definition[] = [minMax, minMaxNorm, timeOverThreshold];
