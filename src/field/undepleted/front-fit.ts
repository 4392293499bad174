import type { Point, Segment } from "../../geometry/plane.js";
import type { FrontPiece } from "./front.js";

/**
 * The cosine of 60°. A piece that turns further from the mean direction belongs to a tip; beyond 120°, to the
 * other face of a thin layer. On the sample cases, 0.25 and 0.75 need up to 1.3 times the work.
 */
const ALIGNED = 0.5;
// These two were varied with `FIT_DISTANCE` of advance.ts.
/** A fit fails if such pieces of a tip have more than this share of the weight. */
const MOST_TIP_WEIGHT = 0.02;
/** It also fails if the determinant of its normal equations, for a total weight of 1, is below this. */
const LEAST_DETERMINANT = 2e-5;

/** The smooth boundary as seen from a point. */
export interface FrontFit {
  /** Negative in undepleted germanium, in mm. */
  readonly distance: number;
  /** Positive where the undepleted region is convex, in 1/mm. */
  readonly curvature: number;
  readonly tangent: Point;
}

function cosineBetween(a: Segment, b: Segment): number {
  const [ar, az, br, bz] = [a.to.r - a.from.r, a.to.z - a.from.z, b.to.r - b.from.r, b.to.z - b.from.z];
  return (ar * br + az * bz) / Math.sqrt((ar * ar + az * az) * (br * br + bz * bz));
}

/** A piece's image across the axis. */
export function mirrored(piece: FrontPiece): FrontPiece {
  const { from, to } = piece;
  return { ...piece, from: { r: -to.r, z: to.z }, to: { r: -from.r, z: from.z } };
}

/**
 * Moving least squares: fits a parabola to the pieces within `reach` mm of a point, each moved by its own
 * advance. The weight at a distance d is (1 − d²/reach²)². Moving each piece by itself would leave the
 * boundary uneven, and the weighting potential depends on that in first order. There is no fit at a tip or an
 * end.
 */
export function fitFront(
  pieces: readonly FrontPiece[],
  nearest: FrontPiece,
  point: Point,
  reach: number,
): FrontFit | undefined {
  let [headingR, headingZ] = [0, 0];
  const weights = pieces.map(({ from, to, isInner }) => {
    const apart = ((from.r + to.r) / 2 - point.r) ** 2 + ((from.z + to.z) / 2 - point.z) ** 2;
    const weight =
      isInner && cosineBetween(nearest, { from, to }) > -ALIGNED
        ? Math.max(0, 1 - apart / reach ** 2) ** 2
        : 0;
    headingR += weight * (to.r - from.r);
    headingZ += weight * (to.z - from.z);
    return weight;
  });
  const heading = Math.sqrt(headingR ** 2 + headingZ ** 2);
  const tangent = { r: headingR / heading, z: headingZ / heading };
  // Sums of weight × xⁿ, and of weight × xⁿ × y, with x along the boundary in units of the reach.
  let [s0, s1, s2, s3, s4, y0, y1, y2, sxx, tipWeight] = [0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
  for (let i = 0; i < pieces.length; i++) {
    if (weights[i] === 0) continue;
    const { from, to, area, ownAdvance } = pieces[i];
    const length = Math.sqrt((to.r - from.r) ** 2 + (to.z - from.z) ** 2);
    const [alongR, alongZ] = [(to.r - from.r) / length, (to.z - from.z) / length];
    const weight = weights[i] * area;
    const cosine = alongR * tangent.r + alongZ * tangent.z;
    if (!(cosine > ALIGNED)) {
      tipWeight += weight;
      continue;
    }
    const [r, z] = [(from.r + to.r) / 2 - point.r, (from.z + to.z) / 2 - point.z];
    const x = (r * tangent.r + z * tangent.z) / reach;
    const y = r * tangent.z - z * tangent.r + ownAdvance / cosine;
    // A piece's advance is a mean over its length, so it is compared with the mean of x² over that length.
    const square = x * x + ((cosine * length) / reach) ** 2 / 12;
    s0 += weight;
    s1 += weight * x;
    s2 += weight * square;
    s3 += weight * x * square;
    s4 += weight * square * square;
    y0 += weight * y;
    y1 += weight * x * y;
    y2 += weight * square * y;
    sxx += weight * x * x;
  }
  // The normal equations for y = height + linear·x + quadratic·x², with the means subtracted.
  const [xx, xq, qq] = [sxx - (s1 * s1) / s0, s3 - (s1 * s2) / s0, s4 - (s2 * s2) / s0];
  const [xy, qy] = [y1 - (s1 * y0) / s0, y2 - (s2 * y0) / s0];
  const determinant = xx * qq - xq * xq;
  if (!(tipWeight < MOST_TIP_WEIGHT * s0 && determinant > LEAST_DETERMINANT * s0 * s0)) return undefined;
  const linear = (xy * qq - qy * xq) / determinant;
  const quadratic = (qy * xx - xy * xq) / determinant;
  const height = (y0 - linear * s1 - quadratic * s2) / s0;
  const stretch = Math.sqrt(1 + (linear / reach) ** 2);
  const curvature = (-2 * quadratic) / reach ** 2 / stretch ** 3;
  return Math.abs(curvature) * reach < 1 ? { distance: -height / stretch, curvature, tangent } : undefined;
}
