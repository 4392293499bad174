import { expect, it } from "vitest";
import { impurityDensity } from "../../src/field/index.js";
import { createDetector } from "../../src/geometry/index.js";
import { loadDetector } from "../../src/index.js";
import { fitImpurities } from "../../src/inverse/index.js";
import { readCvTable } from "../../src/jobs/inverse/cv-file.js";
import { exampleMetadata } from "../../src/metadata/examples.js";
import { describeLegend, describeSiggen } from "../../src/metadata/index.js";
import references from "../field/curve-references.json" with { type: "json" };
import { example, PER_DENSITY, PERMITTIVITY } from "../field/detectors.js";
import { sharedData } from "../support/environment.js";
import { describeNeeding, isThorough, longTest } from "../support/needs.js";
import { BARE, CLOSED_FORMS, DENSITY, ICPC_CONFIG, plates } from "./cases.js";
import { seededFit } from "./seeded.js";

const DRAFT = { ...BARE, accuracy: "draft" } as const;

async function fitted(detector, options) {
  const warnings: string[] = [];
  const fit = await fitImpurities(detector, { ...options, onWarning: (text) => warnings.push(text) });
  const named = Object.fromEntries(fit.parameters.map((parameter) => [parameter.name, parameter]));
  return { ...fit, named, warnings: warnings.join("\n") };
}

const expectCovers = ({ val, unc }, truth: number) => expect(Math.abs(val - truth)).toBeLessThan(3 * unc);

longTest.each(Object.entries(CLOSED_FORMS))(
  "finds the density of %s from a start that is 3 times off",
  async (_name, { detector, at }) => {
    const start = { ...detector, impurity: { ...detector.impurity, scale: 3 } };
    const fit = await fitted(start, {
      ...(isThorough ? BARE : DRAFT),
      points: [0.55, 0.7, 0.85].map(at),
      model: "constant_boule",
    });
    expectCovers(fit.named.value, DENSITY);
    expect(fit.named.value.unc / DENSITY).toBeLessThan(0.015);
    expectCovers(fit.depletionVoltage, at(1).bias);
  },
);

longTest("finds a gradient between plates, and leaves out a bad reading", async () => {
  // With N = 14 − 0.8 z, a layer of depth w below the n+ contact holds V ∝ ∫ x N dx = 3 w² + 0.8 w³/3.
  const points = [5, 6, 6.5, 7, 8, 9, 9.6].map((w) => ({
    bias: PER_DENSITY * (3 * w ** 2 + (0.8 * w ** 3) / 3),
    capacitance: ((w === 6.5 ? 1.5 : 1) * (PERMITTIVITY * Math.PI * 144)) / w,
  }));
  const fit = await fitted(plates(10), { ...DRAFT, points: [{ bias: 0, capacitance: 900 }, ...points] });
  expect(fit.model).toBe("linear_boule");
  expectCovers(fit.profile[0], 14);
  expectCovers(fit.profile.at(-1), 6);
  expect(fit.profile[0].unc).toBeLessThan(1);
  expect(fit.points.map(({ isOutlier }) => isOutlier)).toEqual([
    false,
    false,
    true,
    false,
    false,
    false,
    false,
  ]);
  expect(fit.warnings).toMatch(/0 V is skipped[\s\S]*left out/);
});

longTest("finds a stray capacitance and an open-loop gain that nobody mentioned", async () => {
  const { detector, at } = CLOSED_FORMS.plates;
  const flat = [600, 700, 800, 900].map((bias) => ({ ...at(1), bias }));
  const points = [...[0.2, 0.3, 0.4, 0.6, 0.8].map(at), ...flat].map(({ bias, capacitance }) => ({
    bias,
    capacitance: capacitance / (1 + capacitance / 40) + 2,
  }));
  const fit = await fitted(detector, { ...DRAFT, points, model: "scale", gain: 1 });
  expectCovers(fit.named.stray, 2);
  expectCovers(fit.named.inverse_open_loop, 1 / 40);
  expectCovers(fit.named.scale, 1);
  expect(fit.warnings).toContain("also varies stray, inverse_open_loop");
});

longTest("warns if one steep point decides the depletion voltage", async () => {
  // The curve of example:ppc, which depletes at 1554.5 V.
  const curve = {
    1088.15: 20.72,
    1321.33: 11.46,
    1512.53: 3.344,
    1521.86: 2.817,
    1523.41: 2.74,
    1710: 1.947,
  };
  const warningsWith = async (...biases) => {
    const points = [1088.15, 1321.33, ...biases, 1710].map((bias) => ({ bias, capacitance: curve[bias] }));
    return (await fitted(example("ppc"), { points, model: "scale", accuracy: "draft" })).warnings;
  };
  expect(await warningsWith(1523.41)).toContain("the point at 1523.41 V decides the depletion voltage");
  expect(await warningsWith(1512.53, 1521.86, 1523.41)).not.toContain("decides");
  expect(await warningsWith()).not.toContain("decides");
});

it("says when the data cannot tell two parameters apart", async () => {
  const fit = await fitted(plates(10), { ...BARE, depletionVoltage: 400, model: "scale_offset" });
  expect(fit.warnings).toContain("cannot tell scale from offset");
  expect(fit.depletionVoltage.val).toBeCloseTo(400, 0);
  expect(fit.depletionVoltage.unc).toBeCloseTo(4, 1);
});

it("warns of a curve that lies wholly above depletion", async () => {
  const { detector, at } = CLOSED_FORMS.plates;
  const points = [2000, 3000, 4000].map((bias) => ({ ...at(1), bias }));
  expect((await fitted(detector, { ...DRAFT, points })).warnings).toContain("all points lie above");
});

