import { describe, expect, it } from "vitest";
import * as dsp from "../../../src/dsp/index.js";
import { expectClose } from "../../support/numbers.js";
import { noise, range } from "./support.js";

const everyOther = dsp.defineFilter({
  bind: ({ samples, period, start }) => ({
    output: { samples: samples >> 1, period: 2 * period, start: start + period },
    apply: (input, output) => output.set(input.filter((_, i) => i % 2 === 1)),
  }),
});

const FILTERS = Object.entries({
  cr: dsp.cr(900).inverse(),
  csa: dsp.simpleCsa({ tauRise: 20, tauDecay: 900 }),
  trapezoid: dsp.trapezoid({ rise: 100, gap: 50, fall: 300 }),
  zac: dsp.zac({ sigma: 200, flatTop: 100, length: 1600 }),
  fft: dsp.convolution(noise(70)),
  gauss: dsp.gauss({ sigma: 30 }),
  sg: dsp.savitzkyGolay({ length: 100, degree: 3, derivative: 1 }),
  weighted: dsp.weightedSavitzkyGolay({ length: 200, degree: 2 }),
  sinc: dsp.modifiedSinc({ degree: 4, halfWidth: 160 }),
  whittaker: dsp.whittakerHenderson({ order: 2, lambda: 30 }).followedBy(dsp.derivative()),
  moving: dsp.movingWindowMulti(48),
  haar: dsp.haar(),
  truncate: dsp.truncate({ min: 500, max: 900 }),
  own: everyOther.followedBy(dsp.rc(100)),
});

describe.each(FILTERS)("%s", (_, filter) => {
  const [samples, rows, period] = [203, 7, 16];
  const batch = () => ({ values: noise(samples * rows), samples, period });
  const expected = filter.apply(batch());

  it("gives a batch what it gives each waveform", () => {
    const bound = filter.bind({ samples, period, start: 0 });
    const singly = range(rows).flatMap((row) => [
      ...bound.apply(batch().values.slice(row * samples, (row + 1) * samples)).values,
    ]);
    expectClose(expected.values, singly);
  });

  it("works in place", () => {
    const waveforms = batch();
    const result = filter.apply(waveforms, waveforms.values);
    expect(result.values.buffer).toBe(waveforms.values.buffer);
    expect(result).toEqual(expected);
  });

  it("keeps float32 as float32", () => {
    const { values } = filter.apply({ ...batch(), values: Float32Array.from(batch().values) });
    expect(values).toBeInstanceOf(Float32Array);
    expectClose(values, expected.values, 1e-5);
  });

  it("keeps a NaN in its row", () => {
    const waveforms = batch();
    waveforms.values[samples + 41] = Number.NaN;
    const { values } = filter.apply(waveforms);
    const blank = (all: typeof values) => all.slice().fill(0, expected.samples, 2 * expected.samples);
    expect(values.some(Number.isNaN)).toBe(true);
    expectClose(blank(values), blank(expected.values));
  });
});

describe("a filter", () => {
  it("of one's own carries its time axis", () => {
    const result = everyOther.apply({ values: Int16Array.of(1, -2, 3, -4), period: 10, start: 5 });
    expect(result).toEqual({ values: Float64Array.of(-2, -4), samples: 2, period: 20, start: 15 });
  });

  it("refuses broken batches", () => {
    expect(() => dsp.rc(1).apply({ values: [1, 2, 3], samples: 2, period: 1 })).toThrow("whole waveforms");
    expect(() => dsp.rc(1).apply({ values: [1], period: 0 })).toThrow("period");
    expect(() => dsp.rc(1).apply({ values: [], period: 1 })).toThrow("samples");
    expect(() => dsp.rc(1).apply({ values: [1, 2], period: 1 }, new Float64Array(1))).toThrow("into");
    expect(dsp.rc(1).apply({ values: [], samples: 5, period: 1 }).values).toHaveLength(0);
  });
});
