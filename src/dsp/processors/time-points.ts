import { roundEven } from "../engine/dtype.js";
import { demand, type Probe, type Processor } from "../engine/processor.js";
import type { Samples } from "../lanes/workspace.js";

/** The first sample, from `start` toward `end`, that is at or short of the level while the next is beyond it. */
function lastBeforeCrossing(w: Probe, level: number, start: number, end: number, step: 1 | -1): number {
  let here = w.at(start);
  for (let i = start; (end - i) * step > 0; i += step) {
    const next = w.at(i + step);
    if (next > level ? here <= level : next < level && here >= level) return i;
    here = next;
  }
  return Number.NaN;
}

function checkStart(start: number, length: number, argument: string): void {
  demand(Number.isInteger(start), argument, "the start must be a whole number of samples");
  demand(start >= 0 && start < length, argument, "the start lies outside the waveform");
}

/** `time_point_thresh(wf_pz, 0.5*energy, tp_0, 1, tp_50)` walks forward (1) or back (0) to a crossing. */
const timePointThresh: Processor = {
  name: "time_point_thresh",
  signature: "peek w_in[n], a_threshold, t_start, walk_forward, out t_out",
  check(setup) {
    demand(Number.isInteger(setup.walk_forward), "walk_forward", "it must be 1 or 0");
    checkStart(setup.t_start, setup.n, "t_start");
  },
  row(wIn: Probe, level: number, start: number, forward: number, tOut: Samples): void {
    tOut[0] =
      forward === 1
        ? lastBeforeCrossing(wIn, level, start, wIn.length - 1, 1)
        : lastBeforeCrossing(wIn, level, start, 0, -1);
  },
};

/**
 * `interpolated_time_point_thresh(wf_pz, 0.8*energy, tp_0, 1, 'l', tp_80)` gives the sample before the crossing
 * (i, b, c), after it (a, f), the nearer in value (r), their middle (n), or a straight line's crossing (l).
 */
const interpolatedTimePointThresh: Processor = {
  name: "interpolated_time_point_thresh",
  signature: "peek w_in[n], a_threshold, t_start, walk_forward: l, mode_in: 'ibcafrnl', out t_out",
  row(wIn: Probe, level: number, time: number, forward: number, mode: string, tOut: Samples): void {
    if (time < 0 || time >= wIn.length) return;
    const start = Math.trunc(time);
    const before =
      forward > 0
        ? lastBeforeCrossing(wIn, level, start, wIn.length - 1, 1)
        : lastBeforeCrossing(wIn, level, start, 1, -1) - 1;
    if (Number.isNaN(before)) return;
    const fraction = (level - wIn.at(before)) / (wIn.at(before + 1) - wIn.at(before));
    if (mode === "l") tOut[0] = before + fraction;
    else if (mode === "n") tOut[0] = before + 0.5;
    else tOut[0] = before + Number(mode === "a" || mode === "f" || (mode === "r" && fraction >= 0.5));
  },
};

/**
 * `bi_level_zero_crossing_time_points(wf_bipolar, 20, -20, 2*us, 0, count, polarity(5), times(5))` finds the zero
 * crossings that lie between crossings of the two thresholds less than the gate apart. Polarity 1 is falling.
 */
const biLevelZeroCrossings: Processor = {
  name: "bi_level_zero_crossing_time_points",
  signature:
    "w_in[n], a_pos_threshold_in, a_neg_threshold_in, gate_time_in, t_start_in, out n_crossings_out: I, " +
    "out polarity_out[m], out t_trig_times_out[m]",
  check: (setup) => checkStart(setup.t_start_in, setup.n, "t_start_in"),
  row(
    wIn: Samples,
    high: number,
    low: number,
    gate: number,
    start: number,
    count: Samples,
    polarities: Samples,
    times: Samples,
  ): void {
    // By polarity: where the first threshold was crossed (0 for not yet), and then zero.
    const armedAt = [0, 0];
    const zeroAt = [0, 0];
    let passedZero = false;
    const reach = (polarity: number, i: number): void => {
      const completes = passedZero && armedAt[polarity] > 0;
      if (completes && i - armedAt[polarity] < Math.trunc(gate)) {
        if (count[0] < times.length) [polarities[count[0]], times[count[0]]] = [polarity, zeroAt[polarity]];
        count[0]++;
      } else {
        armedAt[1 - polarity] = i;
      }
      if (completes) [armedAt[polarity], passedZero] = [0, false];
    };
    for (let i = start; i < wIn.length - 1; i++) {
      const here = wIn[i];
      const next = wIn[i + 1];
      if (armedAt[0] > 0 && here <= 0 && next > 0) [zeroAt[0], passedZero] = [i, true];
      if (next > high && here <= high) reach(0, i);
      if (armedAt[1] > 0 && here >= 0 && next < 0) [zeroAt[1], passedZero] = [i, true];
      if (next < low && here >= low) reach(1, i);
    }
  },
};

/** `get_wf_centroid(wf_step, 45, centroid)` is the zero crossing between the extremes, plus a shift. */
const centroid: Processor = {
  name: "get_wf_centroid",
  signature: "w_in[n], shift, out centroid",
  check: ({ shift, n }) =>
    demand(shift >= 0 && shift <= n - 1, "shift", `${shift} is not from 0 to ${n - 1}`),
  row(wIn: Samples, shift: number, result: Samples): void {
    let [from, to, least, most] = [0, 0, wIn[0], wIn[0]];
    for (let i = 1; i < wIn.length; i++) {
      const value = wIn[i];
      if (value < least) {
        least = value;
        from = i;
      } else if (value > most) {
        most = value;
        to = i;
      }
    }
    if (least >= 0 || most <= 0) return;
    const step = Math.sign(to - from);
    while (wIn[from] <= 0) from += step;
    while (wIn[to] >= 0) to -= step;
    result[0] = roundEven((from + to) / 2) + shift;
  },
};

export const timePoints: readonly Processor[] = [
  timePointThresh,
  interpolatedTimePointThresh,
  biLevelZeroCrossings,
  centroid,
];
