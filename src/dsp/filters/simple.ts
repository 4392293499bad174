import { LIMITS } from "../../core/limits.js";
import { movingMean, recursive } from "../lanes/running.js";
import { LANES } from "../lanes/workspace.js";
import { perLane } from "./arena.js";
import { Filter } from "./filter.js";
import { checkFinite, checkPositive, checkWhole } from "./parameters.js";
import { samplesOf, type TimeWindow } from "./sampling.js";
import { Trace } from "./trace.js";

function movingMeans(length: number, directions: ("forward" | "backward")[]): Filter {
  checkPositive("length", length);
  return new Filter(({ period }) => {
    const width = samplesOf("length", length, period, 1);
    return (trace) =>
      directions.reduce((source, direction) => {
        const result = source.blank();
        movingMean(source.lanes, result.lanes, width, direction === "backward");
        return result;
      }, trace);
  });
}

/**
 * The mean over the last `length` ns; the first sample stands for the time before it.
 *
 * ```ts
 * movingWindow(48);
 * ```
 */
export function movingWindow(length: number): Filter {
  return movingMeans(length, ["forward"]);
}

/**
 * `movingWindow` forward, backward and forward again. `length` is in ns.
 *
 * ```ts
 * movingWindowMulti(48);
 * ```
 */
export function movingWindowMulti(length: number): Filter {
  return movingMeans(length, ["forward", "backward", "forward"]);
}

/**
 * `gain` times the difference from the sample before; the first output repeats the second.
 *
 * ```ts
 * derivative();
 * ```
 */
export function derivative(gain = 1): Filter {
  checkFinite("gain", gain);
  const recursion = { b: [gain, -gain], a: [] };
  return new Filter(() => (trace) => {
    trace.require(2);
    const result = trace.blank();
    recursive(trace.lanes, result.lanes, recursion);
    result.lanes.values.copyWithin(0, LANES, 2 * LANES);
    return result;
  });
}

/**
 * The Haar approximation (x[i] + x[i + 1]) / √2 at every `stride`-th sample.
 *
 * ```ts
 * haar().followedBy(haar()); // a quarter as many samples
 * ```
 */
export function haar(stride = 2): Filter {
  checkWhole("stride", stride, 1, LIMITS.waveformSamples);
  return new Filter(() => ({ arena, lanes, period, start }) => {
    const result = arena.take(Math.ceil(lanes.length / stride), lanes.isFloat64);
    arena.run.haar(lanes.isFloat64, lanes.address, result.address, lanes.length, stride);
    return new Trace(arena, result, period * stride, start);
  });
}

/**
 * Keeps the samples from `min` to `max` ns, with their times.
 *
 * ```ts
 * truncate({ min: 40_000, max: 60_000 });
 * ```
 */
export function truncate({ min, max }: TimeWindow): Filter {
  checkFinite("min", min);
  checkFinite("max", max);
  return new Filter(() => (trace) => trace.window({ min, max }));
}

/**
 * gain · x + offset.
 *
 * ```ts
 * rescale({ offset: -15_000 });
 * ```
 */
export function rescale({ gain = 1, offset = 0 }: { gain?: number; offset?: number }): Filter {
  checkFinite("gain", gain);
  checkFinite("offset", offset);
  const offsets = perLane(() => offset);
  const invert = (): Filter => rescale({ gain: 1 / gain, offset: -offset / gain });
  return new Filter(() => (trace) => trace.affine(gain, offsets), gain === 0 ? undefined : invert);
}

/**
 * The samples in reverse order, on the same time axis.
 *
 * ```ts
 * reverse().followedBy(rc(100)).followedBy(reverse()); // a low-pass that looks ahead
 * ```
 */
export function reverse(): Filter {
  const run = (trace: Trace): Trace => {
    const result = trace.blank();
    const [input, output] = [trace.lanes.values, result.lanes.values];
    for (let to = 0, from = input.length - LANES; from >= 0; to += LANES, from -= LANES) {
      for (let lane = 0; lane < LANES; lane++) output[to + lane] = input[from + lane];
    }
    return result;
  };
  return new Filter(() => run, reverse);
}
