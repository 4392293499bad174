import { describe, expect, it } from "vitest";
import { multiplyRotations, place, rotationAbout, transformPoint } from "../../../src/csg/transform.js";
import { PER_DENSITY, VACUUM_PERMITTIVITY } from "../../../src/field/problem.js";
import { isThorough, longTest } from "../../support/needs.js";
import { expectClose } from "../../support/numbers.js";
import {
  assembly,
  between,
  box,
  material,
  padDetector,
  padSeries,
  solved,
  sphere,
  tube,
  uniform,
} from "./assemblies.js";

const GERMANIUM = 16 * VACUUM_PERMITTIVITY;
const SIDE = [0, 10];
const expectNear = (value, wanted, share) => expect(Math.abs(value / wanted - 1)).toBeLessThan(share);

/** Plates of 10 × 10 mm without end, at z = 0 and z = `top`, around a crystal from 0 to 8 mm. */
const plates = ({ bias, density, top = 8, passives = [] }) =>
  assembly({
    solid: box(SIDE, SIDE, [0, 8]),
    density,
    contacts: [
      [0, box(SIDE, SIDE, [0, 0])],
      [bias, box(SIDE, SIDE, [top, top])],
    ],
    passives,
    world: { coordinates: "cartesian", x: between("periodic", ...SIDE), y: between("mirror", ...SIDE) },
  });

describe("plates", () => {
  const curvature = (10 * PER_DENSITY) / 16;

  it.each(isThorough ? [1, -1] : [1])("have a parabolic potential, for a bias of sign %i", async (sign) => {
    const field = await solved(plates({ bias: 500 * sign, density: -10 * sign }));
    const slope = 500 / 8 - 4 * curvature;
    expectNear(field.capacitanceMatrix[0][1], (-GERMANIUM * 100) / 8, 1e-3);
    expectNear(field.depletionVoltage, sign * 32 * curvature, 1e-3);
    expectNear(
      field.storedEnergy,
      (1e-6 * GERMANIUM * 100 * ((slope + 8 * curvature) ** 3 - slope ** 3)) / (6 * curvature),
      1e-3,
    );
    for (const z of [0, 1.3, 8]) {
      const { potential, field: e, weighting } = field.at(3, 10, z);
      expect(potential).toBeCloseTo(sign * (slope * z + (curvature * z * z) / 2), 1);
      expectClose(e, [0, 0, -sign * (slope + curvature * z)], 0.05);
      expectClose(weighting, [1 - z / 8, z / 8], 1e-4);
    }
    expect(field.at(3, 3, 8.001).region).toBe("outside");
  });

  it("take a charged dielectric in series", async () => {
    const film = { name: "film", material: material(2), solid: box(SIDE, SIDE, [8, 9]), charge: uniform(3) };
    const field = await solved(plates({ bias: 100, density: 0, top: 9, passives: [film] }));
    expectNear(field.capacitanceMatrix[0][1], (-VACUUM_PERMITTIVITY * 100) / (8 / 16 + 1 / 2), 1e-3);
    expect(field.at(5, 5, 8).potential).toBeCloseTo((100 + (3 * PER_DENSITY) / 4) / 2, 1);
  });

  longTest.each([1, -1])(
    "deplete to the textbook depth below their depletion voltage, with sign %i",
    async (sign) => {
      const field = await solved(plates({ bias: 120 * sign, density: -10 * sign }));
      const depth = Math.sqrt(240 / curvature);
      expect(field.depleted).toBe(false);
      expectNear(field.depletedFraction, depth / 8, 0.1);
      expectNear(field.capacitanceMatrix[0][1], (-GERMANIUM * 100) / depth, 0.1);
      expectNear(field.depletionVoltage, sign * 32 * curvature, 1e-3);
      expect([0, 2, 5].map((z) => field.at(5, 5, z).region)).toEqual([
        "undepleted",
        "undepleted",
        "depleted",
      ]);
      expect(Math.abs(field.at(5, 5, 6).potential - (sign * curvature * (depth - 2) ** 2) / 2)).toBeLessThan(
        0.01 * 120,
      );
    },
  );
});

