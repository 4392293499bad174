import { describe, expect, it } from "vitest";
import { Random } from "../../../src/core/random.js";
import { convolver } from "../../../src/dsp/lanes/convolution.js";
import { fourier } from "../../../src/dsp/lanes/fourier.js";
import { movingMean, recursive, trapezoid } from "../../../src/dsp/lanes/running.js";
import { cuspTaps, piecewiseTaps, type Taps } from "../../../src/dsp/lanes/taps.js";
import { type Lanes, Workspace } from "../../../src/dsp/lanes/workspace.js";

const LENGTH = 403;
const ROWS = 3;
const random = new Random(7);
const rows = Uint16Array.from(
  { length: ROWS * LENGTH },
  (_, i) => 100 * random.uniform() + (i % LENGTH > 150 ? 900 : 0),
);

const sumOver = (count: number, term: (j: number) => number) =>
  Array.from({ length: count }, (_, j) => term(j)).reduce((a, b) => a + b, 0);

describe.each([false, true])("lane kernels, isFloat64: %s", (isFloat64) => {
  function compare(
    count: number,
    run: (source: Lanes, target: Lanes) => void,
    define: (x: number[]) => number[],
  ) {
    const workspace = new Workspace();
    const [source, target] = [workspace.lanes(LENGTH, isFloat64), workspace.lanes(count, isFloat64)];
    workspace.load(rows, 0, source);
    run(source, target);
    const found = new Float64Array(ROWS * count);
    workspace.store(target, found, 0);
    const expected = [0, 1, 2].flatMap((row) => define([...rows.subarray(row * LENGTH, (row + 1) * LENGTH)]));
    const scale = Math.max(...expected.map(Math.abs));
    const worst = Math.max(...expected.map((value, i) => Math.abs(value - found[i])));
    expect(worst / scale).toBeLessThan(isFloat64 ? 1e-11 : 3e-6);
  }

  it.each([
    { b: [1, -0.99], a: [-1], passed: 0 },
    { b: [0.2, 0.15, 0.3], a: [-0.8, 0.4], passed: 0 },
    { b: [1, -2, 1], a: [-2.4, 1.92, -0.512], passed: 3 },
  ])("recursive %j", (filter) => {
    compare(
      LENGTH,
      (source, target) => recursive(source, target, filter),
      (x) => {
        const y = x.slice(0, filter.passed);
        for (let i = y.length; i < x.length; i++) {
          y[i] =
            sumOver(filter.b.length, (j) => filter.b[j] * (x[i - j] ?? 0)) -
            sumOver(filter.a.length, (j) => filter.a[j] * (y[i - 1 - j] ?? 0));
        }
        return y;
      },
    );
  });

  it("trapezoid", () => {
    compare(
      LENGTH,
      (source, target) => trapezoid(source, target, 8, 5, 30),
      (x) =>
        x.map((_, i) => sumOver(8, (j) => x[i - j] ?? 0) / 8 - sumOver(30, (j) => x[i - 13 - j] ?? 0) / 30),
    );
  });

  it.each([1, -1])("moving mean, direction %i", (sign) => {
    compare(
      LENGTH,
      (source, target) => movingMean(source, target, 11, sign < 0),
      (x) => x.map((_, i) => sumOver(11, (j) => x[Math.min(Math.max(i - sign * j, 0), LENGTH - 1)]) / 11),
    );
  });

  const shape = { sigma: 20, flank: 60, top: 11, fall: 61 };
  const taps: Record<string, Taps> = {
    arbitrary: { values: Float64Array.from({ length: 17 }, () => random.uniform()) },
    ramps: piecewiseTaps(48, [
      { start: 0, span: 8, polynomial: [8, -1, 0] },
      { start: 8, span: 40, polynomial: [-0.9, 0, 0] },
    ]),
    cusp: cuspTaps({ ...shape, zeroArea: false }, 0.99, 2),
    "steep cusp": cuspTaps({ ...shape, sigma: 0.7, zeroArea: false }, 1, 1),
    zac: cuspTaps({ ...shape, zeroArea: true }, 0.99, 2),
  };
  it.each(Object.keys(taps))("full and valid convolution with %s taps", (name) => {
    const h = taps[name].values;
    for (const [first, count] of [
      [0, LENGTH + h.length - 1],
      [h.length - 1, LENGTH - h.length + 1],
    ]) {
      compare(
        count,
        (source, target) => convolver(source.workspace, taps[name], isFloat64)(source, target, first),
        (x) =>
          Array.from({ length: count }, (_, k) => sumOver(h.length, (j) => h[j] * (x[first + k - j] ?? 0))),
      );
    }
  });
});

it("CUSP taps are the differences of the sinh shape, and ZAC's shape has no area", () => {
  const shape = { sigma: 20, flank: 60, top: 11, fall: 60 };
  const w = (i: number) => Math.min(1, Math.sinh(Math.min(i, 130 - i) / 20) / Math.sinh(3));
  const { values } = cuspTaps({ ...shape, zeroArea: false }, 0.9, 2);
  expect(values).toHaveLength(130);
  for (const [j, tap] of values.entries()) expect(tap).toBeCloseTo(2 * (w(j + 1) - 0.9 * w(j)), 12);
  const zac = cuspTaps({ ...shape, zeroArea: true }, 0, 1).values;
  expect(sumOver(zac.length, (j) => zac[j])).toBeCloseTo(0, 10);
});

it.each([1, 2, 3, 64, 100, 127])(
  "the Fourier transform of %i complex samples is its defining sum",
  (length) => {
    const signal = Float64Array.from({ length: 2 * length }, () => random.normal(0, 1));
    const found = signal.slice();
    fourier(found);
    for (let k = 0; k < length; k++) {
      const turned = (shift: number) =>
        sumOver(length, (j) => {
          const angle = (2 * Math.PI * j * k) / length + shift;
          return signal[2 * j] * Math.cos(angle) + signal[2 * j + 1] * Math.sin(angle);
        });
      expect(found[2 * k]).toBeCloseTo(turned(0), 10);
      expect(found[2 * k + 1]).toBeCloseTo(turned(Math.PI / 2), 10);
    }
  },
);
