// Finds the pulses in measured traces, without knowing anything of the electronics.

import { coreOf, isOutlier, quantile } from "../routines/robust.js";
import { baselineSamples } from "./readout.js";
import { meanOf, type Traces } from "./traces.js";

/** A trace with a pulse where the trigger puts it. Levels are ADC counts, and times are sample numbers. */
export interface Pulse {
  readonly trace: Float32Array;
  readonly baseline: number;
  /** Above the baseline. */
  readonly height: number;
  /** Where it reaches half of its height. */
  readonly middle: number;
}

export interface PulseSurvey {
  /** The sample at which the earliest pulses begin. */
  readonly trigger: number;
  /** The sample at which most pulses reach half of their height. */
  readonly middle: number;
  /** Too few pulses lie there to tell the trigger from pile-up. */
  readonly isUncertain: boolean;
  /** The pulses go down from the baseline, so none of them is clean. */
  readonly areFalling?: boolean;
  /** The code at which pulses saturate, if any does. */
  readonly saturation?: number;
  /** The higher half of the pulses that neither saturate nor lie on an earlier pulse's tail. */
  readonly clean: readonly Pulse[];
}

// The limits below were halved and doubled on the first rows of three measured files. The trigger moved by at most
// 12 samples, and the decay time by 0.1 %. `EDGE_SHARE` was tried from 1/3 to 0.93; at 0.93 it misses small pulses.

/**
 * A pulse is higher than this many times the median difference between neighbouring samples. The noise of a measured
 * baseline typically reaches 5 to 7.
 */
const PULSE_OVER_NOISE = 15;
/** That median is taken over this many samples. */
const NOISE_SAMPLES = 512;
/** A saturated trace stays at its highest code for at least this many samples. */
const SATURATED_SAMPLES = 12;
/** A pulse further than this from most others is pile-up. It is also the longest drift allowed for. */
const EDGE_REACH_NS = 3000;
/** Pulses that are fewer than both of these could all be pile-up. */
const FEW_PULSES = { count: 5, shareOfRows: 0.1 };
/** This share of the pulses may begin before the trigger. */
const EARLY_SHARE = 0.1;
/** An edge covers at least this share of a mean trace's range. A linear drift covers at most 1/4 in the same time. */
const EDGE_SHARE = 2 / 3;

function peakOf(trace: Float32Array): number {
  let peak = -Infinity;
  for (let i = 0; i < trace.length; i++) if (trace[i] > peak) peak = trace[i];
  return peak;
}

function medianDifference(trace: Float32Array): number {
  const differences = trace.slice(1, NOISE_SAMPLES).map((value, i) => Math.abs(value - trace[i]));
  return differences.sort()[differences.length >> 1];
}

/** Where a trace first exceeds a level, between two samples; NaN if it never does. */
export function firstCrossing(trace: ArrayLike<number>, level: number): number {
  for (let i = 1; i < trace.length; i++) {
    if (trace[i] > level) return i - Math.min((trace[i] - level) / Math.abs(trace[i] - trace[i - 1]), 1);
  }
  return Number.NaN;
}

/** Takes the first `quiet` samples as the baseline. */
export function pulseOf(trace: Float32Array, quiet: number): Pulse {
  const baseline = meanOf(trace, 0, quiet);
  const height = peakOf(trace) - baseline;
  return { trace, baseline, height, middle: firstCrossing(trace, baseline + height / 2) };
}

/** The last sample before the edge that lies within the noise, or below a thousandth of the height. */
function onsetOf({ trace, baseline, height, middle }: Pulse, reach: number): number {
  const level = baseline + Math.max(medianDifference(trace), 1e-3 * height);
  let at = Math.floor(middle);
  while (at > Math.max(middle - reach, 0) && trace[at] > level) at--;
  return at;
}

/** The traces whose first `quiet` samples slope and scatter as most do: no earlier pulse, and no burst of noise. */
export function withQuietBaseline(traces: readonly Float32Array[], quiet: number): Float32Array[] {
  const half = quiet >> 1;
  const slopes = traces.map((trace) => meanOf(trace, half, quiet) - meanOf(trace, 0, half));
  const spreads = traces.map((trace) => {
    const mean = meanOf(trace, 0, quiet);
    return Math.sqrt(trace.subarray(0, quiet).reduce((sum, value) => sum + (value - mean) ** 2, 0) / quiet);
  });
  // Earlier pulses only make a baseline fall, so the rising side shows the width that noise alone gives.
  const usual = quantile(slopes, 0.5);
  const slope = coreOf(slopes.flatMap((each) => (each >= usual ? [each, 2 * usual - each] : [])));
  const spread = coreOf(spreads);
  return traces.filter((_, row) => !isOutlier(slopes[row], slope) && !isOutlier(spreads[row], spread));
}

/** A saturated trace stays at its highest code, which noise of a few counts otherwise prevents. */
function isSaturated({ trace }: Pulse): boolean {
  const peak = peakOf(trace);
  const top = trace.subarray(trace.indexOf(peak)).subarray(0, SATURATED_SAMPLES);
  return (
    top.length === SATURATED_SAMPLES &&
    top.every((value) => value === peak) &&
    medianDifference(trace.subarray(0, 64)) > 1
  );
}

