import { expect } from "vitest";
import { fieldAt, solveField } from "../../src/field/index.js";
import { problemOf } from "../../src/field/problem.js";
import { longTest } from "../support/needs.js";
import { missesOf, randomCase } from "./detectors.js";

// The full sweep is HPGE_FUZZ_RUNS=300; a detector takes a second or more, so larger counts stop there.
// It compares partly depleted detectors with `highest`, which takes ten or twenty seconds each, and the short run with `high`.
const count = Math.min(300, Number(process.env.HPGE_FUZZ_RUNS ?? 0));
const seeds = count > 0 ? Array.from({ length: count }, (_, seed) => seed) : [6, 7, 10, 16, 21, 22, 32, 47];

longTest.each(seeds)(
  "random detector %i holds the tolerances against a finer mesh",
  { timeout: 600_000 },
  async (seed) => {
    const misses = await missesOf(seed, count > 0 ? "highest" : "high");
    for (const [name, miss] of Object.entries(misses)) expect(miss, name).toBeLessThan(1);
  },
);

// Both have tapers, and so convex corners of the n+ contact, where the field's relative error is largest.
longTest.each([22, 28])(
  "depleted detector %i holds its tolerances up to the margin, and estimates its errors",
  async (seed) => {
    const [detector, options] = randomCase(seed);
    const field = await solveField(detector, options);
    const fixed = { ...options, matchDepletionVoltage: undefined, impurityScale: field.impurityScale };
    const { map } = await solveField(detector, { ...fixed, accuracy: "highest" });
    const { toSurface, scale } = problemOf(detector, field.settings).domain;
    const largest = { potential: 0, weightingPotential: 0, field: 0 };
    for (const [node, r] of map.r.entries()) {
      if (toSurface.least(r, map.z[node]) < 0.015 * scale) continue;
      const ours = fieldAt(field, r, map.z[node]);
      for (const name of ["potential", "weightingPotential"])
        largest[name] = Math.max(largest[name], Math.abs(ours[name] - map[name][node]));
      const miss = Math.hypot(ours.fieldR - map.fieldR[node], ours.fieldZ - map.fieldZ[node]);
      largest.field = Math.max(
        largest.field,
        miss / Math.max(40, Math.hypot(map.fieldR[node], map.fieldZ[node])),
      );
    }
    const tolerances = { potential: 2e-4 * Math.abs(field.bias), weightingPotential: 2e-4, field: 5e-3 };
    for (const [name, error] of Object.entries(largest)) {
      expect(error, name).toBeLessThan(tolerances[name]);
      expect(error, `the estimate of the ${name}`).toBeLessThan(2.5 * field.errors[name]);
    }
  },
);

// The values are those of `highest`. They depend on the bubble's charge, and on its cusp to a few micrometres.
longTest.each([
  ["needle", 36, 1.9698215915461812, [1, 11], 0.270589],
  ["ring's edge", 151, 1.6549420349521897, [15.5, 16.5], 0.066417],
])(
  "the weighting potential holds beside a bubble's %s",
  async (_name, seed, impurityScale, [r, z], exact) => {
    const [detector, options] = randomCase(seed);
    const field = await solveField(detector, { ...options, matchDepletionVoltage: undefined, impurityScale });
    expect(Math.abs((fieldAt(field, r, z)?.weightingPotential ?? 0) - exact)).toBeLessThan(2e-4);
    expect(field.errors.weightingPotential).toBeLessThan(2e-4);
  },
);

longTest("two hundred random detectors mesh and solve, and deplete where they were scaled to", async () => {
  for (let seed = 0; seed < 200; seed++) {
    const [detector, options] = randomCase(seed);
    const wanted = Number(options.matchDepletionVoltage);
    const field = await solveField(detector, { ...options, accuracy: "draft" });
    expect(field.depletionVoltage / wanted, `seed ${seed}`).toBeCloseTo(1, 6);
    expect(field.depleted, `seed ${seed}`).toBe(wanted / field.bias < 1);
    expect(field.errors.capacitance / field.capacitance, `seed ${seed}`).toBeLessThan(0.04);
  }
});
