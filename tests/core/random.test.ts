import { expect, it } from "vitest";
import { Random } from "../../src/core/random.js";

const COUNT = 200_000;
const mean = (draw: (index: number) => number) =>
  Array.from({ length: COUNT }, (_, index) => draw(index)).reduce((a, b) => a + b) / COUNT;
const fiveSigma = (variance: number) => 5 * Math.sqrt(variance / COUNT);

it("has the moments of the uniform and normal distributions", () => {
  const random = new Random(1);
  expect(Math.abs(mean(() => random.uniform()) - 0.5)).toBeLessThan(fiveSigma(1 / 12));
  expect(Math.abs(mean(() => random.normal() ** 2) - 1)).toBeLessThan(fiveSigma(2));
  expect(Math.abs(mean(() => random.normal() ** 4) - 3)).toBeLessThan(fiveSigma(96));
});

it("gives unrelated streams to neighbouring keys and seeds", () => {
  const first = (seed: number, key: number) => new Random(seed, key).normal();
  expect(Math.abs(mean((key) => first(1, key) * first(1, key + 1)))).toBeLessThan(fiveSigma(1));
  expect(Math.abs(mean((key) => first(1, key + 1) * first(2, key)))).toBeLessThan(fiveSigma(1));
  expect(first(1, 2 ** 32)).not.toBe(first(1, 0));
  expect(first(7, 9)).toBe(first(7, 9));
});
