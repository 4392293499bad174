import { expect, it } from "vitest";
import { samplerOf } from "../../src/field/any-field.js";
import { solveAnyField } from "../../src/jobs/field/solve-any-field.js";
import { DepletionLosses } from "../../src/jobs/simulate/depletion-warning.js";
import { contactSignals, driftTimeMaps, generateEvents, waveformSimulator } from "../../src/signal/index.js";
import { assembly, between, box, tube, valuesAt } from "../field/grid/assemblies.js";
import { longTest } from "../support/needs.js";
import { largestDifference } from "./fields.js";

const solve = (detector, accuracy = "draft") => solveAnyField(assembly(detector), { accuracy, threads: 1 });
const openAbove = (wall, from) => ({ range: [from, 50], walls: [wall, "open"] });

/** A coaxial detector that is symmetric about z = 0. */
const coax = (z?) => ({
  solid: tube(2, 10, -5, 5),
  contacts: [
    [0, tube(2, 2, -2, 2)],
    [500, tube(10, 10, -3, 3)],
  ],
  world: { coordinates: "cylindrical", z },
});

/** Each event's collected share of its energy, and the number of steps outside the crystal. */
function collect(field) {
  const { truth, losses } = waveformSimulator(field, { ideal: true, samples: 200 }).simulate(
    generateEvents(field.detector, 40),
  );
  const shares = [...truth.energy].map((energy, event) => truth.collected_energy[event] / energy);
  return { least: Math.min(...shares.filter(Number.isFinite)), outside: losses.outsideSteps };
}

longTest("gives the field and the pulses of the whole detector behind a mirror", async () => {
  const [whole, half] = [await solve(coax(), "normal"), await solve(coax(openAbove("mirror", 0)), "normal")];
  for (const z of [-3, 3]) {
    const [expected, found] = [whole, half].map((field) => valuesAt(samplerOf(field), [4, 1, z]));
    expect(found.field).toEqual(expected.field.map((part) => expect.closeTo(part, 0)));
    const [wanted, pulse] = [whole, half].map(
      (field) => contactSignals(field, [{ x: 4, y: 1, z, energy: 1 }], { samples: 200 })[0].charge,
    );
    expect(largestDifference(pulse, (time) => wanted[time])).toBeLessThan(3e-3);
    expect(pulse.at(-1)).toBeCloseTo(1, 4);
  }
});

it("collects all charge on both sides of a mirror in 3D", async () => {
  const [x, y] = [
    [0, 1],
    [-2, 2],
  ];
  const field = await solve({
    solid: box(x, y, [0, 1]),
    contacts: [
      [0, box(x, y, [0, 0])],
      [100, box(x, y, [1, 1])],
    ],
    world: { coordinates: "cartesian", x: between("mirror", ...x), y: openAbove("mirror", 0) },
  });
  expect(field.map.kind).toBe("grid");
  expect(collect(field)).toEqual({ least: expect.closeTo(1, 4), outside: 0 });
});

it("counts a part of the crystal as outside if it has no mirror image, or lies behind a grounded wall", async () => {
  const lopsided = await solve(coax(openAbove("mirror", 1)));
  expect(() => contactSignals(lopsided, [{ x: 5, y: 0, z: -4, energy: 1 }])).toThrow(/lies outside/);
  const grounded = await solve(coax(openAbove("grounded", -4)));
  expect(() => contactSignals(grounded, [{ x: 5, y: 0, z: -4.5, energy: 1 }])).toThrow(/z = -4 to 5 mm/);
});

it("refuses maps whose half-planes pass beside the crystal", async () => {
  const [x, y] = [
    [10, 11],
    [-4, -3],
  ];
  const field = await solve({
    solid: box(x, y, [0, 1]),
    contacts: [
      [0, box(x, y, [0, 0])],
      [100, box(x, y, [1, 1])],
    ],
    world: { coordinates: "cartesian", x: between("mirror", ...x), y: between("mirror", ...y) },
  });
  expect(() => driftTimeMaps(field)).toThrow(/half-planes of the maps miss/);
});

longTest("warns that the losses of a partly depleted cell are unreliable in 3D", async () => {
  const side = [0, 1];
  const field = await solve({
    solid: box(side, side, [0, 4]),
    density: -10,
    contacts: [
      [0, box(side, side, [0, 0])],
      [20, box(side, side, [4, 4])],
    ],
    world: { coordinates: "cartesian", x: between("mirror", ...side), y: between("mirror", ...side) },
  });
  expect(new DepletionLosses(field).warning(1)).toMatch(/is depleted at 20 V.*losses are unreliable/);
});
