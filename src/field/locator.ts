import type { FieldMap } from "./field-map.js";

type Triangulation = Pick<FieldMap, "r" | "z" | "triangles">;

/** Points this far outside, in mm, still count as inside: surface points are rounded too. */
const SLACK = 1e-7;

const locators = new WeakMap<Int32Array, Locator>();

/** Finds the triangle that holds a point, through a uniform grid of buckets. */
export class Locator {
  /** The six quadratic shape functions at the point last found. */
  readonly weights = new Float64Array(6);
  readonly #mesh: Triangulation;
  readonly #rLow: number;
  readonly #zLow: number;
  readonly #cellsPerMm: number;
  readonly #columns: number;
  readonly #rows: number;
  readonly #starts: Int32Array;
  readonly #members: Int32Array;

  /** The locator of a map, built on first use. */
  static of(map: Triangulation): Locator {
    const locator = locators.get(map.triangles) ?? new Locator(map);
    locators.set(map.triangles, locator);
    return locator;
  }

  private constructor({ r, z, triangles }: Triangulation) {
    this.#mesh = { r, z, triangles };
    const [rLow, rHigh] = range(r);
    const [zLow, zHigh] = range(z);
    this.#rLow = rLow - SLACK;
    this.#zLow = zLow - SLACK;
    this.#cellsPerMm = Math.sqrt(triangles.length / 6 / ((rHigh - rLow) * (zHigh - zLow)));
    this.#columns = this.#column(rHigh + SLACK) + 1;
    this.#rows = this.#row(zHigh + SLACK) + 1;
    const starts = new Int32Array(this.#columns * this.#rows + 1);
    this.#forEachCell((cell) => starts[cell]++);
    for (let cell = 1; cell < starts.length; cell++) starts[cell] += starts[cell - 1];
    const members = new Int32Array(starts[starts.length - 1]);
    this.#forEachCell((cell, triangle) => {
      members[--starts[cell]] = triangle;
    });
    this.#starts = starts;
    this.#members = members;
  }

  #column(r: number): number {
    return Math.floor((r - this.#rLow) * this.#cellsPerMm);
  }

  #row(z: number): number {
    return Math.floor((z - this.#zLow) * this.#cellsPerMm);
  }

  #forEachCell(visit: (cell: number, triangle: number) => void): void {
    const { r, z, triangles } = this.#mesh;
    for (let t = 0; t < triangles.length / 6; t++) {
      const a = triangles[6 * t];
      const b = triangles[6 * t + 1];
      const c = triangles[6 * t + 2];
      const firstColumn = this.#column(Math.min(r[a], r[b], r[c]) - SLACK);
      const lastColumn = this.#column(Math.max(r[a], r[b], r[c]) + SLACK);
      const lastRow = this.#row(Math.max(z[a], z[b], z[c]) + SLACK);
      for (let row = this.#row(Math.min(z[a], z[b], z[c]) - SLACK); row <= lastRow; row++)
        for (let column = firstColumn; column <= lastColumn; column++) visit(row * this.#columns + column, t);
    }
  }

  /** The index of the triangle that holds the point, or −1. Sets `weights`. */
  find(pointR: number, pointZ: number): number {
    const column = this.#column(pointR);
    const row = this.#row(pointZ);
    if (!(column >= 0 && column < this.#columns && row >= 0 && row < this.#rows)) return -1;
    const { r, z, triangles } = this.#mesh;
    const cell = row * this.#columns + column;
    let found = -1;
    for (let member = this.#starts[cell]; member < this.#starts[cell + 1]; member++) {
      const t = this.#members[member];
      const ar = r[triangles[6 * t]] - pointR;
      const az = z[triangles[6 * t]] - pointZ;
      const br = r[triangles[6 * t + 1]] - pointR;
      const bz = z[triangles[6 * t + 1]] - pointZ;
      const cr = r[triangles[6 * t + 2]] - pointR;
      const cz = z[triangles[6 * t + 2]] - pointZ;
      const facingA = br * cz - cr * bz;
      if (facingA < -SLACK * (Math.abs(br - cr) + Math.abs(bz - cz))) continue;
      const facingB = cr * az - ar * cz;
      if (facingB < -SLACK * (Math.abs(cr - ar) + Math.abs(cz - az))) continue;
      const facingC = ar * bz - br * az;
      if (facingC < -SLACK * (Math.abs(ar - br) + Math.abs(az - bz))) continue;
      const whole = facingA + facingB + facingC;
      this.#setWeights(facingA / whole, facingB / whole, facingC / whole);
      found = t;
      if (facingA >= 0 && facingB >= 0 && facingC >= 0) break;
    }
    return found;
  }

  #setWeights(a: number, b: number, c: number): void {
    const { weights } = this;
    weights[0] = a * (2 * a - 1);
    weights[1] = b * (2 * b - 1);
    weights[2] = c * (2 * c - 1);
    weights[3] = 4 * a * b;
    weights[4] = 4 * b * c;
    weights[5] = 4 * c * a;
  }

  /** A nodal function at the point last found, which lay in `triangle`. */
  value(values: Float64Array, triangle: number): number {
    let sum = 0;
    for (let k = 0; k < 6; k++) sum += this.weights[k] * values[this.#mesh.triangles[6 * triangle + k]];
    return sum;
  }
}

function range(values: Float64Array): [number, number] {
  let low = Infinity;
  let high = -Infinity;
  for (let i = 0; i < values.length; i++) {
    low = Math.min(low, values[i]);
    high = Math.max(high, values[i]);
  }
  return [low, high];
}
