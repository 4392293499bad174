import { HpgeError } from "../../core/errors.js";

/** Two classes to separate, with a kernel whose diagonal is 1. */
export interface TwoClassProblem {
  /** +1 or −1 for each example. */
  readonly signs: Int8Array;
  /** The cost of misplacing each example. */
  readonly costs: Float64Array;
  /** A row of the kernel matrix, valid for this and the next call. */
  readonly kernelRow: (example: number) => Float64Array;
  readonly tolerance: number;
}

/** The decision function Σ weights[i]·K(i, x) + intercept. */
export interface Boundary {
  readonly weights: Float64Array;
  readonly intercept: number;
}

/** Keeps the move finite where two examples are equal. LIBSVM has the same value. */
const LEAST_CURVATURE = 1e-12;
/** A guard against an endless loop. */
const MOST_ITERATIONS_PER_EXAMPLE = 10_000;

/**
 * Solves the dual problem by sequential minimal optimisation. Each iteration moves weight between the example
 * that violates optimality most and the partner that gains most to second order (Fan, Chen and Lin, 2005).
 */
export function solveTwoClasses({ signs, costs, kernelRow, tolerance }: TwoClassProblem): Boundary {
  const count = signs.length;
  const weights = new Float64Array(count);
  const most = costs.map((cost, i) => (signs[i] > 0 ? cost : 0));
  const least = costs.map((cost, i) => (signs[i] > 0 ? 0 : -cost));
  // What the intercept would have to be for each example to lie on its margin.
  const residuals = Float64Array.from(signs);

  for (let iteration = 0; iteration < MOST_ITERATIONS_PER_EXAMPLE * count; iteration++) {
    let rising = 0;
    let highest = -Infinity;
    let lowest = Infinity;
    for (let i = 0; i < count; i++) {
      if (weights[i] < most[i] && residuals[i] > highest) {
        rising = i;
        highest = residuals[i];
      }
      if (weights[i] > least[i] && residuals[i] < lowest) lowest = residuals[i];
    }
    if (highest - lowest < tolerance) {
      const onMargin = residuals.filter((_, i) => weights[i] > least[i] && weights[i] < most[i]);
      const sum = onMargin.reduce((total, residual) => total + residual, 0);
      return { weights, intercept: onMargin.length > 0 ? sum / onMargin.length : (highest + lowest) / 2 };
    }

    const risingRow = kernelRow(rising);
    let falling = 0;
    let bestGain = -1;
    let freeMove = 0;
    for (let i = 0; i < count; i++) {
      const gap = highest - residuals[i];
      if (gap <= 0 || weights[i] <= least[i]) continue;
      const move = gap / Math.max(2 - 2 * risingRow[i], LEAST_CURVATURE);
      if (gap * move <= bestGain) continue;
      falling = i;
      bestGain = gap * move;
      freeMove = move;
    }

    const roomAbove = most[rising] - weights[rising];
    const roomBelow = weights[falling] - least[falling];
    const move = Math.min(freeMove, roomAbove, roomBelow);
    weights[rising] = move === roomAbove ? most[rising] : weights[rising] + move;
    weights[falling] = move === roomBelow ? least[falling] : weights[falling] - move;
    const fallingRow = kernelRow(falling);
    for (let i = 0; i < count; i++) residuals[i] -= move * (risingRow[i] - fallingRow[i]);
  }
  throw new HpgeError("the training does not converge", { remedy: "Lower the cost or raise the tolerance." });
}
