import { least, median, sum } from "d3-array";
import { type FitResult, leastSquares } from "../../numerics/fit.js";
import { chiSquaredTail } from "../../numerics/special.js";
import type { Curve, Objective, Weighting } from "./objective.js";

/** An optional parameter of the read-out is fitted if it lowers χ² by more than this: three standard errors. */
const WORTH_FITTING = 9;
/** A point is an outlier beyond this many standard errors. */
const OUTLYING = 5;
/** The errors are scaled up if χ² would be this unlikely otherwise. */
const UNLIKELY = 0.01;
/** The median of |x| for a standard normal x. */
const MEDIAN_DEVIATION = 0.6745;
/** Far below the statistical error of a width, which is 1/√(2N) for N points. */
const WIDTH_TOLERANCE = 1e-3;

/** The best parameters for a curve that is linear in them. */
export interface LinearFit extends FitResult {
  /** The indices of the parameters that were fitted. */
  readonly free: readonly number[];
  readonly weighting: Weighting;
  readonly outliers: readonly boolean[];
}

const subsetsOf = (items: readonly number[]): number[][] =>
  Array.from({ length: 2 ** items.length }, (_, bits) => items.filter((_item, i) => (bits >> i) & 1));

/**
 * The scatter, of at least 1, at which the residuals have the width 1. The width falls at most as 1/scatter, so
 * this fixed-point iteration rises to the answer.
 */
function scatterFor(widthAt: (scatter: number) => number): number {
  let scatter = 1;
  for (let width = widthAt(1); width > 1 + WIDTH_TOLERANCE; width = widthAt(scatter)) scatter *= width;
  return scatter;
}

/**
 * Fits the curve that `curveAt` extrapolates from the last solve. It runs no solver, so it can afford many
 * fits: to estimate the scatter of the points, to choose among the optional parameters, and to find outliers.
 * `solverErrors` are relative, one for each point.
 */
export function linearFit(
  objective: Objective,
  curveAt: (values: readonly number[]) => Curve,
  start: readonly number[],
  solverErrors: readonly number[],
): LinearFit {
  const { parameters, model, readout } = objective;
  const indices = [...parameters.keys()];
  const useOf = (k: number): string => readout[k - model.parameters.length]?.use ?? "free";
  const required = indices.filter((k) => useOf(k) === "free");
  // An optional parameter needs points to spare.
  const optional =
    solverErrors.length >= 2 * parameters.length ? indices.filter((k) => useOf(k) === "optional") : [];
  const fitWith = (
    free: readonly number[],
    from: readonly number[],
    scatter: number,
    outliers?: boolean[],
  ): FitResult =>
    leastSquares(
      (values) => objective.residuals(values, curveAt(values), { solverErrors, scatter }, outliers),
      parameters.map((parameter, k) =>
        free.includes(k)
          ? { ...parameter, start: from[k] }
          : { ...parameter, min: parameter.start, max: parameter.start },
      ),
    );
  /** The points' residuals at `values`, for any scatter. */
  const residualsAt = (values: readonly number[]): ((scatter: number) => number[]) => {
    const curve = curveAt(values);
    return (scatter) => objective.pointResiduals(values, curve, { solverErrors, scatter });
  };
  const robustScatter = (values: readonly number[]): number => {
    const residualsWith = residualsAt(values);
    return scatterFor((scatter) => (median(residualsWith(scatter), Math.abs) ?? 0) / MEDIAN_DEVIATION);
  };
  /** The scatter is that of the other points. */
  const outliersAndScatter = (values: readonly number[], free: readonly number[]): [boolean[], number] => {
    const residualsWith = residualsAt(values);
    const outliers = residualsWith(robustScatter(values)).map((residual) => Math.abs(residual) > OUTLYING);
    const chiSquared = (scatter: number): number =>
      sum(residualsWith(scatter), (residual, i) => (outliers[i] ? 0 : residual ** 2));
    const degrees =
      outliers.filter((isOutlier) => !isOutlier).length -
      free.filter((k) => k < model.parameters.length + readout.length).length;
    const isTooLarge = chiSquaredTail(chiSquared(1), degrees) < UNLIKELY;
    return [outliers, isTooLarge ? scatterFor((scatter) => Math.sqrt(chiSquared(scatter) / degrees)) : 1];
  };

  const all = [...required, ...optional];
  // The fit with all parameters, and the robust scatter about it, depend on each other, so they are iterated.
  let widest = start;
  for (let round = 0; round < 3; round++) widest = fitWith(all, widest, robustScatter(widest)).values;
  const [, leastScatter] = outliersAndScatter(widest, all);
  const candidates = subsetsOf(optional).map((chosen) => {
    const free = [...required, ...chosen].sort((a, b) => a - b);
    return { free, ...fitWith(free, widest, leastScatter) };
  });
  const { free, values } =
    least(candidates, (each) => each.chiSquared + WORTH_FITTING * each.free.length) ?? candidates[0];
  const [outliers, scatter] = outliersAndScatter(values, free);
  return {
    ...fitWith(free, values, scatter, outliers),
    free,
    weighting: { solverErrors, scatter },
    outliers,
  };
}
