import { join } from "node:path";
import { expect, it } from "vitest";
import { place, rotationAbout } from "../../../src/csg/transform.js";
import { samplerOf } from "../../../src/field/any-field.js";
import { loadAnyField, saveField } from "../../../src/jobs/field/field-file.js";
import { solveAnyField } from "../../../src/jobs/field/solve-any-field.js";
import { root } from "../../support/environment.js";
import { longTest } from "../../support/needs.js";
import { scratchFolder } from "../../support/scratch.js";
import { assembly, between, box, planned, solved, sphere, tube, valuesAt } from "./assemblies.js";

const scratch = scratchFolder();
const LONG = [0, 2];

/** Strips without end, 1 mm apart, under a biased back. */
function strips(count, density = 0) {
  const width = [0, count];
  const front = Array.from({ length: count }, (_, strip) => [
    0,
    box([strip + 0.1, strip + 0.9], LONG, [0, 0]),
  ]);
  return assembly({
    solid: box(width, LONG, [0, 2]),
    density,
    contacts: [[100, box(width, LONG, [2, 2])], ...front],
    world: { coordinates: "cartesian", x: between("periodic", ...width), y: between("mirror", ...LONG) },
  });
}

longTest("gives the same field on any number of threads, and reads it back from a file", async () => {
  const [alone, pooled] = await Promise.all(
    [1, 2].map((threads) => solveAnyField(strips(4, -5), { accuracy: "draft", threads })),
  );
  expect(
    Buffer.compare(Buffer.from(pooled.map.potential.buffer), Buffer.from(alone.map.potential.buffer)),
  ).toBe(0);
  expect(pooled.capacitanceMatrix).toEqual(alone.capacitanceMatrix);
  // The walls are periodic, so the last strip is a neighbour of the first.
  expect(alone.capacitanceMatrix[1][4] / alone.capacitanceMatrix[1][2]).toBeCloseTo(1, 2);
  await saveField(alone, scratch("strips.lh5"));
  const { map } = await loadAnyField(scratch("strips.lh5"));
  expect(map.frame).toEqual(alone.map.frame);
  expect(map.axes).toEqual(alone.map.axes);
  for (const name of ["filled", "potential", "weightingPotentials"])
    expect(
      map[name].findIndex((value, at) => value !== alone.map[name][at]),
      name,
    ).toBe(-1);
});

it("opens a stored field of plates 4 mm apart", async () => {
  const field = await loadAnyField(join(root, "tests", "fixtures", "fields-grid-v1.lh5"));
  const { potential, weighting } = valuesAt(samplerOf(field), [0.2, -0.3, 1]);
  expect(potential).toBeCloseTo(75, 1);
  expect(weighting[0]).toBeCloseTo(0.25, 3);
});

it("refuses a contact without a surface, and a crystal outside the world", async () => {
  const { contacts, world, ...rest } = strips(1);
  const astray = { id: 3, name: "astray", potential: 0, solid: box([5, 6], LONG, [0, 0]) };
  await expect(solved({ ...rest, world, contacts: [...contacts, astray] }, "draft")).rejects.toThrow(
    /contact 3 has no surface/,
  );
  const beside = { ...world, x: between("mirror", 7, 8) };
  await expect(solved({ ...rest, contacts, world: beside })).rejects.toThrow(/no part of the semiconductor/);
});

it("warns of contacts that touch", async () => {
  const { contacts, ...rest } = strips(1);
  const beside = { id: 3, name: "beside", potential: 0, solid: box([0.9, 0.95], LONG, [0, 0]) };
  const { warnings } = await solved({ ...rest, contacts: [...contacts, beside] }, "draft");
  expect(warnings.join()).toMatch(/contact 3 touches other metal at x, y, z = 0.900/);
});

it.each([
  ["end on it", 0],
  ["run on through it", 0.05],
])("warns of contacts that touch across a periodic wall, if they %s", (_, beyond) => {
  const { contacts, world, ...rest } = strips(1);
  const pair = [box([-beyond, 0.4], LONG, [0, 0]), box([0.6, 1 + beyond], LONG, [0, 0])].map((solid, at) => ({
    ...contacts[1],
    id: at + 2,
    solid,
  }));
  const warningsIn = (x) =>
    planned({ ...rest, contacts: [contacts[0], ...pair], world: { ...world, x } }).warnings;
  expect(warningsIn(world.x)).toEqual([
    expect.stringMatching(/contact 2 touches other metal across the periodic wall/),
  ]);
  expect(warningsIn(between("mirror", 0, 1))).toEqual([]);
  expect(planned(strips(2)).warnings).toEqual([]);
});

