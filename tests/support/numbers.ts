import { expect } from "vitest";

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export const mean = (values: ArrayLike<number> & Iterable<number>): number => sum(values) / values.length;

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function expectClose(
  actual: ArrayLike<number | bigint>,
  expected: ArrayLike<number>,
  tolerance = 1e-12,
  what = "",
) {
  expect(actual.length, what).toBe(expected.length);
  for (let i = 0; i < expected.length; i++) {
    if (Math.abs(Number(actual[i]) - expected[i]) <= tolerance) continue;
    if (Number.isNaN(expected[i]) && Number.isNaN(actual[i])) continue;
    expect.fail(`${what}[${i}] is ${actual[i]}, not ${expected[i]} ± ${tolerance}`);
  }
}
