import type { Segment } from "../../geometry/plane.js";

/** Stands for the function `size` + `slope` × the distance from a segment, which may be a point. */
export interface Source extends Segment {
  readonly size?: number;
  readonly slope?: number;
}

const LEAF_SOURCES = 6;
// Numbers stored for a source, and for a box.
const SOURCE = 7;
const BOX = 6;

/** The least of many sources at a point; by default, the distance to the nearest segment. */
export class SegmentTree {
  /** The index of the source that the last `least` found. */
  nearest = -1;
  readonly #order: number[];
  readonly #sources: Float64Array;
  readonly #boxes: Float64Array;
  #least = 0.5;

  constructor(sources: readonly Source[]) {
    this.#order = sources.map((_, index) => index);
    this.#sources = new Float64Array(SOURCE * sources.length);
    this.#boxes = new Float64Array(BOX * (2 + Math.ceil((4 * sources.length) / LEAF_SOURCES)));
    this.#build(sources, 1, 0, sources.length);
    for (const [place, index] of this.#order.entries()) {
      const { from, to, size = 0, slope = 1 } = sources[index];
      const [dr, dz] = [to.r - from.r, to.z - from.z];
      this.#sources.set([from.r, from.z, dr, dz, 1 / (dr * dr + dz * dz || 1), size, slope], SOURCE * place);
    }
  }

  #build(sources: readonly Source[], box: number, first: number, end: number): void {
    const part = this.#order.slice(first, end);
    const bounds = [Infinity, -Infinity, Infinity, -Infinity, Infinity, Infinity];
    for (const index of part) {
      const { from, to, size = 0, slope = 1 } = sources[index];
      bounds[0] = Math.min(bounds[0], from.r, to.r);
      bounds[1] = Math.max(bounds[1], from.r, to.r);
      bounds[2] = Math.min(bounds[2], from.z, to.z);
      bounds[3] = Math.max(bounds[3], from.z, to.z);
      bounds[4] = Math.min(bounds[4], size);
      bounds[5] = Math.min(bounds[5], slope);
    }
    this.#boxes.set(bounds, BOX * box);
    if (part.length <= LEAF_SOURCES) return;
    const axis = bounds[1] - bounds[0] > bounds[3] - bounds[2] ? "r" : "z";
    const middles = new Map(
      part.map((index) => [index, sources[index].from[axis] + sources[index].to[axis]]),
    );
    part.sort((a, b) => (middles.get(a) as number) - (middles.get(b) as number));
    for (let i = 0; i < part.length; i++) this.#order[first + i] = part[i];
    this.#build(sources, 2 * box, first, (first + end) >> 1);
    this.#build(sources, 2 * box + 1, (first + end) >> 1, end);
  }

  /** The least value at a point, or `ceiling` if none is lower. */
  least(r: number, z: number, ceiling = Infinity): number {
    this.#least = ceiling;
    this.nearest = -1;
    this.#search(r, z, 1, 0, this.#order.length);
    return this.#least;
  }

  /** The indices of all sources below `ceiling` at a point, and of some that are not. */
  candidates(r: number, z: number, ceiling: number): number[] {
    const found: number[] = [];
    const gather = (box: number, first: number, end: number): void => {
      if (this.#bound(r, z, box) >= ceiling) return;
      if (end - first > LEAF_SOURCES) {
        gather(2 * box, first, (first + end) >> 1);
        gather(2 * box + 1, (first + end) >> 1, end);
      } else for (let place = first; place < end; place++) found.push(this.#order[place]);
    };
    gather(1, 0, this.#order.length);
    return found;
  }

  #bound(r: number, z: number, box: number): number {
    const boxes = this.#boxes;
    const at = BOX * box;
    const dr = r < boxes[at] ? boxes[at] - r : r > boxes[at + 1] ? r - boxes[at + 1] : 0;
    const dz = z < boxes[at + 2] ? boxes[at + 2] - z : z > boxes[at + 3] ? z - boxes[at + 3] : 0;
    return boxes[at + 4] + boxes[at + 5] * Math.sqrt(dr * dr + dz * dz);
  }

  #search(r: number, z: number, box: number, first: number, end: number): void {
    if (end - first > LEAF_SOURCES) {
      const middle = (first + end) >> 1;
      const low = this.#bound(r, z, 2 * box);
      const high = this.#bound(r, z, 2 * box + 1);
      if (low <= high && low < this.#least) this.#search(r, z, 2 * box, first, middle);
      if (high < this.#least) this.#search(r, z, 2 * box + 1, middle, end);
      if (low > high && low < this.#least) this.#search(r, z, 2 * box, first, middle);
      return;
    }
    const sources = this.#sources;
    for (let place = first; place < end; place++) {
      const at = SOURCE * place;
      const dr = r - sources[at];
      const dz = z - sources[at + 1];
      const along = (dr * sources[at + 2] + dz * sources[at + 3]) * sources[at + 4];
      const t = Math.min(1, Math.max(0, along));
      const offR = dr - t * sources[at + 2];
      const offZ = dz - t * sources[at + 3];
      const value = sources[at + 5] + sources[at + 6] * Math.sqrt(offR * offR + offZ * offZ);
      if (value < this.#least) {
        this.#least = value;
        this.nearest = this.#order[place];
      }
    }
  }
}
