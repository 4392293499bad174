import { HpgeError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { type Convolver, convolver } from "../lanes/convolution.js";
import { fftConvolver } from "../lanes/fft-convolution.js";
import type { Taps } from "../lanes/taps.js";
import { Filter, type TraceFilter } from "./filter.js";
import { checkFinite, checkWhole } from "./parameters.js";
import type { Trace } from "./trace.js";

// Filters mostly run in float64. There, on 8192 samples, 32 taps are 30 % faster directly, and 64 taps are 20 % faster
// by FFT.
const MOST_DIRECT_TAPS = 64;

type Method = "direct" | "fft";

function convolverFor({ arena, lanes }: Trace, taps: Taps, method?: Method): Convolver {
  const byFft = method ? method === "fft" : !taps.form && taps.values.length > MOST_DIRECT_TAPS;
  return byFft
    ? fftConvolver(arena.workspace, taps.values)
    : convolver(arena.workspace, taps, lanes.isFloat64);
}

/** The valid part of a convolution. An output has the time of its newest input, plus `offset` samples. */
export function designConvolution(like: Trace, taps: Taps, offset: number, method?: Method): TraceFilter {
  const convolve = convolverFor(like, taps, method);
  const first = taps.values.length - 1;
  return (trace) => {
    trace.require(first + 1);
    const result = trace.blank(trace.samples - first, first + offset);
    convolve(trace.lanes, result.lanes, first);
    return result;
  };
}

/**
 * The valid part of the convolution with `taps`. An output has the time of its newest input, plus
 * `offset` samples. Without a `method`, the faster one is used.
 *
 * ```ts
 * convolution([0.25, 0.5, 0.25], { offset: -1 });
 * ```
 */
export function convolution(
  taps: ArrayLike<number>,
  options: { method?: Method; offset?: number } = {},
): Filter {
  const { method, offset = 0 } = options;
  checkWhole("number of taps", taps.length, 1, LIMITS.waveformSamples);
  const values = Float64Array.from(taps);
  for (const tap of values) checkFinite("taps", tap);
  checkFinite("offset", offset);
  if (![undefined, "direct", "fft"].includes(method)) {
    throw new HpgeError(`"${method}" is not known`, { field: "method", remedy: 'Use "direct" or "fft".' });
  }
  return new Filter((like) => designConvolution(like, { values }, offset, method));
}
