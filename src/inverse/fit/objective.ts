import { mean } from "d3-array";
import { impurityDensity } from "../../metadata/impurity-density.js";
import { type ImpurityModel, type Parameter, WIDE_PRIOR } from "./impurity-model.js";
import type { Measurements } from "./measurements.js";
import { type ReadoutParameter, reading } from "./readout.js";

/** Hall measurements scatter by this share, and all of a crystal's may be off together by this one. Both are assumed. */
const HALL_SCATTER = 0.1;
const HALL_SCALE_ERROR = 0.2;
/** Residuals count as squares up to this many errors, and only logarithmically beyond. 99.7 % of Gaussian errors lie within it. */
const SQUARED_UP_TO = 3;
/** Keeps the weight of a point finite where all its other errors are 0. */
const LEAST_ERROR = 1e-4;

/** Hall measurements in 1e9 cm⁻³, at distances u from the seed end in mm. */
export interface Hall {
  readonly u: readonly number[];
  readonly values: readonly number[];
}

/** What the solver gives for a set of parameters, or what a linear model expects it to. */
export interface Curve {
  /** pF, at each measured point. */
  readonly capacitances: readonly number[];
  /** V. */
  readonly depletionVoltage: number;
}

/** The errors that residuals are divided by. */
export interface Weighting {
  /** Of each point, as a share of its capacitance. They change from one mesh to the next. */
  readonly solverErrors: readonly number[];
  /** The factor on the measurement's errors, where the points scatter more than those allow. */
  readonly scatter: number;
}

/** A residual whose square is r² for small r, and grows as ln r beyond, so that an outlier hardly pulls. */
function robust(residual: number): number {
  const excess = Math.abs(residual) / SQUARED_UP_TO;
  return excess <= 1 ? residual : Math.sign(residual) * SQUARED_UP_TO * Math.sqrt(1 + 2 * Math.log(excess));
}

/** What a fit minimises. Its values are those of the impurity model, then the read-out's, then any Hall scale. */
export class Objective {
  readonly parameters: readonly Parameter[];

  constructor(
    readonly model: ImpurityModel,
    readonly readout: readonly ReadoutParameter[],
    readonly measurements: Measurements,
    readonly hall?: Hall,
  ) {
    const hallScale = { name: "hall_scale", unit: "", start: 1, scale: HALL_SCALE_ERROR / WIDE_PRIOR };
    this.parameters = [...model.parameters, ...readout, ...(hall ? [hallScale] : [])];
  }

  readoutOf(values: readonly number[]): number[] {
    const first = this.model.parameters.length;
    return values.slice(first, first + this.readout.length);
  }

  /**
   * The relative error of each point. The scatter leaves the solver's part alone: if it multiplied that too, the
   * mesh would decide the weights of a noisy measurement.
   */
  pointErrors({ solverErrors, scatter }: Weighting): number[] {
    return this.measurements.points.map(({ capacitance, error }, i) =>
      Math.hypot(scatter * Math.hypot(error / capacitance, LEAST_ERROR), solverErrors[i]),
    );
  }

  /** ln(measured / expected) for each point, divided by its error. */
  pointResiduals(values: readonly number[], { capacitances }: Curve, weighting: Weighting): number[] {
    const readout = this.readoutOf(values);
    const errors = this.pointErrors(weighting);
    return this.measurements.points.map(
      ({ capacitance }, i) => Math.log(capacitance / reading(capacitances[i], readout)) / errors[i],
    );
  }

  depletionResiduals({ depletionVoltage }: Curve): number[] {
    const { depletion } = this.measurements;
    return depletion ? [(depletion.voltage - depletionVoltage) / depletion.error] : [];
  }

  hallResiduals(values: readonly number[]): number[] {
    if (!this.hall) return [];
    const { u, values: measured } = this.hall;
    const impurity = this.model.impurityAt(values);
    const density = impurityDensity(impurity);
    // A value near zero is not known more exactly than the others.
    const floor = (mean(measured, Math.abs) ?? 0) / 2;
    return measured.map((value, i) => {
      const expected = values[values.length - 1] * density(0, impurity.profile.seedOffset - u[i]);
      return (value - expected) / (HALL_SCATTER * Math.max(Math.abs(value), floor));
    });
  }

  /** All residuals. Those of the points at `outliers` are left out, and if that is given the rest count as squares. */
  residuals(
    values: readonly number[],
    curve: Curve,
    weighting: Weighting,
    outliers?: readonly boolean[],
  ): number[] {
    const points = this.pointResiduals(values, curve, weighting);
    return [
      ...(outliers ? points.filter((_, i) => !outliers[i]) : points.map(robust)),
      ...this.depletionResiduals(curve),
      ...this.hallResiduals(values).map(robust),
      ...this.parameters.map(({ start, scale }, k) => (values[k] - start) / (WIDE_PRIOR * scale)),
    ];
  }
}
