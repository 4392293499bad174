import { HpgeError } from "../../core/errors.js";

/** y[i] = b0·x[i] + b1·x[i−1] + b2·x[i−2] − a1·y[i−1] − a2·y[i−2], starting from rest. */
export interface Biquad {
  readonly b0: number;
  readonly b1: number;
  readonly b2: number;
  readonly a1: number;
  readonly a2: number;
}

export function firstOrder(b0: number, b1: number, a1: number): Biquad {
  return { b0, b1, b2: 0, a1, a2: 0 };
}

/** Two first-order sections, one after the other. */
export function cascade(first: Biquad, second: Biquad): Biquad {
  return {
    b0: first.b0 * second.b0,
    b1: first.b0 * second.b1 + first.b1 * second.b0,
    b2: first.b1 * second.b1,
    a1: first.a1 + second.a1,
    a2: first.a1 * second.a1,
  };
}

export function invertBiquad({ b0, b1, b2, a1, a2 }: Biquad): Biquad {
  if (b0 === 0) throw new HpgeError("a filter whose first coefficient is 0 has no inverse", { field: "b0" });
  return { b0: 1 / b0, b1: a1 / b0, b2: a2 / b0, a1: b1 / b0, a2: b2 / b0 };
}
