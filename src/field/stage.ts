import { along } from "../geometry/plane.js";
import { buildMap } from "./build-map.js";
import { type Holdout, holdoutsOf, scaleForVoltage } from "./depletion.js";
import { gradientsOf } from "./fem/gradients.js";
import { solvePotentials } from "./fem/potentials.js";
import type { FieldMap } from "./field-map.js";
import { withMiddles } from "./mesh/mesh.js";
import { SegmentTree, type Source } from "./mesh/segment-tree.js";
import { bulkSize, sizingOf } from "./mesh/sizing.js";
import { triangulate } from "./mesh/triangulate.js";
import type { Problem } from "./problem.js";
import type { FieldSettings } from "./settings.js";
import { type PartialDepletion, partialDepletion } from "./undepleted/partial-depletion.js";
import { valleysOf } from "./undepleted/valleys.js";

/** Places that deplete within this share of the last one's voltage may be the last on a finer mesh. */
const CONTENDER = 0.97;

/** The solution on one mesh. */
export interface Stage {
  readonly coarseness: number;
  readonly holdouts: readonly Holdout[];
  /** In magnitude. */
  readonly depletionVoltage: number;
  readonly impurityScale: number;
  readonly capacitance: number;
  readonly map: FieldMap;
  /** Absent if the detector is depleted. */
  readonly partial?: Omit<PartialDepletion, "potentials">;
}

/** Finer triangles where an earlier stage shows that they matter. */
function refinements(problem: Problem, coarseness: number, isRough: boolean, earlier?: Stage): Source[] {
  if (!earlier) return [];
  const { domain } = problem;
  const bulk = bulkSize(domain, coarseness);
  const lastPlaces = earlier.holdouts
    .filter(({ voltage }) => voltage >= CONTENDER * earlier.depletionVoltage)
    .map((point) => ({ from: point, to: point, size: bulk / 8, slope: 0.15 * coarseness }));
  const front = (earlier.partial?.front ?? []).filter(({ isInner }) => isInner);
  const alongFront = front.map(({ from, to, curvature, gap, weightingField }) => {
    const forLayer = Math.min(bulk / 2, Math.max(bulk / 4, 0.1 * coarseness * gap));
    const size = Math.max(bulk / 16, Math.min(forLayer, (0.13 * coarseness) / curvature));
    if (isRough || earlier.partial?.hasChannel) return { from, to, size, slope: 0.3 };
    // A chord misses the boundary by size² × curvature / 8, and the weighting potential feels that.
    const forChord = (0.055 * coarseness) / Math.sqrt(curvature * weightingField);
    return { from, to, size: Math.min(size, Math.max(bulk / 32, forChord)), slope: 0.3 };
  });
  // A thin depleted layer holds the whole bias, so it needs small triangles up to its contact.
  const toFront = new SegmentTree(front);
  const underLayer = domain.edges.map((edge) => {
    const { r, z } = along(edge, 0.5);
    const size = Math.max(bulk / 3, 0.1 * coarseness * toFront.least(r, z));
    return { ...edge, size: edge.surface === "passive" ? bulk : size, slope: 0.2 * coarseness };
  });
  const valleys =
    earlier.partial && !earlier.partial.hasChannel
      ? valleysOf(earlier.map, toFront, problem, earlier.impurityScale, bulkSize(domain, earlier.coarseness))
      : [];
  const alongValleys = valleys.map((point) => ({
    from: point,
    to: point,
    size: bulk / (isRough ? 8 : 12),
    slope: 0.3,
  }));
  return [...lastPlaces, ...alongFront, ...alongValleys, ...underLayer].filter(({ size }) => size < bulk);
}

export function solveStage(
  problem: Problem,
  settings: FieldSettings,
  coarseness: number,
  earlier?: Stage,
): Stage {
  const isRough = settings.accuracy === "draft" || !earlier;
  const sizing = sizingOf(problem.domain, coarseness, refinements(problem, coarseness, isRough, earlier));
  const mesh = triangulate(problem.domain, sizing);
  const depleted = solvePotentials(withMiddles(mesh), problem);
  const gradients = gradientsOf(depleted, problem);
  const impurityScale =
    settings.matchDepletionVoltage === undefined
      ? (settings.impurityScale ?? 1)
      : scaleForVoltage(depleted.mesh, gradients, problem, settings.matchDepletionVoltage);
  const holdouts = holdoutsOf(depleted.mesh, gradients, problem, impurityScale);
  const depletionVoltage = holdouts[0]?.voltage ?? 0;
  const common = { coarseness, holdouts, depletionVoltage, impurityScale };
  if (Math.abs(problem.bias) >= depletionVoltage) {
    const map = buildMap(depleted, gradients, problem.bias, impurityScale);
    return { ...common, capacitance: depleted.capacitance, map };
  }
  const { potentials, ...partial } = partialDepletion(
    { mesh, sizing, problem, impurityScale, isRough },
    earlier?.map,
  );
  const map = buildMap(potentials, gradientsOf(potentials, problem), problem.bias, impurityScale);
  return { ...common, capacitance: partial.capacitance, map, partial };
}
