import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { rotationAbout } from "../../src/csg/transform.js";
import { samplerOf } from "../../src/field/any-field.js";
import { isAxisymmetric } from "../../src/field/axial/solve-axial.js";
import { loadAnyDetector } from "../../src/jobs/detector/load-detector.js";
import { loadAnyField, loadField, saveField } from "../../src/jobs/field/field-file.js";
import { scanAnyDetector } from "../../src/jobs/field/scan-any-detector.js";
import { solveAnyField } from "../../src/jobs/field/solve-any-field.js";
import { root, sharedData } from "../support/environment.js";
import { describeNeeding, longTest } from "../support/needs.js";
import { hpgeOk } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";
import { assembly as anyAssembly, material, sphere, tube, uniform } from "./grid/assemblies.js";

/** pF/mm, and e/ε₀ times 1e9 cm⁻³ in V/mm². */
const [EPSILON_0, PER_DENSITY] = [8.8541878128e-3, 18.0951282];
const scratch = scratchFolder();

const mirrors = (from, to) => ({ range: [from, to], walls: ["mirror", "mirror"] });

const assembly = ({ world = {}, ...parts }) =>
  anyAssembly({ ...parts, world: { coordinates: "cylindrical", ...world } });

/** A disc of 10 mm radius between mirrors, so that its field is one-dimensional. */
const plates = (thickness, density, sheets, passives = []) =>
  assembly({
    solid: tube(0, 10, 0, thickness),
    density,
    contacts: sheets.map(([potential, z]) => [potential, tube(0, 10, z, z)]),
    passives,
    world: { r: mirrors(0, 10), z: mirrors(0, Math.max(...sheets.map(([, z]) => z))) },
  });
const plateCapacitance = (gap, permittivity = 16) => (EPSILON_0 * permittivity * Math.PI * 100) / gap;

function valuesAt(field, x, y, z) {
  const sampler = samplerOf(field);
  const region = sampler.moveTo(x, y, z);
  const [strength, weights] = [new Float64Array(3), new Float64Array(sampler.contacts.length)];
  sampler.electricField(strength);
  sampler.weightingPotentials(weights);
  return { region, potential: sampler.potential(), strength, weights };
}

const solve = (detector, options = {}) => solveAnyField(detector, options);
const expectWithin = (value, exact, share) => expect(Math.abs(value / exact - 1)).toBeLessThan(share);

