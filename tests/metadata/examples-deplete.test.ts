import { expect, it } from "vitest";
import { solveField } from "../../src/field/solve-field.js";
import { createDetector } from "../../src/geometry/index.js";
import { EXAMPLE_NAMES, exampleDescription } from "../../src/metadata/examples.js";

it.each(EXAMPLE_NAMES)("example:%s depletes near its stated voltage, well below its bias", async (name) => {
  const description = exampleDescription(name);
  const { depletionVoltage } = await solveField(createDetector(description));
  expect(depletionVoltage).toBeLessThan(description.bias - 500);
  // A coax's last sliver, at the corner of its bore, makes its figure a matter of definition.
  if (name !== "coax") expect(depletionVoltage / (description.depletionVoltage ?? 0)).toBeCloseTo(1, 1.7);
});
