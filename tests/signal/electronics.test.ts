import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.js";
import { Digitiser } from "../../src/signal/electronics/digitiser.js";
import { quietTraces } from "../../src/signal/electronics/quiet-traces.js";
import { presummed, windowed } from "../../src/signal/electronics/reduced-traces.js";
import { completeElectronics, NO_NOISE } from "../../src/signal/electronics/settings.js";
import { mean } from "../support/numbers.js";

function traces(settings, charge = [0], count = 1, baselines?) {
  const electronics = completeElectronics({ ...NO_NOISE, ...settings });
  const digitiser = new Digitiser(electronics, baselines);
  return Array.from({ length: count }, (_, event) => {
    const codes = new Uint16Array(electronics.samples);
    digitiser.digitise(Float32Array.from(charge), 1, new Random(5, event), codes);
    return Array.from(codes, (code) => code - electronics.baseline_in_adc);
  });
}

const covariance = (rows: number[][], lag: number) =>
  mean(rows.map((row) => mean(row.slice(lag).map((v, i) => v * row[i]))));
const worst = (found: number[], expected: (i: number) => number) =>
  Math.max(...found.map((v, i) => Math.abs(v - expected(i))));

describe("the preamplifier", () => {
  it("turns a step into one or two exponentials, from the trigger on", () => {
    const settings = {
      samples: 3001,
      trigger_in_samples: 100,
      rise_in_ns: 0,
      decay_in_ns: 50_000,
      gain_in_adc_per_keV: 20,
    };
    for (const fraction of [0, 0.1]) {
      const [trace] = traces(
        { ...settings, second_decay: fraction ? { decay_in_ns: 2000, fraction } : undefined },
        [2000],
      );
      const decay = (t: number) => (1 - fraction) * Math.exp(-t / 50_000) + fraction * Math.exp(-t / 2000);
      expect(worst(trace, (i) => (i < 100 ? 0 : 40_000 * decay(16 * (i - 100))))).toBeLessThan(0.51);
    }
  });

  it("rings out alike whatever the trace's length, also past a later peak and with equal poles", () => {
    for (const second_decay of [
      { decay_in_ns: 500, fraction: -0.2 },
      { decay_in_ns: 50_000, fraction: 0.5 },
    ]) {
      const { decay_in_ns: tau, fraction } = second_decay;
      const exact = (i: number) =>
        13_000 * ((1 - fraction) * Math.exp(-i / 3125) + fraction * Math.exp((-16 * i) / tau));
      for (const samples of [2, 8, 9, 10, 11, 12, 13, 30_001]) {
        const settings = { samples, trigger_in_samples: 0, rise_in_ns: 0, decay_in_ns: 50_000, second_decay };
        const codes = new Uint16Array(samples);
        const digitiser = new Digitiser(completeElectronics({ ...NO_NOISE, ...settings }));
        const height = digitiser.digitise(Float32Array.of(2000), 1, new Random(1), codes);
        expect(worst([...codes], (i) => 15_000 + exact(i))).toBeLessThan(0.51);
        expect(height).toBeCloseTo(Math.max(...[...codes.keys()].map(exact)), 3);
      }
    }
  });

  it("delays a ramp by the rise's time constant", () => {
    const ramp = Array.from({ length: 1001 }, (_, i) => 4 * i);
    const [trace] = traces(
      { samples: 400, trigger_in_samples: 0, rise_in_ns: 50, decay_in_ns: 1e15, gain_in_adc_per_keV: 10 },
      ramp,
    );
    expect(trace[200]).toBe(10 * (3200 - 50));
    expect(trace[399]).toBe(40_000);
  });

  it.each([
    [16, 30],
    [16, 3],
    [10, 120],
    [1, 30],
    [200, 30],
  ])("rounds the start of a ramp as one pole does, at %d ns with a rise of %d ns", (period_in_ns, tau) => {
    const settings = { period_in_ns, samples: 20, trigger_in_samples: 0, rise_in_ns: tau, decay_in_ns: 1e15 };
    const fine = new Digitiser(completeElectronics(settings)).chargeSampling;
    const perNs = 300 / period_in_ns;
    const ramp = Array.from({ length: fine.samples }, (_, i) => perNs * i * fine.period);
    const exact = (t: number) => 6.5 * perNs * (t + tau * Math.expm1(-t / tau));
    expect(worst(traces(settings, ramp)[0], (i) => exact(i * period_in_ns))).toBeLessThan(0.51);
  });

  it("saturates at both ends of the range", () => {
    expect(Math.max(...traces({ saturation_in_adc: 16383, baseline_in_adc: 1000 }, [1e6])[0])).toBe(15383);
    expect(Math.max(...traces({}, [1e11])[0])).toBe(65535 - 15000);
    expect(Math.min(...traces({}, [-1e6])[0])).toBe(-15000);
  });
});

