import { Random } from "../core/random.js";
import { quantile } from "../dsp/routines/robust.js";
import { thinned } from "./rows.js";

/** A peak of an uncalibrated spectrum, in the units of its column. */
export interface FoundPeak {
  readonly position: number;
  /** A rough standard deviation. */
  readonly sigma: number;
  /** Counts above the background. */
  readonly counts: number;
  /** In standard deviations. */
  readonly significance: number;
}

// The limits of this search were varied one at a time, by up to a factor of 2 each way, on 150 seeded runs of 500 to
// 10,000 events (tests/calibration/synthetic.ts). None gave a wrong scale, and all runs are identified with these
// values. Halving `LEAST_DISTANCE` loses 5 runs; no other change loses more than one.

/** The spectrum is binned in ln(x), so that the search does not depend on the gain. */
const LOG_BIN = 2e-4;
/** The search covers these factors below and above the median. */
const REACH_BELOW = 300;
const REACH_ABOVE = 3000;
/** Widths of the window in bins: from 0.04 % to 8 % of the energy, in steps of about √2. */
const WIDTHS = [2, 3, 4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384];
/** Each side band is this many windows wide. */
const SIDE = 4;
/** About one spectrum in two has a false peak at this level. Those rank last, and so carry little weight. */
const LEAST_SIGNIFICANCE = 3.5;
/** Compton edges and backscatter peaks are tens of times wider than lines; a pulser is about 3 times narrower. */
const WIDEST_OVER_STRONGEST = 8;
const MOST_PEAKS = 25;
/**
 * Two windows show one peak if their centres are nearer than this share of the sum of their widths. At 0.5 they touch.
 */
const LEAST_DISTANCE = 0.6;

/** Whether a peak is over `factor` times as wide as another, when widths may grow as the root of the energy. */
export function isWiderThan(peak: FoundPeak, other: FoundPeak, factor: number): boolean {
  // Saturated events can make a spike that is narrower than any line.
  const sigma = Math.max(other.sigma, 2 * LOG_BIN * other.position);
  return peak.sigma > factor * sigma * Math.sqrt(Math.max(1, peak.position / other.position));
}

/** The significance of `inside` counts in a window against `beside` in a side band (Li and Ma 1983, equation 17). */
function significanceOf(inside: number, beside: number): number {
  const share = (inside + beside) / (1 + SIDE);
  const ofSide = beside > 0 ? beside * Math.log(beside / (SIDE * share)) : 0;
  return Math.sqrt(2 * (inside * Math.log(inside / share) + ofSide));
}

interface Window {
  readonly first: number;
  readonly width: number;
  readonly background: number;
  readonly significance: number;
}

/** The windows that hold significantly more than both their side bands. `below[i]` counts the bins before i. */
function significantWindows(below: Float64Array): Window[] {
  const windows: Window[] = [];
  for (const width of WIDTHS) {
    const side = SIDE * width;
    for (let first = side; first + width + side < below.length; first += Math.ceil(width / 4)) {
      const last = first + width;
      const inside = below[last] - below[first];
      // The fuller side counts, or an edge would pass for a peak.
      const beside = Math.max(below[first] - below[first - side], below[last + side] - below[last]);
      if (inside - beside / SIDE < Math.max(3, Math.sqrt(inside))) continue;
      const significance = significanceOf(inside, beside);
      if (significance >= LEAST_SIGNIFICANCE)
        windows.push({ first, width, background: beside / SIDE, significance });
    }
  }
  return windows.sort((a, b) => b.significance - a.significance);
}

/**
 * Whether a much narrower window has most of a wide one's significance. The wide one then holds two peaks, or
 * one and its step. For a single Gaussian, a quarter of the best width keeps less than half the significance.
 */
function isCoreOf(narrow: Window, wide: Window): boolean {
  const isInside = narrow.first >= wide.first && narrow.first + narrow.width <= wide.first + wide.width;
  return isInside && 4 * narrow.width <= wide.width && narrow.significance > 0.6 * wide.significance;
}

function peakIn(
  { first, width, background, significance }: Window,
  below: Float64Array,
  lowest: number,
): FoundPeak {
  let [counts, sum, squares] = [0, 0, 0];
  for (let bin = 0; bin < width; bin++) {
    const excess = below[first + bin + 1] - below[first + bin] - background / width;
    counts += excess;
    sum += excess * (bin + 0.5);
    squares += excess * (bin + 0.5) ** 2;
  }
  const mean = Math.min(width, Math.max(0, sum / counts));
  const position = lowest * Math.exp((first + mean) * LOG_BIN);
  // The best window is 3 to 5 σ wide. A Gaussian that is cut to 3.5 σ has a spread of σ/1.2.
  const spread = Math.max(1.2 * Math.sqrt(Math.max(0, squares / counts - mean ** 2)), width / 12);
  return { position, sigma: position * spread * LOG_BIN, counts, significance };
}

/**
 * The peaks of a spectrum of unknown gain and resolution, the most significant first. Windows of many
 * widths slide over it, and each peak is taken from the window in which it stands out most.
 * `areWhole` says that the values are integers, such as ADC codes.
 */
export function findPeaks(values: Float64Array, areWhole: boolean): FoundPeak[] {
  const lowest =
    quantile(
      thinned(values).filter((value) => value > 0),
      0.5,
    ) / REACH_BELOW;
  const below = new Float64Array(Math.ceil(Math.log(REACH_BELOW * REACH_ABOVE) / LOG_BIN));
  const random = new Random(1);
  for (let i = 0; i < values.length; i++) {
    // Whole numbers are spread over their step, or each would be a peak.
    const value = areWhole ? values[i] + random.uniform(-0.5, 0.5) : values[i];
    const bin = Math.ceil(Math.log(value / lowest) / LOG_BIN);
    if (bin > 0 && bin < below.length) below[bin]++;
  }
  for (let bin = 1; bin < below.length; bin++) below[bin] += below[bin - 1];

  const taken: Window[] = [];
  const peaks: FoundPeak[] = [];
  const windows = significantWindows(below);
  for (const window of windows) {
    const apart = (other: Window): number =>
      Math.abs(window.first + window.width / 2 - other.first - other.width / 2);
    if (taken.some((other) => apart(other) < LEAST_DISTANCE * (window.width + other.width))) continue;
    if (windows.some((other) => isCoreOf(other, window))) continue;
    taken.push(window);
    const peak = peakIn(window, below, lowest);
    if (!isWiderThan(peak, peaks[0] ?? peak, WIDEST_OVER_STRONGEST)) peaks.push(peak);
    if (peaks.length === MOST_PEAKS) break;
  }
  return peaks;
}
