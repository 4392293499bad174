import fc from "fast-check";
import { describe, expect, it } from "vitest";
import * as dsp from "../../../src/dsp/index.js";
import { expectClose, median, sum } from "../../support/numbers.js";
import { noise, range, repeat, unit } from "./support.js";

const seeded = { seed: 3, numRuns: 150 };
const SAMPLES = 23;
// Few distinct values, so that ties and samples exactly at a threshold are common.
const batches = fc.array(
  fc.array(fc.integer({ min: 0, max: 4 }), { minLength: SAMPLES, maxLength: SAMPLES }),
  {
    minLength: 1,
    maxLength: 6,
  },
);
const types = fc.constantFrom(Float32Array, Float64Array);

function runStarts(flags: boolean[], least: number): number[] {
  return range(flags.length - least + 1).filter(
    (i) => i > 0 && !flags[i - 1] && flags.slice(i, i + least).every(Boolean),
  );
}

describe("statistics", () => {
  it("fit a line", () => {
    const line = unit(range(10).map((t) => 2 * t + 1));
    expect(dsp.signalStats().apply(line)).toMatchObject({ slope: 2, offset: 1, residualSigma: 0 });
    expect(dsp.signalStats({ min: 2, max: 5 }).apply(line).mean).toBe(8);
    expect(() => dsp.signalStats({ min: 2, max: 50 }).apply(line)).toThrow("does not fit");
  });

  it("follow their definitions on a large offset", () => {
    const y = noise(500).map((value, i) => 1e9 + value + 0.01 * i);
    const t = range(500).map((i) => 300 + 16 * i);
    const mean = 1e9 + sum(y.map((value) => value - 1e9)) / 500;
    const slope = sum(t.map((x, i) => (x - 4292) * (y[i] - mean))) / sum(t.map((x) => (x - 4292) ** 2));
    const spread = (line: (i: number) => number) =>
      Math.sqrt(sum(y.map((v, i) => (v - mean - line(i)) ** 2)) / 500);
    const found = dsp.signalStats().apply({ values: y, period: 16, start: 300 });
    expectClose([found.mean, found.offset], [mean, mean - 4292 * slope], 1e-6);
    expectClose(
      [found.slope, found.sigma, found.residualSigma],
      [slope, spread(() => 0), spread((i) => slope * (t[i] - 4292))],
    );
  });

  it("take logarithms to full precision", () => {
    const values = noise(400).map((value) => Math.exp(40 * value));
    const means = dsp
      .tailStats()
      .applyToBatch({ values, samples: 1, period: 1 })
      .map(({ mean }) => mean);
    expectClose(means, values.map(Math.log), 3e-14);
    const tail = range(900).map((i) => 5000 * Math.exp((-16 * i) / 4e5));
    expect(dsp.tailStats().apply({ values: tail, period: 16 }).tau).toBeCloseTo(4e5, 5);
    expect(dsp.tailStats().apply(unit([3, 0, 1]))).toEqual({ mean: 0, sigma: 0, tau: 0 });
  });

  it("give the spread within bounds", () => {
    const stats = dsp.thresholdStats({ min: -5, max: 5 });
    expect(stats.apply(unit([...repeat(-1, 50), ...repeat(1, 50), 9]))).toEqual({
      sigma: 1,
      madSigma: 1.4826,
    });
    expect(stats.apply(unit([9]))).toEqual({ sigma: 0, madSigma: 0 });
    const property = fc.property(
      fc.integer({ min: 1, max: 400 }),
      fc.constantFrom(2, 1e6),
      types,
      (count, steps, type) => {
        const values = type.from(noise(count, count), (value) => Math.round(3 * value * steps) / steps);
        const kept = [...values].filter((value) => Math.abs(value) <= 5);
        const centre = median(kept);
        const deviation = median(kept.map((value) => Math.abs(value - centre))) || 0;
        expect(stats.apply(unit(values)).madSigma).toBe(1.4826 * deviation);
      },
    );
    fc.assert(property, seeded);
  });

  it("count saturated samples", () => {
    const property = fc.property(batches, types, (rows, type) => {
      const longest = (row: number[], limit: number) =>
        Math.max(
          ...row
            .join("")
            .split(new RegExp(`[^${limit}]`))
            .map((run) => run.length),
        );
      const expected = rows.map((row) => ({
        low: row.filter((value) => value === 0).length,
        high: row.filter((value) => value === 3).length,
        longestLow: longest(row, 0),
        longestHigh: longest(row, 3),
      }));
      const batch = { values: type.from(rows.flat()), samples: SAMPLES, period: 1 };
      expect(dsp.saturation({ low: 0, high: 3 }).applyToBatch(batch)).toEqual(expected);
    });
    fc.assert(property, seeded);
  });
});