describe("surfaces that run across the grid", () => {
  longTest("give the field between charged spheres, up to both contacts", async () => {
    const [a, b, bias, curvature] = [5, 15, 2000, (10 * PER_DENSITY) / 16];
    const field = await solved(
      assembly({
        solid: sphere(a, b),
        density: -10,
        contacts: [
          [0, sphere(0, a)],
          [bias, sphere(b, b)],
        ],
      }),
    );
    const strength = (bias - (curvature * (b * b - a * a)) / 6) / (1 / a - 1 / b);
    expectNear(field.capacitanceMatrix[0][0], (4 * Math.PI * GERMANIUM) / (1 / a - 1 / b), 2e-3);
    expectNear(
      field.capacitanceMatrix[1][1] + field.capacitanceMatrix[0][1],
      4 * Math.PI * VACUUM_PERMITTIVITY * b,
      1e-2,
    );
    expectNear(
      field.depletionVoltage,
      curvature * ((b * b - a * a) / 6 - (a ** 3 / 3) * (1 / a - 1 / b)),
      5e-3,
    );
    for (const r of [a, 5.1, 7, 11, 14.9, b]) {
      for (const direction of [
        [0, 0, 1],
        [0.6, 0, -0.8],
        [-2 / 3, 1 / 3, 2 / 3],
        [0, 1, 0],
      ]) {
        const { potential, field: e } = field.at(...direction.map((part) => r * part));
        const slope = (curvature * r) / 3 + strength / r ** 2;
        const isDeep = r > 6 && r < 14;
        expect(
          Math.abs(potential - (curvature * (r * r - a * a)) / 6 - strength * (1 / a - 1 / r)),
        ).toBeLessThan((isDeep ? 5e-4 : 1e-3) * bias);
        expectClose(
          e,
          direction.map((part) => -slope * part),
          (isDeep ? 0.01 : 0.03) * slope,
        );
      }
    }
    expect([4.999, 15.001].map((r) => field.at(0.6 * r, 0, 0.8 * r).region)).toEqual(["outside", "outside"]);
  });

  longTest("give the capacitance of an eccentric coaxial line", async () => {
    const [a, b, offset] = [3, 10, 4];
    const core = place(tube(0, a, -1, 6), { translation: [offset * 0.6, offset * 0.8, 0] });
    const field = await solved(
      assembly({
        solid: tube(0, b, 0, 5),
        contacts: [
          [0, core],
          [100, tube(b, b, 0, 5)],
        ],
        world: { coordinates: "cylindrical", r: between("mirror", 0, b), z: between("mirror", 0, 5) },
      }),
    );
    const exact = (2 * Math.PI * GERMANIUM * 5) / Math.acosh((a * a + b * b - offset ** 2) / (2 * a * b));
    expectNear(field.capacitanceMatrix[0][0], exact, 2e-3);
  });

  it("give the potential in a dielectric sphere in a uniform field", async () => {
    const wide = [-40, 40];
    const field = await solved(
      assembly({
        solid: sphere(0, 4),
        contacts: [
          [-400, box(wide, wide, [-40, -40])],
          [400, box(wide, wide, [40, 40])],
        ],
        world: { coordinates: "cylindrical", r: between("mirror", 0, 40), z: between("mirror", ...wide) },
      }),
    );
    for (const point of [
      [0, 0, 0],
      [1, 2, -2],
      [0, 0, 3.5],
    ])
      expectClose(field.at(...point).field, [0, 0, -30 / 18], 0.15);
  });
});

longTest.each([
  ["strip", [4, 30]],
  ["pixel", [4, 3]],
])("gives the weighting potential of a %s", async (_, pad) => {
  const shape = { width: 20, thickness: 5, pad, gap: 0.04 };
  const field = await solved(padDetector(shape));
  for (const x of [0, 1.5, 2, 3, 9])
    for (const y of [0, 1.5, 4])
      for (const z of [0.5, 1.2, 3, 4.9])
        expect(Math.abs(field.at(x, y, z).weighting[0] - padSeries(shape, [x, y, z]))).toBeLessThan(1e-3);
});

it("gives the capacitance of a disc in open space", async () => {
  const field = await solved(assembly({ solid: tube(0, 1, 100, 101), contacts: [[1, tube(0, 10, 0, 0)]] }));
  expectNear(field.capacitanceMatrix[0][0], 8 * VACUUM_PERMITTIVITY * 10, 0.01);
});

