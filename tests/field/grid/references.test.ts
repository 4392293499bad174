import { describe, expect, it } from "vitest";
import { samplerOf } from "../../../src/field/any-field.js";
import { pointsInCrystal } from "../../../src/field/grid/points.js";
import { Scene } from "../../../src/field/grid/scene.js";
import { solveField } from "../../../src/field/solve-field.js";
import { loadAnyDetector } from "../../../src/jobs/detector/load-detector.js";
import { solveAnyField } from "../../../src/jobs/field/solve-any-field.js";
import { sharedData } from "../../support/environment.js";
import { describeNeeding, isThorough, longTest } from "../../support/needs.js";
import { expectClose } from "../../support/numbers.js";
import { valuesAt } from "./assemblies.js";
import { referencesIn, sharesOfTolerance, solveReference } from "./references.js";

const QUICK = ["P00664B"];

const example = async (file, accuracy = "normal") =>
  solveAnyField(await loadAnyDetector(sharedData("ssd", "example_config_files", file)), {
    threads: 1,
    accuracy,
  });

async function expectReference(reference) {
  const field = await solveReference(reference);
  const shares = sharesOfTolerance(reference, field);
  for (const [kind, share] of Object.entries(shares)) expect(share, kind).toBeLessThan(1);
  expect(field.errors.potential).toBeGreaterThan(shares.potential * 5e-4 * field.bias);
  expect(field.errors.weightingPotential).toBeGreaterThan(shares.weighting * 1e-3);
  if (reference.name !== "SegBEGe") return;
  // As SolidStateDetectors.jl asserts: no depletion voltage, and a potential that falls across the crystal.
  expect(field.depletionVoltage).toBe(0);
  const sampler = samplerOf(field);
  const across = [-10, -5, 0, 5, 15, 25, 35].map(
    (r) => valuesAt(sampler, [r * Math.cos(Math.PI / 6), r / 2, 20]).weighting[3],
  );
  expect(across).toEqual(across.toSorted((a, b) => b - a));
}

const cases = [...referencesIn("fields-3d"), ...referencesIn("fields")].filter(
  ({ name }) => isThorough || QUICK.includes(name),
);
const TITLE = "$name meets the tolerances in 3D, and the estimates cover its errors";

it.each(cases.filter(({ needsData }) => !needsData))(TITLE, expectReference);

describeNeeding(["data"], "public detectors in three dimensions", () => {
  it.each(cases.filter(({ needsData }) => needsData))(TITLE, expectReference);

  longTest("give the values of SolidStateDetectors.jl's examples", async () => {
    const hexagon = await example("minimum_hexagon_config.yaml");
    expect(Math.abs(hexagon.depletionVoltage + 13.15)).toBeLessThan(1);
    const plates = await example("infinite_parallel_plate_capacitor.yaml");
    expect(plates.capacitanceMatrix[0][0]).toBeCloseTo(1.41667, 3);

    const coax = await example("infinite_coaxial_capacitor_cartesian_coords.yaml");
    const finer = await example("infinite_coaxial_capacitor_cartesian_coords.yaml", "high");
    expect(-finer.capacitanceMatrix[0][1]).toBeCloseTo(0.92564, 3);
    // Its surfaces run across the Cartesian grid, so it converges slowly. This is a fifth of the manual's tolerance.
    expect(Math.abs(-coax.capacitanceMatrix[0][1] / 0.92564 - 1)).toBeLessThan(0.002);
  });
});