describe("axisymmetric assemblies against closed forms", () => {
  it("keeps the two sides of a buried sheet apart, for six contacts", async () => {
    const potentials = [0, 50, 70, 200, 210, 300];
    const field = await solve(
      plates(
        10,
        0,
        potentials.map((potential, i) => [potential, 2 * i]),
      ),
    );
    for (const [i, row] of field.capacitanceMatrix.entries()) {
      const exact = row.map((_, j) => (i === j ? (i % 5 ? 2 : 1) : Math.abs(i - j) === 1 ? -1 : 0));
      for (const [j, value] of row.entries()) expect(value / plateCapacitance(2)).toBeCloseTo(exact[j], 6);
    }
    expect(valuesAt(field, 3, 4, 3.999).strength[2]).toBeCloseTo(-10, 5);
    expect(valuesAt(field, 3, 4, 4.001).strength[2]).toBeCloseTo(-65, 5);
    expect(valuesAt(field, 3, 4, 8.5).weights[4]).toBeCloseTo(0.75, 6);
  });

  it("puts a charged dielectric in series", async () => {
    const film = { name: "film", material: material(2), solid: tube(0, 10, 4, 5), charge: uniform(3) };
    const field = await solve(
      plates(
        4,
        0,
        [
          [0, 0],
          [100, 5],
        ],
        [film],
      ),
    );
    expectWithin(-field.capacitanceMatrix[0][1], plateCapacitance(4 / 16 + 1 / 2, 1), 1e-6);
    // 100 V = 4·G + (16·G − ρ/2)/2 for the slope G in the crystal.
    expectWithin(-valuesAt(field, 0, 0, 2).strength[2], (100 + (3 * PER_DENSITY) / 4) / 12, 1e-6);
  });

  longTest("gives a spherical diode's matrix, energy and depletion voltage in open space", async () => {
    const [a, b, density, bias] = [5, 20, -10, 4000];
    const field = await solve(
      assembly({
        solid: sphere(0, b),
        density,
        contacts: [
          [0, sphere(0, a)],
          [bias, sphere(b, b)],
        ],
      }),
    );
    const mutual = (4 * Math.PI * EPSILON_0 * 16 * a * b) / (b - a);
    expectWithin(-field.capacitanceMatrix[0][1], mutual, 1e-3);
    expectWithin(
      field.capacitanceMatrix[1][1] + field.capacitanceMatrix[1][0],
      4 * Math.PI * EPSILON_0 * b,
      1e-3,
    );
    const k = (-density * PER_DENSITY) / 16 / 6;
    expectWithin(field.depletionVoltage, k * (b * b - 3 * a * a + (2 * a ** 3) / b), 2e-3);
    // The field is 2kr + q/r².
    const q = ((bias - k * (b * b - a * a)) * a * b) / (b - a);
    const inside =
      (4 * k * k * (b ** 5 - a ** 5)) / 5 + 2 * k * q * (b * b - a * a) + q * q * (1 / a - 1 / b);
    expectWithin(field.storedEnergy, 2e-6 * Math.PI * EPSILON_0 * (16 * inside + b * bias ** 2), 1e-3);
    const { potential, strength, weights } = valuesAt(field, 6, 0, 8);
    expect(Math.abs(weights[0] - (1 / 10 - 1 / b) / (1 / a - 1 / b))).toBeLessThan(2e-4);
    expect(Math.abs(potential - (k * (100 - a * a) + q * (1 / a - 1 / 10)))).toBeLessThan(2e-4 * bias);
    expectWithin(-strength[0], 0.6 * (20 * k + q / 100), 5e-3);
  });

  longTest("gives the depleted width of plates of either type at any bias", async () => {
    const cases = fc.tuple(fc.constantFrom(-1, 1), fc.double({ min: 0.05, max: 0.9, noNaN: true }));
    await fc.assert(
      fc.asyncProperty(cases, async ([sign, share]) => {
        const full = ((10 * PER_DENSITY) / 16 / 2) * 100;
        const field = await solve(
          plates(10, 10 * sign, [
            [0, 0],
            [-sign * share * full, 10],
          ]),
        );
        expectWithin(field.depletionVoltage, -sign * full, 2e-3);
        expect(field.depleted).toBe(false);
        expectWithin(field.depletedFraction, Math.sqrt(share), 1e-2);
        expectWithin(-field.capacitanceMatrix[0][1], plateCapacitance(10 * Math.sqrt(share)), 2e-2);
        expect(valuesAt(field, 1, 1, 0.1).region).toBe("undepleted");
      }),
      { seed: 1, numRuns: Number(process.env.HPGE_FUZZ_RUNS ?? 3) },
    );
  });

  it("counts both halves of a detector that has one mirror", async () => {
    const whole = {
      solid: tube(2, 10, -5, 5),
      contacts: [
        [0, tube(2, 2, -5, 5)],
        [9, tube(10, 10, -5, 5)],
      ],
    };
    const half = { ...whole, world: { z: { range: [0, 20], walls: ["mirror", "open"] } } };
    const [a, b] = [await solve(assembly(whole)), await solve(assembly(half))];
    expectWithin(b.capacitanceMatrix[1][1], a.capacitanceMatrix[1][1], 1e-3);
  });

  it("scans the capacitance against the bias", async () => {
    const full = ((10 * PER_DENSITY) / 16 / 2) * 100;
    const detector = plates(10, -10, [
      [0, 0],
      [2 * full, 10],
    ]);
    const { points } = await scanAnyDetector(detector, {
      biases: [0, full / 4, 1.5 * full],
      accuracy: "draft",
    });
    expect(points.map(({ depleted }) => depleted)).toEqual([false, true]);
    expectWithin(points[0].capacitance, plateCapacitance(5), 2e-2);
    expectWithin(points[1].capacitance, plateCapacitance(10), 1e-6);
  });

  it("scales the bias and the impurities", async () => {
    const field = await solve(
      plates(10, -1, [
        [-20, 0],
        [0, 10],
      ]),
      { bias: -900, matchDepletionVoltage: 800 },
    );
    expect(field.contacts.map(({ potential }) => potential)).toEqual([-900, 0]);
    expectWithin(field.impurityScale, 800 / ((PER_DENSITY / 16) * 50), 2e-3);
  });
});

