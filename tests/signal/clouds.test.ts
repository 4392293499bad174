import { beforeAll, describe, expect, it } from "vitest";
import type { Field } from "../../src/field/field.js";
import { inducedSignal, waveformSimulator } from "../../src/signal/index.js";
import { longTest } from "../support/needs.js";
import { mean } from "../support/numbers.js";
import { currentAmplitude, exampleField, GAP, largestDifference, plateField, singleSites } from "./fields.js";
import { plainVelocity } from "./plain-velocity.js";

/** A weak field, in V/mm, lets clouds grow. */
const STRENGTH = 15;
const SPEED = plainVelocity("adl2016", "hole", [0, 0, STRENGTH], 77)[2];
const DEPTH = 25;
/** Einstein's relation at 77 K, with the mobility v/E. */
const DIFFUSION = (SPEED / STRENGTH) * 8.617333e-5 * 77;

let field: Field;
beforeAll(async () => {
  field = await plateField({ bias: STRENGTH * GAP });
});

/** Between plates the current is the share of holes still drifting: this is the mean and σ of their arrival. */
function arrival(energy: number, options, widest: number) {
  const early = Math.round(DEPTH / SPEED - 4 * widest);
  const { holes } = inducedSignal(field, [{ x: 0, y: 0, z: DEPTH, energy }], {
    ...options,
    period: 0.25,
    samples: 3200,
  });
  const [from, final] = [4 * early, holes[3199]];
  const current = (energy * SPEED) / GAP;
  const lead = (final - holes[from]) / current;
  const missing =
    0.25 * (holes.slice(from).reduce((sum, charge) => sum + final - charge, 0) - (final - holes[from]) / 2);
  return {
    mean: early + lead,
    sigma: Math.sqrt((2 * missing) / current - lead ** 2),
    share: final / ((energy * DEPTH) / GAP),
  };
}

describe("a cloud", () => {
  it.each([{ cloud: "analytic" }, { carriers: 2000 }])("diffuses as Einstein's relation says: %j", (mode) => {
    const { mean: time, sigma, share } = arrival(1000, { ...mode, repulsion: false, cloudSize: 0 }, 4);
    const expected = Math.sqrt((2 * DIFFUSION * DEPTH) / SPEED) / SPEED;
    expect(Math.abs(sigma / expected - 1)).toBeLessThan(0.06);
    expect(time).toBeCloseTo(DEPTH / SPEED, 0);
    expect(share).toBeCloseTo(1, 3);
  });

  it.each([{ cloud: "analytic" }, { carriers: 2000 }])(
    "keeps its first size if nothing acts on it: %j",
    (mode) => {
      const { sigma } = arrival(1000, { ...mode, cloudSize: 2, diffusion: false, repulsion: false }, 24);
      expect(Math.abs(sigma / (2 / 2.3548 / SPEED) - 1)).toBeLessThan(0.05);
    },
  );

  it("repels itself alike in both models, and more with more energy", () => {
    const widths = [2000, 10_000].map((energy) => {
      const analytic = arrival(energy, { cloud: "analytic" }, 12).sigma;
      expect(Math.abs(analytic / arrival(energy, { carriers: 500 }, 12).sigma - 1)).toBeLessThan(0.15);
      return analytic;
    });
    expect(widths[1]).toBeGreaterThan(1.4 * widths[0]);
  });

  it("of many carriers takes deposits at their own times, and is trapped like one carrier", () => {
    const deposits = [
      { x: 0, y: 0, z: 5, energy: 1 },
      { x: 5, y: 0, z: 20, energy: 2, time: 900 },
    ];
    const options = { trapping: { lifetimes: [300, 500] }, diffusion: false, repulsion: false };
    const { charge } = inducedSignal(field, deposits, options);
    expect(
      largestDifference(
        inducedSignal(field, deposits, { ...options, carriers: 10, cloudSize: 0 }).charge,
        (i) => charge[i],
      ),
    ).toBeLessThan(5e-3);
  });

  it("of many carriers counts the charge that comes after a short trace", () => {
    const deposit = { x: 0, y: 0, z: DEPTH, energy: 100 };
    const { charge, collected } = inducedSignal(field, [deposit], { carriers: 10, samples: 50 });
    expect(charge[49]).toBeLessThan(50);
    expect(collected).toBeCloseTo(100, 3);
  });

  it("of many carriers refuses an event with too many steps", () => {
    const deposits = Array(10_001).fill({ x: 0, y: 0, z: DEPTH, energy: 1 });
    expect(() => inducedSignal(field, deposits, { carriers: 10 })).toThrow(
      /10001 steps of one event.*cluster/,
    );
  });
});

