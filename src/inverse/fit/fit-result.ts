import { sum } from "d3-array";
import type { Detector } from "../../geometry/detector.js";
import { dot } from "../../numerics/arrays.js";
import type { Estimate } from "../../numerics/estimate.js";
import { propagateError } from "../../numerics/matrix.js";
import { chiSquaredTail } from "../../numerics/special.js";
import { type CrystalModel, densitiesOf, heightsOf } from "./impurity-model.js";
import type { CvPoint } from "./measurements.js";
import type { Minimum } from "./minimise.js";
import type { Objective } from "./objective.js";
import { reading } from "./readout.js";

// These constants decide only which warnings are given.

/** A parameter is poorly known if its error is above this share of its scale: the density is then uncertain by 10 %. */
const POORLY_KNOWN = 0.1;
const STRONG_CORRELATION = 0.9;
/** The Hall measurements contradict the fit if their χ² is less likely than this. */
const HALL_UNLIKELY = 1e-3;
/** V. Detectors deplete at hundreds of volts or more, so a lower result suggests a table in kV. */
const LOWEST_PLAUSIBLE_VOLTAGE = 10;
/** A point decides the depletion voltage if it gives more of that voltage's variance than all else together. */
const DECIDING_SHARE = 0.5;
/**
 * The curve is steep where |d ln C / d ln V| is above this. That of example:ppc is 13 to 29 from 95 to 98 % of its
 * depletion voltage. At the points that weigh most in 14 other fits it is at most 8.4.
 */
const STEEP = 10;

/** A measured point beside the fit. */
export interface FittedPoint extends Required<CvPoint> {
  /** What the set-up would read with the fitted parameters, in pF. */
  readonly fitted: number;
  /** Whether the fit left it out, as more than five standard errors off. */
  readonly isOutlier: boolean;
}

/** The result of `fitImpurities`. */
export interface ImpurityFit {
  /** The detector with the fitted impurities. */
  readonly detector: Detector;
  /** The same impurities as LEGEND's crystal metadata. */
  readonly crystal: Readonly<Record<string, unknown>>;
  readonly model: CrystalModel;
  /** Those of the model, then any of `stray`, `gain`, `inverse_open_loop` (1/`openLoopCapacitance`) and `hall_scale`. */
  readonly parameters: readonly (Estimate & { readonly name: string; readonly unit: string })[];
  /** Between the parameters, in their order. */
  readonly correlations: readonly (readonly number[])[];
  /** V, with the sign of the bias. */
  readonly depletionVoltage: Estimate;
  /** The density on the axis in 1e9 cm⁻³, at heights z in mm. */
  readonly profile: readonly (Estimate & { readonly z: number })[];
  /** Of the points and the depletion voltage, with their stated errors. Outliers and priors are not counted. */
  readonly chiSquared: number;
  readonly degreesOfFreedom: number;
  /** The factor by which the fit multiplied the points' stated errors. It is above 1 if χ² is too large for chance. */
  readonly errorScale: number;
  /** How many Hall measurements served as priors, and their χ². */
  readonly hall?: { readonly points: number; readonly chiSquared: number };
  readonly points: readonly FittedPoint[];
  /** The fitted reading in pF at rising biases in V, for drawing. Empty without points. */
  readonly curve: readonly { readonly bias: number; readonly capacitance: number }[];
}

const squares = (values: readonly number[]): number => sum(values, (value) => value ** 2);

/** For each number that follows from the parameters, its gradient at `values`, by forward differences. */
function gradientsOf(
  { parameters }: Objective,
  values: readonly number[],
  compute: (at: readonly number[]) => number[],
): number[][] {
  const steps = parameters.map(({ scale }) => 1e-6 * scale);
  const moved = steps.map((step, k) => compute(values.with(k, values[k] + step)));
  return compute(values).map((value, i) => moved.map((other, k) => (other[i] - value) / steps[k]));
}

/** The errors, correlations and χ² at a minimum. `sign` is that of the bias. */
export function statisticsOf(
  detector: Detector,
  objective: Objective,
  minimum: Minimum,
  sign: number,
): Omit<ImpurityFit, "detector" | "crystal" | "model" | "curve"> {
  const { values, errors, covariance, free, outliers, weighting, curveAt } = minimum;
  const { parameters, measurements, hall, model } = objective;
  /** Propagates the covariance to numbers that follow from the parameters. */
  const estimates = (compute: (at: readonly number[]) => number[]): Estimate[] => {
    const gradients = gradientsOf(objective, values, compute);
    return compute(values).map((val, i) => ({ val, unc: propagateError(gradients[i], covariance) }));
  };
  const curve = curveAt(values);
  const residuals = [
    ...objective.pointResiduals(values, curve, { ...weighting, scatter: 1 }).filter((_, i) => !outliers[i]),
    ...objective.depletionResiduals(curve),
  ];
  const heights = heightsOf(detector);
  return {
    parameters: free.map((k) => ({
      name: parameters[k].name,
      unit: parameters[k].unit,
      val: values[k],
      unc: errors[k],
    })),
    correlations: free.map((j) =>
      free.map((k) => (j === k ? 1 : covariance[j][k] / (errors[j] * errors[k]) || 0)),
    ),
    depletionVoltage: estimates((at) => [sign * curveAt(at).depletionVoltage])[0],
    profile: estimates((at) => densitiesOf(detector, model.impurityAt(at))).map((each, i) => ({
      z: heights[i],
      ...each,
    })),
    chiSquared: squares(residuals),
    degreesOfFreedom: Math.max(0, residuals.length - free.length + (hall ? 1 : 0)),
    errorScale: weighting.scatter,
    hall: hall && { points: hall.u.length, chiSquared: squares(objective.hallResiduals(values)) },
    points: measurements.points.map((point, i) => ({
      ...point,
      fitted: reading(curve.capacitances[i], objective.readoutOf(values)),
      isOutlier: outliers[i],
    })),
  };
}

