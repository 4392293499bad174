import fc from "fast-check";
import { describe, expect, it } from "vitest";
import * as dsp from "../../../src/dsp/index.js";
import { expectClose, sum } from "../../support/numbers.js";
import { convolve, noise, range, repeat, unit } from "./support.js";

const seeded = { seed: 7, numRuns: 60 };
const whole = (min: number, max: number) => fc.integer({ min, max });

describe("convolution", () => {
  it("follows its definition by either method", () => {
    const property = fc.property(whole(1, 90), whole(0, 700), (count, extra) => {
      const [taps, x] = [noise(count, 2), noise(count + extra, 3)];
      for (const method of ["direct", "fft", undefined] as const) {
        const result = dsp
          .convolution(taps, { method, offset: -2 })
          .apply({ values: x, period: 4, start: 100 });
        expectClose(result.values, convolve(x, taps));
        expect(result.start).toBe(100 + 4 * (count - 3));
      }
    });
    fc.assert(property, seeded);
  });

  it.each([Number.NaN, Infinity])("keeps a %d in its row of a Fourier transform", (bad) => {
    const values = noise(400);
    const filter = dsp.convolution([1, 2, 3], { method: "fft" });
    const clean = filter.apply({ values, samples: 100, period: 1 }).values;
    values[50] = bad;
    expectClose(filter.apply({ values, samples: 100, period: 1 }).values, clean.fill(Number.NaN, 0, 98));
  });
});

describe("trapezoid", () => {
  it("is the newest mean less the older one", () => {
    const property = fc.property(whole(1, 30), whole(0, 10), whole(1, 30), (rise, gap, fall) => {
      const x = noise(80);
      const taps = [...repeat(1 / rise, rise), ...repeat(0, gap), ...repeat(-1 / fall, fall)];
      expectClose(dsp.trapezoid({ rise, gap, fall }).apply(unit(x)).values, convolve(x, taps));
      expectClose(dsp.trapezoidCoefficients({ rise, gap, fall }, 1), taps);
    });
    fc.assert(property, seeded);
  });

  it("rounds half samples to the even number", () => {
    const { output } = dsp
      .trapezoid({ rise: 40, gap: 56, fall: 5000 })
      .bind({ samples: 1000, period: 16, start: 0 });
    expect(output).toEqual({ samples: 1000 - (2 + 4 + 312) + 1, period: 16, start: 317 * 16 });
  });

  it("names what does not fit", () => {
    const input = { values: noise(100), period: 16 };
    expect(() => dsp.trapezoid({ rise: 5, gap: 0 }).apply(input)).toThrow("rise: 5 ns is 0 samples of 16 ns");
    expect(() => dsp.trapezoid({ rise: 1600, gap: 0 }).apply(input)).toThrow("spans 200 samples");
    expect(() => dsp.trapezoid({ rise: 16, gap: 0 }).inverse()).toThrow("no inverse");
  });
});

function cuspByDefinition(
  points: number,
  sigma: number,
  top: number,
  tau: number,
  beta: number,
  zac: boolean,
) {
  const flank = (points - top - ((points - top) % 2)) / 2;
  const inward = range(points).map((i) => Math.min(i, points - 1 - i, flank));
  const cusp = inward.map((i) => Math.sinh(i / sigma) / Math.sinh(flank / sigma));
  const bend = zac ? (3 * sum(cusp)) / (flank ** 3 - flank) : 0;
  const w = cusp.map((value, i) => value + bend * inward[i] * (inward[i] - flank));
  return range(points - 1).map((j) => (beta / points) * (w[j + 1] - Math.exp(-1 / tau) * w[j]));
}

describe.each([
  ["cusp", dsp.cusp, dsp.cuspCoefficients],
  ["zac", dsp.zac, dsp.zacCoefficients],
])("%s", (name, filter, coefficients) => {
  it("has the taps of its definition, and its recursion applies them", () => {
    const property = fc.property(whole(20, 200), whole(2, 450), whole(0, 12), (length, sigma, flatTop) => {
      const parameters = { length, sigma, flatTop, tau: 20, beta: 100 };
      const taps = cuspByDefinition(length, sigma, flatTop, 20, 100, name === "zac");
      expectClose(coefficients(parameters, 1), taps, 1e-11);
      const x = noise(300);
      expectClose(filter(parameters).apply(unit(x)).values, convolve(x, taps), 1e-9);
    });
    fc.assert(property, seeded);
  });

  it("turns a decaying step into a flat top of its height", () => {
    const values = range(8192).map((i) => (i < 3000 ? 0 : 700 * Math.exp((-16 * (i - 3000)) / 50_000)));
    const shaped = filter({ sigma: 5000, flatTop: 2500, length: 38_000, tau: 50_000 }).apply({
      values,
      period: 16,
    });
    const middle = 3000 + 1186 - shaped.start / 16;
    expectClose(shaped.values.subarray(middle - 78, middle + 79), repeat(700, 157), 1e-8);
    expect(shaped.values[middle + 80]).toBeLessThan(699);
  });

  it("ignores a sloping baseline only if its area is zero", () => {
    const { values } = filter({ sigma: 50, flatTop: 20, length: 300 }).apply(unit(range(600)));
    if (name === "zac") expectClose(values, repeat(0, 302), 1e-9);
    else expect(values[0]).toBeGreaterThan(50);
  });
});

describe("gauss", () => {
  it("has the width it is given, and leaves a line where it was", () => {
    const taps = dsp.gaussCoefficients({ sigma: 80, length: 101 * 16 }, 16);
    expectClose([sum(taps), sum(taps.map((tap, i) => tap * (16 * (i - 50)) ** 2))], [1, 6400], 1e-8);
    for (const length of [undefined, 160]) {
      const { values, start } = dsp
        .gauss({ sigma: 80, length })
        .apply({ values: range(99).map((i) => 16 * i), period: 16 });
      expectClose([values[0]], [start], 1e-10);
    }
  });
});
