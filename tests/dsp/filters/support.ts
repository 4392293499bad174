import { Random } from "../../../src/core/random.js";
import { sum } from "../../support/numbers.js";

export const repeat = (value: number, count: number): number[] => Array(count).fill(value);
export const range = (count: number): number[] => [...Array(count).keys()];
export const unit = (values: ArrayLike<number>) => ({ values, period: 1 });

export function noise(count: number, seed = 1): Float64Array {
  const random = new Random(seed);
  return Float64Array.from({ length: count }, () => random.normal());
}

/** The valid part of a convolution, by its definition. */
export function convolve(x: ArrayLike<number>, h: ArrayLike<number>): number[] {
  return range(x.length - h.length + 1).map((k) =>
    sum(range(h.length).map((j) => h[j] * x[k + h.length - 1 - j])),
  );
}
