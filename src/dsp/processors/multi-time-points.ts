import {
  type Definition,
  demand,
  type LaneProcessor,
  type Probe,
  type Processor,
} from "../engine/processor.js";
import { LANES, type Lanes, type Samples } from "../lanes/workspace.js";

/** The time between a sample at or below the level and its neighbour `step` away, which is above. */
function timeBetween(index: number, step: number, fraction: number, mode: string): number {
  if (mode === "l") return index + step * fraction;
  if (mode === "n") return index + step / 2;
  if (mode === "i" || mode === "r") return mode === "r" && fraction >= 0.5 ? index + step : index;
  return "af".includes(mode) === step > 0 ? index + step : index;
}

/**
 * `multi_time_point_thresh(wf, levels, tp_0, 1, 'l', times)` follows a rising (1) or falling (-1) edge from
 * the start, up through the higher levels and down through the lower ones. Modes are those of
 * `interpolated_time_point_thresh`. The levels are in the waveform's unit, and the times in samples.
 */
const multiTimePointThresh: Processor = {
  name: "multi_time_point_thresh",
  signature: "peek w_in[n], a_threshold[m], t_start, polarity, mode_in: 'ibcafrnl', out t_out[m]",
  check: ({ polarity }) => demand(polarity !== 0 && !Number.isNaN(polarity), "polarity", "it must not be 0"),
  row(wIn: Probe, levels: Samples, time: number, polarity: number, mode: string, times: Samples): void {
    if (time < 0 || time >= wIn.length) return;
    const [start, step] = [Math.trunc(time), Math.sign(polarity)];
    const follow = (order: number[], from: number, direction: number): void => {
      let i = from;
      for (const which of order) {
        const isInside = (): boolean => Math.min(i, i + step) >= 0 && Math.max(i, i + step) < wIn.length;
        while (isInside() && !(wIn.at(i) <= levels[which] && levels[which] < wIn.at(i + step)))
          i += direction;
        if (!isInside()) return;
        times[which] = timeBetween(
          i,
          step,
          (levels[which] - wIn.at(i)) / (wIn.at(i + step) - wIn.at(i)),
          mode,
        );
      }
    };
    const rising = [...levels.keys()].sort((a, b) => levels[a] - levels[b]);
    follow(
      rising.filter((which) => levels[which] >= wIn.at(start)),
      start,
      step,
    );
    follow(rising.filter((which) => levels[which] < wIn.at(start)).reverse(), start - step, -step);
  },
};

/**
 * `remove_duplicates(times, t_min, unique)` replaces a repeated time by the time of the minimum that belongs to its
 * earlier occurrence. A first time of 0 is dropped. All are in samples.
 */
function removeDuplicates(times: Samples, minima: Samples, tOut: Samples): void {
  for (const [index, time] of times.entries()) {
    const earlier = index > 0 ? times.lastIndexOf(time, index - 1) : -1;
    tOut[index] = earlier < 0 || Number.isNaN(minima[earlier]) ? time : minima[earlier];
  }
  if (Math.trunc(tOut[0]) === 0) tOut.copyWithin(0, 1).fill(Number.NaN, -1);
}

/**
 * `multi_t_filter(curr, 5, t_max, t_min, starts)` is `time_point_thresh` backward from each maximum, followed by
 * `remove_duplicates`. The threshold is in the waveform's unit, and the times are in samples.
 */
const multiTFilter: LaneProcessor = {
  name: "multi_t_filter",
  signature: "w_in[n], each a_threshold_in, vt_max_in[m]?, vt_min_in[m]?, out t_out[m]",
  leavesGaps: true,
  refusal: { argument: "vt_max_in", problem: "each time must be the index of a sample of the waveform" },
  lanes(wIn: Lanes, levels: Lanes, maxima: Lanes, minima: Lanes, tOut: Lanes): () => number {
    const { workspace, isFloat64, address, length } = wIn;
    const [peaks, onsets] = [workspace.lanes(maxima.length, true), workspace.lanes(maxima.length, true)];
    const unique = new Float64Array(maxima.length);
    return () => {
      peaks.values.set(maxima.values);
      onsets.values.fill(Number.NaN);
      let refused = 0;
      for (let i = 0; i < peaks.length; i++) {
        const [from, to] = [peaks, onsets].map((lanes) => lanes.slice(i, i + 1).address);
        const notIndices = workspace.run.crossing(
          isFloat64,
          address,
          length,
          levels.address,
          from,
          false,
          to,
        );
        // NaN marks an unused place in the list.
        refused |= notIndices & ~workspace.run.nanLanes(true, from, 1);
      }
      for (let lane = 0; lane < LANES; lane++) {
        removeDuplicates(onsets.row(lane), minima.row(lane), unique);
        for (const [i, time] of unique.entries()) tOut.values[LANES * i + lane] = time;
      }
      return refused;
    };
  },
};

export const multiTimePoints: readonly Definition[] = [
  multiTimePointThresh,
  multiTFilter,
  { name: "remove_duplicates", signature: "t_in[n]?, vt_min_in[n]?, out t_out[n]", row: removeDuplicates },
];
