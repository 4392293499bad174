import { roundEven } from "../engine/dtype.js";
import { type Definition, demand, type LaneProcessor } from "../engine/processor.js";
import { LANES, type Lanes } from "../lanes/workspace.js";
import { findExtremes } from "./extrema.js";
import { snapToWhole } from "./windows.js";

function checkStart(start: number, length: number, argument: string): void {
  demand(Number.isInteger(start), argument, "the start must be a whole number of samples");
  demand(start >= 0 && start < length, argument, "the start lies outside the waveform");
}

/**
 * `time_point_thresh(wf_pz, 0.5*energy, tp_0, 1, tp_50)` walks forward (1) or back (0) to a crossing. The
 * threshold is in the waveform's unit, and the times are in samples.
 */
const timePointThresh: LaneProcessor = {
  name: "time_point_thresh",
  signature: "w_in[n], each a_threshold, each t_start, walk_forward, out t_out",
  check(setup) {
    demand(Number.isInteger(setup.walk_forward), "walk_forward", "it must be 1 or 0");
    checkStart(snapToWhole(setup.t_start), setup.n, "t_start");
  },
  lanes: (
    { workspace, isFloat64, address, length }: Lanes,
    levels: Lanes,
    starts: Lanes,
    walk: number,
    tOut: Lanes,
  ) =>
    workspace.run.crossing.bind(
      null,
      isFloat64,
      address,
      length,
      levels.address,
      starts.address,
      walk === 1,
      tOut.address,
    ),
};

/**
 * `interpolated_time_point_thresh(wf_pz, 0.8*energy, tp_0, 1, 'l', tp_80)` gives the sample before the
 * crossing (i, b, c), after it (a, f), the nearer in value (r), their middle (n), or a straight line's
 * crossing (l). Units are as for `time_point_thresh`.
 */
const interpolatedTimePointThresh: LaneProcessor = {
  name: "interpolated_time_point_thresh",
  signature: "w_in[n], each a_threshold, each t_start, walk_forward: l, mode_in: 'ibcafrnl', out t_out",
  lanes(wIn: Lanes, levels: Lanes, starts: Lanes, walk: number, mode: string, tOut: Lanes): () => void {
    const { workspace, isFloat64, address, length } = wIn;
    const search = [levels.address, starts.address, walk > 0, mode.charCodeAt(0), tOut.address] as const;
    return workspace.run.interpolatedCrossing.bind(null, isFloat64, address, length, ...search);
  },
};

/**
 * `bi_level_zero_crossing_time_points(wf_bipolar, 20, -20, 2*us, 0, count, polarity(5), times(5))` finds the
 * zero crossings that lie between crossings of the two thresholds less than the gate apart. Polarity 1 is
 * falling. The thresholds are in the waveform's unit. The gate, the start and the times are in samples.
 */
const biLevelZeroCrossings: LaneProcessor = {
  name: "bi_level_zero_crossing_time_points",
  signature:
    "w_in[n], each a_pos_threshold_in, each a_neg_threshold_in, each gate_time_in, each t_start_in, " +
    "out n_crossings_out: I, out polarity_out[m], out t_trig_times_out[m]",
  check: (setup) => checkStart(setup.t_start_in, setup.n, "t_start_in"),
  lanes({ workspace, isFloat64, address, length }: Lanes, ...others: Lanes[]): () => number {
    const [highs, lows, gates, starts, counts] = others.map((lanes) => lanes.address);
    const [polarities, times] = others.slice(-2);
    const lists = [polarities.address, times.address, times.length] as const;
    const search = workspace.run.gatedZeros.bind(
      null,
      isFloat64,
      address,
      length,
      highs,
      lows,
      gates,
      starts,
      counts,
      ...lists,
    );
    return () => {
      polarities.fillLanes(-1, Number.NaN);
      times.fillLanes(-1, Number.NaN);
      return search();
    };
  },
};

/**
 * `get_wf_centroid(wf_step, 45, centroid)` is the zero crossing between the extremes, plus a shift. Both are
 * in samples.
 */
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
        result.values[lane] = wIn.isFloat64 ? centre : Math.fround(centre);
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