describe("a detector under --3d", () => {
  const points = [
    [0, 0, 5],
    [6, 5, 3],
    [-20, 3, 12],
    [10, -25, 25],
  ];

  async function inBothSolvers(options, detector?) {
    detector ??= await loadAnyDetector("example:bege");
    const fields = [
      await solveAnyField(detector, { ...options, threeDimensional: true }),
      await solveField(detector, options),
    ];
    return fields.map((field) => ({
      ...field,
      values: points.map((point) => valuesAt(samplerOf(field), point)),
    }));
  }

  longTest("has its dead layer, can and holder, and a matched depletion voltage", async () => {
    const can = { radius: 45, bottom: -8, top: 50, potential: 100 };
    const holders = [{ innerRadius: 0, radius: 3, bottom: -5, top: -1 }];
    const [found, wanted] = await inBothSolvers({
      can,
      holders,
      surroundings: "argon",
      matchDepletionVoltage: 1500,
    });
    expect(found.contacts.map(({ name }) => name)).toEqual(["pplus", "nplus"]);
    for (const [at, value] of wanted.capacitanceMatrix.flat().entries())
      expect(Math.abs(found.capacitanceMatrix.flat()[at] - value)).toBeLessThan(
        Math.max(0.005, Math.abs(value) / 100),
      );
    expect(Math.abs(found.depletionVoltage / wanted.depletionVoltage - 1)).toBeLessThan(0.005);
    expect(found.impurityScale).toBeCloseTo(wanted.impurityScale, 2);
    for (const [index, { potential, weighting }] of wanted.values.entries()) {
      expect(Math.abs(found.values[index].potential - potential)).toBeLessThan(5e-4 * wanted.bias);
      expectClose(found.values[index].weighting, weighting, 1e-3);
    }
    expect(samplerOf(found).moveTo(0, found.detector.radius - 0.1, 10)).toBe("outside");
  });

  /** The largest differences of two fields, from `depth` times the crystal's size below its surface. */
  function errorsOf(found, wanted, depth) {
    const size = Math.max(2 * found.detector.radius, found.detector.height);
    const samplers = [found, wanted].map(samplerOf);
    const errors = { potential: 0, weighting: 0, field: 0 };
    const sample = pointsInCrystal(found.map, new Scene(found.assembly), depth * size, 1000);
    expect(sample).toHaveLength(1000);
    for (const point of sample) {
      const [a, b] = samplers.map((sampler) => valuesAt(sampler, point));
      const change = Math.hypot(...a.field.map((part, axis) => part - b.field[axis]));
      errors.potential = Math.max(errors.potential, Math.abs(a.potential - b.potential) / wanted.bias);
      errors.weighting = Math.max(errors.weighting, Math.abs(a.weighting[0] - b.weighting[0]));
      errors.field = Math.max(errors.field, change / Math.max(50, Math.hypot(...b.field)));
    }
    return errors;
  }

  longTest("meets the tolerances of each accuracy, and nearly so closer to the surface", async () => {
    const detector = await loadAnyDetector("example:bege");
    const wanted = await solveField(detector, { accuracy: "high" });
    const shares = (found, depth) => {
      const { potential, weighting, field } = errorsOf(found, wanted, depth);
      return [potential / 5e-4, weighting / 1e-3, field / 0.01];
    };
    for (const [accuracy, factor] of Object.entries({ draft: 10, normal: 1, high: 0.3, highest: 0.1 })) {
      const found = await solveAnyField(detector, { accuracy, threeDimensional: true });
      expect(Math.max(...shares(found, 0.03)), accuracy).toBeLessThan(factor);
      expect(Math.max(...shares(found, 0.02)), accuracy).toBeLessThan(2 * factor);
      expect(Math.max(...shares(found, 0.002).slice(0, 2)), accuracy).toBeLessThan(3 * factor);
    }
  });

  /** Whether the 2D solver has each point's region within `reach` mm of it. */
  function expectRegionsWithin(found, wanted, reach) {
    const [own, exact] = [found, wanted].map(samplerOf);
    const regions = new Set();
    for (const [x, y, z] of pointsInCrystal(found.map, new Scene(found.assembly), 0.1, 4000)) {
      const region = own.moveTo(x, y, z);
      regions.add(region);
      const isAt = (mm, angle) =>
        exact.moveTo(Math.hypot(x, y) + mm * Math.cos(angle), 0, z + mm * Math.sin(angle)) === region;
      const isNear = [0, 0.25, 0.5, 0.75, 1].some((share) =>
        [...Array(16).keys()].some((turn) => isAt(share * reach, (turn * Math.PI) / 8)),
      );
      expect(isNear, `${region} at ${[x, y, z]}`).toBe(true);
    }
    expect([...regions].sort()).toEqual(["depleted", "undepleted"]);
  }

  // Far below depletion the depleted layer is thin. Just below it, the undepleted region ends in a thin tip.
  longTest.each([
    ["bege", 400, 0.1],
    ["ppc", 1446, 0.12],
  ])("has the stated errors and boundary below depletion: %s at %i V", async (name, bias, most) => {
    const [found, wanted] = await inBothSolvers({ bias }, await loadAnyDetector(`example:${name}`));
    expectRegionsWithin(found, wanted, 0.03 * Math.max(2 * found.detector.radius, found.detector.height));
    const { potential, weighting } = errorsOf(found, wanted, 0.03);
    expect(potential).toBeLessThan(0.01);
    expect(weighting).toBeLessThan(most);
    expect(Math.abs(-found.capacitanceMatrix[0][1] / wanted.capacitance - 1)).toBeLessThan(0.1);
    expect(Math.abs(found.depletionVoltage / wanted.depletionVoltage - 1)).toBeLessThan(0.005);
  });

  longTest("scales the radial term of its impurities too", async () => {
    const bege = await loadAnyDetector("example:bege");
    const impurity = { ...bege.impurity, radial: { add: 8, multiply: 1.2, power: 2, radius: bege.radius } };
    const [found, wanted] = await inBothSolvers({ impurityScale: 0.5 }, { ...bege, impurity });
    expect(Math.abs(found.depletionVoltage / wanted.depletionVoltage - 1)).toBeLessThan(0.005);
    expect(errorsOf(found, wanted, 0.03).potential).toBeLessThan(5e-4);
  });

  longTest("has the undepleted region of the 2D solver, at one potential", async () => {
    const [found, wanted] = await inBothSolvers({ bias: 1200 });
    expect(found.depleted).toBe(false);
    expect(found.depletedFraction).toBeCloseTo(wanted.depletedFraction, 2);
    expect(Math.abs(-found.capacitanceMatrix[0][1] / wanted.capacitance - 1)).toBeLessThan(0.1);
    expect(found.values.map(({ region }) => region)).toEqual(wanted.values.map(({ region }) => region));
    const sampler = samplerOf(found);
    for (let x = 0; x < 25; x += 0.25) {
      const { region, potential, weighting } = valuesAt(sampler, [x, 0, 14.7]);
      if (region === "undepleted") expect(weighting[0]).toBeCloseTo(1, 3);
      expect(potential).toBeGreaterThan(-0.1);
      expect(weighting[0]).toBeLessThan(1.001);
    }
  });

  longTest("has a small bubble on the axis, at the level and of the size that it has in 2D", async () => {
    const [found, wanted] = await inBothSolvers({ bias: 1750 });
    const ratio = (1 - found.depletedFraction) / (1 - wanted.depletedFraction);
    expect(Math.abs(Math.log2(ratio))).toBeLessThan(1);
    const sampler = samplerOf(found);
    const inBubble = valuesAt(sampler, [0.2, 0, 9]);
    expect(inBubble.region).toBe("undepleted");
    expect(Math.hypot(...inBubble.field)).toBe(0);
    const level = valuesAt(samplerOf(wanted), [0.2, 0, 9]).potential;
    expect(Math.abs(inBubble.potential - level)).toBeLessThan(5e-4 * wanted.bias);
    // Holes that come down the axis meet no well before the bubble.
    for (let z = 14; sampler.moveTo(0, 0, z) === "depleted"; z -= 0.1)
      expect(valuesAt(sampler, [0, 0, z]).field[2]).toBeLessThan(0);
  });

  it("refuses surface charge", async () => {
    const solving = solveAnyField(await loadAnyDetector("example:bege"), {
      threeDimensional: true,
      surfaceCharge: 1,
    });
    await expect(solving).rejects.toThrow(/surface charge: it cannot be solved in three dimensions/);
  });
});