describe("the noise", () => {
  it("is white and Gaussian, tails included", () => {
    const rows = traces({ white_noise_in_adc: 1000 }, [0], 100);
    const all = rows.flat();
    expect(Math.abs(mean(all))).toBeLessThan(4);
    expect(Math.sqrt(covariance(rows, 0))).toBeCloseTo(1000, -0.8);
    for (const lag of [1, 2, 4, 8]) expect(Math.abs(covariance(rows, lag)) / 1e6).toBeLessThan(0.004);
    for (const [sigmas, share] of [
      [1, 0.31731],
      [2, 0.0455],
      [3, 0.0027],
      [4, 6.3e-5],
    ]) {
      const count = all.filter((value) => Math.abs(value) > 1000 * sigmas).length;
      expect(Math.abs(count - share * all.length)).toBeLessThan(4 * Math.sqrt(share * all.length));
    }
  });

  it("has the 1/f part's width from the first sample on, and its memory", () => {
    const rows = traces({ pink_noise_in_adc: 100, samples: 256 }, [0], 4000);
    expect(Math.sqrt(mean(rows.map((row) => row[0] ** 2))) / 100).toBeCloseTo(1, 1.2);
    for (const lag of [0, 1, 10, 100]) {
      const expected = mean(
        [1e-5, 1e-4, 1e-3, 1e-2].map((corner) => Math.exp(-2 * Math.PI * corner * 16 * lag)),
      );
      expect(Math.abs(covariance(rows, lag) / 1e4 - expected)).toBeLessThan(0.025);
    }
  });

  it("comes from measured traces, of which those with a pulse are dropped", () => {
    const random = new Random(3);
    const quiet = Array.from({ length: 512 }, (_, i) => 900 + (i % 2 ? 1 : -1) * (1 + ((i >> 1) % 7)));
    const pulse = quiet.map((_, i) => random.normal(i > 300 ? 1000 : 900, 5));
    const baselines = quietTraces([...pulse, ...quiet], 512);
    expect(traces({ samples: 512 }, [0], 3, baselines)).toEqual(
      Array(3).fill(quiet.map((value) => value - 900)),
    );
    expect(() => traces({ samples: 600 }, [0], 1, baselines)).toThrow(/at least 600 samples/);
  });
});

it("presums and windows each trace", () => {
  const codes = Uint16Array.of(1, 2, 3, 4, 5, 65535, 65535, 8, 9, 10);
  expect([...presummed(codes, 5, 2)]).toEqual([3, 7, 131070, 17]);
  expect([...windowed(codes, 5, { start_in_samples: 3, samples: 2 })]).toEqual([4, 5, 9, 10]);
});

it.each([
  [{ gain: 3 }, /gain: unknown key/],
  [{ samples: 100, trigger_in_samples: 99 }, /trigger_in_samples: this does not fit into 100 samples/],
  [{ window: { start_in_samples: 8000, samples: 193 } }, /window: this does not fit/],
  [{ saturation_in_adc: 4095 }, /baseline_in_adc: 15000 is not below the saturation/],
  [{ decay_in_ns: "400 us" }, /decay_in_ns: found "400 us"/],
])("refuses the settings %j", (settings, message) => {
  expect(() => completeElectronics(settings)).toThrow(message);
});
