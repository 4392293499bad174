import type { Vector3 } from "../../csg/solid.js";
import { between } from "../../csg/vector.js";
import { stateAt } from "./edge-shape.js";
import { crossingShare, type Face, levelAt } from "./faces.js";
import { type Frame, toWorld } from "./frame.js";
import { NO_CONDUCTOR, type Scene } from "./scene.js";

/** Numbers a region of an element by a hash of the side of each face on which it lies, modulo a prime below 2²⁵. */
const withSide = (region: number, level: number): number => (3 * region + (level > 0 ? 2 : 1)) % 33_554_393;

/** The points of a product of three lists of coordinates, with the levels of some faces at each. */
export class Lattice {
  readonly strides: readonly number[];
  readonly regions: number[] = [];
  readonly #coordinates: readonly (readonly number[])[];
  readonly #faceCount: number;
  readonly #levels: number[] = [];

  constructor(frame: Frame, faces: readonly Face[], coordinates: readonly (readonly number[])[]) {
    const [first, second, third] = coordinates;
    const [, , dx, , , dy, , , dz] = frame.rotation;
    this.strides = [second.length * third.length, third.length, 1];
    this.#coordinates = coordinates;
    this.#faceCount = faces.length;
    for (const a of first) {
      for (const b of second) {
        const base = toWorld(frame, a, b, 0);
        for (const c of third) {
          let region = 0;
          for (const face of faces) {
            const level = face.level(base[0] + c * dx, base[1] + c * dy, base[2] + c * dz);
            this.#levels.push(level);
            region = withSide(region, level);
          }
          this.regions.push(region);
        }
      }
    }
  }

  /** A point's index along an axis. */
  placeAlong(axis: number, point: number): number {
    return ((point / this.strides[axis]) | 0) % this.#coordinates[axis].length;
  }

  position(point: number): Vector3 {
    const along = this.#coordinates;
    return [
      along[0][this.placeAlong(0, point)],
      along[1][this.placeAlong(1, point)],
      along[2][this.placeAlong(2, point)],
    ];
  }

  level(point: number, face: number): number {
    return this.#levels[point * this.#faceCount + face];
  }

  /** The distance from the nearest face, in mm. */
  clearance(point: number): number {
    let least = Infinity;
    for (let face = 0; face < this.#faceCount; face++)
      least = Math.min(least, Math.abs(this.level(point, face)));
    return least;
  }

  /** The levels for `piecesOf`, on the section across an axis a share `depth` through the box above `point`. */
  rectangle(point: number, axis: number, depth: number): number[] {
    const { strides } = this;
    const levels: number[] = [];
    for (let face = 0; face < this.#faceCount; face++) {
      for (let bits = 0; bits < 4; bits++) {
        const near = point + (bits & 1) * strides[(axis + 1) % 3] + (bits >> 1) * strides[(axis + 2) % 3];
        levels.push((1 - depth) * this.level(near, face) + depth * this.level(near + strides[axis], face));
      }
    }
    return levels;
  }
}

/** A part of a rectangle that lies in one region. */
interface Piece {
  readonly region: number;
  /** Of the rectangle's area. */
  readonly share: number;
  /** A point within it, with the rectangle's sides as 0 and 1. */
  readonly u: number;
  readonly v: number;
}

/** The part of a convex polygon, given as u, v, u, v..., where a + b·u + c·v is positive (Sutherland-Hodgman). */
function clip(polygon: readonly number[], a: number, b: number, c: number): number[] {
  const kept: number[] = [];
  for (let at = 0, before = polygon.length - 2; at < polygon.length; before = at, at += 2) {
    const from = a + b * polygon[before] + c * polygon[before + 1];
    const to = a + b * polygon[at] + c * polygon[at + 1];
    if (from > 0 !== to > 0) {
      const share = from / (from - to);
      kept.push(
        polygon[before] + share * (polygon[at] - polygon[before]),
        polygon[before + 1] + share * (polygon[at + 1] - polygon[before + 1]),
      );
    }
    if (to > 0) kept.push(polygon[at], polygon[at + 1]);
  }
  return kept;
}

/** Divides a rectangle by faces, each taken as flat. `levels` has four corners a face: 00, 10, 01 and 11. */
export function piecesOf(levels: readonly number[]): Piece[] {
  let polygons = [{ region: 0, corners: [0, 0, 1, 0, 1, 1, 0, 1] }];
  for (let at = 0; at < levels.length; at += 4) {
    const b = (levels[at + 1] - levels[at] + levels[at + 3] - levels[at + 2]) / 2;
    const c = (levels[at + 2] - levels[at] + levels[at + 3] - levels[at + 1]) / 2;
    const middle = (levels[at] + levels[at + 1] + levels[at + 2] + levels[at + 3]) / 4;
    if (2 * Math.abs(middle) >= Math.abs(b) + Math.abs(c)) {
      for (const polygon of polygons) polygon.region = withSide(polygon.region, middle);
      continue;
    }
    const a = middle - (b + c) / 2;
    const divided: typeof polygons = [];
    for (const { region, corners } of polygons)
      for (let side = -1; side <= 1; side += 2) {
        const part = clip(corners, side * a, side * b, side * c);
        if (part.length > 0) divided.push({ region: withSide(region, side), corners: part });
      }
    polygons = divided;
  }
  return polygons.map(({ region, corners }) => {
    let [twice, u, v] = [0, 0, 0];
    for (let at = 0, before = corners.length - 2; at < corners.length; before = at, at += 2) {
      twice += corners[before] * corners[at + 1] - corners[at] * corners[before + 1];
      u += corners[at];
      v += corners[at + 1];
    }
    return { region, share: twice / 2, u: (2 * u) / corners.length, v: (2 * v) / corners.length };
  });
}

/** Where a path meets a conductor. */
interface Crossing {
  /** Of the way along the path. */
  readonly share: number;
  readonly conductor: number;
  readonly face: number;
}

/** Answers what lies within one cut element, and remembers it region by region. Points are in coordinates. */
export class CutRegions {
  readonly #scene: Scene;
  readonly #frame: Frame;
  readonly #faces: readonly Face[];
  readonly #seen = new Map<number, Map<number, number>>();

