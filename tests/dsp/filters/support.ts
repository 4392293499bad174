import { expect } from "vitest";
import { Random } from "../../../src/core/random.js";

export const repeat = (value: number, count: number): number[] => Array(count).fill(value);
export const range = (count: number): number[] => [...Array(count).keys()];
export const sum = (values: Iterable<number>): number => [...values].reduce((a, b) => a + b, 0);
export const unit = (values: ArrayLike<number>) => ({ values, period: 1 });

export function noise(count: number, seed = 1): Float64Array {
  const random = new Random(seed);
  return Float64Array.from({ length: count }, () => random.normal());
}

export function expectClose(
  actual: ArrayLike<number>,
  expected: ArrayLike<number>,
  tolerance = 1e-12,
  what = "",
) {
  expect(actual.length, what).toBe(expected.length);
  for (let i = 0; i < expected.length; i++) {
    if (Math.abs(actual[i] - expected[i]) <= tolerance) continue;
    if (Number.isNaN(expected[i]) && Number.isNaN(actual[i])) continue;
    expect.fail(`${what}[${i}] is ${actual[i]}, not ${expected[i]} ± ${tolerance}`);
  }
}

/** The valid part of a convolution, by its definition. */
export function convolve(x: ArrayLike<number>, h: ArrayLike<number>): number[] {
  return range(x.length - h.length + 1).map((k) =>
    sum(range(h.length).map((j) => h[j] * x[k + h.length - 1 - j])),
  );
}
