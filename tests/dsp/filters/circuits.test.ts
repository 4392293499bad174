import { describe, expect, it } from "vitest";
import * as dsp from "../../../src/dsp/index.js";
import { expectClose } from "../../support/numbers.js";
import { noise, range, repeat, unit } from "./support.js";

const X = unit([...repeat(0.5, 13), ...repeat(0, 10), ...repeat(1, 24)]);
const step = { values: repeat(1, 300), period: 16 };

describe("recursive filters", () => {
  it("give RadiationDetectorDSP.jl's values", () => {
    const second = dsp.biquad({ b: [0.2, 0.15, 0.3], a: [-0.8, 0.4] }).apply(X).values;
    expectClose(
      [...second.subarray(0, 5), second[13]],
      [0.1, 0.255, 0.489, 0.6142, 0.62076, 0.44159854942208],
    );
    const first = dsp.firstOrderIir({ b: [0.2, 0.15], a: -0.8 }).apply(X).values;
    expectClose(
      [...first.subarray(0, 4), first[13], first[23]],
      [0.1, 0.255, 0.379, 0.4782, 0.7323939, 0.2786402],
      1e-7,
    );
  });

  const r = 500 / 516;
  it.each([
    ["rc", dsp.rc(500), (i: number) => 1 - r ** (i + 1)],
    ["cr", dsp.cr(500), (i: number) => r ** (i + 1)],
    ["the inverse of cr", dsp.cr(500).inverse(), (i: number) => 1 + ((i + 1) * 16) / 500],
    ["modCr", dsp.modCr(500), (i: number) => r ** i],
    ["integrator", dsp.integrator(2), (i: number) => 2 * (i + 1)],
    ["differentiator", dsp.differentiator(2), (i: number) => (i === 0 ? 2 : 0)],
    [
      "integratorCr",
      dsp.integratorCr({ tau: 500, gain: 2 }),
      (i: number) => (2 * (1 - r ** (i + 1))) / (1 - r) - (1 - r ** i),
    ],
    [
      "integratorModCr",
      dsp.integratorModCr({ tau: 500, gain: 2 }),
      (i: number) => (2 * (1 - r ** (i + 1))) / (1 - r),
    ],
    [
      "secondOrderCr",
      dsp.secondOrderCr({ tau: 4000, tau2: 200, fraction: 0.1 }),
      (i: number) => 0.9 * Math.exp((-16 * i) / 4000) + 0.1 * Math.exp((-16 * i) / 200),
    ],
  ])("%s has the step response of its closed form, and an inverse", (_, filter, response) => {
    expectClose(filter.apply(step).values, range(300).map(response), 1e-11);
    const input = { values: noise(300), period: 16 };
    expectClose(filter.inverse().apply(filter.apply(input)).values, input.values, 1e-10);
  });

  it("simpleCsa is its two stages, and inverts at any period", () => {
    const input = { values: noise(500), period: 4 };
    const amplifier = dsp.simpleCsa({ tauRise: 20, tauDecay: 5000, gain: 3 });
    const stages = dsp.rc(20).followedBy(dsp.integratorCr({ tau: 5000, gain: 3 }));
    expectClose(amplifier.apply(input).values, stages.apply(input).values, 1e-10);
    expectClose(stages.inverse().apply(amplifier.apply(input)).values, input.values, 1e-10);
  });

  it("refuses parameters that make no filter", () => {
    expect(() => dsp.cr(-1)).toThrow("tau: -1 is not a positive number");
    expect(() =>
      dsp
        .biquad({ b: [0, 1, 0], a: [0, 0] })
        .inverse()
        .apply(X),
    ).toThrow("no inverse");
  });
});
