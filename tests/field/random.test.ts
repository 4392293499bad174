import { expect, it } from "vitest";
import { solveField } from "../../src/field/index.js";
import { missesOf, randomCase } from "./detectors.js";

// The full sweep is HPGE_FUZZ_RUNS=300; a detector takes a second or more, so larger counts stop there.
// It compares partly depleted detectors with `highest`, which takes ten seconds each, and the short run with `high`.
const count = Math.min(300, Number(process.env.HPGE_FUZZ_RUNS ?? 0));
const seeds =
  count > 0 ? Array.from({ length: count }, (_, seed) => seed) : [2, 6, 7, 10, 16, 22, 32, 47, 129, 155];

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
    const { undepleted, potential } = field.map;
    const hasBubble = undepleted.some(
      (mark, node) => mark && Math.abs(potential[node] / field.bias - 0.5) < 0.5 - 1e-4,
    );
    // The errors are larger beside sharp undepleted tips, above all a bubble's, and the estimate must say so.
    expect(misses.field).toBeLessThan(1);
    expect(misses.potential).toBeLessThan(hasBubble ? 1.5 : 1);
    expect(misses.weightingPotential).toBeLessThan(hasBubble ? 20 : 2.5);
    expect(misses.potential * 2e-4 * Math.abs(field.bias)).toBeLessThan(
      Math.max(2e-4 * Math.abs(field.bias), 2 * field.errors.potential),
    );
    expect(misses.weightingPotential * 2e-4).toBeLessThan(
      Math.max(2e-4, 2 * field.errors.weightingPotential),
    );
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
