import { describe, expect, it, vi } from "vitest";
import { Random } from "../../src/core/random.js";
import { multiplyRotations, rotationAbout } from "../../src/csg/transform.js";
import { contactSignals, driftPaths, waveformSimulator } from "../../src/signal/index.js";
import { largestDifference, singleSites } from "./fields.js";
import { plainVelocity } from "./plain-velocity.js";
import { HALF_WIDTH, PITCH, slab, stripField, THICKNESS, weightsAt } from "./strips.js";

vi.mock("../../src/field/any-field.js", async (original) => ({
  ...(await original<object>()),
  samplerOf: (field) => field.map.sampler,
}));

/** mm/ns in 100 V/mm. */
const [ELECTRON, HOLE] = [0.1, 0.05];
const finalCharges = (field, deposit, options = {}) =>
  contactSignals(field, [{ y: 0, energy: 1, ...deposit }], options).map(({ collected }) => collected);
const closeTo = (values: number[], digits: number) => values.map((value) => expect.closeTo(value, digits));

describe("a strip detector", () => {
  const field = stripField();

  it("induces the closed form on every contact, mirror charges included", () => {
    const random = new Random(5);
    for (let event = 0; event < 30; event++) {
      const [x, z] = [random.uniform(-15, 15), random.uniform(0.2, THICKNESS - 0.2)];
      const signals = contactSignals(field, [{ x, y: 1, z, energy: 1 }], { samples: 250 });
      for (const [index, { charge }] of signals.entries()) {
        const [holeAt, electronAt] = [
          (t) => Math.max(z - HOLE * t, 0),
          (t) => Math.min(z + ELECTRON * t, THICKNESS),
        ];
        const exact = (t: number) => weightsAt(x, holeAt(t))[index] - weightsAt(x, electronAt(t))[index];
        expect(largestDifference(charge, exact)).toBeLessThan(1.5e-4);
      }
    }
  });

  it("ends at the deposited charge on the collecting contacts, and at zero on their neighbours", () => {
    const signals = contactSignals(field, [{ x: 3, y: 0, z: 6, energy: 500 }]);
    expect(signals.map(({ contact }) => contact.id)).toEqual([1, 2, 3, 4, 5, 9]);
    expect(signals.map(({ collected }) => collected)).toEqual(closeTo([0, 0, 500, 0, 0, -500], 3));
    expect(Math.max(...signals[3].charge)).toBeGreaterThan(100);
  });

  it("shares a cloud of many carriers between two strips", () => {
    const [, , left, right, , plane] = finalCharges(field, { x: PITCH / 2, z: 8 }, { carriers: 200 });
    expect([left + right, plane]).toEqual(closeTo([1, -1], 4));
    expect(Math.abs(left - 0.5)).toBeLessThan(0.12);
  });

  it("digitises each chosen contact with its own noise, so that collected charge rises", () => {
    const simulator = waveformSimulator(field, { contacts: [9, 3, 1], samples: 512 });
    const block = singleSites({ x: [0, -16], y: [0, 0], z: [5, 5] }, 1000);
    const { heights, values, truth } = simulator.simulate(block);
    expect(simulator.contacts?.map(({ id }) => id)).toEqual([9, 3, 1]);
    const gain = simulator.electronics?.gain_in_adc_per_keV ?? 0;
    expect([...heights].map((height) => Math.round(height / gain / 1000))).toEqual([1, 1, 1, 0, 0, 1]);
    expect(values.subarray(0, 50)).not.toEqual(values.subarray(2 * 512, 2 * 512 + 50));
    for (const energy of truth.collected_energy) expect(Math.abs(energy - 1000)).toBeLessThan(3);
  });

  it("names its contacts when asked for another, and its extent for a stray deposit", () => {
    expect(() => waveformSimulator(field, { contacts: [7] })).toThrow(
      /strips has the contacts 1, 2, 3, 4, 5, 9/,
    );
    expect(() => waveformSimulator(field, { contact: "nplus" })).toThrow(/--contacts/);
    expect(() => finalCharges(field, { x: 0, z: 11 })).toThrow(/z = 0 to 10 mm/);
  });
});

