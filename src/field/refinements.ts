// Where a mesh must be finer, given the solution on an earlier one. undepleted/partial-depletion.ts lists the sample cases.
// The sizes in `refinements` were halved and doubled in four groups: at layers, chords and tips, valleys, and cusps. The
// slope was taken 0.7 and 1.4 times. The tolerances always held, and each change made the needle need 1.2 to 3.9 times the
// work, while the other cases saved a third at most.
import { along } from "../geometry/plane.js";
import type { DepletionSite } from "./depletion.js";
import type { Domain } from "./domain.js";
import { SegmentTree, type SizeBound } from "./mesh/segment-tree.js";
import { bulkSize, sizingOf } from "./mesh/sizing.js";
import type { MeshSolution } from "./mesh-solution.js";
import type { Problem } from "./problem.js";
import { valleysOf } from "./undepleted/valleys.js";

/**
 * Places that deplete within this share of the last one's voltage may be the last on a finer mesh. On 66 random
 * detectors the first mesh misses the depletion voltage by up to 1 % at `normal`, and 4 % at `draft`.
 */
const NEARLY_LAST = 0.97;
/** The size of the triangles at a tip, as a share of those in the bulk, at coarseness 1. */
const FINEST = 1 / 150;
/**
 * A tip is known only to a few triangles, so each mesh shrinks them by at most this factor. With 2 the needle's
 * weighting potential misses its tolerance by 3 times; 8 gains nothing.
 */
const SHARPENING = 4;

/**
 * Finer triangles around the places that deplete last. `sites` has the very last first. On the detectors of
 * mesh/sizing.ts, half the size and slope gain nothing, and twice them double the weighting potential's error.
 */
export function aroundLastSites(
  domain: Domain,
  coarseness: number,
  sites: readonly DepletionSite[],
): SizeBound[] {
  const size = bulkSize(domain, coarseness) / 8;
  return sites
    .filter(({ voltage }) => voltage >= NEARLY_LAST * sites[0].voltage)
    .map((point) => ({ from: point, to: point, size, slope: 0.15 * coarseness }));
}

/** Finer triangles where an earlier solution shows that they matter. */
export function refinements(
  problem: Problem,
  coarseness: number,
  isRough: boolean,
  earlier?: MeshSolution,
): SizeBound[] {
  if (!earlier) return [];
  const { domain } = problem;
  const bulk = bulkSize(domain, coarseness);
  // The errors around a tip fall only if the triangles also grow more slowly away from it.
  const slope = Math.min(0.3, 0.38 * coarseness);
  const lastPlaces = aroundLastSites(domain, coarseness, earlier.sites);
  const front = (earlier.partial?.front ?? []).filter(({ isInner }) => isInner);
  const finest = bulk * coarseness * FINEST;
  const alongFront = front.map(({ from, to, curvature, gap, weightingField, spacing }) => {
    // Sizes for the depleted layer's thickness, and then for the boundary's radius of curvature.
    const forLayer = Math.min(bulk / 2, Math.max(bulk / 4, 0.1 * coarseness * gap));
    const size = Math.max(bulk / 16, Math.min(forLayer, (0.13 * coarseness) / curvature));
    if (isRough) return { from, to, size, slope };
    // A chord lies size² × curvature / 8 from the boundary, which changes the weighting potential by that times
    // its field.
    const forChord = (0.048 * coarseness) / Math.sqrt(curvature * weightingField);
    const forTip = Math.min(forChord, (0.3 * coarseness) / curvature);
    return { from, to, size: Math.min(size, Math.max(finest, spacing / SHARPENING, forTip)), slope };
  });
  // A thin depleted layer holds the whole bias, so it needs small triangles up to its contact.
  const toFront = new SegmentTree(front);
  const underLayer = domain.edges.map((edge) => {
    const { r, z } = along(edge, 0.5);
    const size = Math.max(bulk / 3, 0.1 * coarseness * toFront.least(r, z));
    return { ...edge, size: edge.surface === "passive" ? bulk : size, slope: 0.2 * coarseness };
  });
  const valleys = earlier.partial
    ? valleysOf(earlier.map, toFront, problem, earlier.impurityScale, bulkSize(domain, earlier.coarseness))
    : [];
  const alongValleys = valleys.map((point) => ({
    from: point,
    to: point,
    size: bulk / (isRough ? 8 : 12),
    slope,
  }));
  const atCusps = (isRough ? [] : (earlier.partial?.cusps ?? [])).flatMap(({ tip, heading, spacing }) => {
    const size = Math.max(finest, spacing / SHARPENING);
    // The tip may have to move a good way along its valley.
    return [0, 4, 16].map((reach) => ({
      from: tip,
      to: { r: tip.r + reach * size * heading.r, z: tip.z + reach * size * heading.z },
      size: size * (1 + reach / 16),
      slope,
    }));
  });
  const atSheetEnds = (earlier.partial?.sheetEnds ?? []).map(({ tip, spacing }) => ({
    from: tip,
    to: tip,
    size: Math.max(finest / 3, spacing / (2 * SHARPENING)),
    slope,
  }));
  return [...lastPlaces, ...atSheetEnds, ...atCusps, ...alongFront, ...alongValleys, ...underLayer].filter(
    ({ size = 0 }) => size < bulk,
  );
}

/** Whether the boundary that a solution found needs triangles below a third of those that its mesh had. */
export function needsFinerTips(solution: MeshSolution, problem: Problem): boolean {
  if (solution.isRough || !solution.partial) return false;
  const { at } = sizingOf(
    problem.domain,
    solution.coarseness,
    refinements(problem, solution.coarseness, false, solution),
  );
  const { front, cusps, sheetEnds } = solution.partial;
  return (
    front.some(({ from, isInner, spacing }) => isInner && at(from.r, from.z) < spacing / 3) ||
    [...cusps, ...sheetEnds].some(({ tip, spacing }) => at(tip.r, tip.z) < spacing / 3)
  );
}
