import type { FieldMap } from "../../field/field-map.js";

/** The lines on which a quantity equals `level`, each as r0, z0, r1, z1, ... in mm. */
export interface Contour {
  readonly level: number;
  readonly lines: number[][];
}

/** Values that are linear on triangles, whose shared corners have one number each. */
interface Patch {
  readonly r: Float64Array;
  readonly z: Float64Array;
  readonly value: Float64Array;
  readonly id: Float64Array;
  readonly triangles: readonly number[];
}

/** Collects the pieces of one level, each running with higher values on its left, and joins them. */
class Tracer {
  readonly #points = new Map<number, [number, number]>();
  readonly #next = new Map<number, number>();

  constructor(
    readonly level: number,
    readonly ids: number,
  ) {}

  #crossing({ r, z, value, id }: Patch, low: number, high: number): number {
    const key = id[low] * this.ids + id[high];
    const part = (this.level - value[low]) / (value[high] - value[low]);
    this.#points.set(key, [r[low] + part * (r[high] - r[low]), z[low] + part * (z[high] - z[low])]);
    return key;
  }

  add(patch: Patch): void {
    const { triangles, value } = patch;
    for (let at = 0; at < triangles.length; at += 3) {
      let [start, end] = [-1, -1];
      for (let side = 0; side < 3; side++) {
        const from = triangles[at + side];
        const to = triangles[at + ((side + 1) % 3)];
        if (value[from] >= this.level && value[to] < this.level) start = this.#crossing(patch, to, from);
        if (value[from] < this.level && value[to] >= this.level) end = this.#crossing(patch, from, to);
      }
      if (start >= 0 && end >= 0) this.#next.set(start, end);
    }
  }

  finish(): Contour {
    const reached = new Set(this.#next.values());
    const starts = [...this.#next.keys()];
    const lines: number[][] = [];
    // Open lines first, from their heads; what remains are loops.
    for (const start of [...starts.filter((key) => !reached.has(key)), ...starts]) {
      if (!this.#next.has(start)) continue;
      const line: number[] = [];
      for (let key: number | undefined = start; key !== undefined; ) {
        line.push(...(this.#points.get(key) ?? []));
        const following: number | undefined = this.#next.get(key);
        this.#next.delete(key);
        key = following;
      }
      lines.push(line);
    }
    return { level: this.level, lines };
  }
}

/** Each side of an element is cut in this many parts, so that lines follow its quadratic shape. */
const PARTS = 4;
const LATTICE = Array.from({ length: PARTS + 1 }, (_, t) =>
  Array.from({ length: PARTS + 1 - t }, (_, s) => [s, t]),
).flat();
const latticeIndex = (s: number, t: number): number => LATTICE.findIndex(([i, j]) => i === s && j === t);
const LATTICE_TRIANGLES = LATTICE.flatMap(([s, t]) => [
  ...(s + t < PARTS ? [latticeIndex(s, t), latticeIndex(s + 1, t), latticeIndex(s, t + 1)] : []),
  ...(s + t < PARTS - 1 ? [latticeIndex(s + 1, t), latticeIndex(s + 1, t + 1), latticeIndex(s, t + 1)] : []),
]);

/** A number for a lattice point that the element across the side gives it too. */
function latticeId(nodes: Int32Array, weights: readonly number[], inner: number): number {
  const corner = weights.indexOf(PARTS);
  if (corner >= 0) return nodes[corner] * PARTS;
  const opposite = weights.indexOf(0);
  if (opposite < 0) return inner;
  const [from, to] = [(opposite + 1) % 3, (opposite + 2) % 3];
  return nodes[3 + from] * PARTS + weights[nodes[from] < nodes[to] ? from : to];
}

/**
 * Contour lines of quadratic nodal values, for r ≥ 0. They end on the surface itself.
 *
 * ```ts
 * const equipotentials = contourLines(field.map, field.map.potential, [500, 1000, 1500]);
 * ```
 */
export function contourLines(map: FieldMap, nodal: ArrayLike<number>, levels: readonly number[]): Contour[] {
  const size = LATTICE.length;
  const firstInner = map.r.length * PARTS;
  const tracers = levels.map((level) => new Tracer(level, firstInner + (map.triangles.length / 6) * size));
  const [r, z, value, id] = [0, 1, 2, 3].map(() => new Float64Array(size));
  const patch = { r, z, value, id, triangles: LATTICE_TRIANGLES };
  for (let at = 0; at < map.triangles.length; at += 6) {
    let [low, high] = [Infinity, -Infinity];
    for (let node = 0; node < 6; node++) {
      low = Math.min(low, nodal[map.triangles[at + node]]);
      high = Math.max(high, nodal[map.triangles[at + node]]);
    }
    // A quadratic overshoots its nodes by at most a third of their spread.
    const reach = (high - low) / 3;
    const crossing = tracers.filter(({ level }) => level > low - reach && level <= high + reach);
    if (crossing.length === 0) continue;
    const nodes = map.triangles.subarray(at, at + 6);
    for (const [index, [s, t]] of LATTICE.entries()) {
      const weights = [PARTS - s - t, s, t];
      id[index] = latticeId(nodes, weights, firstInner + (at / 6) * size + index);
      r[index] = z[index] = value[index] = 0;
      for (let corner = 0; corner < 3; corner++) {
        const weight = weights[corner] / PARTS;
        const middle = (4 * weight * weights[(corner + 1) % 3]) / PARTS;
        r[index] += weight * map.r[nodes[corner]];
        z[index] += weight * map.z[nodes[corner]];
        value[index] += weight * (2 * weight - 1) * nodal[nodes[corner]] + middle * nodal[nodes[corner + 3]];
      }
    }
    for (const tracer of crossing) tracer.add(patch);
  }
  return tracers.map((tracer) => tracer.finish());
}

/** Values at the crossings of rising `r` and `z` (mm): `values[i * z.length + j]`, NaN where there is none. */
export interface Grid {
  readonly r: ArrayLike<number>;
  readonly z: ArrayLike<number>;
  readonly values: ArrayLike<number>;
}

const CELL_TRIANGLES = [0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4];

/** Contour lines of a grid, through the cells that have all four values. */
export function gridContourLines(grid: Grid, levels: readonly number[]): Contour[] {
  const rows = grid.z.length;
  const count = grid.values.length;
  const tracers = levels.map((level) => new Tracer(level, 2 * count));
  const [r, z, value, id] = [0, 1, 2, 3].map(() => new Float64Array(5));
  const patch = { r, z, value, id, triangles: CELL_TRIANGLES };
  for (let at = 0; at + rows + 1 < count; at++) {
    if (at % rows === rows - 1) continue;
    r[4] = z[4] = value[4] = 0;
    id[4] = count + at;
    for (const [corner, point] of [at, at + rows, at + rows + 1, at + 1].entries()) {
      id[corner] = point;
      r[corner] = grid.r[Math.floor(point / rows)];
      z[corner] = grid.z[point % rows];
      value[corner] = grid.values[point];
      for (const each of [r, z, value]) each[4] += each[corner] / 4;
    }
    const [low, high] = [Math.min(...value), Math.max(...value)];
    for (const tracer of tracers) if (tracer.level > low && tracer.level <= high) tracer.add(patch);
  }
  return tracers.map((tracer) => tracer.finish());
}