describe("in an inverted coax, the current's amplitude", () => {
  let icpc: Field;
  beforeAll(async () => {
    icpc = await exampleField("icpc");
  });
  const amplitude = (deposits, options) =>
    currentAmplitude(inducedSignal(icpc, deposits, { samples: 2500, ...options }).charge);
  /** A straight track of equal steps, `length` mm long. */
  const track = (energy: number, steps: number, length = 0) =>
    Array.from({ length: steps }, (_, step) => {
      const along = length * ((step + 0.5) / steps - 0.5);
      return { x: 25 + 0.6 * along, y: 0, z: 74 + 0.8 * along, energy: energy / steps };
    });

  it.each([{ cloud: "analytic" }, { cloud: "carriers" }])(
    "moves by under 5 parts in 10,000 when a deposit is split: %j",
    (mode) => {
      for (const energy of [200, 2039]) {
        const whole = amplitude(track(energy, 1), mode);
        for (const steps of [50, 150])
          expect(Math.abs(amplitude(track(energy, steps), mode) / whole - 1)).toBeLessThan(5e-4);
      }
    },
  );

  const relativeScatter = (values: number[]) =>
    Math.sqrt(mean(values.map((value) => (value / mean(values) - 1) ** 2)));

  longTest("scatters by about 0.01 % with a hundred packets", () => {
    const amplitudes = Array.from({ length: 30 }, (_, seed) =>
      amplitude(track(2039, 1), { carriers: 100, seed }),
    );
    expect(relativeScatter(amplitudes)).toBeLessThan(1.5e-4);
  });

  it("scatters by about 0.05 % at 200 keV from the rounding to ADC codes", () => {
    const count = 100;
    const block = singleSites({
      x: Array(count).fill(25),
      y: Array(count).fill(0),
      z: Array(count).fill(74),
    });
    block.energy.set(block.energy.map((_, event) => 195 + event / 10));
    const electronics = { samples: 256, trigger_in_samples: 0, baseline_in_adc: 0 };
    const { values } = waveformSimulator(icpc, { noise: false, electronics }).simulate(block);
    const amplitudes = Array.from(block.energy, (energy, event) => {
      const codes = Float32Array.from(values.subarray(256 * event, 256 * (event + 1)));
      return (currentAmplitude(codes, 16) * codes[255]) / energy;
    });
    expect(relativeScatter(amplitudes)).toBeLessThan(5.5e-4);
  });

  it("hardly depends on how finely a track is divided", () => {
    const [coarse, fine] = [40, 400].map((steps) => amplitude(track(2039, steps, 1), { cloud: "analytic" }));
    expect(Math.abs(coarse / fine - 1)).toBeLessThan(5e-4);
  });

  it("falls alike in both cloud models, as the field shears a cloud's width into its time", () => {
    const point = amplitude(track(1, 1), {});
    for (const deposits of [track(200, 1), track(2039, 1), track(2039, 40, 1)]) {
      const [analytic, swarm] = ["analytic", "carriers"].map(
        (cloud) => point - amplitude(deposits, { cloud }),
      );
      expect(Math.abs(analytic / swarm - 1)).toBeLessThan(0.15);
    }
  });
});

describe("the n+ layer", () => {
  let layered: Field;
  beforeAll(async () => {
    layered = await plateField({ deadLayer: 1 });
  });
  const atDepth = (depth: number, options) =>
    inducedSignal(layered, [{ x: 0, y: 0, z: GAP - depth, energy: 1 }], {
      period: 4,
      samples: 4000,
      ...options,
    });

  it("is dead by default, or active on request", () => {
    expect(atDepth(0.9, {}).collected).toBe(0);
    expect(atDepth(0.1, { nplusLayer: "active" }).collected).toBeCloseTo(1, 5);
  });

  it("lets through a share that rises in a line, late by the mean time of first passage", () => {
    const prompt = atDepth(1, {}).charge;
    for (const [depth, share] of [
      [0.2, 0],
      [0.55, 0.25],
      [0.94, 0.9],
      [1, 1],
    ]) {
      const { charge, collected } = atDepth(depth, { deadFraction: 0.4 });
      expect(collected).toBeCloseTo(share, 5);
      if (share === 0 || share === 1) continue;
      const delay = 4 * charge.reduce((sum, value, i) => sum + prompt[i] - value / share, 0);
      expect(delay / ((0.6 ** 2 * (1 - share ** 2)) / (6 * 2.79e-5))).toBeCloseTo(1, 2);
      expect(Math.min(...charge)).toBeGreaterThan(-1e-4);
    }
  });
});

it("Fano statistics give a variance of F·ε·E", () => {
  const count = 4000;
  const block = singleSites(
    { x: Array(count).fill(0), y: Array(count).fill(0), z: Array(count).fill(9) },
    2000,
  );
  const { collected_energy } = waveformSimulator(field, { ideal: true, fano: true, samples: 2 }).simulate(
    block,
  ).truth;
  const variance = collected_energy.reduce((sum, energy) => sum + (energy - 2000) ** 2, 0) / count;
  expect(Math.abs(variance / (0.129 * 2.95e-3 * 2000) - 1)).toBeLessThan(0.07);
});
