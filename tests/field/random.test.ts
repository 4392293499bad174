import { expect, it } from "vitest";
import { solveField } from "../../src/field/index.js";
import { missesOf, randomCase } from "./detectors.js";

// The full sweep is HPGE_FUZZ_RUNS=300; a detector takes a second or more, so larger counts stop there.
const count = Math.min(300, Number(process.env.HPGE_FUZZ_RUNS ?? 0));
const seeds = count > 0 ? Array.from({ length: count }, (_, seed) => seed) : [2, 6, 7, 10, 16, 22, 32, 47];

it.each(seeds)(
  "random detector %i holds the tolerances against a finer mesh",
  { timeout: 600_000 },
  async (seed) => {
    const { field, misses } = await missesOf(seed, count > 0 ? "highest" : "high");
    expect(misses.depletionVoltage).toBeLessThan(1);
    expect(misses.capacitance).toBeLessThan(1);
    if (field.depleted) {
      expect(Math.max(misses.potential, misses.weightingPotential, misses.field)).toBeLessThan(1);
      return;
    }
    // Beside undepleted germanium the errors are larger, and the estimate must say so.
    expect(misses.potential * 2e-4 * Math.abs(field.bias)).toBeLessThan(
      Math.max(2e-4 * Math.abs(field.bias), 2 * field.errors.potential),
    );
    expect(misses.weightingPotential * 2e-4).toBeLessThan(
      Math.max(2e-4, 2 * field.errors.weightingPotential),
    );
    expect(misses.field * 5e-3).toBeLessThan(Math.max(5e-3, 2 * field.errors.field));
  },
);

it("two hundred random detectors mesh and solve, and deplete where they were scaled to", async () => {
  for (let seed = 0; seed < 200; seed++) {
    const [detector, options] = randomCase(seed);
    const wanted = Number(options.matchDepletionVoltage);
    const field = await solveField(detector, { ...options, accuracy: "draft" });
    expect(field.depletionVoltage / wanted, `seed ${seed}`).toBeCloseTo(1, 6);
    expect(field.depleted, `seed ${seed}`).toBe(wanted / field.bias < 1);
    expect(field.errors.capacitance / field.capacitance, `seed ${seed}`).toBeLessThan(0.04);
  }
});
