import { lengthOf } from "../geometry/plane.js";
import { buildMap } from "./build-map.js";
import { type Holdout, holdoutsOf, scaleForVoltage } from "./depletion.js";
import { gradientsOf } from "./fem/gradients.js";
import { solvePotentials } from "./fem/potentials.js";
import { fieldAt } from "./field-at.js";
import type { FieldMap } from "./field-map.js";
import { withMiddles } from "./mesh/mesh.js";
import { SegmentTree } from "./mesh/segment-tree.js";
import { sizingOf } from "./mesh/sizing.js";
import { triangulate } from "./mesh/triangulate.js";
import type { Problem } from "./problem.js";
import { refinements } from "./refinements.js";
import type { FieldSettings } from "./settings.js";
import { type Guide, type PartialDepletion, partialDepletion } from "./undepleted/partial-depletion.js";
import { type Spine, spineThrough } from "./undepleted/spine.js";

/** The solution on one mesh. */
export interface Stage {
  readonly coarseness: number;
  /** Whether it is only a draft, or the guide for a finer mesh. */
  readonly isRough: boolean;
  readonly holdouts: readonly Holdout[];
  /** In magnitude. */
  readonly depletionVoltage: number;
  readonly impurityScale: number;
  readonly capacitance: number;
  readonly map: FieldMap;
  /** Absent if the detector is depleted. */
  readonly partial?: Omit<PartialDepletion, "potentials">;
}

/** An earlier boundary serves if it holds every place that is known to be undepleted. */
function guideFrom(earlier: Stage, { bias }: Problem): Guide {
  const { map, partial, holdouts, isRough } = earlier;
  const isWhole = holdouts.every(
    ({ voltage, r, z }) => voltage <= Math.abs(bias) || fieldAt(earlier, r, z)?.depleted === false,
  );
  return {
    map,
    front: isWhole && !isRough ? partial?.front : undefined,
    hasChannel: partial?.hasChannel ?? false,
  };
}

function spinesOf({ map, partial, impurityScale }: Stage, problem: Problem): Spine[] {
  const toFront = new SegmentTree(partial?.front.filter(({ isInner }) => isInner) ?? []);
  const spines: Spine[] = [];
  for (const cusp of partial?.cusps ?? []) {
    const spine = spineThrough(cusp, map, toFront, problem, impurityScale);
    // The mesh cannot follow lines that cross.
    const toOthers = new SegmentTree(spines.flatMap(({ segments }) => segments));
    if (
      spine?.segments.every(
        (segment) => toOthers.least(segment.from.r, segment.from.z) > 2 * lengthOf(segment),
      )
    )
      spines.push(spine);
  }
  return spines;
}

export function solveStage(
  problem: Problem,
  settings: FieldSettings,
  coarseness: number,
  earlier?: Stage,
): Stage {
  const isRough = settings.accuracy === "draft" || !earlier;
  const sizing = sizingOf(problem.domain, coarseness, refinements(problem, coarseness, isRough, earlier));
  const guide = earlier && guideFrom(earlier, problem);
  const spines = earlier && guide?.front ? spinesOf(earlier, problem) : [];
  const mesh = triangulate(
    problem.domain,
    sizing,
    spines.flatMap(({ segments }) => segments.filter(({ from }) => from.r > 0)),
  );
  const depleted = solvePotentials(withMiddles(mesh), problem);
  const gradients = gradientsOf(depleted, problem);
  const impurityScale =
    settings.matchDepletionVoltage === undefined
      ? (settings.impurityScale ?? 1)
      : scaleForVoltage(depleted.mesh, gradients, problem, settings.matchDepletionVoltage);
  const holdouts = holdoutsOf(depleted.mesh, gradients, problem, impurityScale);
  const depletionVoltage = holdouts[0]?.voltage ?? 0;
  const common = { coarseness, isRough, holdouts, depletionVoltage, impurityScale };
  if (Math.abs(problem.bias) >= depletionVoltage) {
    const map = buildMap(depleted, gradients, problem.bias, impurityScale);
    return { ...common, capacitance: depleted.capacitance, map };
  }
  const { potentials, ...partial } = partialDepletion(
    { mesh, sizing, problem, impurityScale, spines, isRough },
    guide,
  );
  const sheetNodes = new Set(partial.front.flatMap(({ isSheet, nodes }) => (isSheet ? nodes : [])));
  const map = buildMap(potentials, gradientsOf(potentials, problem), problem.bias, impurityScale, sheetNodes);
  return { ...common, capacitance: partial.capacitance, map, partial };
}
