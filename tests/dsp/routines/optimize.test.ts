import { expect, it } from "vitest";
import { Random } from "../../../src/core/random.js";
import { optimizeFilters } from "../../../src/dsp/index.js";
import { multiSiteSeparation } from "../../../src/dsp/routines/optimize/curves.js";
import { highestLine } from "../../../src/dsp/routines/optimize/line.js";
import { describeNeeding } from "../../support/needs.js";
import { expectClose } from "../../support/numbers.js";
import { range } from "../filters/support.js";
import { digitise, PERIOD, type Ramp, synthesize } from "./synthetic.js";

const [white, leakage, tau] = [6, 0.03, 3e5];

/** A line at 9000 over a continuum, with drift times up to 2 µs and some pile-up. */
function calibrationRun(count: number): Ramp[][] {
  const random = new Random(5);
  return range(count).map((row) => {
    const height = row % 3 === 0 ? 9000 : random.uniform(500, 8000);
    const start = random.uniform(47_900, 48_100);
    const ramps = [{ start, duration: random.uniform(400, 2000), height }];
    return row % 10 === 7
      ? [...ramps, { start: random.uniform(0, 130_000), duration: 500, height: 3000 }]
      : ramps;
  });
}

describeNeeding(["time"], "the optimisation", async () => {
  const waveforms = digitise(synthesize(calibrationRun(1200), { white, leakage, tau }));
  // The theory is for a single sample of the filter's output.
  const pickOff = { sig_interpolation_order: 0, sig_interpolation_length: PERIOD };
  const { parameters, curves, line } = await optimizeFilters(waveforms, pickOff);

  it("recovers the decay time through noise and pile-up", () => {
    expectClose([parameters.tau / tau], [1], 1e-3);
  });

  it("finds the noise curve and the best rise time of theory", () => {
    // With L samples of rise and G of gap, the variance is 2 white² / L + leakage² (2 L / 3 + G).
    const theory = (rise: number) =>
      Math.sqrt((2 * white ** 2) / rise + leakage ** 2 * ((2 * rise) / 3 + 125));
    const { grid = [], values = [] } = curves["trap-rt"] ?? {};
    expectClose(
      values.map((sigma, i) => sigma / theory(grid[i] / PERIOD)),
      grid.map(() => 1),
      0.06,
    );
    expectClose([parameters.trap.rt / ((PERIOD * Math.sqrt(3) * white) / leakage)], [1], 0.15);
    // The best of all filters is the cusp whose sigma is the noise corner time.
    expectClose([parameters.cusp.rt / ((PERIOD * white) / leakage)], [1], 0.15);
    expect(Math.min(...(curves["cusp-rt"]?.values ?? []))).toBeLessThan(Math.min(...values));
  });

  it("finds the line, and a flat top that covers the longest drift", () => {
    expectClose([line?.min ?? 0, line?.max ?? 0], [8973, 9027], 2);
    for (const shaper of ["trap", "cusp", "zac"] as const)
      expect(parameters[shaper].ft).toSatisfy((ft: number) => ft >= 1800 && ft <= 2600);
  });

  it("picks a current filter that is long enough for the noise, and short enough to part two sites", async () => {
    const random = new Random(8);
    const point = { start: 3000, stop: 3000 };
    const coarse = Object.fromEntries(
      ["trap", "cusp", "zac"].map((s) => [`e_grid_${s}`, { rt: point, ft: point }]),
    );
    const events = range(500).map((row) => {
      const [start, height] = [random.uniform(47_900, 48_100), random.uniform(170, 180)];
      const share = row % 4 === 1 ? 0.3 : 0;
      return [0, 200].map((delay) => ({
        start: start + delay,
        duration: 96,
        height: height * (delay ? share : 1 - share),
      }));
    });
    const optimum = await optimizeFilters(digitise(synthesize(events, { white, tau })), {
      tau,
      ...coarse,
      a_grid_wl_sg: { stop: 900, step: 64 },
    });
    // A cubic's slope averages over some 40 % of the filter's length, which should match the 200 ns.
    expectClose([0.4 * optimum.parameters.sg.wl], [200], 60);
  });

  it("keeps what a few waveforms cannot decide", async () => {
    const few = synthesize(calibrationRun(10), { white, tau });
    const said: string[] = [];
    const optimum = await optimizeFilters(few, { trap: { rt: 7000 } }, { onWarning: (m) => said.push(m) });
    expect(optimum.parameters.trap).toEqual({ rt: 7000, ft: 2500 });
    expect(said).toEqual([expect.stringContaining("the filters are kept")]);
    await expect(optimizeFilters(synthesize([[], []], { white }))).rejects.toThrow(
      "no waveform has a clean pulse",
    );
  });

  it("gives a normal distribution of A/E the separation 1", () => {
    const random = new Random(3);
    expectClose([multiSiteSeparation(Float64Array.from({ length: 1e5 }, () => random.normal()))], [1], 0.02);
  });

  it("does not take a Compton edge for a line", () => {
    const random = new Random(2);
    expect(
      highestLine(
        range(50_000).map(() => random.uniform(8000, 10_000)),
        1,
      ),
    ).toBeUndefined();
  });
});