it("tells bodies of revolution from others", () => {
  const placed = (solid, translation, rotation = rotationAbout(2, 0)) => ({
    kind: "placed",
    solid,
    translation,
    rotation,
  });
  const cutBy = (part) => ({ kind: "difference", parts: [tube(0, 10, 0, 10), part] });
  const box = (half) => ({ kind: "box", halfWidths: [half, half, 1] });
  const isRound = (solid) => isAxisymmetric(assembly({ solid, contacts: [[0, tube(0, 1, 0, 0)]] }));
  expect(isRound(cutBy(placed(box(11), [0.5, 0, 10], rotationAbout(2, 0.3))))).toBe(true);
  expect(isRound(placed(tube(0, 10, -10, 0), [0, 0, 0], rotationAbout(0, Math.PI)))).toBe(true);
  expect(isRound(cutBy(placed(box(9.9), [0, 0, 10])))).toBe(false);
  expect(isRound(cutBy(placed(box(30), [0, 0, 10], rotationAbout(0, 0.01))))).toBe(false);
  expect(isRound(cutBy(placed(sphere(0, 0.01), [5, 0, 5])))).toBe(false);
  expect(isRound(cutBy({ ...tube(9, 11, 4, 5), phi: [0, 0.01] }))).toBe(false);
  const graded = plates(10, 1, [
    [0, 0],
    [1, 10],
  ]);
  graded.semiconductor.impurity.gradient = [0, 1e-3, 0];
  expect(isAxisymmetric(graded)).toBe(false);
});

it.each([
  [
    plates(10, 1, [
      [0, 0],
      [5, 10],
    ]),
    { surroundings: "argon" },
    /states this itself/,
  ],
  [
    plates(10, 1, [
      [0, 0],
      [5, 10],
    ]),
    { bias: -5 },
    /cannot be scaled to -5 V/,
  ],
  [
    plates(10, 1, [
      [0, 0],
      [0, 10],
    ]),
    {},
    /all contacts are at 0 V/,
  ],
  [
    plates(10, 1, [
      [0, -1],
      [5, 10],
    ]),
    {},
    /contact 1 has no surface/,
  ],
  [
    assembly({
      solid: tube(0, 9, 0, 9),
      contacts: [
        [0, tube(0, 9, 0, 0)],
        [5, tube(9, 9, 0, 9)],
      ],
    }),
    {},
    /touches at r = 9/,
  ],
])("refuses what cannot be solved: %#", async (detector, options, message) => {
  await expect(solve(detector, options)).rejects.toThrow(message);
});

describe("the warnings for a plate and a split plate", () => {
  async function solvedWith(gap, accuracy, r = mirrors(0, 10), top = 10) {
    const contacts = [
      [100, tube(0, top, 2, 2)],
      [0, tube(0, 5, 0, 0)],
      [0, tube(5 + gap, 10, 0, 0)],
    ];
    const warnings = [];
    const { errors } = await solve(
      assembly({ solid: tube(0, 10, 0, 2), contacts, world: { r, z: mirrors(0, 2) } }),
      { accuracy, onWarning: (text) => warnings.push(text) },
    );
    return { errors, warnings };
  }

  longTest("name a tolerance that the finest mesh misses", async () => {
    const [narrow, wide] = [await solvedWith(0.001, "normal"), await solvedWith(1, "normal")];
    expect(narrow.errors.weightingPotential).toBeGreaterThan(2e-4);
    expect(narrow.warnings).toEqual([
      "the weighting potential of test may miss the tolerance; see the estimated errors",
    ]);
    expect(wide.errors.weightingPotential).toBeLessThan(2e-4);
    expect(wide.warnings).toEqual([]);
  });

  it("name a contact that touches other metal or a fixed wall", async () => {
    expect((await solvedWith(0, "draft")).warnings[0]).toMatch(/contact 2 touches other metal at r = 5.000/);
    const fixed = { range: [0, 10], walls: ["mirror", "grounded"] };
    expect((await solvedWith(1, "draft", fixed, 8)).warnings[0]).toMatch(
      /contact 3 touches a fixed wall at r = 10.000/,
    );
  });
});