/** Which parameters the data do not determine, or cannot tell apart. */
function degeneracyWarnings({ parameters }: Objective, { free, errors, covariance }: Minimum): string[] {
  const fitted = free.filter((k) => parameters[k].name !== "hall_scale");
  // A gain's scale is set by its prior, but it is poorly known by the same measure as any other factor.
  const sizeOf = (k: number): number => (parameters[k].name === "gain" ? 1 : parameters[k].scale);
  const isPoor = (k: number): boolean => errors[k] > POORLY_KNOWN * sizeOf(k);
  const pairs = fitted
    .flatMap((j) => fitted.map((k) => ({ j, k, correlation: covariance[j][k] / (errors[j] * errors[k]) })))
    .filter(
      ({ j, k, correlation }) =>
        j < k && Math.abs(correlation) > STRONG_CORRELATION && (isPoor(j) || isPoor(k)),
    );
  const unknown = fitted.filter(
    (k) => errors[k] > sizeOf(k) && !pairs.some((pair) => pair.j === k || pair.k === k),
  );
  return [
    ...pairs.map(
      ({ j, k, correlation }) =>
        `the data cannot tell ${parameters[j].name} from ${parameters[k].name}: their correlation is ${correlation.toFixed(4)}. Fit fewer parameters`,
    ),
    ...unknown.map((k) => `the data do not determine ${parameters[k].name}. Fit fewer parameters`),
  ];
}

/**
 * A steep point that decides the depletion voltage, and whose error is more the solver's than the measurement's. One
 * standard error of a point moves the voltage by gᵀCj, where C is the covariance, and g and j are the gradients of
 * the voltage and of the point's residual.
 */
function decidingSteepPoint(objective: Objective, minimum: Minimum): CvPoint | undefined {
  const { values, covariance, outliers, weighting, curveAt } = minimum;
  const [ofVoltage, ...ofPoints] = gradientsOf(objective, values, (at) => {
    const curve = curveAt(at);
    return [curve.depletionVoltage, ...objective.pointResiduals(at, curve, weighting)];
  });
  const response = covariance.map((row) => dot(row, ofVoltage));
  const [voltage, variance] = [curveAt(values).depletionVoltage, dot(response, ofVoltage)];
  const errors = objective.pointErrors(weighting);
  return objective.measurements.points.find((_, i) => {
    const shift = Math.abs(dot(response, ofPoints[i]));
    const slope = (shift / variance) * voltage * errors[i];
    // The two errors add in quadrature.
    const isSolverErrorLarger = Math.SQRT2 * weighting.solverErrors[i] > errors[i];
    return !outliers[i] && shift ** 2 > DECIDING_SHARE * variance && slope > STEEP && isSolverErrorLarger;
  });
}

/** What a user must know before trusting a fit. */
export function fitWarnings(objective: Objective, minimum: Minimum, fit: ImpurityFit): string[] {
  const { readout, model, parameters, measurements } = objective;
  const added = minimum.free.filter((k) => readout[k - model.parameters.length]?.use === "optional");
  const outliers = fit.points.filter(({ isOutlier }) => isOutlier).map(({ bias }) => `${bias} V`);
  const [offDepletion = 0] = objective.depletionResiduals(minimum.curveAt(minimum.values));
  const voltage = Math.abs(fit.depletionVoltage.val);
  const { hall, points } = fit;
  const steep = decidingSteepPoint(objective, minimum);
  return [
    voltage < LOWEST_PLAUSIBLE_VOLTAGE &&
      `the fitted depletion voltage is only ${voltage.toPrecision(2)} V. Check that the voltages are in V, not kV`,
    points.length > 0 &&
      points.every(({ bias }) => Math.abs(bias) >= voltage) &&
      "all points lie above the fitted depletion voltage, where the capacitance does not depend on the impurities. Measure at lower biases",
    hall &&
      chiSquaredTail(hall.chiSquared, hall.points) < HALL_UNLIKELY &&
      `the fitted profile disagrees with the Hall measurements: χ² = ${hall.chiSquared.toFixed(0)} for ${hall.points} of them. Check the crystal file and the slice's offset`,
    !minimum.converged && "the fit did not converge; its values and errors are those of its last step",
    added.length > 0 &&
      `an ideal set-up does not describe the data, so the fit also varies ${added.map((k) => parameters[k].name).join(", ")}`,
    outliers.length > 0 &&
      `left out as more than five standard errors off: the points at ${outliers.join(", ")}`,
    fit.errorScale > 1 &&
      `the points scatter ${fit.errorScale.toFixed(1)} times as much as their errors allow, so those errors are multiplied by that. The model may lack a term`,
    Math.abs(offDepletion) > 3 &&
      `the fitted depletion voltage is ${Math.abs(offDepletion).toFixed(0)} standard errors from the given ${measurements.depletion?.voltage} V`,
    steep &&
      `the point at ${steep.bias} V decides the depletion voltage, and the curve is steep there, so the stated errors may be off by a factor of 2 or 3. Measure more points near it`,
    ...degeneracyWarnings(objective, minimum),
  ].filter((warning) => typeof warning === "string");
}
