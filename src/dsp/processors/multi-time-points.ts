import { demand, type Probe, type Processor } from "../engine/processor.js";
import type { Samples } from "../lanes/workspace.js";
import { checkStart } from "./time-points.js";

/** The time between a sample at or below the level and its neighbour `step` away, which is above. */
function timeBetween(index: number, step: number, fraction: number, mode: string): number {
  if (mode === "l") return index + step * fraction;
  if (mode === "n") return index + step / 2;
  if (mode === "i" || mode === "r") return mode === "r" && fraction >= 0.5 ? index + step : index;
  return "af".includes(mode) === step > 0 ? index + step : index;
}

/**
 * `multi_time_point_thresh(wf, levels, tp_0, 1, 'l', times)` follows a rising (1) or falling (-1) edge from the start,
 * up through the higher levels and down through the lower ones. Modes are those of `interpolated_time_point_thresh`.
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

/** A time that repeats an earlier one gives way to that one's minimum; a first time of 0 is dropped. */
function removeDuplicates(times: Samples, minima: Samples, tOut: Samples): void {
  for (const [index, time] of times.entries()) {
    const earlier = index > 0 ? times.lastIndexOf(time, index - 1) : -1;
    tOut[index] = earlier < 0 || Number.isNaN(minima[earlier]) ? time : minima[earlier];
  }
  if (Math.trunc(tOut[0]) === 0) tOut.copyWithin(0, 1).fill(Number.NaN, -1);
}

/** The earliest sample of the stretch before `peak` that stays on its side of the level, or at it. */
function onsetOf(w: Probe, level: number, peak: number): number {
  const side = Math.sign(w.at(peak) - level);
  let i = peak;
  while (i >= 0 && Math.sign(w.at(i) - level) === side) i--;
  while (i >= 0 && w.at(i) === level) i--;
  return i < 0 ? Number.NaN : i + 1;
}

/** `multi_t_filter(curr, 5, t_max, t_min, starts)` walks back from each maximum to the threshold. */
const multiTFilter: Processor = {
  name: "multi_t_filter",
  signature: "peek w_in[n], a_threshold_in, vt_max_in[m]?, vt_min_in[m]?, out t_out[m]",
  row(wIn: Probe, level: number, maxima: Samples, minima: Samples, tOut: Samples): void {
    const starts = maxima.map((peak) => {
      if (Number.isNaN(peak)) return peak;
      checkStart(peak, wIn.length, "vt_max_in");
      return onsetOf(wIn, level, peak);
    });
    removeDuplicates(starts, minima, tOut);
  },
};

export const multiTimePoints: readonly Processor[] = [
  multiTimePointThresh,
  multiTFilter,
  { name: "remove_duplicates", signature: "t_in[n]?, vt_min_in[n]?, out t_out[n]", row: removeDuplicates },
];
