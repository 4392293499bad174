import { buildMap } from "./build-map.js";
import { type Holdout, holdoutsOf, scaleForVoltage } from "./depletion.js";
import { gradientsOf } from "./fem/gradients.js";
import { solvePotentials } from "./fem/potentials.js";
import type { FieldMap } from "./field-map.js";
import { withMiddles } from "./mesh/mesh.js";
import type { Source } from "./mesh/segment-tree.js";
import { bulkSize, sizingOf } from "./mesh/sizing.js";
import { triangulate } from "./mesh/triangulate.js";
import type { Problem } from "./problem.js";
import type { FieldSettings } from "./settings.js";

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
}

/** Finer triangles where an earlier stage shows that they matter. */
function refinements({ domain }: Problem, coarseness: number, earlier?: Stage): Source[] {
  if (!earlier) return [];
  const bulk = bulkSize(domain, coarseness);
  return earlier.holdouts
    .filter(({ voltage }) => voltage >= CONTENDER * earlier.depletionVoltage)
    .map((point) => ({ from: point, to: point, size: bulk / 8, slope: 0.15 * coarseness }));
}

export function solveStage(
  problem: Problem,
  settings: FieldSettings,
  coarseness: number,
  earlier?: Stage,
): Stage {
  const sizing = sizingOf(problem.domain, coarseness, refinements(problem, coarseness, earlier));
  const mesh = withMiddles(triangulate(problem.domain, sizing));
  const potentials = solvePotentials(mesh, problem);
  const gradients = gradientsOf(potentials, problem);
  const impurityScale =
    settings.matchDepletionVoltage === undefined
      ? (settings.impurityScale ?? 1)
      : scaleForVoltage(mesh, gradients, problem, settings.matchDepletionVoltage);
  const holdouts = holdoutsOf(mesh, gradients, problem, impurityScale);
  const depletionVoltage = holdouts[0]?.voltage ?? 0;
  const map = buildMap(potentials, gradients, problem.bias, impurityScale);
  return { coarseness, holdouts, depletionVoltage, impurityScale, capacitance: potentials.capacitance, map };
}
