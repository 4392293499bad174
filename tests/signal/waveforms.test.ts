import { beforeAll, describe, expect, it } from "vitest";
import type { Field } from "../../src/field/field.js";
import { isInside } from "../../src/geometry/distance.js";
import { samplePoints } from "../../src/geometry/sampling.js";
import { sliceDepositBlock } from "../../src/signal/deposit-block.js";
import { generateEvents, inducedSignal, waveformSimulator } from "../../src/signal/index.js";
import { exampleField, largestDifference, singleSites } from "./fields.js";

let field: Field;
beforeAll(async () => {
  field = await exampleField("icpc");
});

/** The mean of the last 1000 samples, in keV, with the decay undone. */
function reconstructed(
  trace: ArrayLike<number>,
  { baseline_in_adc, gain_in_adc_per_keV, decay_in_ns, period_in_ns },
) {
  let [lost, sum] = [0, 0];
  for (let i = 0; i < trace.length; i++) {
    if (i >= trace.length - 1000) sum += trace[i] - baseline_in_adc + lost;
    lost += (trace[i] - baseline_in_adc) * -Math.expm1(-period_in_ns / decay_in_ns);
  }
  return sum / 1000 / gain_in_adc_per_keV;
}

describe("waveforms", () => {
  it.each(["pplus", "nplus"] as const)(
    "without noise hold the energy of bulk events within a thousandth, on %s",
    (contact) => {
      const simulator = waveformSimulator(field, { noise: false, contact });
      const { values, truth } = simulator.simulate(generateEvents(field.detector, 300));
      const bulk = [...truth.energy.keys()].filter(
        (event) => truth.bulk_energy[event] === truth.energy[event],
      );
      expect(bulk.length).toBeGreaterThan(200);
      for (const event of bulk) {
        const found = reconstructed(values.subarray(8192 * event, 8192 * (event + 1)), simulator.electronics);
        expect(Math.abs(found / truth.energy[event] - 1)).toBeLessThan(1e-3);
      }
    },
  );

  it.each([{}, { carriers: 5 }])("depend on the seed and the event, not on its block: %j", (mode) => {
    const options = { ...mode, samples: 600, seed: 9 };
    const block = generateEvents(field.detector, 40, options);
    expect(generateEvents(field.detector, 10, { seed: 9, first: 30 })).toEqual(
      sliceDepositBlock(block, 30, 40),
    );
    const simulator = waveformSimulator(field, options);
    const whole = simulator.simulate(block).values;
    for (const event of [39, 17, 0]) {
      const reuse = new Uint16Array(1000).fill(7);
      expect(simulator.simulate(sliceDepositBlock(block, event, event + 1), reuse).values).toEqual(
        whole.slice(600 * event, 600 * event + 600),
      );
    }
    expect(waveformSimulator(field, { ...options, seed: 10 }).simulate(block).values).not.toEqual(whole);
  });

  it("have noise of their own also where events share a number, whatever the order of their steps", () => {
    const block = {
      ...singleSites(
        { x: [20, 20, 20, 20, 20, 20], y: [0, 0, 0, 0, 0, 0], z: [10, 30, 30, 10, 10, 31] },
        511,
      ),
      eventNumbers: Float64Array.of(4, 4, 4),
      offsets: Uint32Array.of(0, 2, 4, 6),
    };
    const { values } = waveformSimulator(field, { samples: 512 }).simulate(block);
    const [first, reordered, other] = [0, 1, 2].map((event) => values.slice(512 * event, 512 * event + 100));
    expect(reordered).toEqual(first);
    expect(other.filter((code, i) => code === first[i]).length).toBeLessThan(15);
  });

  it("start at the first step that deposits energy", () => {
    const step = { x: 20, y: 0, z: 40, energy: 100, time: 1e9 };
    expect(inducedSignal(field, [{ ...step, energy: 0, time: 0 }, step]).charge).toEqual(
      inducedSignal(field, [step]).charge,
    );
  });

  it("refuse blocks that do not fit together, or into memory", () => {
    const { simulate } = waveformSimulator(field, { samples: 2 ** 20, ideal: true });
    const block = generateEvents(field.detector, 600);
    for (const fault of [
      { time: undefined },
      { offsets: block.offsets.slice(1) },
      { offsets: block.offsets.toReversed() },
    ]) {
      expect(() => simulate({ ...block, ...fault })).toThrow(/columns do not fit together/);
    }
    expect(() => simulate({ ...block, x: block.x.with(7, Number.NaN) })).toThrow(/NaN.*finite numbers/);
    expect(() => simulate(block)).toThrow(/samples exceed the limit.*simulateFile/);
    expect(() => generateEvents(field.detector, 2e9)).toThrow(/events: 2000000000 is out of range/);
  });

  it("count what is lost, and describe the rest", () => {
    const block = singleSites({ x: [20, 20.5, 20, 99, 20], y: [0, 0, 0, 0, 0], z: [40, 40, 10, 0, 40] }, 100);
    const event = {
      ...block,
      eventNumbers: Float64Array.of(7),
      offsets: Uint32Array.of(0, 5),
      time: Float64Array.of(50, 50, 50, 0, 1e12),
    };
    const { truth, losses } = waveformSimulator(field, {
      noise: false,
      electronics: { gain_in_adc_per_keV: 500 },
    }).simulate(event);
    expect(losses).toEqual({
      steps: 5,
      outsideSteps: 1,
      outsideEnergy: 100,
      unfinishedEvents: 1,
      saturatedEvents: 1,
    });
    expect([truth.energy[0], truth.n_sites[0], truth.x[0], truth.z[0]]).toEqual([400, 2, 20.125, 32.5]);
    expect(truth.collected_energy[0]).toBeCloseTo(300, 3);
  });

  it("of many carriers collect all charge in a real field, at the analytic cloud's time", () => {
    const block = singleSites(samplePoints(field.detector, 10, { region: "active" }), 2000);
    const [swarm, analytic] = [{ carriers: 40 }, { cloud: "analytic" as const }].map(
      (mode) => waveformSimulator(field, { ideal: true, ...mode }).simulate(block).truth,
    );
    expect(largestDifference(swarm.collected_energy, () => 2000)).toBeLessThan(0.1);
    expect(largestDifference(swarm.drift_time, (event) => analytic.drift_time[event])).toBeLessThan(8);
  });
});

it("made-up events lie in the crystal, with a single-site double escape peak and a multi-site full one", () => {
  const block = generateEvents(field.detector, 10_000);
  expect(isInside(field.detector, block)).not.toContain(0);
  const singleShare = (line: number, share: number) => {
    const steps = [...block.eventNumbers].map((event) =>
      block.energy.subarray(block.offsets[event], block.offsets[event + 1]),
    );
    const inPeak = steps.filter((energies) => Math.abs(energies.reduce((a, b) => a + b) - line) < 1e-6);
    expect(Math.abs(inPeak.length - share * 10_000)).toBeLessThan(4 * Math.sqrt(share * 10_000));
    return inPeak.filter((energies) => energies.length === 1).length / inPeak.length;
  };
  expect(singleShare(1592.511, 0.03)).toBeGreaterThan(0.9);
  expect(singleShare(2614.511, 0.115)).toBeLessThan(0.15);
});
