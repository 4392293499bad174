// Estimators that follow the densest part of the data, and ignore the rest.
import { quantileOfSorted } from "../dsp/estimators/quantile.js";
import { ascending, type Core, modeOf, quantile } from "../dsp/routines/robust.js";
import type { Estimate } from "../numerics/estimate.js";
import { START_SAMPLE_SIZE, thinned } from "./rows.js";

/** In σ. This holds 98.8 % of a Gaussian. */
const CORE_REACH = 2.5;
/** The standard deviation of a unit Gaussian that is cut at ±2.5. */
const CUT_SIGMA = 0.9546;
/** A third of a unit Gaussian lies within this distance of its centre. */
const THIRD_WITHIN = 0.4307;

/**
 * The Gaussian core of a distribution: the moments within ±2.5 σ, repeated until they settle. The start
 * is the mode and the nearest third of the values, so more than half of them may be outliers.
 */
export function gaussianCore(values: Float64Array, weights?: Float64Array): Core {
  const sample = thinned(weights ? values.filter((_, i) => weights[i] > 0) : values, START_SAMPLE_SIZE);
  let centre = modeOf(sample);
  let sigma =
    quantile(
      sample.map((value) => Math.abs(value - centre)),
      1 / 3,
    ) / THIRD_WITHIN;
  for (let pass = 0; pass < 30 && sigma > 0; pass++) {
    let [total, sum, squares] = [0, 0, 0];
    for (let i = 0; i < values.length; i++) {
      const distance = values[i] - centre;
      if (!(Math.abs(distance) <= CORE_REACH * sigma)) continue;
      const weight = weights ? weights[i] : 1;
      total += weight;
      sum += weight * distance;
      squares += weight * distance * distance;
    }
    const before = sigma;
    centre += sum / total;
    sigma = Math.sqrt(squares / total - (sum / total) ** 2) / CUT_SIGMA;
    // A change of 0.2 % of σ is a fifth of the statistical error of 10,000 values.
    if (Math.abs(sigma - before) + Math.abs(sum / total) < 2e-3 * sigma) break;
  }
  return { centre, sigma };
}

/** y = intercept + slope·x */
export interface Ridge {
  readonly intercept: number;
  readonly slope: Estimate;
  /** The mean x of the points on the ridge. */
  readonly meanX: number;
}

/**
 * The line along which points lie densest, by Welsch's M-estimator: least squares, repeated with the weights
 * exp(−r²/2·`width`²) of the residuals r. It starts level at `start`. The slope's error is the sandwich estimate.
 * Undefined if the points do not fix a line.
 */
export function fitRidge(x: Float64Array, y: Float64Array, start: number, width: number): Ridge | undefined {
  // A few wild values of x would otherwise decide the slope.
  const sorted = ascending(thinned(x));
  const [least, most] = [0.005, 0.995].map((share) => quantileOfSorted(sorted, share));
  const meanX = quantileOfSorted(sorted, 0.5);
  let [level, slope] = [start, 0];
  for (let pass = 0; pass < 100; pass++) {
    let [w, wx, wxx, wr, wxr, curvature, scatter] = [0, 0, 0, 0, 0, 0, 0];
    for (let i = 0; i < x.length; i++) {
      const dx = x[i] - meanX;
      const residual = y[i] - level - slope * dx;
      const squared = (residual / width) ** 2;
      // Beyond 5 widths the weight is below 4e-6.
      if (!(squared < 25 && x[i] >= least && x[i] <= most)) continue;
      const weight = Math.exp(-squared / 2);
      w += weight;
      wx += weight * dx;
      wxx += weight * dx * dx;
      wr += weight * residual;
      wxr += weight * dx * residual;
      curvature += weight * (1 - squared) * dx * dx;
      scatter += (weight * residual * dx) ** 2;
    }
    const change = (w * wxr - wx * wr) / (w * wxx - wx * wx);
    if (!Number.isFinite(change)) return undefined;
    const rise = (wr - change * wx) / w;
    slope += change;
    level += rise;
    if (Math.abs(change) * (most - least) + Math.abs(rise) > 1e-3 * width) continue;
    const unc = Math.sqrt(scatter) / curvature;
    return unc > 0
      ? { intercept: level - slope * meanX, slope: { val: slope, unc }, meanX: meanX + wx / w }
      : undefined;
  }
  return undefined;
}

/**
 * A correction is applied only if it differs from 0 by this many standard errors, which chance gives 3 times in 1000.
 */
const LEAST_SIGNIFICANCE = 3;

export const isSignificant = ({ val, unc }: Estimate): boolean => Math.abs(val) >= LEAST_SIGNIFICANCE * unc;
