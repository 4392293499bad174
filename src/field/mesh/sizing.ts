// The size function of a mesh: how long its edges should be at each place.
//
// Each size and slope here and in points.ts was varied on the first accepted mesh of `normal`. The detectors were
// the four examples, one with rounded edges and one above a holder. The largest error is 0.44 of its tolerance.
// Unless a comment says otherwise, a mesh twice as fine lowers that to 0.36 at best, for up to 40 % more nodes. A
// mesh twice as coarse raises it to as much as 1.05, and saves at most 13 % of the nodes.
import { lengthOf, type Point, SAME_POINT } from "../../geometry/plane.js";
import type { Corner } from "../corners.js";
import type { Domain } from "../domain.js";
import { WALL } from "./mesh.js";
import { SegmentTree, type SizeBound } from "./segment-tree.js";

// Sizes are in mm at coarseness 1. A slope is the growth in size for each mm of distance.
/**
 * Far from corners, this many triangles span the square root of the section's area. Half of it only just meets the
 * tolerances, and twice it takes 85 % more nodes for little gain.
 */
const ELEMENTS_ACROSS = 22;
/**
 * At a singular corner the field is infinite. Sizes in proportion to the distance give it an even relative error. Half
 * this slope nearly doubles the nodes, and twice it misses the tolerances by 3 times.
 */
export const GENTLE_SLOPE = 0.28;
/** The size at the corner from which that slope starts. */
const GENTLE_SIZE = 0.1;
/** Nearer to the corner only the capacitance needs accuracy, so sizes may change faster. */
export const STEEP_SLOPE = 0.7;
/** The share of the field's energy around a singular corner that its smallest triangles may hold. */
const TIP_ENERGY = 5e-5;
/** The slope outside the germanium, where no field is reported. */
const OUTSIDE_SLOPE = 0.55;
/** No edge is shorter, which guards against rounding. */
export const SMALLEST = 2e-5;

/** The wanted edge length of the triangles, in mm. */
export interface Sizing {
  readonly coarseness: number;
  readonly bulk: number;
  at(r: number, z: number): number;
}

/** The largest edge length in the germanium, in mm. */
export function bulkSize(domain: Pick<Domain, "scale">, coarseness: number): number {
  return (coarseness * domain.scale) / ELEMENTS_ACROSS;
}

const around = (point: Point, size: number, slope: number): SizeBound => ({
  from: point,
  to: point,
  size,
  slope,
});

/**
 * Grades the mesh towards a corner. At a distance d the potential there varies as d^exponent, so the field is
 * infinite if the exponent is below 1, and the energy within d grows as d^(2·exponent).
 */
export function cornerBounds(corner: Corner, domain: Pick<Domain, "scale">, coarseness: number): SizeBound[] {
  const [before, after] = corner.surfaces;
  const bulk = bulkSize(domain, coarseness);
  const slope = GENTLE_SLOPE * coarseness;
  // The field also passes through the space outside, so it is infinite at the end of a contact of any angle.
  const endsContact = (before === "passive") !== (after === "passive");
  const exponent = endsContact ? Math.min(corner.exponent, 0.9) : corner.exponent;
  // From 0 for a straight surface to 1 for a full corner. Weak corners get larger triangles.
  const strength = Math.min(1, 3 * Math.abs(1 - exponent));
  if (strength < 0.01) return [];
  // In a convex corner the field falls to zero, so its relative error is large there. With sizes 1.6 times these, 2 of 66
  // random detectors miss its tolerance.
  if (exponent > 1) return [around(corner, (bulk * Math.min(0.3, 0.1 * exponent)) / strength ** 0.4, slope)];
  const reach = Math.min(domain.scale / 10, Math.max(corner.r, domain.scale / 100));
  const tip = reach * ((TIP_ENERGY * coarseness ** 4) / strength ** 2) ** (0.5 / exponent);
  const sharp = coarseness * Math.min(GENTLE_SIZE, reach / 10);
  // Many slight corners in a row stand for a smooth arc, which needs only sizes in proportion to its radius.
  const arcRadius = corner.shorterEdge / Math.abs(corner.angle - Math.PI);
  const gentle = Math.max(sharp, Math.min(sharp / strength ** 1.2, 0.7 * slope * arcRadius));
  return [
    around(corner, gentle, 0.9 * slope),
    around(corner, tip, Math.min(STEEP_SLOPE, STEEP_SLOPE * Math.sqrt(coarseness))),
  ];
}

/** The bounds that follow from the geometry alone, before any field is known. */
function geometricBounds(domain: Domain, coarseness: number): SizeBound[] {
  const bulk = bulkSize(domain, coarseness);
  const slope = GENTLE_SLOPE * coarseness;
  const bounds = domain.corners.flatMap((corner) => cornerBounds(corner, domain, coarseness));
  // Around a narrow bore or pin the field varies as 1/r, so sizes are in proportion to r.
  for (const { from, to } of domain.edges) {
    const radius = Math.max(Math.min(from.r, to.r), Math.max(from.r, to.r) / 2);
    if (to.z < from.z) bounds.push({ from, to, size: 0.7 * slope * radius, slope: 0.7 * slope });
  }
  // The middle of a p+ contact is often the last place to deplete.
  for (const corner of domain.corners)
    if (corner.r === 0 && corner.surfaces[0] === "pplus") bounds.push(around(corner, bulk / 5, slope));
  // Large triangles beside a short wall would be very thin, so they are limited by its length.
  for (const wall of domain.walls)
    bounds.push({ from: wall.from, to: wall.to, size: 1.5 * lengthOf(wall), slope: STEEP_SLOPE });
  // Metal edges near bare germanium shape the field that enters it.
  const toBare = new SegmentTree(domain.edges.filter(({ surface }) => surface === "passive"));
  for (const { from, kind } of domain.walls) {
    const distance = toBare.least(from.r, from.z);
    if (kind >= WALL.pplus && distance > SAME_POINT)
      bounds.push(around(from, slope * distance * 0.5, STEEP_SLOPE));
  }
  return bounds.filter(({ size = 0 }) => size < bulk);
}

/** `coarseness` multiplies all sizes; `extra` asks for finer triangles in places. */
export function sizingOf(domain: Domain, coarseness: number, extra: readonly SizeBound[]): Sizing {
  const bulk = bulkSize(domain, coarseness);
  const bounds = new SegmentTree([...geometricBounds(domain, coarseness), ...extra]);
  const outsideSlope = Math.min(0.7, OUTSIDE_SLOPE * coarseness);
  return {
    coarseness,
    bulk,
    at(r: number, z: number): number {
      const size = Math.max(SMALLEST, bounds.least(r, z, bulk));
      if (domain.isActive({ r, z })) return size;
      return Math.max(size, outsideSlope * domain.toSurface.least(r, z));
    },
  };
}
