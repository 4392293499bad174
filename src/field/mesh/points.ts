// Places the vertices of a mesh: along the walls first, then on lattices between them.
import { HpgeError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { along, lengthOf, type Point, type Segment } from "../../geometry/plane.js";
import type { Domain } from "../domain.js";
import type { Sizing } from "./sizing.js";

/**
 * A lattice point nearer to a wall than this many spacings would make thin triangles, and is left out. On the detectors
 * of sizing.ts, 0.3 and 0.8 change the largest error by under a tenth of its tolerance, and the nodes by 6 % or less.
 */
const CLEARANCE = 0.55;
/**
 * A lattice's spacing is halved until it is at most this many times the wanted size. Near √2, the spacing equals that
 * size in the geometric mean. 1 takes 60 % more nodes, and 2 misses the tolerances.
 */
const WIDEST_SPACING = 1.35;
/** The height of an equilateral triangle of side 1. */
const ROW_HEIGHT = Math.sqrt(3) / 2;

/** The lines that a mesh follows, and the box that it fills. */
export type Enclosure = Pick<Domain, "box" | "walls" | "toWalls">;

/** The corners of a mesh: first those on the walls, then those between. */
export interface MeshPoints {
  /** r and z in turn. */
  readonly coordinates: Float64Array;
  readonly onWalls: number;
  /** Two points and their `WALL`, for each piece of a wall. */
  readonly pieces: readonly number[];
}

function add(coordinates: number[], r: number, z: number): number {
  // A quadratic mesh has four nodes for each corner.
  if (2 * coordinates.length > LIMITS.meshNodes) {
    throw new HpgeError(`the mesh would exceed the limit of ${LIMITS.meshNodes} nodes`, {
      remedy: "Lower the accuracy, or simplify the profile.",
    });
  }
  return coordinates.push(r, z) / 2 - 1;
}

/** Divides a segment into pieces of the wanted size. Adds the inner points to `coordinates`, and returns their indices. */
function divide(segment: Segment, sizing: Sizing, coordinates: number[]): number[] {
  const { from, to } = segment;
  const length = lengthOf(segment);
  // The number of pieces is ∫ ds / size, by Euler's method with this many strides for each piece.
  const stridesPerPiece = 3;
  const shares = [0];
  let share = 0;
  while (share < 1 && shares.length < LIMITS.meshNodes) {
    const size = sizing.at(from.r + share * (to.r - from.r), from.z + share * (to.z - from.z));
    share += size / length / stridesPerPiece;
    shares.push(share);
  }
  const last = shares.length - 1;
  const strides = last - (share - 1) / (share - shares[last - 1]);
  // Rounds up, unless the excess is below a fifth of a piece.
  const pieces = Math.ceil(strides / stridesPerPiece - 0.2);
  const inner: number[] = [];
  for (let piece = 1; piece < pieces; piece++) {
    const stride = (strides * piece) / pieces;
    const before = Math.floor(stride);
    const { r, z } = along(
      segment,
      shares[before] + (stride - before) * (shares[before + 1] - shares[before]),
    );
    inner.push(add(coordinates, r, z));
  }
  return inner;
}

/** Fills the box with nested equilateral lattices, on which errors of neighbouring triangles cancel. */
function fill({ box, toWalls }: Enclosure, sizing: Sizing, coordinates: number[]): void {
  const visit = (r: number, z: number, side: number): void => {
    if (r >= box.radius || z >= box.top || z + 1.5 * side <= box.bottom) return;
    if (side > WIDEST_SPACING * sizing.at(r + (ROW_HEIGHT / 2) * side, z + 0.75 * side)) {
      const half = side / 2;
      visit(r, z, half);
      visit(r, z + half, half);
      visit(r + ROW_HEIGHT * half, z + half / 2, half);
      visit(r + ROW_HEIGHT * half, z + 1.5 * half, half);
    } else if (r > 0 && z > box.bottom && toWalls.least(r, z, CLEARANCE * side) >= CLEARANCE * side) {
      add(coordinates, r, z);
    }
  };
  const span = 2 * (box.top - box.bottom + box.radius);
  const side = sizing.bulk * 2 ** Math.ceil(Math.log2(span / sizing.bulk));
  visit(0, box.bottom - 0.6 * box.radius, side);
}

export function meshPoints(domain: Enclosure, sizing: Sizing): MeshPoints {
  const coordinates: number[] = [];
  const pieces: number[] = [];
  const ends = new Map<string, number>();
  const indexOf = ({ r, z }: Point): number => {
    const index = ends.get(`${r},${z}`) ?? add(coordinates, r, z);
    ends.set(`${r},${z}`, index);
    return index;
  };
  for (const wall of domain.walls) {
    // A long stride from the coarser end could pass over the fine part, so the division starts at the finer end.
    const isFinerAtEnd = sizing.at(wall.to.r, wall.to.z) < sizing.at(wall.from.r, wall.from.z);
    const { from, to } = isFinerAtEnd ? { from: wall.to, to: wall.from } : wall;
    const chain = [indexOf(from), ...divide({ from, to }, sizing, coordinates), indexOf(to)];
    for (let i = 1; i < chain.length; i++) pieces.push(chain[i - 1], chain[i], wall.kind);
  }
  // Delaunator sweeps outwards from the centre of the points' bounding box, and drops close points far from that
  // centre. Four distant points put the centre at the crystal.
  const reach = 2 * (domain.box.radius + domain.box.top - domain.box.bottom);
  for (const r of [-reach, reach])
    for (const z of [-reach, reach]) add(coordinates, r, domain.walls[0].from.z + z);
  const onWalls = coordinates.length / 2;
  fill(domain, sizing, coordinates);
  return { coordinates: Float64Array.from(coordinates), onWalls, pieces };
}
