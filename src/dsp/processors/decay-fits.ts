import { demand, type Processor, type Setup } from "../engine/processor.js";
import type { Samples } from "../lanes/workspace.js";
import { doublePoleZeroRecursion } from "./recursive-filters.js";

// These find the pole-zero parameters that leave no slope between two indices.

/** A guard against an endless search. On measured pulses it ends within 5 iterations. */
const MOST_ITERATIONS = 50;
/** The relative change over which derivatives are taken. */
const DIFFERENCE = 1e-6;
/** A smaller relative change ends the search. It is still made, which leaves only a rounding error. */
const LAST_CHANGE = 1e-8;

function checkRange({ n, t_beg_in, t_end_in }: Setup): void {
  demand(
    Number.isInteger(t_beg_in) && t_beg_in >= 0,
    "t_beg_in",
    "it must be a whole number of samples, not negative",
  );
  demand(
    Number.isInteger(t_end_in) && t_end_in <= n,
    "t_end_in",
    `it must be a whole number of samples, at most ${n}`,
  );
  demand(t_end_in - t_beg_in >= 2, "t_end_in", "a slope needs 2 samples");
}

/**
 * `optimize_1pz(waveform, baseline, 60*us, 120*us, 400*us, tau)` has a closed form, and needs no starting
 * value. The baseline is in the waveform's unit. The window and tau are in samples.
 */
const onePole: Processor = {
  name: "optimize_1pz",
  signature: "w_in[n], a_baseline_in, t_beg_in, t_end_in, p0_in, out val0_out",
  check: checkRange,
  row(wIn: Samples, baseline: number, from: number, to: number, _: number, tau: Samples): void {
    // The corrected trace is the trace plus (1 - decay) times the sum of the samples before.
    let [traceMoment, sumMoment, sum] = [0, 0, 0];
    for (let i = 0; i < to; i++) {
      const lever = i < from ? 0 : i - (from + to - 1) / 2;
      traceMoment += lever * (wIn[i] - baseline);
      sumMoment += lever * sum;
      sum += wIn[i] - baseline;
    }
    tau[0] = -1 / Math.log1p(traceMoment / sumMoment);
  },
};

/** The slope that `double_pole_zero` leaves, times a constant. */
function remainingSlope(
  wIn: Samples,
  baseline: number,
  from: number,
  to: number,
  [tau1, tau2, fraction]: number[],
): number {
  const { b, a } = doublePoleZeroRecursion(tau1, tau2, fraction);
  let [x1, x2, y1, y2, sum] = [0, 0, 0, 0, 0];
  for (let i = 0; i < to; i++) {
    const x = wIn[i] - baseline;
    const y = i < 2 ? x : x + b[1] * x1 + b[2] * x2 - a[0] * y1 - a[1] * y2;
    if (i >= from) sum += (i - (from + to - 1) / 2) * y;
    x2 = x1;
    x1 = x;
    y2 = y1;
    y1 = y;
  }
  return sum;
}

/**
 * Newton's method for one equation in several unknowns: Δ ln p = −f·g/|g|², where g is the gradient of f in ln p.
 * That is the least relative change that zeroes f to first order. Gives nothing if it finds no zero within the bounds.
 */
function nearestZero(
  error: (point: number[]) => number,
  start: number[],
  bounds: number[],
): number[] | undefined {
  let point = start.map((value, i) => Math.min(value, bounds[i]));
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const here = error(point);
    if (here === 0) return point;
    const slopes = point.map((value, i) => {
      const slope = (error(point.with(i, value * (1 + DIFFERENCE))) - here) / DIFFERENCE;
      return value === bounds[i] && slope * here < 0 ? 0 : slope;
    });
    const distance = here / Math.hypot(...slopes);
    const stride = Math.max(Math.min(distance, 1), -1) / Math.hypot(...slopes);
    point = point.map((value, i) => Math.min(value * Math.exp(-stride * slopes[i]), bounds[i]));
    if (Math.abs(distance) < LAST_CHANGE) return point;
  }
  return undefined;
}

/**
 * `optimize_2pz(waveform, baseline, 60*us, 120*us, 1*ms, 0.1, 400*us, 2*us, 0.02, tau1, tau2, frac)`. One
 * slope cannot fix three parameters: of the many solutions it gives one near the starting values. The
 * baseline is in the waveform's unit. The window and the decay times are in samples, and the fractions have
 * no unit.
 */
const twoPoles: Processor = {
  name: "optimize_2pz",
  signature:
    "w_in[n], a_baseline_in, t_beg_in, t_end_in, tau_upper_bound, frac_upper_bound, p0_in, p1_in, p2_in, " +
    "out val0_out, out val1_out, out val2_out",
  check: checkRange,
  row(
    wIn: Samples,
    baseline: number,
    from: number,
    to: number,
    mostTau: number,
    mostFraction: number,
    ...rest: unknown[]
  ): void {
    const start = rest.slice(0, 3) as number[];
    const found = nearestZero((point) => remainingSlope(wIn, baseline, from, to, point), start, [
      mostTau,
      mostTau,
      mostFraction,
    ]);
    for (const [i, value] of found?.entries() ?? []) (rest[3 + i] as Samples)[0] = value;
  },
};

export const decayFits: readonly Processor[] = [onePole, twoPoles];
