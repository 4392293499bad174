import { perLane } from "../filters/arena.js";
import type { TimeWindow } from "../filters/sampling.js";
import type { Trace } from "../filters/trace.js";
import { LANES, type Samples } from "../lanes/workspace.js";
import { Estimator, type InLanes } from "./estimator.js";

/** What `extremeStats` finds. */
export interface Extremes {
  readonly min: number;
  readonly max: number;
  /** Of the first sample with that value, in ns. */
  readonly timeOfMin: number;
  readonly timeOfMax: number;
}

export function measureExtremes(trace: Trace): InLanes<Extremes> {
  const { arena, lanes } = trace;
  const [lowest, highest, min, max] = arena.results(4, (results) =>
    arena.run.extremes(lanes.isFloat64, lanes.address, lanes.length, results),
  );
  return {
    min,
    max,
    timeOfMin: lowest.map((i) => trace.time(i)),
    timeOfMax: highest.map((i) => trace.time(i)),
  };
}

/**
 * The smallest and largest sample in a window (in ns), or in the whole waveform.
 *
 * ```ts
 * extremeStats().apply({ values: [1, 5, 2], period: 16 }).timeOfMax; // 16
 * ```
 */
export function extremeStats(window?: TimeWindow): Estimator<Extremes> {
  return new Estimator((trace) => measureExtremes(trace.window(window)));
}

/** The top of the parabola through a first maximum and its two neighbours. */
export function parabolaTop(values: Samples, index: number, lane: number): number {
  const before = values[LANES * (index - 1) + lane];
  const top = values[LANES * index + lane];
  const after = values[LANES * (index + 1) + lane];
  return top - (after - before) ** 2 / (8 * (after - 2 * top + before));
}

export function measureMaximum(trace: Trace): InLanes<{ max: number }> {
  const { max, timeOfMax } = measureExtremes(trace);
  return {
    max: perLane((lane) => {
      const index = Math.round((timeOfMax[lane] - trace.start) / trace.period);
      return index > 0 && index < trace.samples - 1
        ? parabolaTop(trace.lanes.values, index, lane)
        : max[lane];
    }),
  };
}

/**
 * The maximum in a window (in ns), refined by a parabola through three samples unless it lies on the edge.
 *
 * ```ts
 * interpolatedMaximum().apply({ values: [0, 3, 3, 0], period: 16 }).max; // 3.375
 * ```
 */
export function interpolatedMaximum(window?: TimeWindow): Estimator<{ max: number }> {
  return new Estimator((trace) => measureMaximum(trace.window(window)));
}
