import { demand, type Probe, type Processor } from "../engine/processor.js";
import type { Samples } from "../lanes/workspace.js";
import { DSPEED_NUMBERS } from "./elementwise.js";
import { checkTrapezoid, mended } from "./windows.js";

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

/** The natural cubic spline through all samples, as a function of an index and a fraction beyond it. */
export function naturalSpline(w: Readable): (i: number, u: number) => number {
  const bends = new Float64Array(w.length);
  const pivots = new Float64Array(w.length);
  for (let i = 1; i < w.length - 1; i++) {
    pivots[i] = 1 / (4 - pivots[i - 1]);
    bends[i] = (w.at(i - 1) - 2 * w.at(i) + w.at(i + 1) - bends[i - 1]) * pivots[i];
  }
  for (let i = w.length - 2; i > 0; i--) bends[i] -= pivots[i] * bends[i + 1];
  return (i, u) => {
    const v = 1 - u;
    return v * (w.at(i) + (v * v - 1) * bends[i]) + u * (w.at(i + 1) + (u * u - 1) * bends[i + 1]);
  };
}

const NEEDS_WHOLE = "mode 'i' needs a whole number of samples";

function between(w: Probe, i: number, u: number, mode: string): number {
  demand(mode !== "i", "t_in", NEEDS_WHOLE);
  if (mode === "l") return (1 - u) * w.at(i) + u * w.at(i + 1);
  if (mode === "h") return hermite(w, i, u);
  if (mode === "s") return naturalSpline(w)(i, u);
  return w.at(mode === "f" || (mode === "n" && u < 0.5) ? i : i + 1);
}

/**
 * `fixed_time_pickoff(wf_trap, tp_0 + 12*us, 'l', energy)`. Between samples it takes the nearest (n), the one
 * before (f) or after (c), or a line (l), Hermite cubic (h) or spline (s); i demands a whole index.
 */
const fixedTimePickoff: Processor = {
  name: "fixed_time_pickoff",
  signature: "peek w_in[n], t_in, mode_in: 'infclhs', out a_out",
  check(setup, { mode_in }) {
    if (mode_in !== "i" || setup.t_in < 0 || setup.t_in > setup.n - 1) return;
    demand(Number.isInteger(mended(setup.t_in)), "t_in", NEEDS_WHOLE);
  },
  checksItself: true,
  row(wIn: Probe, given: number, mode: string, aOut: Samples): void {
    const time = mode === "i" ? mended(given) : given;
    if (time < 0 || time > wIn.length - 1) return;
    const index = Math.floor(time);
    aOut[0] = index === time ? wIn.at(index) : between(wIn, index, time - index, mode);
  },
};

/** `trap_pickoff(wf_pz, 2*us, 15*us, tp_0 + 20*us, slope)` is `trap_norm` at one time. */
const trapPickoff: Processor = {
  name: "trap_pickoff",
  signature: "peek w_in[n], rise: i, flat: i, t_pickoff, out a_out",
  check: checkTrapezoid,
  row(wIn: Probe, rise: number, flat: number, time: number, aOut: Samples): void {
    const last = Math.floor(time);
    if (last < 2 * rise + flat || time > wIn.length - 1) return;
    const stepAt = (i: number): number => wIn.at(i) - wIn.at(i - rise - flat);
    let sum = time > last ? (time - last) * (stepAt(last + 1) - stepAt(last + 1 - rise)) : 0;
    for (let i = last - rise + 1; i <= last; i++) sum += stepAt(i);
    aOut[0] = sum / rise;
  },
};

/** `multi_a_filter(curr, peak_times, heights)` reads the waveform at each index that is not NaN. */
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

/** `get_default(heights, 2, 0, third)`; a negative index counts from the end. */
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

export const pickoffs: readonly Processor[] = [fixedTimePickoff, trapPickoff, multiAFilter, getDefault];