/** Nothing if no trace holds a rising pulse. */
function surveyRows(rows: readonly Float32Array[], period: number): PulseSurvey | undefined {
  const found = rows
    .map((trace) => pulseOf(trace, 2))
    .filter(({ trace, height, middle }) => height > PULSE_OVER_NOISE * medianDifference(trace) && middle > 0);
  if (found.length === 0) return undefined;
  const middle = found.map((pulse) => pulse.middle).sort((a, b) => a - b)[(found.length - 1) >> 1];
  const reach = EDGE_REACH_NS / period;
  const triggered = found
    .filter((pulse) => Math.abs(pulse.middle - middle) <= reach)
    .map(({ trace }) => trace);
  const surelyQuiet = Math.max(2, Math.round(middle - Math.min(reach, middle / 2)));
  const onsets = triggered.map((trace) => onsetOf(pulseOf(trace, surelyQuiet), reach));
  const trigger = Math.floor(quantile(onsets, EARLY_SHARE));
  const quiet = baselineSamples({ period_in_ns: period, trigger_in_samples: trigger });
  const whole = withQuietBaseline(triggered, quiet)
    .map((trace) => pulseOf(trace, quiet))
    .filter((pulse) => Math.abs(pulse.middle - middle) <= reach && !isSaturated(pulse))
    .sort((a, b) => b.height - a.height);
  const saturated = found.filter(isSaturated).map(({ trace }) => peakOf(trace));
  const saturation = saturated.length > 0 ? Math.max(...saturated) : undefined;
  const isRare = triggered.length < Math.min(FEW_PULSES.count, FEW_PULSES.shareOfRows * rows.length);
  const isUncertain = isRare || 2 * triggered.length < found.length;
  return { trigger, middle, isUncertain, saturation, clean: whole.slice(0, Math.ceil(whole.length / 2)) };
}

const negated = (trace: Float32Array): Float32Array => trace.map((value) => -value);

/** Whether a trace lies below its start on average. */
const falls = (trace: Float32Array): boolean => meanOf(trace, 0, trace.length) < meanOf(trace, 0, 2);

function meanTrace(rows: readonly Float32Array[]): Float32Array {
  const sums = new Float64Array(rows[0].length);
  for (const row of rows) for (let i = 0; i < sums.length; i++) sums[i] += row[i];
  return Float32Array.from(sums, (sum) => sum / rows.length);
}

/**
 * The trigger from the mean of many traces, whose noise is lower by the root of their number. The mean must have an
 * edge: the tails of earlier pulses also move it, but slowly.
 */
function surveyMean(mean: Float32Array, period: number): PulseSurvey | undefined {
  const survey = surveyRows([mean], period);
  if (!survey) return undefined;
  const reach = Math.min(EDGE_REACH_NS / period, mean.length / 8);
  const at = (index: number): number => mean[Math.min(Math.max(Math.round(index), 0), mean.length - 1)];
  const range = peakOf(mean) + peakOf(negated(mean));
  const hasEdge = at(survey.middle + reach) - at(survey.middle - reach) > EDGE_SHARE * range;
  return hasEdge
    ? { trigger: survey.trigger, middle: survey.middle, isUncertain: false, clean: [] }
    : undefined;
}

/** Where the pulses lie, also if they fall or are too small to be seen one by one. Nothing if there are none. */
export function surveyPulses({ rows, period }: Traces): PulseSurvey | undefined {
  const finite = rows.filter((trace) => Number.isFinite(meanOf(trace, 0, trace.length)));
  if (finite.length === 0) return undefined;
  // The rows are counted, because a single discharge can outweigh all pulses in the mean.
  const mostFall = 2 * finite.filter(falls).length > finite.length;
  const falling = mostFall && surveyMean(negated(meanTrace(finite)), period);
  if (falling) return { ...falling, areFalling: true };
  return surveyRows(finite, period) ?? surveyMean(meanTrace(finite), period);
}

/** The mean of pulses of unit height, aligned on their middles, from `before` samples ahead of it. Higher ones weigh more. */
export function meanPulse(pulses: readonly Pulse[], before: number, length: number): Float64Array {
  const mean = new Float64Array(length);
  const total = pulses.reduce((sum, { height }) => sum + height, 0);
  for (const { trace, baseline, middle } of pulses) {
    for (let i = 0; i < length; i++) {
      const at = Math.min(Math.max(middle - before + i, 0), trace.length - 1);
      const [left, right] = [trace[Math.floor(at)], trace[Math.ceil(at)]];
      mean[i] += (left + (at % 1) * (right - left) - baseline) / total;
    }
  }
  return mean;
}

/**
 * The time constant, in ns, with which pulses approach their height: one pole needs τ·ln 4 from 80 to 95 %.
 * It includes the end of the drift, so it is an upper limit on the preamplifier's own.
 */
export function settlingTime(pulses: readonly Pulse[], period: number): number {
  const times = pulses.map(({ trace, baseline, middle }) => {
    const top = trace.subarray(Math.floor(middle));
    // Noise pulls a maximum up, so the height is the highest mean of 16 samples. That has a quarter of the noise.
    const width = Math.min(16, top.length);
    let height = 0;
    for (let at = 0; at + width <= top.length; at += width) {
      height = Math.max(height, meanOf(top, at, at + width) - baseline);
    }
    return firstCrossing(top, baseline + 0.95 * height) - firstCrossing(top, baseline + 0.8 * height);
  });
  return (period * quantile(times, 0.5)) / Math.log(4) || 0;
}
