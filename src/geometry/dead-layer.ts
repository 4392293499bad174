// Offsets the n+ surface inwards, by polygon clipping. The dead layer is the union of convex pieces
// (`shell-pieces.ts`). The boundary of the active germanium is then made of the crystal's other sides and of
// the pieces' inner faces, each without the parts that a piece covers.

import { HpgeError } from "../core/errors.js";
import type { Profile } from "../metadata/shape.js";
import { along, distanceTo, edgesOf, encloses, isRing, leftOf, lengthOf, type Segment } from "./plane.js";
import { type Piece, type Side, shellPieces } from "./shell-pieces.js";

/** A part of the boundary of the active germanium. */
export interface ActiveSide extends Side {
  /** The index of the crystal's side that it lies on; absent for the inner face of the n+ layer. */
  readonly origin?: number;
}

/** A part of a segment, as fractions of its length. */
type Span = readonly [start: number, end: number];

// Guards against rounding, in mm. A point within ON_LINE of a line lies on it. Sides shorter than SHORTEST_SIDE, and
// layers thinner than THINNEST_LAYER, are dropped.
const ON_LINE = 1e-8;
const SHORTEST_SIDE = 1e-7;
const THINNEST_LAYER = 1e-5;
/**
 * mm. A segment with an end further from a side's line skips the test for collinearity. It could pass that test only
 * if it were about NEAR_LINE/ON_LINE = 10⁶ times as long as the side.
 */
const NEAR_LINE = 0.01;

export function checkThickness(deadLayer: number): void {
  if (deadLayer >= 0 && Number.isFinite(deadLayer)) return;
  throw new HpgeError(`a dead layer of ${deadLayer} mm is impossible`, { remedy: "Give 0 mm or more." });
}

interface Box {
  readonly lowR: number;
  readonly lowZ: number;
  readonly highR: number;
  readonly highZ: number;
}

function boxAround(segments: readonly Segment[]): Box {
  const r = segments.flatMap(({ from, to }) => [from.r, to.r]);
  const z = segments.flatMap(({ from, to }) => [from.z, to.z]);
  const [highR, highZ] = [Math.max(...r) + ON_LINE, Math.max(...z) + ON_LINE];
  return { lowR: Math.min(...r), lowZ: Math.min(...z), highR, highZ };
}

function overlap(a: Box, b: Box): boolean {
  return a.lowR <= b.highR && b.lowR <= a.highR && a.lowZ <= b.highZ && b.lowZ <= a.highZ;
}

/**
 * Whether two segments are collinear. The longer one gives the line, since a very short one's direction is
 * uncertain.
 */
function inLine(a: Segment, b: Segment): boolean {
  const [long, { from, to }] = lengthOf(a) > lengthOf(b) ? [a, b] : [b, a];
  return Math.abs(leftOf(long, from)) <= ON_LINE && Math.abs(leftOf(long, to)) <= ON_LINE;
}

/**
 * The part of a segment that has the convex piece on its left (Cyrus-Beck clipping). A segment that runs
 * along the outside of the piece duplicates one of its fronts. Only one of the two may stay, so the segment
 * counts as covered if it `losesTie`.
 */
function coveredSpan(segment: Segment, { sides }: Piece, losesTie: boolean): Span | undefined {
  let start = 0;
  let end = 1;
  for (const side of sides) {
    const first = leftOf(side, segment.from);
    const last = leftOf(side, segment.to);
    if (Math.abs(first) < NEAR_LINE && Math.abs(last) < NEAR_LINE && inLine(segment, side)) {
      const agreement =
        (side.to.r - side.from.r) * (segment.to.r - segment.from.r) +
        (side.to.z - side.from.z) * (segment.to.z - segment.from.z);
      if (agreement < 0 && !losesTie) return undefined;
    } else if (first < 0 && last < 0) return undefined;
    else if (first < 0) start = Math.max(start, first / (first - last));
    else if (last < 0) end = Math.min(end, first / (first - last));
    if (start >= end) return undefined;
  }
  return [start, end];
}