it("warns of contacts that touch across the periodic walls of a wedge", () => {
  const warningsFor = (end) =>
    planned(
      assembly({
        solid: tube(2, 10, 0, 5),
        contacts: [
          [100, tube(2, 2, 0, 5)],
          [0, tube(10, 10, 0, 5, [0, 0.6])],
          [0, tube(10, 10, 0, 5, [0.8, end])],
        ],
        world: { coordinates: "cylindrical", phi: between("periodic", 0, Math.PI / 2) },
      }),
    ).warnings.join();
  expect(warningsFor(Math.PI / 2)).toMatch(/across the periodic wall/);
  expect(warningsFor(1.5)).not.toMatch(/touches/);
});

longTest(
  "warns of a contact that ends on a fixed wall, but not of one that covers the wall or keeps off it",
  () => {
    const warningsFor = (solid, x = between("mirror", 0, 2)) =>
      planned(
        assembly({
          solid: box(LONG, LONG, [0, 2]),
          contacts: [
            [100, box([0.5, 1.5], LONG, [2, 2])],
            [0, solid],
          ],
          world: {
            coordinates: "cartesian",
            x,
            y: between("mirror", ...LONG),
            z: { range: [0, 2], walls: ["grounded", "mirror"] },
          },
        }),
      ).warnings.join();
    const touches = /^contact 2 touches a fixed wall at x, y, z = .*, -?0.000 mm/;
    expect(warningsFor(box([0.5, 1.5], LONG, [0, 0]))).toMatch(touches);
    expect(warningsFor(box([1, 1], LONG, [-1, 1]))).toMatch(touches);
    expect(warningsFor(place(sphere(0, 0.5), { translation: [1, 1, 0.3] }))).toMatch(touches);
    expect(warningsFor(box([0.5, 1.5], LONG, [0.01, 0.01]))).toBe("");
    for (const cover of [box(LONG, LONG, [0, 0]), box([-1, 3], [-1, 3], [-1, 0.5])]) {
      expect(warningsFor(cover)).toBe("");
      expect(warningsFor(cover, between("grounded", 0, 2))).toMatch(/contact 2 touches a fixed wall/);
    }
  },
);

it("warns of a contact that reaches a fixed cylinder", () => {
  const warningsFor = (radius) =>
    planned(
      assembly({
        solid: tube(0, 10, 0, 5),
        contacts: [
          [100, tube(0, 2, 0, 0)],
          [0, tube(0, radius, 5, 5)],
        ],
        world: { coordinates: "cylindrical", r: { range: [0, 12], walls: ["mirror", "grounded"] } },
      }),
    ).warnings.join();
  for (const radius of [12, 15]) expect(warningsFor(radius)).toMatch(/contact 2 touches a fixed wall/);
  expect(warningsFor(11.9)).toBe("");
});

longTest("holds 40 strips or 5 × 5 pixels, and warns of a coarser grid for more", () => {
  const warningsFor = (columns, rows, [pitch, gap]) => {
    const side = [0, columns * pitch];
    const cell = (at) => [at * pitch + gap / 2, (at + 1) * pitch - gap / 2];
    const pads = Array.from({ length: columns * rows }, (_, at) => [
      0,
      box(cell(at % columns), rows > 1 ? cell(Math.floor(at / columns)) : side, [0, 0]),
    ]);
    const contacts = [[1000, box(side, side, [10, 10])], ...pads];
    return planned(assembly({ solid: box(side, side, [0, 10]), contacts })).warnings;
  };
  expect(warningsFor(40, 1, [2, 0.2])).toEqual([]);
  expect(warningsFor(5, 5, [5, 0.5])).toEqual([]);
  expect(warningsFor(6, 6, [5, 0.5]).join()).toMatch(/coarser than usual/);
});

longTest("warns of a gap that runs across the grid", async () => {
  const side = [-5, 5];
  const half = (range) => ({
    kind: "intersection",
    parts: [
      box(side, side, [0, 0]),
      place(box(range, [-9, 9], [-1, 1]), { rotation: rotationAbout(2, 0.5) }),
    ],
  });
  const contacts = [
    [100, box(side, side, [3, 3])],
    [0, half([-9, -0.1])],
    [0, half([0.1, 9])],
  ];
  const { warnings } = await solved(assembly({ solid: box(side, side, [0, 3]), contacts }), "draft");
  expect(warnings.join()).toMatch(/a gap between contacts of test runs across the grid/);
});

it("refuses more detail than a grid can hold", async () => {
  await expect(solved(strips(1001))).rejects.toThrow(/exceed the limit/);
});
