import {
  type Definition,
  demand,
  type LaneProcessor,
  type Probe,
  type Processor,
} from "../engine/processor.js";
import { LANES, type Lanes, type Samples } from "../lanes/workspace.js";
import { DSPEED_NUMBERS } from "./elementwise.js";
import { checkTrapezoid, snapToWhole } from "./windows.js";

/** A row that can be read by index. */
type Readable = Pick<Probe, "at" | "length">;

/** The cubic through samples `i` and `i + 1` whose slopes are central differences, at `i + u`. */
export function hermite(w: Readable, i: number, u: number): number {
  const slopeAt = (j: number): number => {
    const [before, after] = [Math.max(j - 1, 0), Math.min(j + 1, w.length - 1)];
    return (w.at(after) - w.at(before)) / (after - before);
  };
  const v = 1 - u;
  return (
    v * v * ((1 + 2 * u) * w.at(i) + u * slopeAt(i)) +
    u * u * ((1 + 2 * v) * w.at(i + 1) - v * slopeAt(i + 1))
  );
}

/**
 * The natural cubic spline through all samples, as a function of an index and a fraction beyond it. Let c be a
 * sixth of its second derivative. The Thomas algorithm solves c[i−1] + 4c[i] + c[i+1] = w[i−1] − 2w[i] + w[i+1].
 */
export function naturalSpline(w: Readable): (i: number, u: number) => number {
  const curvatures = new Float64Array(w.length);
  const pivots = new Float64Array(w.length);
  for (let i = 1; i < w.length - 1; i++) {
    pivots[i] = 1 / (4 - pivots[i - 1]);
    curvatures[i] = (w.at(i - 1) - 2 * w.at(i) + w.at(i + 1) - curvatures[i - 1]) * pivots[i];
  }
  for (let i = w.length - 2; i > 0; i--) curvatures[i] -= pivots[i] * curvatures[i + 1];
  return (i, u) => {
    const v = 1 - u;
    return v * (w.at(i) + (v * v - 1) * curvatures[i]) + u * (w.at(i + 1) + (u * u - 1) * curvatures[i + 1]);
  };
}

function cubicPickoff(wIn: Lanes, times: Lanes, isSpline: boolean, aOut: Lanes): void {
  const { values, length } = wIn;
  for (let lane = 0; lane < LANES; lane++) {
    const w = { length, at: (index: number): number => values[LANES * index + lane] };
    const time = times.values[lane];
    const i = Math.floor(time);
    let value = Number.NaN;
    if (time >= 0 && time <= length - 1) {
      value = i === time ? w.at(i) : isSpline ? naturalSpline(w)(i, time - i) : hermite(w, i, time - i);
    }
    aOut.values[lane] = wIn.isFloat64 ? value : Math.fround(value);
  }
}

/**
 * `fixed_time_pickoff(wf_trap, tp_0 + 12*us, 'l', energy)`. Between samples it takes the nearest (n), the one
 * before (f) or after (c), or a line (l), Hermite cubic (h) or spline (s); i demands a whole index. The time
 * is in samples, and the result in the waveform's unit.
 */
const fixedTimePickoff: LaneProcessor = {
  name: "fixed_time_pickoff",
  signature: "w_in[n], each t_in, mode_in: 'infclhs', out a_out",
  check(setup, { mode_in }) {
    if (mode_in !== "i" || setup.t_in < 0 || setup.t_in > setup.n - 1) return;
    demand(Number.isInteger(snapToWhole(setup.t_in)), "t_in", "mode 'i' needs a whole number of samples");
  },
  lanes(wIn: Lanes, times: Lanes, mode: string, aOut: Lanes): () => void {
    if (mode === "h" || mode === "s") return () => cubicPickoff(wIn, times, mode === "s", aOut);
    const { workspace, isFloat64, address, length } = wIn;
    return workspace.run.pickOff.bind(
      null,
      isFloat64,
      address,
      length,
      times.address,
      mode.charCodeAt(0),
      aOut.address,
    );
  },
};

/**
 * `trap_pickoff(wf_pz, 2*us, 15*us, tp_0 + 20*us, slope)` is `trap_norm` at one time. The rise, the flat top
 * and the time are in samples.
 */
const trapPickoff: LaneProcessor = {
  name: "trap_pickoff",
  signature: "w_in[n], rise: i, flat: i, each t_pickoff, out a_out",
  check: checkTrapezoid,
  lanes: (
    { workspace, isFloat64, address, length }: Lanes,
    rise: number,
    flat: number,
    times: Lanes,
    aOut: Lanes,
  ) =>
    workspace.run.trapezoidAt.bind(null, isFloat64, address, length, rise, flat, times.address, aOut.address),
};

/**
 * `multi_a_filter(curr, peak_times, heights)` reads the waveform at each index that is not NaN. The heights
 * are in the waveform's unit.
 */
const multiAFilter: Processor = {
  name: "multi_a_filter",
  signature: "peek w_in[n], vt_maxs_in[m]?, out va_max_out[m]",
  row(wIn: Probe, times: Samples, heights: Samples): void {
    for (let i = 0; i < times.length; i++) {
      if (!(times[i] >= 0 && times[i] <= wIn.length - 1)) continue;
      demand(Number.isInteger(times[i]), "vt_maxs_in", "the times must be whole numbers of samples");
      heights[i] = wIn.at(times[i]);
    }
  },
};

/**
 * `get_default(heights, 2, 0, third)`; a negative index counts from the end. The default is in the array's
 * unit.
 */
export const getDefault: Processor = {
  name: "get_default",
  signature: "peek a_in[n]?, i?: d, default?, out a_out",
  types: DSPEED_NUMBERS,
  row(aIn: Probe, index: number, fallback: number, aOut: Samples): void {
    demand(Number.isInteger(index) || !Number.isFinite(index), "i", "the index must be a whole number");
    const value =
      index >= -aIn.length && index < aIn.length ? aIn.at((index + aIn.length) % aIn.length) : Number.NaN;
    aOut[0] = Number.isNaN(value) ? fallback : value;
  },
};

export const pickoffs: readonly Definition[] = [fixedTimePickoff, trapPickoff, multiAFilter, getDefault];
