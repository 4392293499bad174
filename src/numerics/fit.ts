import { dot } from "./arrays.js";
import { invertPositiveDefinite } from "./matrix.js";

/** A parameter of a fit, in any unit. Equal bounds fix it. */
export interface FitParameter {
  readonly start: number;
  /** A change that alters the model clearly. Derivatives are taken over a small part of it. */
  readonly scale: number;
  readonly min?: number;
  readonly max?: number;
}

export interface FitOptions {
  /** The most steps to take; 100 by default. Each costs one run of the model for each free parameter. */
  readonly maxSteps?: number;
  /** The fit ends when a full step would lower χ² by less than this; 1e-6 by default. */
  readonly tolerance?: number;
  /** The step of numerical derivatives, as a part of `scale`; 1e-6 by default. Raise it for a noisy model. */
  readonly derivativeStep?: number;
}

export interface FitResult {
  readonly values: number[];
  /**
   * The inverse of the Fisher information, with zeros for parameters that are fixed or end on a bound.
   * All NaN if the data do not determine the rest.
   */
  readonly covariance: number[][];
  /** The roots of the covariance's diagonal. */
  readonly errors: number[];
  /** Which parameters are fixed, or end on a bound. */
  readonly atBound: boolean[];
  /** The sum of squared residuals; for counts, the Poisson deviance. */
  readonly chiSquared: number;
  readonly converged: boolean;
}

/** Gives a prediction for each datum. It must return a new array each time; NaN refuses the values. */
type Model = (values: readonly number[]) => ArrayLike<number>;

/** How predictions are compared with data. */
interface Likelihood {
  /** −2 ln L, up to a constant. */
  cost(predicted: ArrayLike<number>): number;
  datum(index: number): number;
  variance(predicted: number): number;
}

/** The Fisher information and the score, which is minus half the gradient of the cost. */
interface Linearised {
  readonly information: number[][];
  readonly score: number[];
}

const clamp = (value: number, { min = -Infinity, max = Infinity }: FitParameter): number =>
  Math.min(max, Math.max(min, value));

function linearise(
  model: Model,
  likelihood: Likelihood,
  parameters: readonly FitParameter[],
  values: readonly number[],
  predicted: ArrayLike<number>,
  derivativeStep: number,
): Linearised {
  const count = predicted.length;
  const weights = new Float64Array(count);
  const residuals = new Float64Array(count);
  for (let i = 0; i < count; i++) {
    weights[i] = 1 / Math.sqrt(likelihood.variance(predicted[i]));
    residuals[i] = (likelihood.datum(i) - predicted[i]) * weights[i];
  }
  const columns = parameters.map((parameter, k) => {
    const column = new Float64Array(count);
    for (const direction of [1, -1]) {
      const moved = clamp(values[k] + direction * derivativeStep * parameter.scale, parameter);
      if (moved === values[k]) continue;
      const shifted = model(values.with(k, moved));
      const step = moved - values[k];
      for (let i = 0; i < count; i++) column[i] = ((shifted[i] - predicted[i]) / step) * weights[i];
      if (Number.isFinite(dot(column, column))) break;
    }
    return column;
  });
  return {
    information: columns.map((a) => columns.map((b) => dot(a, b))),
    score: columns.map((column) => dot(column, residuals)),
  };
}

/** The inverse of the rows and columns `free`, with the diagonal raised by `damping`; zero elsewhere. */
function invertFree(information: number[][], free: number[], damping: number): number[][] | undefined {
  const inverse = invertPositiveDefinite(
    free.map((i) => free.map((j) => information[i][j] * (i === j ? 1 + damping : 1))),
  );
  if (!inverse) return undefined;
  return information.map((row, i) => row.map((_, j) => inverse[free.indexOf(i)]?.[free.indexOf(j)] ?? 0));
}

/**
 * The method of Levenberg and Marquardt on the Fisher information (Fisher scoring). Steps are cut at the
 * bounds, and a parameter that the gradient presses against its bound is held there.
 */
