import { expect, it } from "vitest";
import { fieldAt, solveField } from "../../src/field/index.js";
import { distanceToSurface } from "../../src/geometry/distance.js";
import { samplePoints } from "../../src/geometry/sampling.js";
import { waveformSimulator } from "../../src/signal/index.js";
import { randomCase } from "../field/detectors.js";
import { singleSites } from "./fields.js";

const SEEDS = Array.from({ length: Number(process.env.HPGE_RANDOM_DETECTORS ?? 12) }, (_, seed) => seed);
/** mm. Closer to a passivated surface, the field can press a carrier into a bare corner for good. */
const SKIN = 2;

it.each(SEEDS)("random detector %i collects the charge deposited in its depleted bulk", async (seed) => {
  const field = await solveField(...randomCase(seed));
  const deadLayer = field.settings.deadLayer + 0.01;
  const { x, y, z } = samplePoints(field.detector, 300, { region: "active", deadLayer, seed });
  const depths = distanceToSurface(field.detector, { x, y, z }, { surface: "passive" });
  const options = { ideal: true, drift: seed % 2 ? "adl" : "adl2016", period: 100, samples: 100 } as const;
  const collected = waveformSimulator(field, options).simulate(singleSites({ x, y, z })).truth
    .collected_energy;
  const bulk = [...x.keys()].filter(
    (i) => depths[i] > SKIN && fieldAt(field, Math.hypot(x[i], y[i]), z[i]).depleted,
  );
  // Carriers that end in a floating bubble give its weighting potential instead of 1.
  const { undepleted, weightingPotential } = field.map;
  const ends = [
    1,
    ...new Set(
      weightingPotential.filter((value, node) => undepleted[node] && value > 1e-6 && value < 1 - 1e-6),
    ),
  ];
  expect(bulk.length).toBeGreaterThan(50);
  expect(
    bulk
      .filter((i) => !ends.some((end) => Math.abs(collected[i] - end) < 1e-4))
      .map((i) => [x[i], y[i], z[i], collected[i]]),
  ).toEqual([]);
});
