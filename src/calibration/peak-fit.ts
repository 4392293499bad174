import { sum } from "d3-array";
import { HpgeError } from "../core/errors.js";
import { dot } from "../numerics/arrays.js";
import type { Estimate } from "../numerics/estimate.js";
import { invertPositiveDefinite, propagateError } from "../numerics/matrix.js";
import { errorScale, type FittedHistogram, type Goodness, isUsable } from "./goodness.js";
import { countInBins, equalEdges, pearsonTest } from "./histogram.js";
import { fitModel, type ModelFit, SHAPE_PARAMETERS, type Window, weightedSum } from "./peak-model.js";
import { modeAndWidth } from "./peak-shape.js";

/** Where a peak is expected, in the units of its column. */
export interface PeakGuess {
  readonly position: number;
  readonly sigma: number;
  /** How far from it other lines lie. Those near enough are fitted too, with the same shape. */
  readonly neighbours: readonly number[];
  /** The values are whole numbers, so bins must hold a whole number of steps. */
  readonly areWhole: boolean;
  /** Where the spectrum starts. */
  readonly threshold: number;
}

/** A fitted peak, in the units of its column. */
export interface PeakFit {
  readonly counts: Estimate;
  /** Of the maximum. */
  readonly position: Estimate;
  readonly fwhm: Estimate;
  /** The share of counts in the low tail; 0 if the data ask for none. */
  readonly tailShare: number;
  readonly goodness: Goodness;
  readonly histogram: FittedHistogram;
  /** @internal For each bin, a weight whose sum over any selection of events estimates the peak's counts among them. */
  readonly signalWeights: Float64Array;
}

// Each limit below was halved and doubled on the 209 lines of 40 seeded runs (tests/calibration/synthetic.ts). Apart
// from `LEAST_SIGNIFICANCE`, none moves the widths by more than a third of their error (rms), and their pulls keep a
// width of 1 ± 0.05.

/** The window reaches this many σ to each side, in bins of σ/2. */
const REACH = 15;
/** A threshold shortens the window's lower side, but not below this many σ. */
const LEAST_REACH = 5;
/** A fit that ends far from its guess is repeated in a window that suits it. */
const MOST_WINDOW_MOVES = 3;
/** A fit is far from its guess if ln σ differs by more than this, or if its centre lies over 2 σ away. */
const MOST_WIDTH_CHANGE = 0.25;
/** A term is kept if it lowers −2 ln L by this much, which is 2 σ. */
const WORTH_A_TERM = 4;
/**
 * A peak needs counts of this many standard errors. At 2, the pulls of the widths widen to 1.6; at 8, a third of the
 * lines are lost.
 */
const LEAST_SIGNIFICANCE = 4;
/** With fewer counts a tail only follows fluctuations, and the likelihood is not yet a Gaussian in σ. */
const MANY_COUNTS = 150;
/** A neighbour within this many σ overlaps the peak. It stays in the fit, so that the errors allow for it. */
const OVERLAP = 4;

function windowOf(values: Float64Array, { position, sigma, areWhole, threshold }: PeakGuess): Window {
  const width = areWhole ? Math.max(1, Math.round(sigma / 2)) : sigma / 2;
  const reachBelow = Math.min(REACH * sigma, Math.max(LEAST_REACH * sigma, position - threshold - sigma));
  const [below, above] = [reachBelow, REACH * sigma].map((reach) => Math.ceil(reach / width - 1e-9));
  const low = position - below * width;
  const edges = equalEdges(areWhole ? Math.round(low) - 0.5 : low, width, below + above);
  return { edges, counts: countInBins(values, edges) };
}

/** A Gaussian on a step, beside those neighbours that overlap it or have counts. */
function simplestFit(window: Window, { position, sigma, neighbours }: PeakGuess): ModelFit {
  const [low, high] = [window.edges[0] - 2 * sigma, position + (REACH + 2) * sigma];
  const near = neighbours.filter((distance) => position + distance > low && position + distance < high);
  const fit = fitModel(window, position, sigma, { neighbours: near });
  const hasCounts = (k: number): boolean => fit.values[k] > Math.sqrt(WORTH_A_TERM) * fit.errors[k];
  const kept = near.filter((distance, k) => Math.abs(distance) < OVERLAP * sigma || hasCounts(k + 1));
  return kept.length === near.length ? fit : fitModel(window, position, sigma, { neighbours: kept });
}

/** The fit with a tail, and then with a sloping background, if each improves it. */
function richestFit(window: Window, simplest: ModelFit): ModelFit {
  const [centre, sigma] = simplest.shape;
  let best = simplest;
  for (const term of ["tail", "slope"] as const) {
    const richer = fitModel(window, centre, sigma, { ...best.terms, [term]: true });
    if (isUsable(richer) && richer.chiSquared < best.chiSquared - WORTH_A_TERM) best = richer;
  }
  return best;
}

