import { expect, it } from "vitest";
import { missesOf } from "./detectors.js";

// The full sweep is HPGE_FIELD_SWEEP=300.
const count = Number(process.env.HPGE_FIELD_SWEEP ?? 0);
const seeds = count > 0 ? Array.from({ length: count }, (_, seed) => seed) : [2, 6, 7, 10, 16, 22, 32, 47];

it.each(seeds)(
  "random detector %i holds the tolerances against a finer mesh",
  { timeout: 600_000 },
  async (seed) => {
    const { field, misses } = await missesOf(seed);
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
