// The band of single-site events in A/E, measured on the Compton continuum.
import { HpgeError } from "../core/errors.js";
import { quantileOfSorted } from "../dsp/estimators/quantile.js";
import { ascending, modeOf, quantile } from "../dsp/routines/robust.js";
import type { Estimate } from "../numerics/estimate.js";
import { type FitResult, fitCounts } from "../numerics/fit.js";
import { type Curve, fitLinear, fitWidths } from "./curves.js";
import { errorScale, type FittedHistogram, type Goodness, isUsable } from "./goodness.js";
import { countInBins, equalEdges, pearsonTest } from "./histogram.js";
import { peakShares, stepHeights } from "./peak-shape.js";
import { pick, rowsWhere, START_SAMPLE_SIZE, thinned } from "./rows.js";

/** The band in one slice of the continuum. */
export interface BandSlice {
  /** The slice's mean energy, in keV. */
  readonly energy: number;
  readonly centre: Estimate;
  readonly sigma: Estimate;
  readonly goodness: Goodness;
  readonly histogram: FittedHistogram;
}

/** The band's centre and σ against the energy E in keV. */
export interface Band {
  readonly slices: readonly BandSlice[];
  /** centre = p₀·E + p₁ */
  readonly centre: Curve;
  /** σ = √(p₀ + p₁/E²): the current's noise does not depend on the energy. */
  readonly sigma: Curve;
}

/** Two slices of 200 events. If 40 % of them are single-site, each gives σ to 1/√(2·80) = 8 % at best. */
export const LEAST_CONTINUUM_EVENTS = 400;
// On a measured run and six seeded ones of 40,000 events, half or twice any value below changes the band's width
// at the double-escape peak by less than its error.
const EVENTS_PER_SLICE = 1000;
const MOST_SLICES = 16;
/** In 1/σ. A steeper exponential could not be told from the Gaussian. */
const FASTEST_RATE = 0.5;
/** A fit is repeated in a new window if ln σ differs from its guess by more than this, or its centre by over 1 σ. */
const MOST_WIDTH_CHANGE = 0.25;

/** The terms of σ² at an energy in keV. */
export const sigmaTerms = (energy: number): number[] => [1, energy ** -2];

/** Whether the Gaussian's area is 4 standard errors above 0, and its σ is off its bound. */
const showsBand = (fit: FitResult): boolean =>
  isUsable(fit) && !fit.atBound[4] && fit.values[0] > 4 * fit.errors[0];

/** Fits a Gaussian, a smeared exponential below it for multi-site events, and a constant, from −8 σ to +5 σ. */
function fitWindow(
  values: Float64Array,
  centre: number,
  sigma: number,
  mayMove = true,
): Omit<BandSlice, "energy"> | undefined {
  const edges = equalEdges(centre - 8 * sigma, sigma / 3, 3 * (8 + 5));
  const counts = countInBins(values, edges);
  const model = ([area, height, level, middle, width, rate]: readonly number[]): Float64Array => {
    const tail = stepHeights(edges, middle, width, rate);
    return peakShares(edges, [middle, width, 0, width]).map(
      (share, bin) => area * share + height * tail[bin] + level,
    );
  };
  const tallest = Math.max(1, ...counts);
  const fitWith = (fastestRate: number): FitResult =>
    fitCounts(
      counts,
      model,
      [
        ...[6, 0.1, 0.01].map((share) => ({ start: share * tallest, scale: tallest, min: 0 })),
        { start: centre, scale: 10 * sigma },
        { start: sigma, scale: sigma, min: sigma / 5 },
        { start: 0.1, scale: 1, min: 0, max: fastestRate },
      ],
      { tolerance: 1e-3 },
    );
  const sloped = fitWith(FASTEST_RATE);
  // With few multi-site events their slope is not determined, and a steep one could stand in for the band.
  const fit = showsBand(sloped) ? sloped : fitWith(0);
  const [, , , middle, width] = fit.values;
  const isFarFromGuess =
    Math.abs(Math.log(width / sigma)) > MOST_WIDTH_CHANGE || Math.abs(middle - centre) > sigma;
  if (isFarFromGuess && mayMove) return fitWindow(values, middle, width, false);
  if (!showsBand(fit)) return undefined;
  const histogram = { edges, counts, expected: model(fit.values) };
  const goodness = pearsonTest(histogram, fit.atBound.filter((held) => !held).length);
  const estimate = (k: number): Estimate => ({
    val: fit.values[k],
    unc: fit.errors[k] * errorScale(goodness),
  });
  return { centre: estimate(3), sigma: estimate(4), goodness, histogram };
}

function fitSlice(values: Float64Array): Omit<BandSlice, "energy"> | undefined {
  const sample = thinned(values, START_SAMPLE_SIZE);
  const mode = modeOf(sample);
  // Multi-site events lie below the band, so its upper half gives the width. Half of that lies within 0.674 σ.
  const above = sample.filter((value) => value > mode);
  const sigma = (quantile(above, 0.5) - mode) / 0.674;
  return sigma > 0 ? fitWindow(values, mode, sigma) : undefined;
}

/**
 * Fits the band in slices of equal counts, and then its centre and σ against the energy.
 * `slope` is the centre's change for each keV, as far as it is known. It is taken out within each slice.
 */
export function fitBand(energies: Float64Array, aoe: Float64Array, slope = 0): Band {
  const count = Math.min(MOST_SLICES, Math.max(2, Math.round(energies.length / EVENTS_PER_SLICE)));
  const sorted = ascending(thinned(energies));
  const borders = Array.from({ length: count + 1 }, (_, i) => quantileOfSorted(sorted, i / count));
  const slices = borders.slice(1).flatMap((high, i) => {
    const rows = rowsWhere(energies, (energy) => energy >= borders[i] && energy < high);
    const inSlice = pick(energies, rows);
    const energy = inSlice.reduce((sum, each) => sum + each, 0) / rows.length;
    const fit = fitSlice(pick(aoe, rows).map((value, k) => value - slope * (inSlice[k] - energy)));
    return fit ? [{ energy, ...fit }] : [];
  });
  if (slices.length < Math.max(2, count / 2))
    throw new HpgeError("the continuum shows no band of single-site events");
  return {
    slices,
    centre: fitLinear(slices.map(({ energy, centre }) => ({ terms: [energy, 1], value: centre }))),
    sigma: fitWidths(slices.map(({ energy, sigma }) => ({ terms: sigmaTerms(energy), value: sigma }))),
  };
}