function maximiseLikelihood(
  model: Model,
  likelihood: Likelihood,
  parameters: readonly FitParameter[],
  { maxSteps = 100, tolerance = 1e-6, derivativeStep = 1e-6 }: FitOptions,
): FitResult {
  const indices = [...parameters.keys()];
  let values = parameters.map((parameter) => clamp(parameter.start, parameter));
  let predicted = model(values);
  let cost = likelihood.cost(predicted);
  // Marquardt's λ. A start that is 10 times lower or higher moves the fitted widths of a calibration by
  // 1 % of their errors (rms).
  let damping = 1e-3;
  for (let steps = 0; ; steps++) {
    const { information, score } = linearise(
      model,
      likelihood,
      parameters,
      values,
      predicted,
      derivativeStep,
    );
    const atBound = parameters.map(
      ({ min, max }, k) => (values[k] === min && score[k] <= 0) || (values[k] === max && score[k] >= 0),
    );
    const free = indices.filter((k) => !atBound[k]);
    const influential = free.filter((k) => information[k][k] > 0);
    const stepWith = (damped: number): number[] | undefined =>
      invertFree(information, influential, damped)?.map((row) => dot(row, score));
    const expectedGain = dot(stepWith(1e-10) ?? [Number.NaN], score);

    let moved = false;
    while (!moved && expectedGain >= tolerance && steps < maxSteps && damping < 1e8) {
      const step = stepWith(damping) ?? [];
      const trial = values.map((value, k) => clamp(value + step[k], parameters[k]));
      const trialPredicted = model(trial);
      const trialCost = likelihood.cost(trialPredicted);
      moved = trialCost < cost;
      // Less than a quarter of the expected gain means that the step overshot.
      damping = Math.max(1e-9, damping * (cost - trialCost > dot(step, score) / 4 ? 0.2 : 8));
      if (moved) [values, predicted, cost] = [trial, trialPredicted, trialCost];
    }
    if (moved) continue;

    const covariance = invertFree(information, free, 0) ?? indices.map(() => indices.map(() => Number.NaN));
    // A gain of 0.01 moves no parameter by more than a tenth of its error.
    const converged = Number.isFinite(cost) && expectedGain < Math.max(tolerance, 0.01);
    const errors = covariance.map((row, k) => Math.sqrt(row[k]));
    return { values, covariance, errors, atBound, chiSquared: cost, converged };
  }
}

/**
 * Nonlinear least squares within bounds. `residuals` gives (model − datum)/error for each datum.
 *
 * ```ts
 * const { values, errors } = leastSquares(
 *   ([height, tau]) => times.map((t, i) => (height * Math.exp(-t / tau) - samples[i]) / noise),
 *   [{ start: 100, scale: 10 }, { start: 50, scale: 5, min: 1 }],
 * );
 * ```
 */
export function leastSquares(
  residuals: Model,
  parameters: readonly FitParameter[],
  options: FitOptions = {},
): FitResult {
  const gaussian: Likelihood = { cost: (values) => dot(values, values), datum: () => 0, variance: () => 1 };
  return maximiseLikelihood(residuals, gaussian, parameters, options);
}

/** A bin is never expected to hold less than this, so that one stray count has a finite cost. */
const LEAST_EXPECTED = 1e-9;

/** Fits the `expected` content of each bin to `counts`, by the Poisson likelihood. */
export function fitCounts(
  counts: ArrayLike<number>,
  expected: Model,
  parameters: readonly FitParameter[],
  options: FitOptions = {},
): FitResult {
  const poisson: Likelihood = {
    cost(predicted) {
      let sum = 0;
      for (let i = 0; i < counts.length; i++) {
        if (predicted[i] < -LEAST_EXPECTED) return Number.NaN;
        const mean = Math.max(predicted[i], LEAST_EXPECTED);
        sum += mean - counts[i] + (counts[i] > 0 ? counts[i] * Math.log(counts[i] / mean) : 0);
      }
      return 2 * sum;
    },
    datum: (index) => counts[index],
    variance: (predicted) => Math.max(predicted, LEAST_EXPECTED),
  };
  return maximiseLikelihood(expected, poisson, parameters, options);
}
