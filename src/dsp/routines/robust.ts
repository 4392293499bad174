// Statistics that ignore outliers and NaN.

import { quantileOfSorted } from "../estimators/quantile.js";
import { MAD_TO_SIGMA } from "../estimators/statistics.js";

/** The centre and width of the core of a distribution. */
export interface Core {
  readonly centre: number;
  readonly sigma: number;
}

/** Clipping there removes 6e-5 of a Gaussian, and lowers its σ by 0.05 %. */
const CLIP_SIGMAS = 4;
/** On three measured files, 2 or 10 passes give the same trigger and decay times. */
const CLIP_PASSES = 5;

/** The finite values, ascending. */
export function ascending(values: ArrayLike<number>): Float64Array {
  const finite = new Float64Array(values.length);
  let count = 0;
  for (let i = 0; i < values.length; i++) if (Number.isFinite(values[i])) finite[count++] = values[i];
  return finite.subarray(0, count).sort();
}

export function quantile(values: ArrayLike<number>, share: number): number {
  return quantileOfSorted(ascending(values), share);
}

export function momentsOf(values: Float64Array): Core {
  const centre = values.reduce((sum, value) => sum + value, 0) / values.length;
  return {
    centre,
    sigma: Math.sqrt(values.reduce((sum, value) => sum + (value - centre) ** 2, 0) / values.length),
  };
}

export function isOutlier(value: number, { centre, sigma }: Core): boolean {
  return Math.abs(value - centre) > CLIP_SIGMAS * sigma;
}

/** Mean and standard deviation by iterative sigma clipping, starting from the median and the median absolute deviation. */
export function coreOf(values: ArrayLike<number>): Core {
  const finite = ascending(values);
  const centre = quantile(finite, 0.5);
  const deviations = finite.map((value) => Math.abs(value - centre));
  // Where most values are equal, their median deviation is 0 and would clip all the others.
  let core = { centre, sigma: MAD_TO_SIGMA * quantile(deviations, 0.5) || quantile(deviations, 0.9) };
  for (let pass = 0; pass < CLIP_PASSES && core.sigma > 0; pass++) {
    core = momentsOf(finite.filter((value) => !isOutlier(value, core)));
  }
  return core;
}

/** The half-sample mode: the densest half of the densest half, and so on. */
export function modeOf(values: ArrayLike<number>): number {
  let sorted = ascending(values);
  while (sorted.length > 2) {
    const half = Math.ceil(sorted.length / 2);
    const span = (first: number): number => sorted[first + half - 1] - sorted[first];
    let densest = 0;
    for (let first = 1; first + half <= sorted.length; first++)
      if (span(first) < span(densest)) densest = first;
    sorted = sorted.subarray(densest, densest + half);
  }
  return quantile(sorted, 0.5);
}
