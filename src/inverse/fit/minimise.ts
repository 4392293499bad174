import { HpgeError } from "../../core/errors.js";
import type { Detector } from "../../geometry/detector.js";
import { dot } from "../../numerics/arrays.js";
import { type Directions, directionsAt } from "./directions.js";
import { type LinearFit, linearFit } from "./linear-fit.js";
import type { Curve, Objective } from "./objective.js";
import type { Prediction, Trial } from "./prediction.js";

// The next six were halved and doubled together, on curves of ten points for the example PPC and ICPC. The fitted
// depletion voltage moved by at most 0.15 %. Halved they solve up to 12 % more voltages, and doubled 25 to 40 % fewer,
// with errors up to twice as large.

/** Steps are measured by their change of the density, as a share of it (rms). */
const LONGEST_STEP = 0.25;
/** Draft curves are good to about 1 %, so they serve until the steps are this short. */
const DRAFT_STEP = 0.01;
/** Derivatives are taken again after a move of this size. */
const RENEWING_MOVE = 0.01;
/** The fit has converged once a step would change χ² by less than this, which is a third of a standard error. */
const SETTLED = 0.1;
/** The solver's own errors change from one mesh to the next, so steps shorter than this tell nothing. */
const SHORTEST_STEP = 1e-3;
/** They also move χ² by about this much, so a step is not refused for a smaller rise. */
const CHI_SQUARED_NOISE = 1;
/** The solver's depletion voltage is good to this share, which matters where the curve is steep. */
const VOLTAGE_ERROR = 2e-4;
/** Guards against a fit that does not converge. */
const MOST_STEPS = { draft: 12, normal: 5 };

/** Solves the measured voltages for a set of parameters. */
export type Predictor = (
  values: readonly number[],
  accuracy: Trial["accuracy"],
  directions?: Directions,
) => Promise<Prediction>;

/** The derivatives of the curve, and the parameters at which they were taken. */
interface Slopes {
  readonly directions: Directions;
  readonly prediction: Prediction;
}

/** A solved curve, and its linear extrapolation to other parameters. */
interface Solved {
  readonly values: readonly number[];
  readonly prediction: Prediction;
  readonly slopes: Slopes;
}

/** The result of `minimise`. */
export interface Minimum extends LinearFit {
  curveAt(values: readonly number[]): Curve;
}

const curveOf = ({ points, depletionVoltage }: Prediction): Curve => ({
  capacitances: points.map(({ capacitance }) => capacitance),
  depletionVoltage,
});

/** The move of the density from a solved curve to other parameters, along each direction. */
function moveFrom({ values, slopes: { directions } }: Solved): (other: readonly number[]) => number[] {
  const origin = directions.coordinatesOf(values);
  return (other) => directions.coordinatesOf(other).map((coordinate, k) => coordinate - origin[k]);
}

function extrapolation(solved: Solved): Minimum["curveAt"] {
  const { points, depletionVoltage } = solved.prediction;
  const slopes = solved.slopes.prediction;
  const moveTo = moveFrom(solved);
  return (values) => {
    const move = moveTo(values);
    return {
      capacitances: points.map(
        ({ capacitance }, i) => capacitance * Math.exp(dot(slopes.points[i].slopes, move)),
      ),
      depletionVoltage: depletionVoltage * (1 + dot(slopes.depletionSlopes, move)),
    };
  };
}

/** The solver's relative error at each point. The first direction is nearly a change of scale, and so of voltage. */
function solverErrorsOf({ prediction, slopes }: Solved): number[] {
  return prediction.points.map(({ error }, i) =>
    Math.hypot(error, VOLTAGE_ERROR * (slopes.prediction.points[i].slopes[0] ?? 0)),
  );
}

/**
 * The Gauss-Newton method with a trust region. Each step solves the curve, extrapolates it linearly in the
 * density, and fits that extrapolation. A step that makes the true curve worse is cut to a third. Draft curves bring it
 * near the minimum, and curves of `accuracy` finish.
 */
export async function minimise(
  detector: Detector,
  objective: Objective,
  predictAt: Predictor,
  accuracy: Trial["accuracy"],
): Promise<Minimum> {
  const solve = async (
    values: readonly number[],
    level: Trial["accuracy"],
    old?: Slopes,
  ): Promise<Solved> => {
    if (old && Math.hypot(...old.directions.coordinatesOf(values)) < RENEWING_MOVE)
      return { values, prediction: await predictAt(values, level), slopes: old };
    const directions = directionsAt(detector, objective.model, values);
    const prediction = await predictAt(values, level, directions);
    return { values, prediction, slopes: { directions, prediction } };
  };
  const fitAt = (solved: Solved): Minimum => {
    const curveAt = extrapolation(solved);
    return { ...linearFit(objective, curveAt, solved.values, solverErrorsOf(solved)), curveAt };
  };
  const descend = async (
    start: Solved,
    level: Trial["accuracy"],
    shortest: number,
  ): Promise<[Solved, Minimum]> => {
    let [current, fit, reach] = [start, fitAt(start), LONGEST_STEP];
    for (let step = 0; step < MOST_STEPS[level]; step++) {
      const costOf = (values: readonly number[], curve: Curve): number => {
        const residuals = objective.residuals(values, curve, fit.weighting);
        return dot(residuals, residuals);
      };
      const length = Math.hypot(...moveFrom(current)(fit.values));
      const cost = costOf(current.values, curveOf(current.prediction));
      if (length < shortest || cost - costOf(fit.values, fit.curveAt(fit.values)) < SETTLED)
        return [current, fit];
      // If short steps fail too, the minimum is at a kink or a jump of the curve, and the last solve is the best.
      if (reach < shortest) return [current, { ...fit, values: [...current.values] }];
      const share = Math.min(1, reach / length);
      const values = current.values.map((value, k) => value + share * (fit.values[k] - value));
      const trial = await solve(values, level, current.slopes).catch((error) => {
        if (!(error instanceof HpgeError)) throw error;
      });
      if (trial && costOf(values, curveOf(trial.prediction)) < cost + CHI_SQUARED_NOISE) {
        [current, fit] = [trial, fitAt(trial)];
        reach = Math.min(LONGEST_STEP, 2 * reach);
      } else reach = (share * length) / 3;
    }
    const length = Math.hypot(...moveFrom(current)(fit.values));
    return [
      current,
      length < RENEWING_MOVE ? fit : { ...fit, values: [...current.values], converged: false },
    ];
  };
  const start = await solve(
    objective.parameters.map(({ start }) => start),
    "draft",
  );
  const [near, draft] = await descend(start, "draft", accuracy === "draft" ? SHORTEST_STEP : DRAFT_STEP);
  if (accuracy === "draft") return draft;
  return (await descend(await solve(draft.values, accuracy, near.slopes), accuracy, SHORTEST_STEP))[1];
}