describe("a config's carriers", () => {
  const velocityOf = (field, kind: string, options = {}) => {
    const { x, y, z, time } = driftPaths(field, { x: 0, y: 0, z: 5 }, options)[kind];
    return [x.at(-1), y.at(-1), z.at(-1) - 5].map((way) => way / time.at(-1));
  };

  it("drift in the axes of a tilted crystal", () => {
    const m = multiplyRotations(rotationAbout(0, 0.4), rotationAbout(1, -0.7));
    const field = stripField({ semiconductor: { crystalAxes: m } });
    for (const kind of ["electron", "hole"]) {
      const v = plainVelocity("adl2016", kind, [-100 * m[6], -100 * m[7], -100 * m[8]], 77);
      const turned = [0, 3, 6].map((row) => m[row] * v[0] + m[row + 1] * v[1] + m[row + 2] * v[2]);
      expect(velocityOf(field, kind, { drift: "adl2016" })).toEqual(closeTo(turned, 4));
    }
  });

  it("in silicon have the fitted speeds along <100> and <111>, at any temperature unless a law scales them", () => {
    const fit = (mu0: number, beta: number, e0: number) => ({ mu0, beta, e0, muN: 0 });
    const fits = {
      e100: fit(1440, 0.992, 7319),
      e111: fit(1440, 1.075, 7319),
      h100: fit(474, 1.181, 19831),
      h111: fit(474, 0.924, 19831),
    };
    const drift = { kind: "adl", material: "Si", masses: { longitudinal: 0.98, transverse: 0.19 }, ...fits };
    const along111 = multiplyRotations(
      rotationAbout(0, Math.atan(Math.SQRT2)),
      rotationAbout(2, Math.PI / 4),
    );
    const speed = (semiconductor, kind: string, strength = 2000) =>
      Math.hypot(...velocityOf(stripField({ field: [0, 0, -strength], semiconductor }), kind));
    for (const [name, { mu0, beta, e0 }] of Object.entries(fits)) {
      const semiconductor = {
        drift,
        temperature: 250,
        crystalAxes: name.endsWith("111") ? along111 : undefined,
      };
      const expected = (1e-8 * mu0 * 20000) / (1 + (20000 / e0) ** beta) ** (1 / beta);
      expect(speed(semiconductor, name[0] === "e" ? "electron" : "hole") / expected).toBeCloseTo(1, 3);
    }
    const law = { power: 2, theta: 200 };
    const scaled = { ...drift, temperatureScaling: { reference: 300, electron: law, hole: law } };
    const [cold, warm] = [150, 300].map((temperature) => speed({ drift: scaled, temperature }, "hole", 5));
    expect(cold / warm).toBeCloseTo(4, 1);
  });

  it("are trapped as Hecht's equation says", () => {
    const trapping = { kind: "lifetime", electronLifetime: 30, holeLifetime: 400 };
    const hecht = (range: number, way: number) => (range / THICKNESS) * (1 - Math.exp(-way / range));
    const plane = finalCharges(stripField({ semiconductor: { trapping } }), { x: 0, z: 6 })[5];
    expect(-plane).toBeCloseTo(hecht(ELECTRON * 30, 4) + hecht(HOLE * 400, 6), 4);
  });

  it("stop at a dead volume, and give no signal from within it", () => {
    const field = stripField({ deadVolumes: [slab(2, 3)] });
    const stopped = weightsAt(1, 3).map((weight, index) => weight - weightsAt(1, THICKNESS)[index]);
    expect(finalCharges(field, { x: 1, z: 7 })).toEqual(closeTo(stopped, 3));
    expect(finalCharges(field, { x: 1, z: 7 }, { carriers: 20 })).toEqual(closeTo(stopped, 1));
    expect(finalCharges(field, { x: 1, z: 2.5 })).toEqual([0, 0, 0, 0, 0, 0]);
  });

  it("slide along a bare face and then along an edge", () => {
    const start = { x: HALF_WIDTH - 1, y: HALF_WIDTH - 2, z: 5 };
    const { hole } = driftPaths(stripField({ field: [200, 200, -10] }), start);
    expect([hole.x.at(-1), hole.y.at(-1), hole.z.at(-1)]).toEqual(closeTo([HALF_WIDTH, HALF_WIDTH, 0], 3));
    expect(hole.time.at(-1) / (5 / (HOLE / 10))).toBeCloseTo(1, 1);
  });

  it("diffuse out of the lithium layer as a random walk with its lifetime does", () => {
    const [lifetime, diffusion, step] = [4000, 2.79e-5, 0.05];
    const trapping = { kind: "lifetime", electronLifetime: lifetime, holeLifetime: lifetime };
    const field = stripField({
      layer: 1,
      semiconductor: { lithiumLayer: { depth: 1, contactIds: [9], trapping } },
    });
    const [prompt, slow] = [9, 9.4].map(
      (z) => contactSignals(field, [{ x: 0, y: 0, z, energy: 1 }], { period: 4, samples: 6000 })[2],
    );
    // The chance of each place on a lattice across the layer; the active crystal is at place 0.
    const tick = step ** 2 / (2 * diffusion);
    let chances = Array.from({ length: 21 }, (_, place) => Number(place === 8));
    let [arrived, moment] = [0, 0];
    for (let time = tick; time < 10 * lifetime; time += tick) {
      chances = chances.map(
        (_, place, all) =>
          (((place > 1 ? all[place - 1] : 0) + (place < 19 ? all[place + 1] : 0)) / 2) *
          Math.exp(-tick / lifetime),
      );
      arrived += chances[0];
      moment += chances[0] * time;
    }
    const delay =
      4 * slow.charge.reduce((sum, value, i) => sum + prompt.charge[i] - value / slow.collected, 0);
    expect(slow.collected / arrived).toBeCloseTo(1, 2);
    expect(Math.abs(delay / (moment / arrived) - 1)).toBeLessThan(0.01);
  });
});
