// The noise of baselines: its power spectrum, and four figures by which to compare it with a simulation's.

import { meanOf } from "../../dsp/germanium/traces.js";
import { fourier } from "../../dsp/lanes/fourier.js";
import type { Estimate } from "../../numerics/estimate.js";
import type { NoiseSpectrum } from "../electronics/noise-spectrum.js";

/** Stretches of equal length without a pulse, in ADC counts. */
export interface QuietStretches {
  readonly rows: readonly Float32Array[];
  /** ns. */
  readonly period: number;
}

/** How noisy some baselines are. */
export interface NoiseFigures {
  /** ADC, about each baseline's own mean. */
  readonly baselineRms: Estimate;
  /** The correlation coefficient of neighbouring samples. */
  readonly neighbourCorrelation: Estimate;
  /** ADC a sample: the RMS of the current after three moving averages of 48 ns, as for A/E. */
  readonly currentRms: Estimate;
  /** ADC: the RMS of a trapezoid that spans half a baseline. Its rise and its flat top are equally long. */
  readonly trapezoidRms: Estimate;
}

/** A band ends at least this factor above its start, and averages at least this many terms: an error of √(2/20) = 30 %. */
const BAND = { ratio: 1.2, leastTerms: 20 };
/** LEGEND's moving means for A/E. */
const SMOOTHING_NS = 48;

/**
 * The mean square of each coefficient of the orthonormal cosine transform (DCT-II). Coefficient k belongs to the
 * frequency k/2T. Unlike a window, this keeps the variance exactly; unlike a plain Fourier transform, it sees no step
 * between the two ends of a stretch.
 */
function cosinePowers(rows: readonly Float32Array[]): Float64Array {
  const n = rows[0].length;
  const powers = new Float64Array(n);
  const mirrored = new Float64Array(4 * n);
  for (const row of rows) {
    const mean = meanOf(row, 0, n);
    mirrored.fill(0);
    for (let i = 0; i < n; i++) mirrored[2 * i] = mirrored[2 * (2 * n - 1 - i)] = row[i] - mean;
    fourier(mirrored);
    for (let k = 0; k < n; k++)
      powers[k] += (mirrored[2 * k] ** 2 + mirrored[2 * k + 1] ** 2) / (2 * n * rows.length);
  }
  return powers;
}

/** The spectrum up to half the sampling rate. Below 1/2T, which the stretches cannot show, it is taken as flat. */
export function measureSpectrum({ rows, period }: QuietStretches): NoiseSpectrum {
  const powers = cosinePowers(rows);
  const n = powers.length;
  const nyquist = 500 / period;
  const least = Math.ceil(BAND.leastTerms / rows.length);
  const ends: number[] = [];
  const densities: number[] = [];
  for (let start = 1, end = 1; start < n; start = end) {
    end = Math.max(start + least, Math.round(BAND.ratio * start));
    if (n - end < (end - start) / 2) end = n;
    ends.push(end === n ? nyquist : (nyquist * (end - 0.5)) / n);
    densities.push(meanOf(powers, start, end) / nyquist);
  }
  return { band_ends_in_MHz: ends, density_in_adc2_per_MHz: densities };
}

/** The bands of `low` that end below `crossover` MHz, and from there on those of `high`. */
export function joinSpectra(low: NoiseSpectrum, crossover: number, high: NoiseSpectrum): NoiseSpectrum {
  const kept = low.band_ends_in_MHz.findLastIndex((end) => end <= crossover) + 1;
  const from = high.band_ends_in_MHz.findIndex((end) => end > crossover);
  const joined = (key: keyof NoiseSpectrum): number[] => [
    ...low[key].slice(0, kept),
    ...high[key].slice(from),
  ];
  return {
    band_ends_in_MHz: joined("band_ends_in_MHz"),
    density_in_adc2_per_MHz: joined("density_in_adc2_per_MHz"),
  };
}

/**
 * A spectrum for an electronics file. A simulation rounds to codes, which adds white noise of 1/12 ADC². So that much is
 * taken off if the measured samples were codes too, `codePeriod` ns apart.
 */
export function toSettings(spectrum: NoiseSpectrum, codePeriod: number = 0): NoiseSpectrum {
  const rounding = codePeriod / 500 / 12;
  const rounded = (value: number, digits: number): number => Number(Math.max(value, 0).toPrecision(digits));
  return {
    band_ends_in_MHz: spectrum.band_ends_in_MHz.map((end) => rounded(end, 4)),
    density_in_adc2_per_MHz: spectrum.density_in_adc2_per_MHz.map((density) =>
      rounded(density - rounding, 3),
    ),
  };
}

/** The means of each `width` adjoining values. */
function movingMeans(values: ArrayLike<number>, width: number): Float64Array {
  const sums = new Float64Array(values.length + 1);
  for (let i = 0; i < values.length; i++) sums[i + 1] = sums[i] + values[i];
  return sums.slice(width).map((sum, i) => (sum - sums[i]) / width);
}

function meanSquareDifference(values: ArrayLike<number>, distance: number): number {
  let sum = 0;
  for (let i = distance; i < values.length; i++) sum += (values[i] - values[i - distance]) ** 2;
  return sum / (values.length - distance);
}

function meanWithError(values: readonly number[]): Estimate {
  const val = meanOf(values, 0, values.length);
  const squares = values.reduce((sum, value) => sum + (value - val) ** 2, 0);
  return { val, unc: Math.sqrt(squares / (values.length - 1) / values.length) };
}

function rootOfMean(squares: readonly number[]): Estimate {
  const { val, unc } = meanWithError(squares);
  return { val: Math.sqrt(val), unc: unc / (2 * Math.sqrt(val)) };
}

/** The errors come from the scatter between the stretches, and are NaN for a single one. */
export function noiseFigures({ rows, period }: QuietStretches): NoiseFigures {
  const n = rows[0].length;
  const smoothing = Math.max(1, Math.min(Math.round(SMOOTHING_NS / period), Math.floor(n / 6)));
  const rise = Math.max(1, Math.floor(n / 6));
  const variances = rows.map((row) => {
    const mean = meanOf(row, 0, n);
    return row.reduce((sum, value) => sum + (value - mean) ** 2, 0) / n;
  });
  const smoothed = (row: ArrayLike<number>): Float64Array =>
    movingMeans(movingMeans(movingMeans(row, smoothing), smoothing), smoothing);
  return {
    baselineRms: rootOfMean(variances),
    neighbourCorrelation: meanWithError(
      rows.map((row, i) => 1 - meanSquareDifference(row, 1) / (2 * variances[i])),
    ),
    currentRms: rootOfMean(rows.map((row) => meanSquareDifference(smoothed(row), 1))),
    trapezoidRms: rootOfMean(rows.map((row) => meanSquareDifference(movingMeans(row, rise), 2 * rise))),
  };
}