it("opens a stored field of plates 2 mm apart, with 100 V between them", async () => {
  const field = await loadAnyField(join(root, "tests", "fixtures", "fields-axial-v1.lh5"));
  expect(field).toMatchObject({ bias: 100, depleted: true, map: { kind: "axial" } });
  expect(field.contacts.map(({ id }) => id)).toEqual([3, 7]);
  expectWithin(-field.capacitanceMatrix[0][1], (EPSILON_0 * 16 * Math.PI * 4) / 2, 1e-6);
  const { potential, strength, weights } = valuesAt(field, 0.6, -0.8, 0.5);
  expect([potential, strength[2], ...weights]).toEqual(
    [75, -50, 0.25, 0.75].map((value) => expect.closeTo(value, 5)),
  );
});

longTest("saves a field, and probes it from the command line", async () => {
  const field = await solve(
    plates(10, 0, [
      [0, 0],
      [50, 5],
      [60, 10],
    ]),
    { accuracy: "draft" },
  );
  await saveField(field, scratch("plates.lh5"));
  expect(await loadAnyField(scratch("plates.lh5"))).toEqual(field);
  await expect(loadField(scratch("plates.lh5"))).rejects.toThrow("loadAnyField");
  writeFileSync(scratch("points.csv"), "X_in_mm;Y_in_mm;Z_in_mm\r\n1;2;2,5\r\n0;0;99\r\n");
  const flags = ["--probe", scratch("points.csv"), "--json", "--bias", "120"];
  const printed = JSON.parse(hpgeOk(["field", scratch("plates.lh5"), ...flags]));
  expect(printed.contacts[1]).toEqual({ id: 2, name: "c1", potential_in_V: 100 });
  expect(printed.probes).toMatchObject([
    {
      e_z_in_V_cm: expect.closeTo(-200, 4),
      weighting_potentials: [0.5, 0.5, 0].map((w) => expect.closeTo(w, 6)),
    },
    { potential_in_V: null, weighting_potentials: null },
  ]);
});

describeNeeding(["data"], "the axisymmetric examples of SolidStateDetectors.jl", () => {
  const example = async (name, options = {}) =>
    solve(
      await loadAnyDetector(sharedData("ssd", name.includes("test_") ? "" : "example_config_files", name)),
      options,
    );

  it("two spheres have the exact matrix", async () => {
    const { capacitanceMatrix, map } = await example("two_spheres_capacitor.yaml");
    expect(map.kind).toBe("axial");
    for (const [i, exact] of [1.37605, -0.83626, -0.83626, 3.86334].entries())
      expectWithin(capacitanceMatrix.flat()[i], exact, 1e-3);
  });

  it("the endless coax has the exact capacitance", async () => {
    expectWithin((await example("infinite_coaxial_capacitor.yaml")).capacitanceMatrix[0][0], 0.92564, 1e-5);
  });

  longTest("the inverted coax has the published values, apart from what lies beyond their grid", async () => {
    const { capacitanceMatrix, storedEnergy, depletionVoltage } = await example("public_ivc_config.yaml");
    expectWithin(capacitanceMatrix[0][0], 3.419, 0.01);
    expectWithin(capacitanceMatrix[0][1], -3.412, 0.01);
    // Their mantle has 5.021 pF, because their open boundary lies 5 mm from it.
    const beyondGrid = 0.5e-6 * (capacitanceMatrix[1][1] - 5.021) * 3500 ** 2;
    expect(Math.abs(storedEnergy - beyondGrid - 241)).toBeLessThan(10);
    // The converged value without the film.
    expectWithin(depletionVoltage, 2028, 5e-3);
    // Their volumes are 0.7 % low, so their ratio is compared.
    const { depletedFraction } = await example("public_ivc_config.yaml", { bias: 500, accuracy: "draft" });
    expectWithin(depletedFraction, 156.83 / 239.13, 0.01);
  });

  longTest("the others deplete as published", async () => {
    expect((await example("public_TrueCoaxial.yaml")).depleted).toBe(true);
    expectWithin((await example("test_config_files/BEGe_01.yaml")).depletionVoltage, -2380, 0.01);
    const cones = [await example("Cone/cone_config_2D.yaml"), await example("Cone/cone_config_sym.yaml")];
    expect(valuesAt(cones[0], 5, 1, 4).potential).toBeCloseTo(valuesAt(cones[1], 5, 1, 4).potential, 1);
  });
});
