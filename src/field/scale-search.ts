import { HpgeError } from "../core/errors.js";

/**
 * Finds the impurity scale that gives a depletion voltage, by the secant method from the scales 0 and 1.
 * Without surface charge, charged passives or biased metal the voltage is proportional to the scale, and
 * one step is exact. The caller solves at each `scale`, so its solver may be asynchronous.
 */
export class ScaleSearch {
  /** The scale to try next, or the one that was accepted. */
  scale = 1;
  readonly #wanted: number;
  #before: { readonly scale: number; readonly miss: number };
  #triesLeft: number;

  /** `wanted` and `withoutImpurities` are depletion voltages, in V. Their signs do not matter. */
  constructor(wanted: number, withoutImpurities: number, mostTries: number) {
    this.#wanted = wanted;
    this.#before = { scale: 0, miss: Math.abs(withoutImpurities) - Math.abs(wanted) };
    this.#triesLeft = mostTries;
  }

  /** Whether the depletion voltage `found` at `scale` is within `tolerance`, both in V. If not, `scale` moves on. */
  accepts(found: number, tolerance: number): boolean {
    const [scale, before] = [this.scale, this.#before];
    const miss = Math.abs(found) - Math.abs(this.#wanted);
    if (Math.abs(miss) <= tolerance) return true;
    this.scale -= (miss * (scale - before.scale)) / (miss - before.miss);
    this.#before = { scale, miss };
    if (--this.#triesLeft > 0 && this.scale > 0 && this.scale < Infinity) return false;
    throw new HpgeError(`no impurity scale gives a depletion voltage of ${this.#wanted} V`, {
      remedy: "Check that the crystal has impurities, and check any charge on its surface or in passives.",
    });
  }
}
