import type { Assembly } from "../../assembly/assembly.js";
import type { BlockJob } from "../../core/node/block-job.js";
import { mapBlocks, type ThreadOptions } from "../../core/node/pool.js";
import type { Observer } from "../../core/observer.js";
import type { Detector } from "../../geometry/detector.js";
import { endCapSettings } from "../../transport/bodies.js";
import {
  DEFAULT_PRECISION,
  type Efficiency,
  type EfficiencyOptions,
  efficiencyAt,
} from "../../transport/efficiency.js";

interface Setup extends EfficiencyOptions {
  readonly detector: Detector | Assembly;
  /** mm. */
  readonly distance: number;
}

export const job: BlockJob<Setup, number, Efficiency> = {
  module: "jobs/efficiency/job.js",
  prepare: (setup) => (energy) => efficiencyAt(setup.detector, energy, setup.distance, setup),
};

/** `efficiencyAt` for each energy in keV, on several threads. */
export async function efficiencyCurve(
  detector: Detector | Assembly,
  energies: readonly number[],
  distance: number,
  options: EfficiencyOptions & ThreadOptions & Observer,
): Promise<Efficiency[]> {
  const { endCap, seed, precision = DEFAULT_PRECISION } = options;
  const { gap = 0, thickness = 0 } = endCap ? endCapSettings(endCap) : {};
  if (distance < gap + thickness) {
    options.onWarning?.(
      `the source is inside the end cap: the distance counts from the crystal, and the cap ends ${gap + thickness} mm above it`,
    );
  }
  const curve: Efficiency[] = [];
  for await (const point of mapBlocks(
    job,
    { detector, distance, endCap, seed, precision },
    energies,
    options,
  )) {
    curve.push(point);
    options.onProgress?.({
      task: "efficiency",
      done: curve.length,
      total: energies.length,
      unit: "energies",
    });
  }
  const rough = curve
    .filter(({ peak, total }) => [peak, total].some(({ val, unc }) => unc > precision * val))
    .map(({ energy }) => energy);
  if (rough.length > 0) {
    options.onWarning?.(
      `at ${rough.join(", ")} keV so few photons are counted that sampling stopped short of the precision`,
    );
  }
  return curve;
}
