import { roundEven } from "../engine/dtype.js";
import {
  type Definition,
  demand,
  type LaneProcessor,
  type Probe,
  type Processor,
} from "../engine/processor.js";
import { LANES, type Lanes, type Samples } from "../lanes/workspace.js";
import { findExtremes } from "./extrema.js";
import { mended } from "./windows.js";

/** The first sample, from `start` toward `end`, that is at or short of the level while the next is beyond it. */
export function lastBeforeCrossing(
  { values, lane }: Probe,
  level: number,
  start: number,
  end: number,
  step: 1 | -1,
): number {
  if ((end - start) * step <= 0) return Number.NaN;
  const stride = LANES * step;
  const stop = LANES * end + lane + stride;
  let at = LANES * start + lane;
  if (values[at] < level)
    do at += stride;
    while (at !== stop && values[at] < level);
  else if (values[at] > level)
    do at += stride;
    while (at !== stop && values[at] > level);
  while (at !== stop && values[at] === level) at += stride;
  return at === stop ? Number.NaN : (at - lane) / LANES - step;
}

export function checkStart(start: number, length: number, argument: string): void {
  demand(Number.isInteger(start), argument, "the start must be a whole number of samples");
  demand(start >= 0 && start < length, argument, "the start lies outside the waveform");
}

/** `time_point_thresh(wf_pz, 0.5*energy, tp_0, 1, tp_50)` walks forward (1) or back (0) to a crossing. */
const timePointThresh: Processor = {
  name: "time_point_thresh",
  signature: "peek w_in[n], a_threshold, t_start, walk_forward, out t_out",
  check(setup) {
    demand(Number.isInteger(setup.walk_forward), "walk_forward", "it must be 1 or 0");
    checkStart(mended(setup.t_start), setup.n, "t_start");
  },
  checksItself: true,
  row(wIn: Probe, level: number, time: number, forward: number, tOut: Samples): void {
    const start = mended(time);
    checkStart(start, wIn.length, "t_start");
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

/** The next sample after which the trace rises above `high` or falls below `low`; -1 if there is none. */
function nextPassage(w: Samples, from: number, high: number, low: number): number {
  for (let i = from + 1; i < w.length; i++) {
    if ((w[i] > high && w[i - 1] <= high) || (w[i] < low && w[i - 1] >= low)) return i - 1;
  }
  return -1;
}

/** The last sample in a range after which the trace passes zero in a direction; -1 if there is none. */
function lastZero(w: Samples, from: number, to: number, direction: 1 | -1): number {
  for (let i = to; i >= from; i--) if (direction * w[i] <= 0 && direction * w[i + 1] > 0) return i;
  return -1;
}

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
    let since = start;
    for (let i = nextPassage(wIn, start, high, low); i >= 0; i = nextPassage(wIn, i + 1, high, low)) {
      for (const kind of [0, 1]) {
        const zero = armedAt[kind] > 0 ? lastZero(wIn, since, i, kind === 0 ? 1 : -1) : -1;
        if (zero >= 0) [zeroAt[kind], passedZero] = [zero, true];
      }
      since = i + 1;
      const polarity = wIn[i + 1] > wIn[i] ? 0 : 1;
      const completes = passedZero && armedAt[polarity] > 0;
      if (completes && i - armedAt[polarity] < Math.trunc(gate)) {
        if (count[0] < times.length) [polarities[count[0]], times[count[0]]] = [polarity, zeroAt[polarity]];
        count[0]++;
      } else {
        armedAt[1 - polarity] = i;
      }
      if (completes) [armedAt[polarity], passedZero] = [0, false];
    }
  },
};

/** `get_wf_centroid(wf_step, 45, centroid)` is the zero crossing between the extremes, plus a shift. */
const centroid: LaneProcessor = {
  name: "get_wf_centroid",
  signature: "w_in[n], shift, out centroid",
  check: ({ shift, n }) =>
    demand(shift >= 0 && shift <= n - 1, "shift", `${shift} is not from 0 to ${n - 1}`),
  lanes(wIn: Lanes, shift: number, result: Lanes): () => void {
    const mostAt = wIn.workspace.lanes(1, true);
    const search = findExtremes(wIn, { leastAt: result, mostAt });
    return () => {
      search();
      const { values } = wIn;
      for (let lane = 0; lane < LANES; lane++) {
        let from = result.values[lane] | 0;
        let to = mostAt.values[lane] | 0;
        const crosses = values[LANES * from + lane] < 0 && values[LANES * to + lane] > 0;
        const step = to > from ? 1 : -1;
        while (crosses && values[LANES * from + lane] <= 0) from += step;
        while (crosses && values[LANES * to + lane] >= 0) to -= step;
        const centre = crosses ? roundEven((from + to) / 2) + shift : Number.NaN;
        result.values[lane] = wIn.wide ? centre : Math.fround(centre);
      }
    };
  },
};

export const timePoints: readonly Definition[] = [
  timePointThresh,
  interpolatedTimePointThresh,
  biLevelZeroCrossings,
  centroid,
];
