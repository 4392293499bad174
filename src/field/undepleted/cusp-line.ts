import { along, type Point, polygonThrough, type Segment, separation } from "../../geometry/plane.js";
import { fieldAt } from "../field-at.js";
import type { FieldMap } from "../field-map.js";
import { SegmentTree } from "../mesh/segment-tree.js";
import { GERMANIUM_PERMITTIVITY, type Problem } from "../problem.js";
import type { FrontPiece } from "./front.js";

/**
 * A full bubble ends in a cusp. While its tip is short of that point, a potential barrier lies ahead of the
 * tip. `Bubble.riseToReach`, as a function of the distance x ahead, is then a parabola, and its maximum is
 * the saddle.
 *
 * At a true cusp the potential ahead varies as x^(5/2). The two solutions agree far from the tip if the cusp
 * lies at this share of the distance from the tip to the saddle. On the needle of the sample cases, 0.4 and 1
 * both double the work.
 */
export const TO_CUSP = 0.8;
/**
 * The line extends these shares of the section's scale into the bubble, and ahead of it. Halving or doubling them, with
 * the line's other lengths, changes no error of the sample cases, and the work by 3 % at most.
 */
const BEHIND = 0.12;
const AHEAD = 0.04;

/** The sharp end of a full bubble, which points at the saddle: a point on the axis, or the edge of a ring. */
export interface Cusp {
  readonly tip: Point;
  /** A unit vector away from the bubble. */
  readonly heading: Point;
  /** The size of the triangles on which it was found, in mm. */
  readonly spacing: number;
}

/**
 * The line through a cusp along the potential's valley. With edges on it, a mesh can hold a bubble thinner
 * than its triangles.
 */
export interface CuspLine extends Cusp {
  /** From inside the bubble to beyond the tip. */
  readonly segments: readonly Segment[];
}

const shifted = (point: Point, direction: Point, by: number): Point => ({
  r: point.r + by * direction.r,
  z: point.z + by * direction.z,
});

function directionOf(from: Point, to: Point): Point {
  const length = separation(from, to);
  return { r: (to.r - from.r) / length, z: (to.z - from.z) / length };
}

/** Estimates the cusp of a bubble that ends bluntly before its saddle. */
export function cuspBefore(saddle: Point, front: readonly FrontPiece[]): Cusp | undefined {
  const inner = front.filter(({ isInner }) => isInner);
  const tree = new SegmentTree(inner);
  tree.least(saddle.r, saddle.z);
  if (tree.nearest < 0) return undefined;
  const { from, to, spacing } = inner[tree.nearest];
  const end = separation(from, saddle) < separation(to, saddle) ? from : to;
  const near = inner.filter((piece) => separation(piece.from, end) < 4 * spacing);
  const mean = (axis: keyof Point): number =>
    near.reduce((sum, piece) => sum + piece.from[axis], 0) / near.length;
  const tip = along({ from: end, to: saddle }, TO_CUSP);
  const heading = directionOf({ r: mean("r"), z: mean("z") }, saddle);
  if (near.some((piece) => piece.from.r === 0 || piece.to.r === 0))
    return { tip: { r: 0, z: tip.z }, heading: { r: 0, z: Math.sign(heading.z) }, spacing };
  return { tip, heading, spacing };
}

/**
 * Follows the valley of the potential through a cusp, in both directions. There is no line if the bubble is
 * too small.
 */
export function cuspLineThrough(
  { tip, heading, spacing }: Cusp,
  map: FieldMap,
  toFront: SegmentTree,
  { domain, spaceCharge }: Problem,
  impurityScale: number,
): CuspLine | undefined {
  const isOnAxis = tip.r === 0;
  // At a distance x from the middle of a valley the field across it is ρ·x/ε. So the sum of the fields at two
  // points on either side gives the offset of their midpoint from the middle.
  const centred = (point: Point, direction: Point): Point | undefined => {
    if (domain.toSurface.least(point.r, point.z) < spacing || !fieldAt({ map }, point.r, point.z))
      return undefined;
    if (isOnAxis) return point;
    const across = { r: direction.z, z: -direction.r };
    const laplacian = (-impurityScale * spaceCharge(point.r, point.z)) / GERMANIUM_PERMITTIVITY;
    for (let reach = 2 * spacing; reach < Math.max(3 * spacing, AHEAD * domain.scale); reach *= 1.5) {
      const [left, right] = [-reach, reach]
        .map((by) => shifted(point, across, by))
        .map(({ r, z }) => fieldAt({ map }, r, z));
      if (!left || !right) return undefined;
      if (!left.depleted || !right.depleted) continue;
      const sum = (left.fieldR + right.fieldR) * across.r + (left.fieldZ + right.fieldZ) * across.z;
      const offset = sum / 2 / laplacian;
      return Math.abs(offset) < reach ? shifted(point, across, offset) : undefined;
    }
    return undefined;
  };
  const middle = centred(tip, heading);
  if (!middle) return undefined;
  // Points along the valley, further apart as they get further from the tip. `sense` is 1 ahead and −1 behind.
  const walk = (sense: number, length: number): Point[] => {
    const points: Point[] = [];
    let [last, direction] = [middle, { r: sense * heading.r, z: sense * heading.z }];
    for (let gone = 0; gone < length || points.length < 3; ) {
      const stride = Math.max(2 * spacing, gone / 3);
      const next = centred(shifted(last, direction, stride), direction);
      if (!next) break;
      points.push(next);
      [last, direction, gone] = [next, directionOf(last, next), gone + stride];
    }
    return points;
  };
  const isInBubble = ({ r, z }: Point): boolean =>
    fieldAt({ map }, r, z)?.depleted === false || toFront.least(r, z) < spacing / 2;
  const walked = walk(-1, BEHIND * domain.scale);
  // The last point in the bubble may lie just past its other end.
  const behind = walked.slice(0, Math.max(0, walked.findLastIndex(isInBubble)));
  const ahead = walk(1, AHEAD * domain.scale);
  if (behind.length === 0 || ahead.length === 0) return undefined;
  const segments = polygonThrough([...behind.toReversed(), middle, ...ahead]).slice(0, -1);
  return { tip: middle, heading: directionOf(behind[0], ahead[0]), spacing, segments };
}
