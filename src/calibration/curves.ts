// Curves through fitted positions and widths.
import { HpgeError } from "../core/errors.js";
import { dot } from "../numerics/arrays.js";
import type { Estimate } from "../numerics/estimate.js";
import { leastSquares } from "../numerics/fit.js";
import { invertPositiveDefinite, propagateError } from "../numerics/matrix.js";
import { errorScale, type Goodness, goodnessOf } from "./goodness.js";

/** A fitted curve. The covariance of a poor fit is enlarged by χ² over the degrees of freedom. */
export interface Curve {
  readonly parameters: readonly number[];
  readonly covariance: readonly (readonly number[])[];
  readonly goodness: Goodness;
}

/** A datum, and the value there of each function that the curve is a sum of. */
interface Point {
  readonly terms: readonly number[];
  readonly value: Estimate;
}

/** The covariance of linear least squares. Each row holds the terms of a point, over its error. */
function covarianceOf(rows: readonly (readonly number[])[]): number[][] {
  const columns = rows[0].map((_, k) => rows.map((row) => row[k]));
  const covariance = invertPositiveDefinite(columns.map((a) => columns.map((b) => dot(a, b))));
  if (!covariance) throw new HpgeError(`${rows.length} points do not fix a curve`);
  return covariance;
}

function curveOf(parameters: number[], covariance: number[][], chiSquared: number, points: number): Curve {
  const goodness = goodnessOf(chiSquared, points - parameters.length);
  const factor = errorScale(goodness) ** 2;
  return { parameters, goodness, covariance: covariance.map((row) => row.map((value) => value * factor)) };
}

/** Weighted linear least squares: value = Σ parameter·term. */
export function fitLinear(points: readonly Point[]): Curve {
  const rows = points.map(({ terms, value }) => terms.map((term) => term / value.unc));
  const data = points.map(({ value }) => value.val / value.unc);
  const covariance = covarianceOf(rows);
  const projected = covariance.map((_, k) =>
    dot(
      rows.map((row) => row[k]),
      data,
    ),
  );
  const parameters = covariance.map((row) => dot(row, projected));
  const residuals = rows.map((row, i) => dot(row, parameters) - data[i]);
  return curveOf(parameters, covariance, dot(residuals, residuals), points.length);
}

/**
 * Fits width = √(Σ parameter·term), with no parameter below 0. A width's error is proportional to the
 * width, so logarithms are compared: otherwise the widths that came out low would weigh most.
 */
export function fitWidths(points: readonly Point[]): Curve {
  const relative = points.map(({ value }) => value.unc / value.val);
  const [{ terms: first, value: some }] = points;
  const fit = leastSquares(
    (values) =>
      points.map(({ terms, value }, i) => Math.log(dot(terms, values) / value.val ** 2) / (2 * relative[i])),
    first.map((term) => ({
      start: some.val ** 2 / term / first.length,
      scale: some.val ** 2 / term,
      min: 0,
    })),
  );
  if (!fit.converged) throw new HpgeError("the fit of the widths does not converge");
  // The fit's own covariance would count a parameter at 0 as exactly known.
  const rows = points.map(({ terms }, i) =>
    terms.map((term) => term / (2 * relative[i] * dot(terms, fit.values))),
  );
  return curveOf(fit.values, covarianceOf(rows), fit.chiSquared, points.length);
}

/** The value of a curve of `fitWidths`, where its functions have the values `terms`. */
export function widthAt({ parameters, covariance }: Curve, terms: readonly number[]): Estimate {
  const val = Math.sqrt(dot(parameters, terms));
  return { val, unc: propagateError(terms, covariance) / (2 * val) };
}

export function parameterOf({ parameters, covariance }: Curve, index: number): Estimate {
  return { val: parameters[index], unc: Math.sqrt(covariance[index][index]) };
}