describe.runIf(isThorough)("a wedge", () => {
  const sector = (index) =>
    tube(
      10,
      10,
      0,
      5,
      [0.05, Math.PI / 2 - 0.05].map((phi) => phi + (index * Math.PI) / 2),
    );
  const coax = (phi, sectors) =>
    assembly({
      solid: tube(2, 10, 0, 5),
      contacts: [[100, tube(2, 2, 0, 5)], ...sectors.map((index) => [0, sector(index)])],
      world: { coordinates: "cylindrical", phi, r: between("mirror", 0, 10), z: between("mirror", 0, 5) },
    });

  it.each([between("periodic", 0, Math.PI / 2), between("mirror", 0, Math.PI / 4)])(
    "of $walls.0 walls stands for the whole circle",
    async (phi) => {
      const whole = await solved(coax(undefined, [0, 1, 2, 3]), "draft");
      expect((await solved(coax(phi, [0, 1, 2, 3]), "draft")).capacitanceMatrix).toEqual(
        whole.capacitanceMatrix,
      );
      const repeated = await solved(coax(phi, [0]), "draft");
      expect(repeated.warnings.join()).toMatch(/only the wedge is solved/);
      expectNear(repeated.capacitanceMatrix[0][0], whole.capacitanceMatrix[0][0], 1e-3);
      expectClose(repeated.at(-6, 1, 2).field, whole.at(-6, 1, 2).field, 0.1);
    },
  );
});

it("counts a half world twice, and grounds a wall", async () => {
  const world = (walls, low) => ({
    coordinates: "cartesian",
    x: { range: [low, 6], walls },
    y: between("mirror", 0, 1),
    z: between("mirror", 0, 1),
  });
  const slab = (walls, low) =>
    assembly({
      solid: box([-6, 6], [0, 1], [0, 1]),
      contacts: [[10, box([-1, 1], [0, 1], [0, 1])]],
      world: world(walls, low),
    });
  for (const field of [
    await solved(slab(["grounded", "grounded"], -6)),
    await solved(slab(["mirror", "grounded"], 0)),
  ]) {
    expectNear(field.capacitanceMatrix[0][0], (2 * GERMANIUM) / 5, 1e-3);
    expect(field.at(2, 0.5, 0.5).potential).toBeCloseTo(8, 2);
  }
});

longTest("gives the same field for a detector that is turned and moved", async () => {
  const transform = {
    rotation: multiplyRotations(rotationAbout(0, 0.7), rotationAbout(2, 0.4)),
    translation: [30, -5, 2],
  };
  const solids = [box(SIDE, SIDE, [0, 5]), box([3, 6], [2, 7], [0, 0]), box(SIDE, SIDE, [5, 5])];
  const [plain, turned] = await Promise.all(
    [solids, solids.map((solid) => place(solid, transform))].map(([solid, pad, back]) =>
      solved(
        assembly({
          solid,
          contacts: [
            [0, pad],
            [100, back],
          ],
        }),
        "draft",
      ),
    ),
  );
  expectClose(turned.capacitanceMatrix.flat(), plain.capacitanceMatrix.flat(), 5e-3);
  const [before, after] = [plain.at(4, 3, 2), turned.at(...transformPoint(transform, [4, 3, 2]))];
  expectClose(after.field, transformPoint({ ...transform, translation: [0, 0, 0] }, before.field), 0.1);
});

longTest("places the rim of a round contact on a Cartesian grid", async () => {
  const mantle = { kind: "union", parts: [tube(0, 14, 8, 8), tube(14, 14, 0, 8), tube(9, 14, 0, 0)] };
  const detector = {
    solid: tube(0, 14, 0, 8),
    contacts: [
      [0, tube(0, 4, 0, 0)],
      [1000, mantle],
    ],
  };
  const aligned = await solved(assembly(detector));
  const across = await solved(
    assembly({ ...detector, world: { coordinates: "cartesian", x: between("grounded", -500, 500) } }),
  );
  expect([aligned, across].map(({ map }) => map.frame.cylindrical)).toEqual([true, false]);
  expectNear(across.capacitanceMatrix[0][0], aligned.capacitanceMatrix[0][0], 2e-3);
  for (const point of [
    [0, 0, 4],
    [4, 0, 1],
    [3, 3, 1],
    [9, 1, 1],
  ])
    expectClose(across.at(...point).weighting, aligned.at(...point).weighting, 1e-3);
});

longTest("a wafer that is 100 times as wide as thick has the capacitance of its depleted layer", async () => {
  const [side, thickness, depth, density] = [[0, 30], 0.3, 0.15, -100];
  const field = await solved(
    assembly({
      solid: box(side, side, [0, thickness]),
      density,
      contacts: [
        [0, box(side, side, [0, 0])],
        [(-PER_DENSITY * density * depth ** 2) / (2 * 16), box(side, side, [thickness, thickness])],
      ],
      world: {
        coordinates: "cartesian",
        x: between("mirror", ...side),
        y: between("mirror", ...side),
        z: between("mirror", 0, thickness),
      },
    }),
  );
  expect(field.depleted).toBe(false);
  expectNear(field.capacitanceMatrix[0][0], (GERMANIUM * 30 ** 2) / depth, 0.1);
});
