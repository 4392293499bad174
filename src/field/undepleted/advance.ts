import { SegmentTree } from "../mesh/segment-tree.js";
import type { FrontPiece } from "./front.js";
import { fitFront, mirrored } from "./front-fit.js";
import { isAlwaysDepleted, type LinearModel } from "./linear-model.js";
import type { PartialProblem } from "./trial.js";

/**
 * The smooth boundary is fitted over this many triangles to either side. On the sample cases, 1 leaves it so uneven
 * that the work grows up to 11 times; 4 needs up to 1.7 times the work.
 */
const FIT_REACH = 2;
// The fit serves for corners up to this many triangles from the boundary, if it moves them by at most `FIT_SHIFT`
// triangles. Halving or doubling both, with the limits of front-fit.ts, needs up to 1.6 times the work.
const FIT_DISTANCE = 1.5;
const FIT_SHIFT = 0.5;
/** A corner within this share of a triangle from a sheet's face is part of the sheet. It is twice `SHEET` of front.ts. */
const ON_SHEET = 0.02;

/** A corner's signed distance from the parabola fitted to the boundary near it, in mm, if such a fit exists. */
function fittedLevel(
  { mesh, sizing }: PartialProblem,
  model: LinearModel,
  node: number,
  piecesNear: (r: number, z: number, reach: number) => FrontPiece[],
  nearest: FrontPiece,
  distance: number,
): number | undefined {
  const [r, z] = [mesh.r[node], mesh.z[node]];
  const size = sizing.at(r, z);
  if (distance > FIT_DISTANCE * size) return undefined;
  const reach = Math.hypot(FIT_REACH * size, distance);
  const fit = fitFront(piecesNear(r, z, reach), nearest, { r, z }, reach);
  if (!fit || Math.abs(Math.abs(fit.distance) - distance) > FIT_SHIFT * size) return undefined;
  // The mesh is cut along chords, which lie inside a curved boundary. This shift makes their mean distance from
  // it zero.
  let spread = 0;
  for (const other of model.neighbours[node])
    spread += ((mesh.r[other] - r) * fit.tangent.r + (mesh.z[other] - z) * fit.tangent.z) ** 2;
  return fit.distance - (fit.curvature * spread) / (8 * model.neighbours[node].length);
}

/**
 * Moves the boundary by each piece's `advance`, and returns the new level set: each corner's signed distance
 * from it, in mm. With `keepsNearLevels`, corners next to the boundary start from their old levels, since distances
 * measured anew would round off its bends. `isSmooth` says where a fitted parabola may replace the pieces.
 */
export function advanced(
  task: PartialProblem,
  model: LinearModel,
  level: Float64Array,
  front: readonly FrontPiece[],
  keepsNearLevels: boolean,
  isSmooth: (node: number) => boolean,
): Float64Array {
  const { mesh, sizing, problem } = task;
  const tree = new SegmentTree(front);
  // Newton's method is damped: the boundary advances by one triangle at most, and retreats by two of the largest.
  // The sample cases give the same results with half and twice the latter.
  const furthest = 2 * sizing.bulk;
  const advances = front.map(({ from, advance }) =>
    Math.max(-furthest, Math.min(advance, sizing.at(from.r, from.z))),
  );
  const piecesNear = (r: number, z: number, reach: number): FrontPiece[] => [
    ...tree.candidates(r, z, reach).map((index) => front[index]),
    ...(r < reach ? tree.candidates(-r, z, reach).map((index) => mirrored(front[index])) : []),
  ];
  return level.map((old, node) => {
    if (model.spaceCharges[node] === 0) return furthest;
    const distance = tree.least(mesh.r[node], mesh.z[node], 2 * furthest);
    const isBeside = keepsNearLevels && model.neighbours[node].some((other) => level[other] < 0 !== old < 0);
    const piece = front[tree.nearest];
    // `solveTrial` marks the corners of a sheet as undepleted again at each iteration.
    if (piece?.isSheet)
      return old < 0 && distance > ON_SHEET * piece.spacing ? -distance : Math.max(distance, 1e-9);
    const present = isBeside && piece?.isInner ? old : old < 0 ? -distance : distance;
    const fitted =
      isSmooth(node) && piece?.isInner
        ? fittedLevel(task, model, node, piecesNear, piece, distance)
        : undefined;
    const moved = fitted ?? present - (advances[tree.nearest] ?? 0);
    return isAlwaysDepleted(model, node, problem.bias) ? Math.max(moved, distance / 4, 1e-9) : moved;
  });
}
