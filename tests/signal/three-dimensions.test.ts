import { readFileSync } from "node:fs";
import { beforeAll, expect, it } from "vitest";
import type { AnyField } from "../../src/field/any-field.js";
import { samplePoints } from "../../src/geometry/sampling.js";
import { loadAnyDetector, loadDetector } from "../../src/jobs/detector/load-detector.js";
import { solveAnyField } from "../../src/jobs/field/solve-any-field.js";
import { runAnyDetector } from "../../src/jobs/run/run-detector.js";
import { withStore } from "../../src/lh5/node/open.js";
import { contactSignals, driftTimeMaps, inducedSignal } from "../../src/signal/index.js";
import { describeNeeding, longTest } from "../support/needs.js";
import { scratchFolder } from "../support/scratch.js";
import { crossing, singleSites } from "./fields.js";

const scratch = scratchFolder();
const DRAFT = { accuracy: "draft", threads: 1 } as const;

describeNeeding(["time"], "the segmented example", () => {
  let field: AnyField;
  beforeAll(async () => {
    const events = singleSites({ x: [20, -3], y: [5, 18], z: [25, 40] }, 1000);
    const detector = await loadAnyDetector("example:segmented");
    ({ field } = await runAnyDetector(detector, events, scratch("run"), { ...DRAFT, noise: false }));
  });

  it("gives the energy on the core and on the hit segment, through the DSP chain", async () => {
    const energies = await withStore(scratch("run/dsp.lh5"), "r", (store) =>
      [1, 2, 3, 4, 5].map((id) => [...store.array(`segmented/contact${id}/dsp/energy`).read().numbers()]),
    );
    const expected = [1, 1, 1, 0, 0, 1, 0, 0, 0, 0];
    // The energy filter averages a neighbour's mirror pulse, of about 10 % for 200 ns, over 10 µs.
    for (const [index, energy] of energies.flat().entries())
      expect(Math.abs(energy - 1000 * expected[index])).toBeLessThan(expected[index] ? 0.1 : 2);
    expect(readFileSync(scratch("run/report.html"), "utf8")).toMatch(/contacts that respond most/);
  });

  it("has a larger mirror charge on the nearer neighbour, which ends at zero", () => {
    const signals = contactSignals(field, [{ x: 18, y: 9, z: 25, energy: 1 }]);
    const [near, far] = [2, 4].map((index) => Math.max(...signals[index].charge.map(Math.abs)));
    expect(near).toBeGreaterThan(2 * far);
    expect(signals.map(({ collected }) => collected)).toEqual(
      [-1, 1, 0, 0, 0].map((q) => expect.closeTo(q, 5)),
    );
  });

  it("has drift times to the core that grow with the radius", () => {
    const { r, z, along100 } = driftTimeMaps(field, { spacing: 5 });
    const row = z.findIndex((height) => height > 14);
    const times = [10, 15, 20].map((mm) => along100[r.findIndex((each) => each > mm - 1) * z.length + row]);
    expect(times[0] > 0 && times[1] > times[0] && times[2] > times[1], `${times}`).toBe(true);
  });
});

longTest("an uncut detector has the same pulses in 3D as in r-z, within 1 % or 3 ns", async () => {
  const detector = await loadDetector("example:bege");
  const [axial, spatial] = [
    await solveAnyField(detector),
    await solveAnyField(detector, { ...DRAFT, threeDimensional: true }),
  ];
  const { x, y, z } = samplePoints(detector, 60, { region: "active", seed: 2 });
  const inLayer = { x: 5, y: 0, z: detector.height - 0.8 * detector.deadLayer };
  for (const point of [...Array.from(x, (_, i) => ({ x: x[i], y: y[i], z: z[i] })), inLayer]) {
    const [expected, found] = [axial, spatial].map((field) =>
      inducedSignal(field, [{ ...point, energy: 1 }], { nplusLayer: "transition", crystalAngle: 20 }),
    );
    expect(found.collected).toBeCloseTo(expected.collected, 4);
    for (const share of [0.1, 0.5, 0.9]) {
      const time = crossing(expected.charge, share * expected.collected);
      const error = Math.abs(crossing(found.charge, share * found.collected) - time);
      expect(error).toBeLessThan(Math.max(3, 0.01 * time));
    }
  }
});
