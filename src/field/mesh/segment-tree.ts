import type { Segment } from "../../geometry/plane.js";

/**
 * An upper bound on the size of triangles, in mm: `size` + `slope` × the distance from a segment, which may be a point.
 * With the defaults, 0 and 1, it is just that distance.
 */
export interface SizeBound extends Segment {
  readonly size?: number;
  readonly slope?: number;
}

/** Any value from 3 to 24 gives about the same time for a solve. */
const BOUNDS_PER_LEAF = 6;
// How many numbers are stored for each bound, and for each box.
const BOUND = 7;
const BOX = 6;

/**
 * A bounding-box tree that finds the lowest of many `SizeBound`s at a point, by branch and bound. For plain segments
 * that is the distance to the nearest one.
 */
export class SegmentTree {
  /** The index of the bound that the last `least` found. */
  nearest = -1;
  readonly #order: number[];
  readonly #bounds: Float64Array;
  readonly #boxes: Float64Array;
  #least = 0.5;

  constructor(bounds: readonly SizeBound[]) {
    this.#order = bounds.map((_, index) => index);
    this.#bounds = new Float64Array(BOUND * bounds.length);
    this.#boxes = new Float64Array(BOX * (2 + Math.ceil((4 * bounds.length) / BOUNDS_PER_LEAF)));
    this.#build(bounds, 1, 0, bounds.length);
    for (const [place, index] of this.#order.entries()) {
      const { from, to, size = 0, slope = 1 } = bounds[index];
      const [dr, dz] = [to.r - from.r, to.z - from.z];
      this.#bounds.set([from.r, from.z, dr, dz, 1 / (dr * dr + dz * dz || 1), size, slope], BOUND * place);
    }
  }

  #build(bounds: readonly SizeBound[], box: number, first: number, end: number): void {
    const part = this.#order.slice(first, end);
    const extent = [Infinity, -Infinity, Infinity, -Infinity, Infinity, Infinity];
    for (const index of part) {
      const { from, to, size = 0, slope = 1 } = bounds[index];
      extent[0] = Math.min(extent[0], from.r, to.r);
      extent[1] = Math.max(extent[1], from.r, to.r);
      extent[2] = Math.min(extent[2], from.z, to.z);
      extent[3] = Math.max(extent[3], from.z, to.z);
      extent[4] = Math.min(extent[4], size);
      extent[5] = Math.min(extent[5], slope);
    }
    this.#boxes.set(extent, BOX * box);
    if (part.length <= BOUNDS_PER_LEAF) return;
    const axis = extent[1] - extent[0] > extent[3] - extent[2] ? "r" : "z";
    const middles = new Map(part.map((index) => [index, bounds[index].from[axis] + bounds[index].to[axis]]));
    part.sort((a, b) => (middles.get(a) as number) - (middles.get(b) as number));
    for (let i = 0; i < part.length; i++) this.#order[first + i] = part[i];
    this.#build(bounds, 2 * box, first, (first + end) >> 1);
    this.#build(bounds, 2 * box + 1, (first + end) >> 1, end);
  }

  /** The least value at a point, or `ceiling` if none is lower. */
  least(r: number, z: number, ceiling = Infinity): number {
    this.#least = ceiling;
    this.nearest = -1;
    this.#search(r, z, 1, 0, this.#order.length);
    return this.#least;
  }

  /** The indices of all bounds below `ceiling` at a point, and of some that are not. */
  candidates(r: number, z: number, ceiling: number): number[] {
    const found: number[] = [];
    const gather = (box: number, first: number, end: number): void => {
      if (this.#lowestInBox(r, z, box) >= ceiling) return;
      if (end - first > BOUNDS_PER_LEAF) {
        gather(2 * box, first, (first + end) >> 1);
        gather(2 * box + 1, (first + end) >> 1, end);
      } else for (let place = first; place < end; place++) found.push(this.#order[place]);
    };
    gather(1, 0, this.#order.length);
    return found;
  }

  #lowestInBox(r: number, z: number, box: number): number {
    const boxes = this.#boxes;
    const at = BOX * box;
    const dr = r < boxes[at] ? boxes[at] - r : r > boxes[at + 1] ? r - boxes[at + 1] : 0;
    const dz = z < boxes[at + 2] ? boxes[at + 2] - z : z > boxes[at + 3] ? z - boxes[at + 3] : 0;
    return boxes[at + 4] + boxes[at + 5] * Math.sqrt(dr * dr + dz * dz);
  }

  #search(r: number, z: number, box: number, first: number, end: number): void {
    if (end - first > BOUNDS_PER_LEAF) {
      const middle = (first + end) >> 1;
      const low = this.#lowestInBox(r, z, 2 * box);
      const high = this.#lowestInBox(r, z, 2 * box + 1);
      if (low <= high && low < this.#least) this.#search(r, z, 2 * box, first, middle);
      if (high < this.#least) this.#search(r, z, 2 * box + 1, middle, end);
      if (low > high && low < this.#least) this.#search(r, z, 2 * box, first, middle);
      return;
    }
    const bounds = this.#bounds;
    for (let place = first; place < end; place++) {
      const at = BOUND * place;
      const dr = r - bounds[at];
      const dz = z - bounds[at + 1];
      const along = (dr * bounds[at + 2] + dz * bounds[at + 3]) * bounds[at + 4];
      const t = Math.min(1, Math.max(0, along));
      const offR = dr - t * bounds[at + 2];
      const offZ = dz - t * bounds[at + 3];
      const value = bounds[at + 5] + bounds[at + 6] * Math.sqrt(offR * offR + offZ * offZ);
      if (value < this.#least) {
        this.#least = value;
        this.nearest = this.#order[place];
      }
    }
  }
}
