import { type PerLane, perLane } from "../filters/arena.js";
import type { TimeWindow } from "../filters/sampling.js";
import type { Trace } from "../filters/trace.js";
import { Estimator, type InLanes } from "./estimator.js";
import { measureExtremes } from "./extremes.js";

/** What `signalStats` finds. */
export interface SignalStats {
  readonly mean: number;
  /** The standard deviation of the population. */
  readonly sigma: number;
  /** Of the fitted line, per ns. */
  readonly slope: number;
  /** The line's value at time 0. */
  readonly offset: number;
  /** The standard deviation about the line. */
  readonly residualSigma: number;
}

/** What `tailStats` finds. */
export interface TailStats {
  /** Of the logarithm of the samples. */
  readonly mean: number;
  readonly sigma: number;
  /** The decay time in ns. */
  readonly tau: number;
}

/** The number of samples at each limit, and the longest run of them. */
export interface Saturation {
  readonly low: number;
  readonly high: number;
  readonly longestLow: number;
  readonly longestHigh: number;
}

/** The standard deviation of a normal distribution, in median absolute deviations: 1/Φ⁻¹(3/4). */
export const MAD_TO_SIGMA = 1.4826;

/** What `signalStats` finds in each lane. */
export function measureStats(trace: Trace): InLanes<SignalStats> {
  const { arena, lanes, samples: n } = trace;
  const [sums, squares, weighted] = arena.results(3, (results) =>
    arena.run.moments(lanes.isFloat64, lanes.address, n, results),
  );
  const mean = sums.map((sum, lane) => trace.at(0, lane) + sum / n);
  const variance = sums.map((sum, lane) => Math.max(squares[lane] / n - (sum / n) ** 2, 0));
  const indexVariance = (n * n - 1) / 12;
  const perSample = sums.map((sum, lane) => (((n + 1) / 2) * sum - weighted[lane]) / n / indexVariance);
  const slope = perSample.map((value) => value / trace.period);
  return {
    mean,
    sigma: variance.map(Math.sqrt),
    slope,
    offset: mean.map((value, lane) => value - slope[lane] * trace.time((n - 1) / 2)),
    residualSigma: perSample.map((value, lane) =>
      Math.sqrt(Math.max(variance[lane] - value ** 2 * indexVariance, 0)),
    ),
  };
}

/**
 * The mean, spread and fitted line of a window (in ns), or of the whole waveform.
 *
 * ```ts
 * signalStats().apply({ values: [1, 3, 5], period: 1 }).slope; // 2
 * ```
 */
export function signalStats(window?: TimeWindow): Estimator<SignalStats> {
  return new Estimator((trace) => measureStats(trace.window(window)));
}

/** What `tailStats` finds in each lane, from a straight line fitted to ln x. */
export function measureTail(trace: Trace): InLanes<TailStats> {
  const { arena, lanes } = trace;
  const { min } = measureExtremes(trace);
  const { mean, sigma, slope } = arena.scoped(() => {
    const logarithms = arena.take(lanes.length, true);
    arena.run.logarithm(lanes.isFloat64, lanes.address, logarithms.address, lanes.length);
    return measureStats(trace.holding(logarithms));
  });
  const wherePositive = (values: PerLane): PerLane =>
    values.map((value, lane) => (min[lane] > 0 ? value : 0));
  return {
    mean: wherePositive(mean),
    sigma: wherePositive(sigma),
    tau: wherePositive(slope.map((s) => -1 / s)),
  };
}

/**
 * The decay time, in ns, of a tail without its baseline. All results are 0 if a sample is not positive.
 *
 * ```ts
 * tailStats().apply({ values: [8, 4, 2], period: 1 }).tau; // 1 / ln 2
 * ```
 */
export function tailStats(window?: TimeWindow): Estimator<TailStats> {
  return new Estimator((trace) => measureTail(trace.window(window)));
}

/** Counts the samples equal to `low`, and those from `high` to `highest`. */
export function measureSaturation(
  trace: Trace,
  low: number,
  high: number,
  highest: number,
): InLanes<Saturation> {
  const { arena, lanes } = trace;
  const count = (from: number, to: number): PerLane[] =>
    arena.results(2, (results) =>
      arena.run.runsWithin(lanes.isFloat64, lanes.address, lanes.length, from, to, results),
    );
  const [lows, highs] = [count(low, low), count(high, highest)];
  return { low: lows[0], high: highs[0], longestLow: lows[1], longestHigh: highs[1] };
}

/**
 * How many samples equal each limit of the digitiser, and their longest runs. Limits are in ADC counts, and runs in samples.
 *
 * ```ts
 * saturation({ low: 0, high: 65_520 }).apply({ values: [0, 0, 7, 0], period: 16 }).longestLow; // 2
 * ```
 */
export function saturation({ low, high }: { low: number; high: number }): Estimator<Saturation> {
  return new Estimator((trace) => measureSaturation(trace, low, high, high));
}

/** 1.4826 times the median absolute deviation of the samples from `min` to `max`. */
export function measureMadSigma({ arena, lanes }: Trace, min: number, max: number): PerLane {
  const [deviations] = arena.results(1, (results) => {
    const spare = arena.take(lanes.length, true).address;
    arena.run.medianDeviation(lanes.isFloat64, lanes.address, lanes.length, min, max, spare, results);
  });
  return deviations.map((deviation) => MAD_TO_SIGMA * deviation);
}

function boundedSigma(row: Float64Array, min: number, max: number): number {
  const kept = row.filter((value) => value >= min && value <= max);
  if (kept.length === 0) return 0;
  const mean = kept.reduce((sum, value) => sum + value) / kept.length;
  return Math.sqrt(kept.reduce((sum, value) => sum + (value - mean) ** 2, 0) / kept.length);
}

/**
 * The spread of the samples from `min` to `max`: their standard deviation, and 1.4826 times their
 * median absolute deviation. Both are 0 if there is no such sample.
 *
 * ```ts
 * thresholdStats({ min: -5, max: 5 }).apply({ values: [-1, 1, 90], period: 16 }).sigma; // 1
 * ```
 */
export function thresholdStats(
  bounds: { min?: number; max?: number } = {},
): Estimator<{ sigma: number; madSigma: number }> {
  const { min = -Number.MAX_VALUE, max = Number.MAX_VALUE } = bounds;
  return new Estimator((trace) => ({
    sigma: perLane((lane) => boundedSigma(trace.lanes.row(lane), min, max)),
    madSigma: measureMadSigma(trace, min, max),
  }));
}