describe("crossings", () => {
  it("follow their definition, with a threshold for each waveform", () => {
    const property = fc.property(batches, types, fc.integer({ min: 1, max: 4 }), (rows, type, least) => {
      const batch = { values: type.from(rows.flat()), samples: SAMPLES, period: 2, start: 10 };
      const levels = rows.map((_, row) => 1 + row / 2);
      const first = dsp.intersect({ minTot: 2 * least }).applyToBatch(batch, levels);
      const all = dsp.intersectMaximum({ minTot: 2 * least, maxTot: 6 }).applyToBatch(batch, levels);
      for (const [index, y] of rows.entries()) {
        const level = levels[index];
        const time = (i: number) => 10 + 2 * (i - 1 + (level - y[i - 1]) / (y[i] - y[i - 1]));
        const starts = runStarts(
          y.map((value) => value >= level),
          least,
        );
        const ends = starts.map((p) => y.findIndex((value, i) => i > p && value < level));
        const maxima = starts.map((p) => {
          const near = y.slice(Math.max(p - 2, 0), p + 4);
          const top = near.indexOf(Math.max(...near));
          const [a, b, c] = [near[top - 1], near[top], near[top + 1]];
          return top > 0 && top < near.length - 1 ? b - (c - a) ** 2 / (8 * (c - 2 * b + a)) : b;
        });
        expect(first[index]).toEqual({
          time: starts.length ? time(starts[0]) : 0,
          multiplicity: starts.length,
        });
        expectClose(all[index].times, starts.map(time));
        expectClose(
          all[index].ends,
          ends.map((i) => (i < 0 ? 54 : time(i))),
        );
        expectClose(all[index].maxima, maxima);
      }
    });
    fc.assert(property, seeded);
  });

  it("give LegendDSP.jl's values", () => {
    const late = unit([...repeat(0, 6195), 0.3, 0.5, 0.6, 0.8, 1]);
    expect(dsp.intersectMaximum({ minTot: 2, maxTot: 5 }).apply(late, 0.4).maxima).toEqual([1]);
    const ramp = { values: range(100).map((i) => i + 1), period: 1, start: 1 };
    const tenths = range(9).map((i) => (i + 1) / 10);
    expectClose(
      dsp.multiIntersect({ ratios: tenths, minTot: 1 }).apply(ramp).times,
      tenths.map((r) => 100 * r),
    );
    expectClose(dsp.multiIntersect().apply(ramp).times, [0, ...range(91).slice(2)]);
  });

  it("are refined by a polynomial", () => {
    const parabola = unit(range(21).map((t) => t * t));
    const { times } = dsp
      .multiIntersect({ ratios: [0.1, 0.3], halfWindow: 3, degree: 2, upsampling: 200 })
      .apply(parabola);
    expectClose(times, [Math.sqrt(40), Math.sqrt(120)], 1e-6);
  });
});

describe("pick-offs", () => {
  it("read a polynomial exactly, and NaN past the ends", () => {
    const cubic = (t: number) => (t / 100) ** 3 - t;
    const waveform = { values: range(100).map((i) => cubic(50 + 16 * i)), period: 16, start: 50 };
    for (const length of [96, 112, 700]) {
      const estimator = dsp.signalEstimator({ degree: 3, length });
      const values = [600.5, 850, 60, 1630].map((time) => estimator.apply(waveform, time).value);
      expectClose(values, [cubic(600.5), cubic(850), Number.NaN, Number.NaN], 1e-10);
    }
  });

  it("blend the fits on both sides", () => {
    const { value } = dsp.signalEstimator({ degree: 0, length: 3 }).apply(unit([0, 3, 9, 30, 0]), 1.25);
    expect(value).toBeCloseTo(0.75 * 4 + 0.25 * 14, 12);
  });

  it("find the top of a parabola, but not beyond the window", () => {
    const hill = unit(range(20).map((t) => 7 - (t - 9.3) ** 2));
    expect(dsp.interpolatedMaximum().apply(hill).max).toBeCloseTo(7, 12);
    expect(dsp.interpolatedMaximum({ min: 2, max: 9 }).apply(hill).max).toBe(hill.values[9]);
    expect(dsp.extremeStats().after(dsp.derivative()).apply(hill)).toMatchObject({
      timeOfMin: 19,
      timeOfMax: 0,
    });
  });

  it("keep a NaN in its row", () => {
    const results = dsp
      .intersect()
      .applyToBatch({ values: [0, 2, 2, 0, 2, Number.NaN], samples: 3, period: 1 }, 1);
    expect(results).toEqual([
      { time: 0.5, multiplicity: 1 },
      { time: Number.NaN, multiplicity: Number.NaN },
    ]);
  });
});
