/** keV for each electron-hole pair. */
export const PAIR_ENERGY = 2.95e-3;
export const FANO_FACTOR = 0.129;
export const FWHM_PER_SIGMA = Math.sqrt(8 * Math.LN2);

/** With the seed and an event, each of these keys a stream of random numbers. */
export const STREAM = { events: 1, charge: 2, noise: 3 } as const;