  constructor(scene: Scene, frame: Frame, faces: readonly Face[]) {
    this.#scene = scene;
    this.#frame = frame;
    this.#faces = faces;
  }

  #regionAt(point: Vector3): number {
    const [x, y, z] = toWorld(this.#frame, ...point);
    return this.#faces.reduce((region, { level }) => withSide(region, level(x, y, z)), 0);
  }

  /** The conductors that a straight line in coordinates meets between its ends, in order. */
  crossings(from: Vector3, to: Vector3): Crossing[] {
    const at = (share: number): Vector3 => {
      const point = between(from, to, share);
      return toWorld(this.#frame, point[0], point[1], point[2]);
    };
    const start = at(0);
    const end = at(1);
    const found: Crossing[] = [];
    for (let face = 0; face < this.#faces.length; face++) {
      const first = levelAt(this.#faces[face], start);
      const last = levelAt(this.#faces[face], end);
      if (first * last >= 0 || Math.min(Math.abs(first), Math.abs(last)) < 1e-9) continue;
      const share = crossingShare((each) => levelAt(this.#faces[face], at(each)), first, last);
      const conductor = this.#scene.conductorAt(...at(share));
      if (conductor !== NO_CONDUCTOR) found.push({ share, conductor, face });
    }
    return found.length > 1 ? found.sort((a, b) => a.share - b.share) : found;
  }

  /** What `materialSeen` has found for two regions. */
  remembered(origin: number, target: number): number | undefined {
    return this.#seen.get(origin)?.get(target);
  }

  /**
   * The material at `target`, or that at `origin` if a conductor hides it. A node's cell is thus not reduced by
   * metal, whose distance counts in the node's leak instead.
   */
  materialSeen(origin: Vector3, target: Vector3): number {
    const state = stateAt(this.#scene, toWorld(this.#frame, ...target));
    const isHidden = state < 0 || this.crossings(origin, target).length > 0;
    const material = isHidden ? this.#scene.materialAt(...toWorld(this.#frame, ...origin)) : state;
    const [from, to] = [this.#regionAt(origin), this.#regionAt(target)];
    this.#seen.set(from, (this.#seen.get(from) ?? new Map()).set(to, material));
    return material;
  }
}
