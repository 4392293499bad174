import { type Biquad, invertBiquad } from "./biquad.js";
import { checkPositive } from "./parameters.js";

/**
 * A recursive filter of first or second order.
 *
 * ```ts
 * const preamplifier = simpleCsa({ tauRise: 20, tauDecay: 400_000 });
 * preamplifier.biquad(16); // its coefficients at 16 ns
 * preamplifier.inverse();
 * ```
 */
export class IirFilter {
  readonly #design: (period: number) => Biquad;

  /** `design` gives the coefficients for a sampling period in ns. */
  constructor(design: (period: number) => Biquad) {
    this.#design = design;
  }

  biquad(period: number): Biquad {
    checkPositive("period", period);
    return this.#design(period);
  }

  inverse(): IirFilter {
    return new IirFilter((period) => invertBiquad(this.#design(period)));
  }
}
