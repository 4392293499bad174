import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.js";
import { Digitiser } from "../../src/signal/electronics/digitiser.js";
import { completeElectronics } from "../../src/signal/electronics/settings.js";
import { measureSpectrum, noiseFigures } from "../../src/signal/tune/measure-noise.js";
import { expectClose, mean } from "../support/numbers.js";

function baselines(settings, count: number) {
  const electronics = completeElectronics(settings);
  const digitiser = new Digitiser(electronics);
  const codes = new Uint16Array(electronics.samples);
  const rows = Array.from({ length: count }, (_, event) => {
    digitiser.digitise(Float32Array.of(0), 1, new Random(5, event), codes);
    return Float32Array.from(codes, (code) => code - electronics.baseline_in_adc);
  });
  return { rows, period: electronics.period_in_ns };
}

/** Wiener and Khinchin: the integral of the density times cos(2π·f·lag), with the lag in µs. */
function covarianceOf({ band_ends_in_MHz: ends, density_in_adc2_per_MHz: densities }, lag: number): number {
  const integral = (f: number) => (lag === 0 ? f : Math.sin(2 * Math.PI * f * lag) / (2 * Math.PI * lag));
  return densities.reduce(
    (sum, density, band) => sum + density * (integral(ends[band]) - integral(ends[band - 1] ?? 0)),
    0,
  );
}

describe("noise of a given spectrum", () => {
  const noise_spectrum = {
    band_ends_in_MHz: [0.5, 6, 9, 31.25],
    density_in_adc2_per_MHz: [4e4, 2e3, 2e4, 300],
  };

  // At 100 and 1000 ns, most of the power lies above half the sampling rate.
  it.each([
    [16, 1024],
    [16, 700],
    [4, 2500],
    [100, 512],
    [1000, 300],
  ])("has the covariance of that spectrum at %d ns, in %d samples", (period_in_ns, samples) => {
    const { rows } = baselines({ noise_spectrum, period_in_ns, samples }, 300);
    const variance = covarianceOf(noise_spectrum, 0);
    for (const lag of [0, 1, 2, 3, 4, 5, 9, 30]) {
      const found = mean(rows.map((row) => mean([...row.subarray(lag)].map((value, i) => value * row[i]))));
      expectClose(
        [found],
        [covarianceOf(noise_spectrum, (lag * period_in_ns) / 1000)],
        0.02 * variance,
        `lag ${lag}`,
      );
    }
  });

  it("is Gaussian, and as wide in each sample", () => {
    const { rows } = baselines({ noise_spectrum, samples: 12 }, 6000);
    const variance = covarianceOf(noise_spectrum, 0);
    const moment = (at: number, power: number) =>
      mean(rows.map((row) => row[at] ** power)) / variance ** (power / 2);
    const places = [...rows[0].keys()];
    expectClose(
      places.map((at) => moment(at, 2)),
      places.map(() => 1),
      0.07,
    );
    expect(mean(places.map((at) => moment(at, 4)))).toBeCloseTo(3, 0.7);
  });

  it("is measured back, band by band", () => {
    const found = measureSpectrum(baselines({ noise_spectrum, samples: 1000 }, 200));
    const densityAt = (f: number) =>
      found.density_in_adc2_per_MHz[found.band_ends_in_MHz.findIndex((end) => end > f)];
    const ratios = [0.25, 3, 7.5, 20].map(
      (f, band) => densityAt(f) / noise_spectrum.density_in_adc2_per_MHz[band],
    );
    expectClose(ratios, [1, 1, 1, 1], 0.15);
  });

  it.each([
    [{ band_ends_in_MHz: [1, 2], density_in_adc2_per_MHz: [1] }, /2 bands and 1 densities/],
    [{ band_ends_in_MHz: [2, 1], density_in_adc2_per_MHz: [1, 1] }, /1 follows 2/],
    [{ band_ends_in_MHz: [1], density_in_adc2_per_MHz: [-1] }, /density_in_adc2_per_MHz/],
  ])("refuses %j", (spectrum, message) => {
    expect(() => completeElectronics({ noise_spectrum: spectrum })).toThrow(message);
  });
});

describe("the figures of noise", () => {
  it("have their closed forms for white noise", () => {
    const figures = noiseFigures(
      baselines({ white_noise_in_adc: 100, pink_noise_in_adc: 0, samples: 600 }, 400),
    );
    // Three means of three samples, and a difference, have the taps (1, 2, 3, 1, −1, −3, −2, −1)/27.
    const exact = {
      baselineRms: 100,
      neighbourCorrelation: 0,
      currentRms: (100 * Math.sqrt(30)) / 27,
      trapezoidRms: 100 * Math.sqrt(2 / 100),
    };
    for (const [name, { val, unc }] of Object.entries(figures))
      expectClose([val], [exact[name]], 4 * unc, name);
  });

  it("lie, by default, within those of LEGEND's channels", () => {
    const { baselineRms, neighbourCorrelation, currentRms } = noiseFigures(baselines({ samples: 2800 }, 50));
    expectClose([baselineRms.val], [15], 0.5);
    expectClose([neighbourCorrelation.val], [0.62], 0.04);
    expectClose([currentRms.val], [(3.9 + 7.5) / 2], (7.5 - 3.9) / 2);
  });
});

it("keeps white and 1/f noise as they are for settings that name either", () => {
  const noiseOf = (settings) => {
    const { white_noise_in_adc, pink_noise_in_adc, noise_spectrum } = completeElectronics(settings);
    return [white_noise_in_adc, pink_noise_in_adc, noise_spectrum !== undefined];
  };
  expect(noiseOf({ white_noise_in_adc: 19 })).toEqual([19, 4, false]);
  expect(noiseOf({ pink_noise_in_adc: 0 })).toEqual([12, 0, false]);
  expect(noiseOf({ baselines: { file: "a.lh5", waveform: "b" } })).toEqual([0, 0, false]);
  expect(noiseOf({})).toEqual([0, 0, true]);
  expect(completeElectronics(completeElectronics({}))).toEqual(completeElectronics({}));
});