/**
 * A few counts can cluster by chance, and then allow a much wider peak than the covariance says.
 * So −2 ln L is profiled two errors above the fitted σ, where it should have risen by 4. This gives the errors' factor.
 */
function profileFactor(
  window: Window,
  { shape: [centre, sigma], errors, terms, chiSquared }: ModelFit,
): number {
  const wider = fitModel(window, centre, sigma + 2 * errors[errors.length - 3], {
    ...terms,
    isWidthFixed: true,
  });
  if (wider.chiSquared <= chiSquared) throw new HpgeError("its counts do not fix its width");
  return Math.max(1, 2 / Math.sqrt(wider.chiSquared - chiSquared));
}

/** The weights of the sPlot method (Pivk and Le Diberder 2005), for the first component. */
function signalWeightsOf(components: readonly Float64Array[], expected: Float64Array): Float64Array {
  // Any positive variances give unbiased weights. The floor keeps a bin that expects nothing from having all the weight.
  const weighted = components.map((part) => part.map((value, bin) => value / Math.max(expected[bin], 0.1)));
  const inverse = invertPositiveDefinite(components.map((a) => weighted.map((b) => dot(a, b))));
  if (!inverse) throw new HpgeError("the peak cannot be told from its neighbours");
  return weightedSum(weighted, inverse[0]);
}

/** The mode and the FWHM, with the errors that follow from those of the shape, times `factor`. */
function measuresOf({ shape, covariance }: ModelFit, factor: number): Estimate[] {
  const ofShape = covariance.slice(-SHAPE_PARAMETERS).map((row) => row.slice(-SHAPE_PARAMETERS));
  const [, sigma] = shape;
  const steps = [sigma, sigma, 1, sigma].map((scale) => 1e-4 * scale);
  const moved = steps.map((step, k) => modeAndWidth(shape.with(k, shape[k] + step)));
  return modeAndWidth(shape).map((val, which) => {
    const gradient = moved.map((measures, k) => (measures[which] - val) / steps[k]);
    return { val, unc: factor * propagateError(gradient, ofShape) };
  });
}

function describe(window: Window, fit: ModelFit, factor: number): PeakFit {
  const { values, errors, shape, components, atBound } = fit;
  const histogram = { ...window, expected: weightedSum(components, values) };
  const goodness = pearsonTest(histogram, atBound.filter((held) => !held).length);
  const { chiSquared, degrees } = goodness;
  // With many counts, χ² is large for the smallest flaw of the model. So a fit fails only if χ² is also above (50 %)²
  // times the counts: it then misses the bins by over 50 %.
  if (chiSquared > Math.max(10 * (degrees + 3), 0.5 ** 2 * sum(window.counts)))
    throw new HpgeError(
      `it has another shape than the model (χ² is ${chiSquared.toFixed(0)} for ${degrees} degrees of freedom)`,
    );
  const [position, fwhm] = measuresOf(fit, factor * errorScale(goodness));
  const counts = { val: values[0], unc: errors[0] * errorScale(goodness) };
  const signalWeights = signalWeightsOf(components, histogram.expected);
  return { counts, position, fwhm, tailShare: shape[2], goodness, histogram, signalWeights };
}

/**
 * Fits a peak by the binned Poisson likelihood: a Gaussian on a smeared step, with a low tail and a sloping
 * background if they improve the likelihood. A fit that fails is a refusal, which says why.
 */
export function fitPeak(values: Float64Array, guess: PeakGuess, movesLeft = MOST_WINDOW_MOVES): PeakFit {
  const window = windowOf(values, guess);
  const fit = simplestFit(window, guess);
  const [position, sigma] = fit.shape;
  const [counts] = fit.values;
  const significance = counts / fit.errors[0];
  const isFarFromGuess =
    Math.abs(Math.log(sigma / guess.sigma)) > MOST_WIDTH_CHANGE ||
    Math.abs(position - guess.position) > 2 * sigma;
  if (isFarFromGuess && movesLeft > 0 && significance > 2)
    return fitPeak(values, { ...guess, position, sigma }, movesLeft - 1);
  if (!(significance >= LEAST_SIGNIFICANCE)) throw new HpgeError("it has too few counts");
  if (fit.atBound.slice(-SHAPE_PARAMETERS, -2).includes(true) || !isUsable(fit))
    throw new HpgeError("its fit finds no peak");
  if (guess.areWhole && sigma < 0.5) throw new HpgeError("it is too narrow for a column of whole numbers");
  return counts < MANY_COUNTS
    ? describe(window, fit, profileFactor(window, fit))
    : describe(window, richestFit(window, fit), 1);
}
