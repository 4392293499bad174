import { readFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import type { Field } from "../../src/field/field.js";
import { fieldAt } from "../../src/field/field-at.js";
import { solveField } from "../../src/field/solve-field.js";
import { createDetector } from "../../src/geometry/detector.js";
import { samplePoints } from "../../src/geometry/sampling.js";
import { loadDetector } from "../../src/jobs/detector/load-detector.js";
import { describeSiggen } from "../../src/metadata/siggen.js";
import { Drifter, NODE_FLOATS } from "../../src/signal/drift/drifter.js";
import { driftPaths, inducedSignal, parseDriftTable, waveformSimulator } from "../../src/signal/index.js";
import { planReadout } from "../../src/signal/readout.js";
import { sensorOf } from "../../src/signal/sensor.js";
import { chargeSettings } from "../../src/signal/settings.js";
import { referenceCases, referenceDrift } from "../references/index.js";
import { sharedData } from "../support/environment.js";
import { describeNeeding, longTest } from "../support/needs.js";
import { crossing, exampleField, GAP, largestDifference, plateField, singleSites } from "./fields.js";
import { plainVelocity } from "./plain-velocity.js";

/** Where a `PathNode` of the kernel has its time. */
const NODE_TIME = 16;
const [HOLE, ELECTRON] = [0.08132, 0.10828];

describe("between plates", () => {
  let field: Field;
  beforeAll(async () => {
    field = await plateField();
  });

  it("each carrier induces a ramp that ends at its contact", () => {
    const { holes, electrons, collected } = inducedSignal(field, [{ x: 3, y: 4, z: 10, energy: 1 }], {
      samples: 400,
      period: 0.5,
    });
    expect(largestDifference(holes, (i) => Math.min((HOLE * i) / 2, 10) / GAP)).toBeLessThan(1e-4);
    expect(largestDifference(electrons, (i) => Math.min((ELECTRON * i) / 2, 20) / GAP)).toBeLessThan(1e-4);
    expect(collected).toBeCloseTo(1, 6);
  });

  it("the n+ contact sees the opposite signal", () => {
    const deposits = [{ x: 0, y: 0, z: 12, energy: 1 }];
    const { charge } = inducedSignal(field, deposits);
    expect(
      largestDifference(inducedSignal(field, deposits, { contact: "nplus" }).charge, (i) => -charge[i]),
    ).toBeLessThan(1e-5);
  });

  it("deposits add, each from its own time, counted from the earliest", () => {
    const [late, early] = [
      { x: 0, y: 5, z: 25, energy: 300, time: 1e9 + 70 },
      { x: 1, y: 0, z: 4, energy: 700, time: 1e9 },
    ];
    const [first, second] = [early, late].map((deposit) => inducedSignal(field, [deposit]).charge);
    expect(
      largestDifference(inducedSignal(field, [late, early]).charge, (i) => first[i] + (second[i - 70] ?? 0)),
    ).toBeLessThan(1e-3);
  });

  it("trapping follows Hecht's equation, by lifetime and by length", () => {
    const hecht = (range: number, way: number) => (range / GAP) * (1 - Math.exp(-way / range));
    const collected = (trapping) =>
      inducedSignal(field, [{ x: 0, y: 0, z: 20, energy: 1 }], { trapping }).collected;
    for (const [e, h] of [
      [50, 200],
      [1e5, 2e4],
    ]) {
      expect(collected({ lifetimes: [e, h] })).toBeCloseTo(hecht(ELECTRON * e, 10) + hecht(HOLE * h, 20), 4);
    }
    const thermal = (mass: number) => 1e-6 * Math.sqrt((3 * 1.380649e-23 * 77) / (mass * 9.1093837e-31));
    const range = (length: number, speed: number, mass: number) =>
      (length * speed) / Math.hypot(speed, thermal(mass));
    expect(collected({ lengths: [100, 200] })).toBeCloseTo(
      hecht(range(100, ELECTRON, 0.12), 10) + hecht(range(200, HOLE, 0.21), 20),
      4,
    );
  });

  it("takes a deposit up to 1 µm outside the crystal", () => {
    const block = singleSites({ x: [20.0009, 20.0011], y: [0, 0], z: [10, 10] });
    const { truth, losses } = waveformSimulator(field, { ideal: true }).simulate(block);
    expect([...truth.collected_energy, losses.outsideSteps]).toEqual([expect.closeTo(1, 5), 0, 1]);
  });

  it("refuses a deposit outside the crystal, or one that is no number", () => {
    expect(() => inducedSignal(field, [{ x: 25, y: 0, z: 5, energy: 1 }])).toThrow(
      /\(25, 0, 5\) lies outside plates/,
    );
    expect(() => inducedSignal(field, [{ x: 0, y: 0, z: Number.NaN, energy: 1 }])).toThrow(/finite numbers/);
    expect(() => inducedSignal(field, [{ x: 0, y: 0, z: 5, energy: -1 }])).toThrow(/energy from 0/);
  });
});

/** A carrier's velocity as a function of its position; undefined outside the crystal. */
function plainVelocities(field, carrier: string) {
  return ([x, y, z]: number[]) => {
    const r = Math.hypot(x, y);
    const here = fieldAt(field, r, z);
    return (
      here &&
      plainVelocity("adl2016", carrier, [(here.fieldR * x) / r, (here.fieldR * y) / r, here.fieldZ], 77)
    );
  };
}

/** One step of the mid-point rule, `h` ns long. */
function midPointStep(velocity, p: number[], h: number) {
  const v = velocity(p);
  const middle = velocity(p.map((c, i) => c + (v[i] * h) / 2)) ?? v;
  return p.map((c, i) => c + middle[i] * h);
}

/** One carrier's weighting potential at each ns, until it leaves the crystal. */
function plainWeighting(field, carrier: string, start: number[]) {
  const velocity = plainVelocities(field, carrier);
  const values = [];
  for (let p = start; velocity(p); p = midPointStep(velocity, p, 1))
    values.push(fieldAt(field, Math.hypot(p[0], p[1]), p[2]).weightingPotential);
  return values;
}

describe("in real shapes", () => {
  it("the kernel agrees with small plain steps", async () => {
    const field = await exampleField("icpc");
    const { x, y, z } = samplePoints(field.detector, 8, { region: "active", seed: 3 });
    for (const i of x.keys()) {
      const signal = inducedSignal(field, [{ x: x[i], y: y[i], z: z[i], energy: 1 }]);
      for (const [carrier, found, sign] of [
        ["hole", signal.holes, 1],
        ["electron", signal.electrons, -1],
      ] as const) {
        const plain = plainWeighting(field, carrier, [x[i], y[i], z[i]]);
        // The steepest charge rises by 1 % a ns, so this is a fraction of a ns.
        expect(largestDifference(plain, (t) => plain[0] + sign * found[t])).toBeLessThan(3e-3);
      }
    }
  });

  it.each(["icpc", "ppc"])("a step in the %s errs by under 10 µm, and 3e-4 of the bias", async (name) => {
    const field = await exampleField(name);
    const sensor = sensorOf(field);
    const drifter = new Drifter(field, chargeSettings({}, sensor), planReadout(sensor, {}));
    const velocity = plainVelocities(field, "hole");
    const potentialAt = ([x, y, z]: number[]) => fieldAt(field, Math.hypot(x, y), z).potential;
    const { x, y, z } = samplePoints(field.detector, 6, { region: "active", seed: 4 });
    for (const i of x.keys()) {
      const count = drifter.drift("hole", drifter.startNear(x[i], y[i], z[i]));
      const floats = drifter.nodes(count);
      const nodes = Array.from({ length: count }, (_, node) => floats.subarray(node * NODE_FLOATS));
      // The last step ends on the contact, beyond which the plain steps have no field.
      for (let node = 1; node < count - 1; node++) {
        const [from, to] = [nodes[node - 1], nodes[node]];
        let p = [...from.subarray(0, 3)];
        for (let part = 0; part < 30; part++)
          p = midPointStep(velocity, p, (to[NODE_TIME] - from[NODE_TIME]) / 30);
        expect(Math.hypot(...p.map((c, axis) => c - to[axis]))).toBeLessThan(0.01);
        expect(Math.abs(potentialAt(p) - potentialAt([...to.subarray(0, 3)]))).toBeLessThan(
          3e-4 * field.bias,
        );
      }
    }
  });

  it("the sampling period does not change a pulse", async () => {
    const field = await exampleField("icpc");
    const [fine, coarse] = [0.5, 16].map(
      (period) =>
        inducedSignal(field, [{ x: 20, y: 5, z: 40, energy: 1 }], { period, samples: 1600 / period }).charge,
    );
    expect(largestDifference(coarse, (i) => fine[32 * i])).toBeLessThan(1e-6);
  });

  it.each(["bege", "icpc", "ppc", "coax"])(
    "the %s collects all charge of its active volume",
    async (name) => {
      const field = await exampleField(name);
      const block = singleSites(
        samplePoints(field.detector, 4000, { region: "active", deadLayer: field.settings.deadLayer + 0.01 }),
      );
      const { truth } = waveformSimulator(field, { ideal: true, period: 50, samples: 200 }).simulate(block);
      expect(largestDifference(truth.collected_energy, () => 1)).toBeLessThan(1e-5);
      expect(truth.drift_time.every((time) => time >= 0 && time < 5000)).toBe(true);
    },
  );

  it("paths end on the contacts, and turn with the crystal", async () => {
    const field = await exampleField("bege");
    const turn = (x: number, y: number) => [
      x * Math.cos(0.3) - y * Math.sin(0.3),
      x * Math.sin(0.3) + y * Math.cos(0.3),
    ];
    const { hole, electron } = driftPaths(field, { x: 25, y: 8, z: 15 });
    expect([hole.reachedContact, electron.reachedContact]).toEqual([true, true]);
    expect(Math.abs(hole.z.at(-1))).toBeLessThan(1e-4);
    expect(
      Math.max(...hole.x.map((x, i) => (i ? Math.hypot(x - hole.x[i - 1], hole.z[i] - hole.z[i - 1]) : 0))),
    ).toBeLessThan(0.5);
    const [x, y] = turn(25, 8);
    const turned = driftPaths(field, { x, y, z: 15 }, { crystalAngle: (0.3 * 180) / Math.PI }).hole;
    expect(turned.time.at(-1)).toBeCloseTo(hole.time.at(-1), 0);
    expect(turned.y.at(-1)).toBeCloseTo(turn(hole.x.at(-1), hole.y.at(-1))[1], 1);
    expect(Math.abs(driftPaths(field, { x, y, z: 15 }).hole.time.at(-1) - hole.time.at(-1))).toBeGreaterThan(
      5,
    );
  });

  it("holes slide along a charged passivated surface, at the set share of their speed", async () => {
    const field = await exampleField("ppc", { surfaceCharge: -0.2, bias: 3500 });
    const start = { x: 12, y: 0, z: 0.3 };
    const [free, slow, stuck] = [1, 0.1, 0].map(
      (surfaceFactor) => driftPaths(field, start, { surfaceFactor }).hole,
    );
    expect([free.reachedContact, slow.reachedContact, stuck.reachedContact]).toEqual([true, true, false]);
    expect(Math.abs(stuck.z.at(-1))).toBeLessThan(1e-4);
    const timeAt = (path, radius: number) => path.time[path.x.findIndex((x) => x < radius)];
    const landing = stuck.x.at(-1) - 0.5;
    expect(
      (timeAt(slow, landing - 2) - timeAt(slow, landing)) /
        (timeAt(free, landing - 2) - timeAt(free, landing)),
    ).toBeCloseTo(10, 0);
    expect(inducedSignal(field, [{ ...start, energy: 1 }], { surfaceFactor: 0 }).collected).toBeLessThan(0.2);
  });

  longTest("undepleted germanium gives no signal, and the rest a whole one", async () => {
    const full = await exampleField("coax");
    const field = await exampleField("coax", { bias: 0.5 * full.depletionVoltage });
    const points = samplePoints(field.detector, 500, {
      region: "active",
      deadLayer: field.settings.deadLayer + 0.01,
    });
    const { collected_energy } = waveformSimulator(field, { ideal: true }).simulate(
      singleSites(points),
    ).truth;
    const expected = (i: number) =>
      Number(fieldAt(field, Math.hypot(points.x[i], points.y[i]), points.z[i]).depleted);
    expect(collected_energy.filter((charge) => charge < 0.5).length).toBeGreaterThan(10);
    expect(largestDifference(collected_energy, expected)).toBeLessThan(1e-4);
  });

  it("an n-type crystal collects electrons, with a rising signal", async () => {
    const config =
      "xtal_length 30\nxtal_radius 30\npc_radius 6\nwrap_around_radius 10\nditch_depth 2\nditch_thickness 4\nimpurity_z0 0.6\nxtal_HV -3000\n";
    const field = await solveField(createDetector(describeSiggen(config, "n")));
    const { electrons, collected } = inducedSignal(field, [{ x: 20, y: 0, z: 20, energy: 1 }]);
    expect(collected).toBeCloseTo(1, 5);
    expect(electrons.at(-1)).toBeGreaterThan(0.95);
  });
});

it.each(referenceCases("pulses"))(
  "$name has the reference t10, t50 and t90, within 0.3 ns",
  async ({ detector, probes }) => {
    const [field, drift] = [await solveField(await loadDetector(detector)), referenceDrift()];
    for (const probe of probes) {
      const deposit = { x: probe.x_in_mm, y: probe.y_in_mm, z: probe.z_in_mm, energy: 100 };
      const { charge } = inducedSignal(field, [deposit], { drift });
      for (const level of [10, 50, 90]) {
        const expected = probe[`t${level}_in_ns`];
        expect(Math.abs(crossing(charge, level) - expected)).toBeLessThan(0.3);
      }
    }
  },
);

describeNeeding(["data"], "siggen's table of drift speeds", () => {
  it("reads as the speeds of the reference pulses", () => {
    expect(parseDriftTable(readFileSync(sharedData("siggen/drift_vel_tcorr.tab"), "utf8"))).toEqual(
      referenceDrift(),
    );
  });
});
