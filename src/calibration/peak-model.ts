// The counts that a peak and its background put into each bin, and one likelihood fit of that model.
import { sum } from "d3-array";
import { type FitParameter, type FitResult, fitCounts } from "../numerics/fit.js";
import { type PeakShape, peakShares, stepHeights } from "./peak-shape.js";

/** Counts in equal bins. */
export interface Window {
  readonly edges: Float64Array;
  readonly counts: Float64Array;
}

/** What the model has beside a Gaussian on a smeared step. */
export interface Terms {
  /** How far from the peak further peaks lie. They have its shape, and counts of their own. */
  readonly neighbours: readonly number[];
  readonly tail?: boolean;
  /** A slope in the background. */
  readonly slope?: boolean;
  /** Keeps σ at its start. */
  readonly isWidthFixed?: boolean;
}

interface Parts {
  readonly shape: PeakShape;
  /** What each amplitude adds to each bin: the peak, its neighbours, the levels below and above it, a slope. */
  readonly components: Float64Array[];
}

/** Its parameters are the amplitudes of the components, and then the four of the shape. */
export interface ModelFit extends FitResult, Parts {
  readonly terms: Terms;
}

export const SHAPE_PARAMETERS = 4;
/**
 * The bounds of the tail. One that is shorter than 0.7 σ cannot be told from a shift of the Gaussian. On 40 seeded
 * runs, halving or doubling either length moves the widths by under 5 % of their error (rms).
 */
const TAIL = { mostShare: 0.7, leastSigmas: 0.7, mostSigmas: 6 };

function partsOf(edges: Float64Array, shape: PeakShape, { neighbours, slope }: Terms): Parts {
  const [centre, sigma, tailShare, tailLength] = shape;
  const peaks = [0, ...neighbours].map((distance) =>
    peakShares(edges, [centre + distance, sigma, tailShare, tailLength]),
  );
  const step = stepHeights(edges, centre, sigma);
  const tilt = slope ? [step.map((_, bin) => (2 * bin + 1) / step.length - 1)] : [];
  return { shape, components: [...peaks, step, step.map((height) => 1 - height), ...tilt] };
}

export function weightedSum(
  components: readonly Float64Array[],
  amplitudes: readonly number[],
): Float64Array {
  const total = new Float64Array(components[0].length);
  for (let k = 0; k < components.length; k++)
    for (let bin = 0; bin < total.length; bin++) total[bin] += amplitudes[k] * components[k][bin];
  return total;
}

function startingParameters(
  { edges, counts }: Window,
  centre: number,
  sigma: number,
  terms: Terms,
): FitParameter[] {
  const sideBins = Math.floor(counts.length / 8);
  const levels = [counts.subarray(0, sideBins), counts.subarray(-sideBins)].map(
    (side) => (sum(side) + 0.5) / sideBins,
  );
  const areas = [0, ...terms.neighbours].map((distance) => {
    const near = counts.filter((_, bin) => Math.abs(edges[bin] - centre - distance) < 2.5 * sigma);
    return Math.max(1, sum(near) - near.length * Math.min(...levels));
  });
  const freedom = terms.isWidthFixed ? 1 : 4;
  const longest = TAIL.mostSigmas * sigma;
  return [
    ...[...areas, ...levels].map((start) => ({ start, scale: start + 1, min: 0 })),
    ...(terms.slope ? [{ start: 0, scale: levels[1] }] : []),
    { start: centre, scale: 10 * sigma, min: centre - 4 * sigma, max: centre + 4 * sigma },
    { start: sigma, scale: sigma, min: sigma / freedom, max: sigma * freedom },
    { start: 0.15, scale: 1, min: 0, max: terms.tail ? TAIL.mostShare : 0 },
    { start: 2 * sigma, scale: sigma, min: terms.tail ? TAIL.leastSigmas * sigma : longest, max: longest },
  ];
}

/** Fits the model by the Poisson likelihood, from a first guess of the Gaussian's centre and σ. */
export function fitModel(window: Window, centre: number, sigma: number, terms: Terms): ModelFit {
  // The components take most of the time, and a change of an amplitude leaves them as they are.
  let last: Parts | undefined;
  const partsAt = (values: readonly number[]): Parts => {
    const shape = values.slice(-SHAPE_PARAMETERS);
    if (!last?.shape.every((value, k) => value === shape[k])) last = partsOf(window.edges, shape, terms);
    return last;
  };
  const expected = (values: readonly number[]): Float64Array =>
    weightedSum(partsAt(values).components, values);
  // A fit that ends 1e-3 above the least χ² is within √1e-3 = 3 % of an error of it.
  const fit = fitCounts(window.counts, expected, startingParameters(window, centre, sigma, terms), {
    tolerance: 1e-3,
  });
  return { ...fit, ...partsAt(fit.values), terms };
}
