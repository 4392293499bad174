/** keV for each electron-hole pair in germanium near 77 K. */
export const PAIR_ENERGY = 2.95e-3;
export const FWHM_PER_SIGMA = Math.sqrt(8 * Math.LN2);

/** What decides how much charge a deposit makes, and how strongly that repels itself. */
export interface PairMaterial {
  /** keV for each electron-hole pair. */
  readonly pairEnergy: number;
  readonly fanoFactor: number;
  /** Relative to the vacuum's. */
  readonly permittivity: number;
}

/** SolidStateDetectors.jl's values. */
export const GERMANIUM: PairMaterial = { pairEnergy: PAIR_ENERGY, fanoFactor: 0.129, permittivity: 16 };

/** With the seed and an event, each of these keys a stream of random numbers. */
export const STREAM = { events: 1, charge: 2, noise: 3 } as const;