it("warns of a voltage in kV, which the Hall measurements contradict", async () => {
  const { crystal } = exampleMetadata("bege");
  const { warnings } = await fitted(example("bege"), { depletionVoltage: 2.4, crystal });
  expect(warnings).toMatch(/only 2.4 V.*not kV\n.*disagrees with the Hall measurements/);
});

it("takes the shape from Hall measurements, and writes a crystal that gives the same density", async () => {
  const { diode, crystal } = exampleMetadata("bege");
  const options = { depletionVoltage: 2400, model: "linear_boule", crystal };
  const [fit, alone] = [
    await fitted(example("bege"), options),
    await fitted(example("bege"), { ...options, hall: false }),
  ];
  expect(fit.warnings).not.toContain("Hall");
  expect(fit.named.b.unc).toBeLessThan(alone.named.b.unc / 5);
  expect(Math.abs(fit.depletionVoltage.val - 2400)).toBeLessThan(12);
  const read = impurityDensity(
    describeLegend(diode, { crystal: JSON.parse(JSON.stringify(fit.crystal)) }).impurity,
  );
  for (const { z, val } of fit.profile) expect(read(0, z)).toBeCloseTo(val, 9);
  expect(fit.crystal.impurity_measurements).toEqual(crystal.impurity_measurements);
});

it("keeps an n-type config's parabola and radial term in its crystal", async () => {
  const text =
    "xtal_length 30\nxtal_radius 30\npc_radius 5\nimpurity_z0 0.8\nimpurity_gradient -0.05\nimpurity_quadratic 0.1\nimpurity_rpower 2\nimpurity_radial_mult 1.2\nxtal_HV -3000";
  const original = describeSiggen(text, "n");
  const fit = await fitted(createDetector(original), { depletionVoltage: 1800 });
  expect(fit.depletionVoltage.val).toBeCloseTo(-1800, 0);
  const bare = "xtal_length 30\nxtal_radius 30\npc_radius 5";
  const read = describeSiggen(bare, "n", { crystal: fit.crystal });
  expect(read.polarity).toBe("n");
  for (const [r, z] of [
    [0, 0],
    [10, 12],
    [30, 30],
  ])
    expect(impurityDensity(read.impurity)(r, z) / impurityDensity(original.impurity)(r, z)).toBeCloseTo(
      fit.named.scale.val,
      9,
    );
});

it.each([
  [{}, /nothing to fit/],
  [{ points: [{ bias: 100, capacitance: 3e-12 }] }, /point 1: a capacitance of 3e-12 pF/],
  [{ points: [100, -200].map((bias) => ({ bias, capacitance: 9 })) }, /both signs/],
  [{ depletionVoltage: "measured" }, /no measured depletion voltage/],
  [{ depletionVoltage: 400, model: "linear_bole" }, /Did you mean "linear_boule"/],
  [{ depletionVoltage: 400, gain: 0 }, /gain: 0 is not above 0/],
])("refuses %j", async (options, message) => {
  await expect(fitted(plates(10), { ...BARE, ...options })).rejects.toThrow(message);
});

longTest("recovers the benchmark detector from the curve of the highest accuracy", async () => {
  const truth = createDetector(describeSiggen(ICPC_CONFIG, "icpc"));
  const { biases, capacitances } = references.benchmark;
  const points = biases.map((bias, index) => ({ bias, capacitance: capacitances[index] }));
  const fit = await fitted(
    { ...truth, impurity: { ...truth.impurity, scale: 0.6, offset: 1.5 } },
    { points },
  );
  expectCovers(fit.named.scale, 1);
  expectCovers(fit.named.offset, 0);
  expect(Math.abs(fit.depletionVoltage.val / 2116 - 1)).toBeLessThan(1e-3);
});

// Each takes several seconds. The fit of seed 7 starts from a crystal that pinches off.
const runs = Math.min(40, Number(process.env.HPGE_FUZZ_RUNS ?? 0));
const seeds = runs > 0 ? Array.from({ length: runs }, (_, seed) => seed + 1) : [1, 2, 7];
longTest.each(seeds)("recovers random detector %i within its errors", async (seed) => {
  const { fit, pulls, voltageMiss } = await seededFit(seed);
  const error = fit.depletionVoltage.unc / fit.depletionVoltage.val;
  expect(error).toBeLessThan(5e-3);
  // Where the curve ends flat, its 16 points cannot fix the voltage to 0.5 %.
  expect(Math.abs(voltageMiss)).toBeLessThan(Math.max(5e-3, 3 * error));
  expect(Math.max(...pulls.map(Math.abs))).toBeLessThan(3.5);
});

describeNeeding(["data", "time"], "the fit of OPPI's noisy curve", () => {
  // The model holds every linear profile, so the config's own gradient is only the start.
  it("has the same values and errors from any start", async () => {
    const oppi = await loadDetector(sharedData("measured", "oppi.config"));
    const points = await readCvTable(sharedData("measured", "oppi-cv.csv"));
    const results = [];
    for (const factor of [1, 0.6, 1.5]) {
      const { profile } = oppi.impurity;
      const impurity = { ...oppi.impurity, profile: { ...profile, gradient: factor * profile.gradient } };
      const fit = await fitImpurities({ ...oppi, impurity }, { points });
      results.push([fit.depletionVoltage, fit.profile[0], fit.profile.at(-1), fit.parameters[0].val]);
    }
    const [first, ...others] = results;
    for (const other of others) {
      expect(Math.abs(other[3] / first[3] - 1), "the scale shows that the start differs").toBeGreaterThan(
        0.2,
      );
      for (const k of [0, 1, 2]) {
        expect(Math.abs(other[k].val - first[k].val)).toBeLessThan(first[k].unc / 3);
        expect(Math.abs(other[k].unc / first[k].unc - 1)).toBeLessThan(0.25);
      }
    }
  });
});
