import { bisectLeft } from "d3-array";
import { ascending, modeOf } from "../robust.js";

/** A range of uncalibrated energies. */
export interface EnergyRange {
  readonly min: number;
  readonly max: number;
}

/** A line needs this many events for its width to be compared. They give it to 1/√(2·30) = 13 %. */
export const LEAST_LINE_EVENTS = 30;
/** In standard deviations. With it, none of 200 seeded flat spectra of 5000 events shows a line. */
const LEAST_SIGNIFICANCE = 5;
// A line's window reaches this far to each side: a share of its energy, or some sigmas of the noise.
// At 2614.5 keV that share is 7.8 keV, about 3 FWHM.
const RELATIVE_REACH = 0.003;
const NOISE_REACH = 5;

/** The highest line that stands out from the spectrum on both of its sides. */
export function highestLine(energies: ArrayLike<number>, noise: number): EnergyRange | undefined {
  const sorted = ascending(energies);
  const count = (min: number, max: number): number => bisectLeft(sorted, max) - bisectLeft(sorted, min);
  for (const energy of sorted.toReversed()) {
    const reach = Math.max(RELATIVE_REACH * energy, NOISE_REACH * noise);
    const inside = count(energy - reach, energy + reach);
    // The background is taken from the side with more events, so that a Compton edge does not count as a line.
    const beside = Math.max(
      count(energy - 3 * reach, energy - reach),
      count(energy + reach, energy + 3 * reach),
    );
    if (inside < LEAST_LINE_EVENTS || inside - beside < LEAST_SIGNIFICANCE * Math.sqrt(inside + beside))
      continue;
    const centre = modeOf(sorted.filter((other) => Math.abs(other - energy) <= 2 * reach));
    return { min: centre - reach, max: centre + reach };
  }
  return undefined;
}
