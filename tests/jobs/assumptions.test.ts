import { writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { loadDetector } from "../../src/jobs/detector/load-detector.js";
import { loadDrift } from "../../src/jobs/simulate/drift-file.js";
import { scratchFolder } from "../support/scratch.js";

const scratch = scratchFolder();

it("says when a config's drift table is missing, unless another model is chosen", async () => {
  const config = "xtal_length 45\nxtal_radius 33\npc_radius 1.5\nimpurity_z0 -0.3\nxtal_HV 3000\n";
  writeFileSync(scratch("lost.config"), `${config}drift_name lost.tab\n`);
  const detector = await loadDetector(scratch("lost.config"));
  const warnings = [];
  const onWarning = (message) => warnings.push(message);
  expect(loadDrift({ drift: "adl", onWarning }, detector).drift).toBe("adl");
  expect(loadDrift({ onWarning }, detector).drift).toBe("adl2016");
  expect(warnings).toEqual([expect.stringMatching(/lost\.tab is not found; assuming adl2016/)]);
});

it.each([
  ["impurity_curve: {model: linear_boule, parameters: {a: -6, b: -0.04}}", true],
  ["impurity_curve: {model: linear_boule, parameters: {a: -1, b: 0.2}}", false],
  ["impurity_measurements: {value_in_1e9e_cm3: [-6, -9], distance_from_seed_end_mm: [0, 90]}", true],
])("questions the sign of %s: %s", async (impurities, questioned) => {
  writeFileSync(scratch("crystal.yaml"), `${impurities}\nslices: {A: {detector_offset_in_mm: 92}}\n`);
  const { description } = await loadDetector("example:icpc", { crystal: scratch("crystal.yaml") });
  expect(/negative/.test(description.assumptions.impurity ?? "")).toBe(questioned);
});
