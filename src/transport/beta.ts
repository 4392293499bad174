import type { Random } from "../core/random.js";
import { ELECTRON_MASS, FINE_STRUCTURE } from "./constants.js";
import type { Particle } from "./transporter.js";

/** keV, of the double-beta decay of germanium-76. */
export const DOUBLE_BETA_Q = 2039.06;

const momentumOf = (energy: number): number => Math.sqrt(energy * (energy + 2 * ELECTRON_MASS));
const speedOf = (energy: number): number => momentumOf(energy) / (energy + ELECTRON_MASS);

/**
 * The energy in keV of a beta particle, from the allowed spectrum p E F (Q − T)². F is the non-relativistic
 * Fermi function 2πη / (1 − exp(−2πη)), with η = αZ/β for a daughter of charge Z.
 */
export function betaEnergy(endpoint: number, daughterCharge: number, random: Random): number {
  // p E F, which rises with the energy.
  const weight = (energy: number): number =>
    (energy + ELECTRON_MASS) ** 2 /
    -Math.expm1((-2 * Math.PI * FINE_STRUCTURE * daughterCharge) / speedOf(energy));
  const ceiling = weight(endpoint);
  for (;;) {
    const energy = endpoint * (1 - Math.cbrt(random.uniform()));
    if (random.uniform(0, ceiling) < weight(energy)) return energy;
  }
}

/** The summed energy of the two electrons, in the approximation of Primakoff and Rosen; not normalised. */
function twoNeutrinoDensity(energy: number): number {
  const k = energy / ELECTRON_MASS;
  const left = (DOUBLE_BETA_Q - energy) / ELECTRON_MASS;
  return k * left * left * left * left * left * (1 + k * (2 + k * (4 / 3 + k * (1 / 3 + k / 30))));
}

/** For rejection sampling: the largest value at every 10 keV, and a margin for the peak between them. */
const TWO_NEUTRINO_CEILING =
  1.001 * Math.max(...Array.from({ length: 200 }, (_, step) => twoNeutrinoDensity(10 * step)));

/** The summed energy in keV of the two electrons of a 2νββ decay. */
export function twoNeutrinoEnergy(random: Random): number {
  for (;;) {
    const energy = random.uniform(0, DOUBLE_BETA_Q);
    if (random.uniform(0, TWO_NEUTRINO_CEILING) < twoNeutrinoDensity(energy)) return energy;
  }
}

/** Two electrons that share `sum` keV, with the density E₁² E₂² (1 − β₁ β₂ cos θ) of Primakoff and Rosen. */
export function electronPair(sum: number, random: Random): Particle[] {
  for (;;) {
    const first = random.uniform(0, sum);
    const second = sum - first;
    const cosine = random.uniform(-1, 1);
    const product = ((first + ELECTRON_MASS) * (second + ELECTRON_MASS)) / (sum / 2 + ELECTRON_MASS) ** 2;
    if (random.uniform(0, 2) >= product ** 2 * (1 - speedOf(first) * speedOf(second) * cosine)) continue;
    return [
      { kind: "electron", energy: first },
      { kind: "electron", energy: second, cosine },
    ];
  }
}
