import { beforeAll, describe, expect, it } from "vitest";
import type { Field } from "../../src/field/field.js";
import { fieldAt } from "../../src/field/field-at.js";
import { samplePoints } from "../../src/geometry/sampling.js";
import {
  driftTimeMaps,
  inducedSignal,
  libraryError,
  pulseLibrary,
  waveformSimulator,
} from "../../src/signal/index.js";
import { longTest } from "../support/needs.js";
import { exampleField, largestDifference, peakCurrentSample, singleSites } from "./fields.js";

let field: Field;
beforeAll(async () => {
  field = await exampleField("icpc");
});

describe("drift-time maps", () => {
  it("have legend-simflow's axes, with three filled layers around the crystal", () => {
    const { r, z, along100 } = driftTimeMaps(field);
    expect([r.length, z.length]).toEqual([77 + 6, 168 + 9]);
    for (const [found, expected] of [
      [r[0], -2e-5],
      [r[1], 2e-5],
      [r[78], 38.49998],
      [r[79], 38.50002],
      [z[3], -2e-5],
      [z[172], 83.99998],
    ]) {
      expect(found).toBeCloseTo(expected, 9);
    }
    const known = (column: number, row: number) => !Number.isNaN(along100[column * z.length + row]);
    expect([known(78, 60), known(81, 60), known(82, 60)]).toEqual([true, true, false]);
    expect([known(50, 1), known(50, 0), known(1, 140)]).toEqual([true, false, false]);
  });

  it("hold the time of the holes' largest current within 1 ns, which is later at 45°", () => {
    const { r, z, along100, along110 } = driftTimeMaps(field, { spacing: 4 });
    const isActive = (node: number) =>
      fieldAt(field, r[Math.floor(node / z.length)], z[node % z.length])?.depleted;
    const nodes = [...along100.keys()].filter((node) => node >= z.length && isActive(node));
    const misses = [along100, along110].flatMap((map, plane) =>
      nodes.map((node) => {
        const [radius, angle] = [r[Math.floor(node / z.length)], (plane * Math.PI) / 4];
        const site = { x: radius * Math.cos(angle), y: radius * Math.sin(angle), z: z[node % z.length] };
        const { holes } = inducedSignal(field, [{ ...site, energy: 1 }], { samples: 2000 });
        return Math.abs(map[node] - peakCurrentSample(holes));
      }),
    );
    expect(misses.length).toBeGreaterThan(300);
    expect(misses.filter((miss) => miss <= 1).length / misses.length).toBeGreaterThan(0.95);
    expect(Math.max(...misses)).toBeLessThan(3);
    expect(along110[9 * z.length + 6]).toBeGreaterThan(1.02 * along100[9 * z.length + 6]);
  });

  it("pass over the short spike of current at a groove's corner", async () => {
    const coax = await exampleField("coax");
    const { r, z, along100 } = driftTimeMaps(coax, { spacing: 2 });
    const [column, row] = [r.findIndex((mm) => mm > 17.9), z.findIndex((mm) => mm > 1.9)];
    const { holes } = inducedSignal(coax, [{ x: r[column], y: 0, z: z[row], energy: 1 }]);
    expect(Math.abs(along100[column * z.length + row] - peakCurrentSample(holes))).toBeLessThan(2);
  });

  it("refuse a grid that is too fine", () => {
    expect(() => driftTimeMaps(field, { spacing: 0.01 })).toThrow(/spacing: \d+ nodes exceed the limit/);
    expect(() => pulseLibrary(field, { spacing: 0.2 })).toThrow(/samples exceed the limit/);
  });
});

describe("a pulse library", () => {
  longTest(
    "gives the drifted pulse between its nodes and angles, with the errors that the manual states",
    () => {
      const [coarse, fine] = [5, 2].map((spacing) => pulseLibrary(field, { spacing, samples: 2500 }));
      const block = singleSites({ x: [23.1, -7.3], y: [9.4, 14.9], z: [21.3, 50.7] });
      const direct = waveformSimulator(field, { ideal: true }).simulate(block).values;
      const interpolated = waveformSimulator(field, { ideal: true, library: fine }).simulate(block).values;
      expect(largestDifference(interpolated, (i) => direct[i])).toBeLessThan(0.02);
      for (const [library, stated] of [
        [coarse, [1.3, 10, 0.003, 0.01]],
        [fine, [0.3, 2.7, 0.0014, 0.007]],
      ] as const) {
        const { driftTime, current } = libraryError(field, library);
        const found = [driftTime, current].flatMap(({ median, percentile95 }) => [median, percentile95]);
        // The manual rounds its figures.
        for (const [i, error] of found.entries()) expect(error).toBeLessThan(1.1 * stated[i]);
      }
    },
  );

  longTest("gives no signal from undepleted germanium, where its padding holds pulses", async () => {
    const low = await exampleField("icpc", { bias: 1000 });
    const block = singleSites(samplePoints(low.detector, 300, { region: "active" }));
    const [direct, interpolated] = [undefined, pulseLibrary(low)].map(
      (library) =>
        waveformSimulator(low, { ideal: true, samples: 2, library }).simulate(block).truth.collected_energy,
    );
    expect(direct.filter((charge) => charge < 0.01).length).toBeGreaterThan(20);
    expect(interpolated.filter((charge, i) => charge > 0.5 && direct[i] < 0.01).length).toBeLessThan(6);
  });

  it("refuses what it cannot give", async () => {
    const library = pulseLibrary(field, { spacing: 3, samples: 300 });
    expect(() => waveformSimulator(field, { library, cloud: "analytic" })).toThrow(/no clouds/);
    const simulator = waveformSimulator(field, { library });
    expect(() => simulator.simulate(singleSites({ x: [25], y: [0], z: [70] }))).toThrow(
      /no complete pulse.*more samples/,
    );
    const { missing } = libraryError(field, library);
    expect(missing).toBeGreaterThan(0.5);
    expect(missing).toBeLessThan(1);
    const other = await exampleField("ppc");
    expect(() => waveformSimulator(other, { library })).toThrow(/does not fit P80030A/);
  });
});
