import { median } from "d3-array";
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

/**
 * Marching triangles for one level. Each triangle that the level crosses gives a segment, directed so that the
 * higher values lie on its left. Segments that cross the same side of a triangle are joined into lines.
 */
class ContourBuilder {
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
      let start = -1;
      let end = -1;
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
    // Open lines are followed first, each from its start. The segments that remain form closed loops.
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

/**
 * Each side of an element is cut in this many parts, so that lines follow its quadratic shape. The equipotentials
 * of the four example detectors are then right to about 0.005 mm, a thirtieth of a pixel.
 */
const PARTS = 4;
const LATTICE = Array.from({ length: PARTS + 1 }, (_, t) =>
  Array.from({ length: PARTS + 1 - t }, (_, s) => [s, t]),
).flat();
const latticeIndex = (s: number, t: number): number => LATTICE.findIndex(([i, j]) => i === s && j === t);
const LATTICE_TRIANGLES = LATTICE.flatMap(([s, t]) => [
  ...(s + t < PARTS ? [latticeIndex(s, t), latticeIndex(s + 1, t), latticeIndex(s, t + 1)] : []),
  ...(s + t < PARTS - 1 ? [latticeIndex(s + 1, t), latticeIndex(s + 1, t + 1), latticeIndex(s, t + 1)] : []),
]);

/** For each lattice point: its barycentric coordinates times `PARTS`, and the six quadratic shape functions there. */
const BARYCENTRIC = LATTICE.map(([s, t]) => [PARTS - s - t, s, t]);
const SHAPES = BARYCENTRIC.map((shares) => {
  const [a, b, c] = shares.map((share) => share / PARTS);
  return [a * (2 * a - 1), b * (2 * b - 1), c * (2 * c - 1), 4 * a * b, 4 * b * c, 4 * c * a];
});
const CORNERS = BARYCENTRIC.map((shares) => shares.indexOf(PARTS));
const OPPOSITES = BARYCENTRIC.map((shares) => shares.indexOf(0));

/** Fills the lattice of the element at `at`. A point on a side gets the number that the next element gives it too. */
function fillPatch({ r, z, value, id }: Patch, map: FieldMap, nodal: ArrayLike<number>, at: number): void {
  const { triangles } = map;
  for (let point = 0; point < LATTICE.length; point++) {
    r[point] = z[point] = value[point] = 0;
    for (let k = 0; k < 6; k++) {
      const node = triangles[at + k];
      r[point] += SHAPES[point][k] * map.r[node];
      z[point] += SHAPES[point][k] * map.z[node];
      value[point] += SHAPES[point][k] * nodal[node];
    }
    const from = (OPPOSITES[point] + 1) % 3;
    const to = (OPPOSITES[point] + 2) % 3;
    if (CORNERS[point] >= 0) id[point] = triangles[at + CORNERS[point]] * PARTS;
    else if (OPPOSITES[point] < 0) id[point] = map.r.length * PARTS + (at / 6) * LATTICE.length + point;
    else
      id[point] =
        triangles[at + 3 + from] * PARTS +
        BARYCENTRIC[point][triangles[at + from] < triangles[at + to] ? from : to];
  }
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
  const builders = levels.map(
    (level) => new ContourBuilder(level, map.r.length * PARTS + (map.triangles.length / 6) * size),
  );
  const [r, z, value, id] = [0, 1, 2, 3].map(() => new Float64Array(size));
  const patch = { r, z, value, id, triangles: LATTICE_TRIANGLES };
  for (let at = 0; at < map.triangles.length; at += 6) {
    let low = Infinity;
    let high = -Infinity;
    for (let node = 0; node < 6; node++) {
      low = Math.min(low, nodal[map.triangles[at + node]]);
      high = Math.max(high, nodal[map.triangles[at + node]]);
    }
    // A quadratic overshoots its nodes by at most a third of their spread.
    const reach = (high - low) / 3;
    let isFilled = false;
    for (const builder of builders) {
      if (builder.level <= low - reach || builder.level > high + reach) continue;
      if (!isFilled) fillPatch(patch, map, nodal, at);
      isFilled = true;
      builder.add(patch);
    }
  }
  return builders.map((builder) => builder.finish());
}

/** Values at the crossings of rising `r` and `z` (mm): `values[i * z.length + j]`, NaN where there is none. */
export interface Grid {
  readonly r: ArrayLike<number>;
  readonly z: ArrayLike<number>;
  readonly values: ArrayLike<number>;
}

const CELL_TRIANGLES = [0, 1, 4, 1, 2, 4, 2, 3, 4, 3, 0, 4];

/**
 * A cell whose values spread over this many times the median spread is taken to hold a discontinuity. It gets no
 * contour lines, which would only follow the grid there. A smaller factor also drops lines where the slope is steep.
 * On the example detectors' drift times, 8 drops up to 5 % of the lines' length, 4 drops 6 %, and 16 drops 3 %.
 */
const DISCONTINUITY_FACTOR = 8;

/** Contour lines of a grid, through the cells that have all four values and no jump. */
export function gridContourLines(grid: Grid, levels: readonly number[]): Contour[] {
  const rows = grid.z.length;
  const count = grid.values.length;
  const spreads = Float32Array.from({ length: count - rows - 1 }, (_, at) => {
    const corners = [
      grid.values[at],
      grid.values[at + 1],
      grid.values[at + rows],
      grid.values[at + rows + 1],
    ];
    return at % rows === rows - 1 ? Number.NaN : Math.max(...corners) - Math.min(...corners);
  });
  const widest = DISCONTINUITY_FACTOR * (median(spreads.filter((spread) => spread > 0)) ?? 0);
  const builders = levels.map((level) => new ContourBuilder(level, 2 * count));
  const [r, z, value, id] = [0, 1, 2, 3].map(() => new Float64Array(5));
  const patch = { r, z, value, id, triangles: CELL_TRIANGLES };
  for (let at = 0; at < spreads.length; at++) {
    if (!(spreads[at] <= widest)) continue;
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
    for (const builder of builders) if (builder.level > low && builder.level <= high) builder.add(patch);
  }
  return builders.map((builder) => builder.finish());
}
