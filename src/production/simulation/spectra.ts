import type { Random } from "../../core/random.js";

/** keV, of the double-beta decay of germanium-76. */
export const Q_VALUE = 2039.06;

const ELECTRON_MASS = 510.99895;

/** Draws energies in keV. */
export type EnergySpectrum = (random: Random) => number;

/** The summed energy of the two electrons, in the approximation of Primakoff and Rosen; not normalised. */
function twoNeutrinoDensity(energy: number): number {
  const k = energy / ELECTRON_MASS;
  const left = (Q_VALUE - energy) / ELECTRON_MASS;
  return k * left * left * left * left * left * (1 + k * (2 + k * (4 / 3 + k * (1 / 3 + k / 30))));
}

export function twoNeutrinoSpectrum(): EnergySpectrum {
  const ceiling =
    1.001 * Math.max(...Array.from({ length: Q_VALUE }, (_, energy) => twoNeutrinoDensity(energy)));
  return (random) => {
    for (;;) {
      const energy = random.uniform(0, Q_VALUE);
      if (random.uniform(0, ceiling) < twoNeutrinoDensity(energy)) return energy;
    }
  };
}
