// With one or two lines, their positions alone cannot tell a line from a pulser's peak.
// A line has a Compton edge, and a least width.
import { greatest } from "d3-array";
import { HpgeError } from "../core/errors.js";
import { type Estimate, scaled } from "../numerics/estimate.js";
import { CERTAIN_PEAK } from "./line-match.js";
import type { PeakFit } from "./peak-fit.js";
import type { FoundPeak } from "./peak-search.js";
import { rowsWhere } from "./rows.js";
import { type CalibrationSource, hasOneLine, isFitted } from "./sources.js";

/** In keV. */
const ELECTRON_MASS = 510.999;
/** Only this many of the most significant peaks are tested: the line, the pulser, and an X-ray. */
const TESTED_PEAKS = 3;
/**
 * The windows on both sides of the edge start and end at these shares of its energy from it. Of 150 seeded runs, half
 * of `far` loses one; twice that, or half or twice `near`, loses none.
 */
const WINDOW = { near: 0.02, far: 0.1 };
/** A smooth continuum does not fall by this factor between the windows. At a Compton edge it falls by 2 or more. */
const LEAST_DROP = 1.5;
/** Of the drop, in standard deviations. Chance gives it 3 times in 100,000. */
const LEAST_SIGNIFICANCE = 4;

/**
 * FWHM² over the energy, in keV, from the statistics of the charge alone: 8 ln 2·F·ε. Here ε is 2.96 eV a pair,
 * and the Fano factor F is 0.06, about half its usual value in germanium.
 */
const LEAST_WIDTH_FACTOR = 8 * Math.LN2 * 0.06 * 2.96e-3;

/** Uncalibrated energies, and the peaks among them. */
interface Spectrum {
  readonly values: Float64Array;
  readonly peaks: readonly FoundPeak[];
}

const isCertain = ({ significance }: FoundPeak): boolean => significance > CERTAIN_PEAK;

/** Whether the spectrum drops at E/(1 + mc²/2E), if the peak at `position` is a line of E keV. */
function hasComptonEdge({ values, peaks }: Spectrum, position: number, energy: number): boolean {
  const edge = position / (1 + ELECTRON_MASS / (2 * energy));
  // Another peak in the lower window would pass for an edge.
  const isInWindow = (peak: FoundPeak): boolean =>
    peak.position + 3 * peak.sigma > edge * (1 - WINDOW.far) &&
    peak.position - 3 * peak.sigma < edge * (1 - WINDOW.near);
  if (peaks.filter(isCertain).some(isInWindow)) return false;
  const [below, above] = [-1, 1].map(
    (side) =>
      rowsWhere(values, (value) => {
        const distance = side * (value / edge - 1);
        return distance > WINDOW.near && distance < WINDOW.far;
      }).length,
  );
  return below > LEAST_DROP * above && below - above > LEAST_SIGNIFICANCE * Math.sqrt(below + above);
}

/**
 * The peaks without a pulser's, for a source with one line. The pulser's is the largest above the lowest peak
 * that has the line's Compton edge. No peak below is dropped: the edge of Co-60's lower line lies where its
 * upper line would have that of Cs-137.
 */
export function withoutPulser(spectrum: Spectrum, source: CalibrationSource): readonly FoundPeak[] {
  const { peaks } = spectrum;
  if (!hasOneLine(source)) return peaks;
  const [{ energy }] = source.lines.filter(isFitted);
  const line = peaks
    .slice(0, TESTED_PEAKS)
    .filter(isCertain)
    .sort((a, b) => a.position - b.position)
    .find(({ position }) => hasComptonEdge(spectrum, position, energy));
  if (!line) return peaks;
  // A small peak just below the line seems to have the same edge, and must not make the line a pulser.
  const above = peaks.filter(({ position }) => position > (1 + WINDOW.far) * line.position);
  const pulser = greatest(above, ({ counts }) => counts);
  return peaks.filter((peak) => peak !== pulser);
}

/** A FWHM and an energy in keV. */
const isTooNarrow = ({ val, unc }: Estimate, energy: number): boolean =>
  (val + 3 * unc) ** 2 < LEAST_WIDTH_FACTOR * energy;

/**
 * Refuses a scale from one or two lines if the highest is too narrow for its energy, and so is a pulser's peak.
 * Returns a warning if a single line has no Compton edge. The lines ascend.
 */
export function checkForPulser(
  lines: readonly { energy: number; fit: PeakFit }[],
  spectrum: Spectrum,
): string[] {
  if (lines.length > 2) return [];
  const { energy, fit } = lines[lines.length - 1];
  const { position, fwhm } = fit;
  const isPlausible =
    lines.length === 1
      ? hasComptonEdge(spectrum, position.val, energy)
      : fwhm.val + 3 * fwhm.unc > lines[0].fit.fwhm.val;
  if (isPlausible) return [];
  const peak = `the peak at ${Number(position.val.toPrecision(5))}`;
  if (isTooNarrow(scaled(fwhm, energy / position.val), energy))
    throw new HpgeError(`${peak} is too narrow for a line of ${energy} keV, and may be a pulser's`, {
      remedy: "Check the source, or remove the pulser's events.",
    });
  return lines.length === 1 ? [`no Compton edge confirms that ${peak} is the line of ${energy} keV`] : [];
}
