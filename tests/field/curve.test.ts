import { expect, it } from "vitest";
import { scanBias } from "../../src/field/index.js";
import { createDetector } from "../../src/geometry/index.js";
import { describeSiggen } from "../../src/metadata/index.js";
import { BARE, CLOSED_FORMS, ICPC_CONFIG } from "../inverse/cases.js";
import { isThorough, longTest } from "../support/needs.js";
import references from "./curve-references.json" with { type: "json" };
import { example, randomCase } from "./detectors.js";

async function expectCurve(detector, options, { biases, capacitances }, picks = [...biases.keys()]) {
  const { points } = await scanBias(detector, { ...options, biases: picks.map((index) => biases[index]) });
  for (const [k, index] of picks.entries()) {
    const miss = Math.abs(points[k].capacitance - capacitances[index]);
    const tolerance = options.accuracy === "draft" ? 0.025 : 5e-3;
    expect(miss / capacitances[index], `${biases[index]} V`).toBeLessThan(tolerance);
    expect(miss, `the estimate at ${biases[index]} V`).toBeLessThan(4 * points[k].capacitanceError);
  }
}

it("the benchmark detector's curve is within 0.5 % of the highest accuracy", async () => {
  const detector = createDetector(describeSiggen(ICPC_CONFIG, "icpc"));
  await expectCurve(detector, {}, references.benchmark, isThorough ? undefined : [0, 15, 16, 17, 19]);
});

// At 1700 V on this shared mesh, two levels agree by chance.
longTest("so is its steep part, on a mesh for a few voltages", async () => {
  const detector = createDetector(describeSiggen(ICPC_CONFIG, "icpc"));
  await expectCurve(detector, {}, references.benchmark, [15, 16, 17, 19]);
});

it.each(isThorough ? Object.keys(references.examples) : ["ppc"])("so is that of example:%s", async (name) => {
  await expectCurve(example(name), {}, references.examples[name], isThorough ? undefined : [5, 7, 8]);
});

// Seed 6 has a bubble at its third voltage.
it.each(isThorough ? references.seeded : [references.seeded[6]])(
  "and that of random detector $seed",
  async (reference) => {
    const [detector, options] = randomCase(reference.seed);
    const scaled = { ...options, matchDepletionVoltage: undefined, impurityScale: reference.impurityScale };
    await expectCurve(detector, scaled, reference, isThorough ? undefined : [2]);
  },
);

longTest.each(Object.keys(references.examples))("a draft of example:%s is within 2.5 %", async (name) => {
  await expectCurve(example(name), { accuracy: "draft" }, references.examples[name]);
});

// The pinch-off is at 1892 V, but a mesh keeps the neck longer. The values are those of a field at each bias.
longTest.each([
  ["draft", 1905, 5.918],
  ["normal", 1893, 6.042],
] as const)(
  "at %s, a voltage just above a pinch-off has the capacitance after the jump",
  async (accuracy, bias, exact) => {
    const { points } = await scanBias(example("icpc"), { accuracy, biases: [bias] });
    expect(points[0].capacitance / exact).toBeCloseTo(1, 2);
  },
);

it("a true coax has its closed form, though its boundary is parallel to the mesh", async () => {
  const { detector, at } = CLOSED_FORMS["a true coax"];
  const exact = [0.15, 0.45, 0.7, 0.9].map(at);
  await expectCurve(detector, BARE, {
    biases: exact.map(({ bias }) => bias),
    capacitances: exact.map(({ capacitance }) => capacitance),
  });
});
