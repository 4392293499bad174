import { type PerLane, perLane } from "../filters/arena.js";
import { checkNotNegative } from "../filters/parameters.js";
import { samplesOf } from "../filters/sampling.js";
import type { Trace } from "../filters/trace.js";
import { LANES, type Samples } from "../lanes/workspace.js";
import { Estimator, type InLanes } from "./estimator.js";
import { parabolaTop } from "./extremes.js";

/** What `intersect` finds: the first crossing, and how many there are. */
export interface Crossing {
  /** Of the first upward crossing, in ns; 0 if there is none. */
  readonly time: number;
  readonly multiplicity: number;
}

/** An entry for each run over the threshold. Times are in ns. */
export interface Triggers {
  readonly times: readonly number[];
  /** Where each run ends; the last sample's time if it does not. */
  readonly ends: readonly number[];
  readonly durations: readonly number[];
  readonly maxima: readonly number[];
}

/** The samples that a run must last. `minTot`, the least time over threshold, and `period` are in ns. */
export function runLength(minTot: number, period: number): number {
  return Math.max(1, samplesOf("minTot", minTot, period, 0));
}

/** The first sample of each run, counted along the search. */
function findRuns(
  trace: Trace,
  thresholds: PerLane,
  least: number,
  most: number,
  backward: boolean,
): PerLane<number[]> {
  const { arena, lanes } = trace;
  return arena.scoped(() => {
    const levels = arena.argument(thresholds);
    const found = arena.take(1 + Math.min(most, Math.ceil(lanes.length / (least + 1))), true);
    arena.run.runsAbove(
      lanes.isFloat64,
      lanes.address,
      lanes.length,
      levels,
      least,
      backward,
      most,
      found.address,
    );
    const { values } = found;
    return perLane((lane) => {
      const starts: number[] = [];
      for (let run = 1; run <= values[lane]; run++) starts.push(values[LANES * run + lane]);
      return starts;
    });
  });
}

/** The fractional index between `index` − 1 and `index` at which a lane passes `level`. */
function crossingIndex(values: Samples, lane: number, index: number, level: number): number {
  const before = values[LANES * (index - 1) + lane];
  return index - 1 + (level - before) / (values[LANES * index + lane] - before);
}

/** The time of the first upward crossing that lasts `minTot`; NaN if there is none. */
export function firstCrossing(trace: Trace, thresholds: PerLane, minTot: number): PerLane {
  const runs = findRuns(trace, thresholds, runLength(minTot, trace.period), 1, false);
  return runs.map(([first], lane) =>
    first === undefined
      ? Number.NaN
      : trace.time(crossingIndex(trace.lanes.values, lane, first, thresholds[lane])),
  );
}

/** If `backward`, the crossings are those of the reversed samples on the same time axis. */
export function measureCrossing(
  trace: Trace,
  thresholds: PerLane,
  minTot: number,
  backward: boolean,
): InLanes<Crossing> {
  const runs = findRuns(trace, thresholds, runLength(minTot, trace.period), trace.samples, backward);
  const time = runs.map(([first], lane) => {
    if (first === undefined) return 0;
    const index = crossingIndex(
      trace.lanes.values,
      lane,
      backward ? trace.samples - first : first,
      thresholds[lane],
    );
    return trace.time(backward ? trace.samples - 1 - index : index);
  });
  return { time, multiplicity: runs.map((starts) => starts.length) };
}

/**
 * Upward crossings of a threshold after which the waveform stays at or above it for `minTot` ns
 * (default: one sample). A run that is under way at the first sample does not count.
 *
 * ```ts
 * intersect({ minTot: 32 }).apply({ values: [0, 4, 0, 4, 4], period: 16 }, 2).time; // 40
 * ```
 */
export function intersect({
  minTot = 0,
}: {
  minTot?: number;
} = {}): Estimator<Crossing, [threshold: number]> {
  checkNotNegative("minTot", minTot);
  return new Estimator((trace, thresholds) => measureCrossing(trace, thresholds, minTot, false));
}

/** The maximum of a lane from index `from` to `to`, refined by a parabola unless it lies at either end. */
function maximumBetween(values: Samples, lane: number, from: number, to: number): number {
  let top = from;
  let max = values[LANES * from + lane];
  for (let i = from + 1; i <= to; i++) {
    if (!(values[LANES * i + lane] > max)) continue;
    top = i;
    max = values[LANES * i + lane];
  }
  return top > from && top < to ? parabolaTop(values, top, lane) : max;
}

/**
 * The runs of one lane that begin at the indices `starts`. A maximum is sought up to `reach` samples after its start.
 */
function triggersOf(trace: Trace, lane: number, starts: number[], level: number, reach: number): Triggers {
  // Noise can give hundreds of runs in a waveform, so all their results come from one pass.
  const { values, length } = trace.lanes;
  const [times, ends, durations, maxima]: number[][] = [[], [], [], []];
  for (const first of starts) {
    let after = first + 1;
    while (after < length && !(values[LANES * after + lane] < level)) after++;
    const time = trace.time(crossingIndex(values, lane, first, level));
    const end = trace.time(after < length ? crossingIndex(values, lane, after, level) : length - 1);
    times.push(time);
    ends.push(end);
    durations.push(end - time);
    // The search begins 2 samples early, so that a maximum at `first` has both its neighbours.
    maxima.push(maximumBetween(values, lane, Math.max(first - 2, 0), Math.min(first + reach, length - 1)));
  }
  return { times, ends, durations, maxima };
}

/** What `intersectMaximum` finds in each lane. `minTot` and `maxTot` are in ns. */
export function measureTriggers(
  trace: Trace,
  thresholds: PerLane,
  minTot: number,
  maxTot: number,
): InLanes<Triggers> {
  const runs = findRuns(trace, thresholds, runLength(minTot, trace.period), trace.samples, false);
  const reach = Math.max(1, samplesOf("maxTot", maxTot, trace.period, 0));
  const found = runs.map((starts, lane) => triggersOf(trace, lane, starts, thresholds[lane], reach));
  return {
    times: found.map(({ times }) => times),
    ends: found.map(({ ends }) => ends),
    durations: found.map(({ durations }) => durations),
    maxima: found.map(({ maxima }) => maxima),
  };
}

/**
 * Every crossing that `intersect` counts, with its end and the interpolated maximum within `maxTot` ns.
 *
 * ```ts
 * intersectMaximum({ maxTot: 64 }).apply({ values: [0, 4, 0, 6, 0], period: 16 }, 2).times.length; // 2
 * ```
 */
export function intersectMaximum(parameters: {
  minTot?: number;
  maxTot: number;
}): Estimator<Triggers, [threshold: number]> {
  const { minTot = 0, maxTot } = parameters;
  checkNotNegative("minTot", minTot);
  checkNotNegative("maxTot", maxTot);
  return new Estimator((trace, thresholds) => measureTriggers(trace, thresholds, minTot, maxTot));
}
