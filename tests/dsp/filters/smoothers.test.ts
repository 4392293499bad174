import { describe, expect, it } from "vitest";
import * as dsp from "../../../src/dsp/index.js";
import { expectClose } from "../../support/numbers.js";
import { noise, range, repeat, unit } from "./support.js";

const Y = [...repeat(0, 10), ...repeat(10, 10)];
const over = (divisor: number, values: number[]) => values.map((value) => value / divisor);

describe("Savitzky-Golay", () => {
  it("has the tabulated taps", () => {
    const taps = (length: number, degree: number, derivative: number) =>
      dsp.savitzkyGolayCoefficients({ length, degree, derivative }, 1).reverse();
    expectClose(taps(5, 2, 0), over(35, [-3, 12, 17, 12, -3]));
    expectClose(over(3.2, [...taps(5, 2, 1)]), over(32, [-2, -1, 0, 1, 2]));
    expectClose(taps(7, 3, 2), over(42, [5, 0, -3, -4, -3, 0, 5]));
  });

  it("is centred", () => {
    const result = dsp.savitzkyGolay({ length: 2, degree: 1, derivative: 1 }).apply(unit([1, 3, 6, 10, 15]));
    expectClose(result.values, [2.5, 3.5, 4.5]);
    expect(result.start).toBe(1);
  });

  it("gives the true slope when the window is too short for the degree", () => {
    expectClose(dsp.savitzkyGolayCoefficients({ length: 3, degree: 3, derivative: 1 }, 1), [0.5, 0, -0.5]);
  });

  it("keeps a polynomial of the highest degree over a long window", () => {
    const x = range(1201).map((i) => (i / 600 - 1) ** 12);
    expectClose(dsp.savitzkyGolay({ length: 1001, degree: 12 }).apply(unit(x)).values, x.slice(500, 701));
  });
});

describe("weighted Savitzky-Golay", () => {
  it("returns the input where the fit has no freedom", () => {
    expectClose(
      dsp.weightedSavitzkyGolay({ length: 5, degree: 4, weights: "hann" }).apply(unit(Y)).values,
      Y,
    );
  });

  it.each(["none", "gauss", "hann", "hann2", "hann3"] as const)(
    "with %s keeps polynomials up to the ends",
    (weights) => {
      const filter = dsp.weightedSavitzkyGolay({ length: 21, degree: 4, weights });
      const quartic = range(60).map((i) => ((i - 20) / 10) ** 4 - i);
      expectClose(filter.apply(unit(quartic)).values, quartic, 1e-10);
      const x = noise(60);
      expectClose(filter.apply(unit(x.toReversed())).values.reverse(), filter.apply(unit(x)).values);
    },
  );

  it("weighs by its window", () => {
    const impulse = range(21).map((i) => Number(i === 10));
    const { values } = dsp
      .weightedSavitzkyGolay({ length: 7, degree: 0, weights: "hann" })
      .apply(unit(impulse));
    expectClose(
      values.subarray(7, 14),
      range(7).map((i) => Math.cos((Math.PI * (i - 3)) / 8) ** 2 / 4),
    );
  });
});

describe("modified sinc", () => {
  it("gives the check values published with the method (Schmid, Rath and Diebold)", () => {
    const data = [0, 1, -2, 3, -4, 5, -6, 7, -8, 9, 10, 6, 3, 1, 0];
    const published = [
      0.1583588453161306, 0.11657466389491726, -0.09224721042380793, 0.031656885544917315,
      -0.054814729808335835, -0.054362188355910813, 0.5105482655952578, -0.5906786605713916,
      -1.2192869459451745, 5.286105202110525, 10.461619519603234, 6.82674246410578, 2.4923674303784833,
      1.0422038091960153, 0.032646599192913656,
    ];
    expectClose(dsp.modifiedSinc({ degree: 6, halfWidth: 7 }).apply(unit(data)).values, published);
  });

  it("has the taps behind LegendDSP.jl's values, which apply each but the first one sample too far out", () => {
    const impulse = range(15).map((i) => Number(i === 7));
    const k = dsp.modifiedSinc({ degree: 2, halfWidth: 3 }).apply(unit(impulse)).values.subarray(7);
    const x = (i: number) => (i < 10 ? 0 : 10);
    const misplaced = range(20).map(
      (i) => k[0] * x(i) + k[1] * (x(i + 2) + x(i - 2)) + k[2] * (x(i + 3) + x(i - 3)),
    );
    const theirs = [-0.548368134, 1.188544063, 1.188544063, 8.701152184, 8.701152184, 10.438064381];
    expectClose(misplaced, [...repeat(0, 7), ...theirs, ...repeat(9.889696247, 7)], 1e-8);
  });

  it.each([2, 4, 6, 8, 10])(
    "of degree %d keeps a line up to the ends, and has a flat pass band",
    (degree) => {
      const line = range(200).map((i) => 3 * i - 7);
      for (const halfWidth of [degree / 2 + 2, 40]) {
        expectClose(dsp.modifiedSinc({ degree, halfWidth }).apply(unit(line)).values, line, 1e-10);
      }
      const gains = range(30).map((k) => {
        const wave = range(201).map((i) => Math.cos(0.01 * k * (i - 100)));
        return dsp.modifiedSinc({ degree, halfWidth: 40 }).apply(unit(wave)).values[100];
      });
      expect(Math.max(...gains)).toBeLessThan(1.0005);
    },
  );
});

describe("Whittaker-Henderson", () => {
  it("gives LegendDSP.jl's values", () => {
    const half = [
      -0.027738186, 0.012639234, 0.062034833, 0.092710425, 0.034090688, -0.180300961, -0.47319605,
      -0.449844066, 0.595423582, 3.199433545,
    ];
    const expected = [...half, ...half.map((value) => 10 - value).reverse()];
    expectClose(dsp.whittakerHenderson({ order: 3 }).apply(unit(Y)).values, expected, 1e-8);
  });
});

describe("simple filters", () => {
  const edge = unit([...repeat(0, 5), ...repeat(1, 5)]);

  it("give the peers' values", () => {
    expectClose(dsp.movingWindow(2).apply(edge).values, [...repeat(0, 5), 0.5, ...repeat(1, 4)]);
    expectClose(dsp.movingWindowMulti(2).apply(edge).values, [...repeat(0, 4), 0.125, 0.5, 0.875, 1, 1, 1]);
    const quarter = dsp
      .haar()
      .followedBy(dsp.haar())
      .apply(unit(range(256)));
    expectClose(
      quarter.values,
      range(64).map((i) => 3 + 8 * i),
    );
    expect(quarter.period).toBe(4);
    const kept = dsp
      .truncate({ min: 13.4, max: 46.6 })
      .apply({ values: range(47), period: 1.5, start: -4.5 });
    expectClose(kept.values, range(35).slice(12));
    expect(kept.start).toBe(13.5);
  });

  it("treat the ends as defined", () => {
    expectClose(dsp.derivative(2).apply(unit([5, 6, 9])).values, [2, 2, 6]);
    expectClose(dsp.haar(3).apply(unit([1, 2, 4, 8])).values, over(Math.SQRT2, [3, 16]));
    expectClose(dsp.reverse().apply(unit([1, 2, 4])).values, [4, 2, 1]);
    expectClose(
      dsp
        .rescale({ gain: 2, offset: 1 })
        .inverse()
        .apply(unit([3, 5])).values,
      [1, 2],
    );
  });
});
