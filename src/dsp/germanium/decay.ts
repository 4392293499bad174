// Fits one or two decay constants to the tails of pulses.
//
// Each tail is averaged in bins that widen with time, and divided by its height. The median over the pulses in each
// bin rejects pile-up. Least squares then fit h·((1 − f)·exp(−t/τ) + f·exp(−t/τ₂)), with t from the middle of the edge.

import { type FitParameter, type FitResult, leastSquares } from "../../numerics/fit.js";
import { coreOf, quantile } from "../routines/robust.js";
import type { Pulse } from "./pulses.js";
import type { Readout } from "./readout.js";
import { meanOf } from "./traces.js";

export type Decay = Pick<Readout, "decay_in_ns" | "second_decay">;

export interface DecayFit {
  readonly decay: Decay;
  /** For each bin: its time in ns from the middle of the edge, the median of the tails, and the fit. */
  readonly tail: Record<"times" | "measured" | "fitted", number[]>;
}

/** Samples from the middle of the edge; `end` is not included. */
interface Bin {
  readonly start: number;
  readonly end: number;
}

// On three measured files, half or twice `BINS` or a value of `SETTLED` changes the decay time by at most 1 %.
const BINS = 40;
/** The tail starts this long after the middle of the edge, plus that many settling times. */
const SETTLED = { ns: 1000, settlingTimes: 8 };
/**
 * A second decay is kept only if enough pulses show it, it divides χ² by `leastGain`, its fraction lies in this
 * range, and it is `leastErrors` standard errors above zero.
 * The test was 20 seeded sets of 16 pulses with a second decay of 1 %, and 20 sets without one. These values judge
 * all of them rightly. `leastGain` = 1 finds one false decay, and `leastGain` = 6 misses five true ones.
 * `leastErrors` = 8 misses three.
 */
const SECOND_DECAY = { leastPulses: 5, leastGain: 3, leastFraction: 1e-3, mostFraction: 0.3, leastErrors: 4 };
/** The longest decay time that is fitted, in lengths of the tail. A tail without decay gets this one. */
const LONGEST_DECAY_IN_TAILS = 1e6;

function binsOf(start: number, end: number): Bin[] {
  const edges = Array.from({ length: BINS + 1 }, (_, i) =>
    Math.round(start + (end - start) * (i / BINS) ** 2),
  );
  return edges.slice(1).flatMap((edge, i) => (edge > edges[i] ? [{ start: edges[i], end: edge }] : []));
}

/** The mean of exp(−rate·t) over a bin's samples. */
function meanDecay(rate: number, { start, end }: Bin): number {
  const count = end - start;
  return rate === 0 ? 1 : (Math.exp(-rate * start) * Math.expm1(-rate * count)) / (count * Math.expm1(-rate));
}

function binnedTail({ trace, baseline, middle }: Pulse, bins: readonly Bin[]): number[] {
  const origin = Math.round(middle);
  const levels = bins.map(({ start, end }) => meanOf(trace, origin + start, origin + end) - baseline);
  const height = meanOf(levels, 0, Math.ceil(levels.length / 2));
  return levels.map((level) => level / height);
}

/** The parameters are h, 1/τ, f and 1/τ₂, with times in samples. */
function modelAt([height, rate, fraction, secondRate]: readonly number[], bin: Bin): number {
  return height * ((1 - fraction) * meanDecay(rate, bin) + fraction * meanDecay(secondRate, bin));
}

/** Whether the pulses agree that their tails differ from the first fit in the way that the second does. */
function isSignificant(tails: number[][], bins: Bin[], one: FitResult, two: FitResult): boolean {
  const plain = bins.map((bin) => modelAt(one.values, bin));
  const weights = bins.map((bin, i) => (bin.end - bin.start) * (modelAt(two.values, bin) - plain[i]));
  const { centre, sigma } = coreOf(
    tails.map((tail) => tail.reduce((sum, level, i) => sum + weights[i] * (level - plain[i]), 0)),
  );
  return (
    tails.length >= SECOND_DECAY.leastPulses &&
    centre > (SECOND_DECAY.leastErrors * sigma) / Math.sqrt(tails.length - 1)
  );
}

/** `settling` is the time constant, in ns, with which the pulses reach their height. Nothing if they leave no tail. */
export function fitDecay(pulses: readonly Pulse[], period: number, settling: number): DecayFit | undefined {
  const length = Math.min(...pulses.map(({ trace, middle }) => trace.length - Math.round(middle)));
  if (pulses.length === 0 || length < 8) return undefined;
  const start = Math.ceil(Math.min((SETTLED.ns + SETTLED.settlingTimes * settling) / period, length / 2));
  const bins = binsOf(start, length);
  const tails = pulses.map((pulse) => binnedTail(pulse, bins));
  const median = bins.map((_, i) =>
    quantile(
      tails.map((tail) => tail[i]),
      0.5,
    ),
  );
  const fit = (rate: number, fraction: FitParameter, secondRate: FitParameter): FitResult =>
    leastSquares(
      (values) => bins.map((bin, i) => Math.sqrt(bin.end - bin.start) * (modelAt(values, bin) - median[i])),
      [
        { start: 1, scale: 1 },
        { start: rate, scale: 1 / length, min: 1 / (LONGEST_DECAY_IN_TAILS * length) },
        fraction,
        secondRate,
      ],
      { tolerance: 1e-14 },
    );
  const unused = { start: 0, scale: 1, min: 0, max: 0 };
  const one = fit(0.1 / length, unused, unused);
  // The second decay must die out within the tail, and still be seen at its start.
  const secondRate = {
    start: Math.sqrt(6 / (start * length)),
    scale: 1 / start,
    min: 3 / length,
    max: 2 / start,
  };
  const two = fit(
    one.values[1],
    { start: 0.01, scale: 0.01, min: 0, max: SECOND_DECAY.mostFraction },
    secondRate,
  );
  const [, , fraction, second] = two.values;
  const hasSecond =
    fraction > SECOND_DECAY.leastFraction &&
    SECOND_DECAY.leastGain * two.chiSquared < one.chiSquared &&
    isSignificant(tails, bins, one, two);
  const { values } = hasSecond ? two : one;
  const time = (perSample: number): number => Number((period / perSample).toPrecision(6));
  const secondDecay = { decay_in_ns: time(second), fraction: Number(fraction.toPrecision(4)) };
  return {
    decay: { decay_in_ns: time(values[1]), ...(hasSecond && { second_decay: secondDecay }) },
    tail: {
      times: bins.map(({ start, end }) => (period * (start + end - 1)) / 2),
      measured: median,
      fitted: bins.map((bin) => modelAt(values, bin)),
    },
  };
}
