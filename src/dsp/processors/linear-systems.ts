import { dot } from "../../numerics/arrays.js";
import { demand, type Processor } from "../engine/processor.js";
import type { Samples } from "../lanes/workspace.js";

const MOST_UNKNOWNS = 4096;
/** A pivot below this share of the largest diagonal entry is a rounding error. */
const SINGULAR = 1e-14;

/** Gaussian elimination on rows that end with their right-hand side. Gives nothing for a singular matrix. */
function solve(rows: Float64Array[]): Float64Array | undefined {
  const size = rows.length;
  const scale = Math.max(...rows.map((row, i) => Math.abs(row[i])));
  for (let column = 0; column < size; column++) {
    let best = column;
    for (let i = column + 1; i < size; i++)
      if (Math.abs(rows[i][column]) > Math.abs(rows[best][column])) best = i;
    [rows[column], rows[best]] = [rows[best], rows[column]];
    const pivot = rows[column];
    if (!(Math.abs(pivot[column]) > SINGULAR * scale)) return undefined;
    for (let i = column + 1; i < size; i++) {
      const row = rows[i];
      const factor = row[column] / pivot[column];
      for (let j = column; j <= size; j++) row[j] -= factor * pivot[j];
    }
  }
  const x = new Float64Array(size);
  for (let i = size - 1; i >= 0; i--) x[i] = (rows[i][size] - dot(x, rows[i])) / rows[i][i];
  return x;
}

/**
 * `dplms(db.noise_matrix, db.reference, 50, 0.1, 1, 1, kernel)` is the filter of least noise (weight a1) that
 * fits the reference pulse (a2), shifted by a sample each way if `ff` is 1, and has no area (a3). Its peak
 * response is 1. The reference is in the waveform's unit, and the noise matrix in its square.
 */
const dplms: Processor = {
  name: "dplms",
  signature: "noise_mat[n, n], reference[m], a1, a2, a3, ff, out kernel[n]",
  check(setup) {
    const { n, m, ff } = setup;
    demand(n <= MOST_UNKNOWNS, "noise_mat", `it has more than ${MOST_UNKNOWNS} rows`);
    demand(ff === 0 || ff === 1, "ff", "it must be 0 or 1");
    demand(m >= n + 2 * ff, "reference", `it needs ${n + 2 * ff} samples`);
    for (const name of ["a1", "a2", "a3"]) demand(setup[name] > 0, name, "it must be positive");
  },
  row(
    noise: Samples,
    reference: Samples,
    a1: number,
    a2: number,
    a3: number,
    ff: number,
    kernel: Samples,
  ): void {
    const size = kernel.length;
    const first = (reference.length - size) >> 1;
    const pulses = (ff === 1 ? [-1, 0, 1] : [0]).map((shift) => reference.subarray(first + shift));
    const rows = Array.from({ length: size }, (_, i) => {
      const row = new Float64Array(size + 1);
      for (let j = 0; j < size; j++) row[j] = a1 * noise[i * size + j] + a3;
      for (const pulse of pulses) {
        for (let j = 0; j < size; j++) row[j] += (a2 * pulse[i] * pulse[j]) / pulses.length;
        row[size] += pulse[i];
      }
      return row;
    });
    const weights = solve(rows);
    demand(weights !== undefined, "noise_mat", "the system is singular");
    let peak = -Infinity;
    for (let at = 0; at + size <= reference.length; at++)
      peak = Math.max(peak, dot(weights, reference.subarray(at)));
    kernel.set(weights.reverse().map((weight) => weight / peak));
  },
};

interface Stopping {
  readonly iterations: number;
  readonly tolerance: number;
  /** A coefficient at or below this is set to 0. */
  readonly least: number;
}

/** Lawson and Hanson's active-set method on normal equations. Gives nothing if they are singular. */
function nonNegative(
  normal: Float64Array[],
  { iterations, tolerance, least }: Stopping,
): Float64Array | undefined {
  const size = normal.length;
  let x = new Float64Array(size);
  let free: number[] = [];
  const unconstrained = (): Float64Array<ArrayBuffer> | undefined => {
    const part = solve(free.map((i) => Float64Array.from([...free, size], (j) => normal[i][j])));
    return part && Float64Array.from(x, (_, j) => part[free.indexOf(j)] ?? 0);
  };
  for (let used = 0, rounds = 0; used < iterations && rounds < 10 * size + 10; rounds++) {
    const gradients = normal.map((row, i) => (free.includes(i) ? -Infinity : row[size] - dot(x, row)));
    const steepest = Math.max(...gradients);
    if (!(steepest > tolerance)) break;
    free.push(gradients.indexOf(steepest));
    let trial = unconstrained();
    for (; trial && used < iterations && free.some((i) => (trial as Float64Array)[i] <= least); used++) {
      const goal = trial;
      const step = Math.min(...free.filter((i) => goal[i] <= least).map((i) => x[i] / (x[i] - goal[i])));
      x = x.map((value, i) => value + step * (goal[i] - value));
      free = free.filter((i) => x[i] > tolerance);
      trial = unconstrained();
    }
    if (!trial) return undefined;
    x = trial;
  }
  return x;
}

/**
 * `optimize_nnls(db.templates, wf, 1000, 1e-6, True, 0, weights)` minimises |a x - b| with no x below 0. x
 * and `min_value` are in the unit of b over that of a, and `tol` in their product.
 */
const nnls: Processor = {
  name: "optimize_nnls",
  signature: "a[m, n], b[m], maxiter, tol: f, allow_singularity: ?, min_value: f, out x[n]",
  check(setup) {
    demand(setup.n <= MOST_UNKNOWNS, "a", `it has more than ${MOST_UNKNOWNS} columns`);
    demand(setup.maxiter >= 1 && setup.maxiter <= 1e6, "maxiter", "it must be from 1 to a million");
  },
  row(
    a: Samples,
    b: Samples,
    iterations: number,
    tolerance: number,
    maySingular: number,
    least: number,
    x: Samples,
  ): void {
    const size = x.length;
    const columns = Array.from({ length: size }, (_, j) => Float64Array.from(b, (_, i) => a[i * size + j]));
    const normal = columns.map((column) => Float64Array.from([...columns, b], (other) => dot(column, other)));
    const solution = nonNegative(normal, { iterations, tolerance, least });
    demand(solution !== undefined || maySingular === 1, "a", "the system is singular");
    if (solution) x.set(solution);
  },
};

export const linearSystems: readonly Processor[] = [dplms, nnls];