/**
 * The parts of a segment that no piece covers. If the segment is a front of a piece, `owner` is that piece's
 * index.
 */
function uncovered(segment: Segment, pieces: readonly Piece[], boxes: readonly Box[], owner = -1): Segment[] {
  const box = boxAround([segment]);
  const least = SHORTEST_SIDE / lengthOf(segment);
  let spans: Span[] = [[0, 1]];
  // A piece's neighbours cover most of its front, so the search starts with them and ends sooner.
  for (let tried = 0; tried < pieces.length && spans.length > 0; tried++) {
    const index =
      (Math.max(owner, 0) + (tried % 2 ? (tried + 1) / 2 : pieces.length - tried / 2)) % pieces.length;
    const covered =
      index !== owner && overlap(box, boxes[index]) && coveredSpan(segment, pieces[index], index < owner);
    if (!covered || covered[1] - covered[0] <= least) continue;
    spans = spans
      .flatMap(([start, end]): Span[] => [
        [start, Math.min(end, covered[0])],
        [Math.max(start, covered[1]), end],
      ])
      .filter(([start, end]) => end - start > least);
  }
  return spans.map(([start, end]) => ({ from: along(segment, start), to: along(segment, end) }));
}

/** The parts of a segment that are strictly inside the crystal. */
function insideParts(segment: Segment, crystal: readonly Side[], boxes: readonly Box[]): Segment[] {
  const box = boxAround([segment]);
  const near = crystal.filter((_, index) => overlap(box, boxes[index]));
  const breaks = [0, 1];
  for (const side of near) {
    const [first, last] = [leftOf(side, segment.from), leftOf(side, segment.to)];
    const t = first / (first - last);
    const crosses = t > 0 && t < 1 && Math.abs(first - last) > ON_LINE;
    if (crosses && distanceTo(side, along(segment, t)) <= ON_LINE) breaks.push(t);
  }
  breaks.sort((a, b) => a - b);
  const parts = breaks.slice(1).map((t, i) => ({ from: along(segment, breaks[i]), to: along(segment, t) }));
  return parts.filter((part) => {
    const middle = along(part, 0.5);
    const isInside = lengthOf(part) > SHORTEST_SIDE && encloses(crystal, middle);
    return isInside && near.every((side) => distanceTo(side, middle) > ON_LINE);
  });
}

/** A profile's edges, and last the axis unless it is a ring. */
function sidesOf(profile: Profile): Side[] {
  const edges = edgesOf(profile);
  if (isRing(profile)) return edges;
  return [...edges, { from: edges[edges.length - 1].to, to: edges[0].from, surface: "axis" }];
}

/**
 * The boundary, in no order, of what is left when the n+ surface moves in by `depth`. The layer is
 * round where it passes an inner corner, and ends square at an outer one, such as a groove's edge.
 */
export function activeSides(profile: Profile, depth: number, tolerance: number): ActiveSide[] {
  checkThickness(depth);
  const crystal = sidesOf(profile);
  if (depth < THINNEST_LAYER) return crystal.map((side, origin) => ({ ...side, origin }));
  const { lowZ, highR, highZ } = boxAround(crystal);
  const pieces = shellPieces(crystal, Math.min(depth, highR + highZ - lowZ), tolerance);
  const boxes = pieces.map(({ sides }) => boxAround(sides));
  const bare = crystal.flatMap(({ surface, ...side }, origin) =>
    surface === "nplus" ? [] : uncovered(side, pieces, boxes).map((part) => ({ ...part, surface, origin })),
  );
  const sideBoxes = crystal.map((side) => boxAround([side]));
  const inner = pieces
    .flatMap(({ fronts }, owner) => fronts.flatMap((front) => uncovered(front, pieces, boxes, owner)))
    .flatMap((part) => insideParts(part, crystal, sideBoxes));
  return [...bare, ...inner.map((part): ActiveSide => ({ ...part, surface: "nplus" }))];
}
