import { mean } from "d3-array";
import { LEVELS } from "../../field/convergence.js";
import { CarrierGrid } from "../../field/curve/carrier-grid.js";
import { CURVE_ACCURACY, groupsOf, solveGroup } from "../../field/curve/curve.js";
import { type CurvePass, solvePoint } from "../../field/curve/curve-pass.js";
import { withKernel } from "../../field/fem/sparse-system.js";
import { PER_DENSITY, type Problem, problemOf } from "../../field/problem.js";
import type { FieldSettings } from "../../field/settings.js";
import { solveDepleted, solveDepletedOn } from "../../field/solve-depleted.js";
import type { Detector } from "../../geometry/detector.js";
import { impurityDensity } from "../../metadata/impurity-density.js";
import type { SolveAll } from "../batch.js";
import type { Direction } from "./directions.js";

/**
 * Central differences change the density by this share, times 1 − V/V_dep. That changes the capacitance by a
 * few per cent all along the curve, which is well above the mesh's errors. On the example PPC and ICPC, half and
 * twice the share change the slopes by 5 to 25 %, and the fitted depletion voltage by under 0.2 %.
 */
const STEP = 0.06;
/** The step next to depletion, and that for the slope of the depletion voltage. */
const SMALLEST_STEP = 1e-3;
/**
 * The step at a constant depletion voltage. With it, fits of OPPI's measured curve from four starts agree within 0.3 V,
 * and their errors within 20 %. Without that step the errors differ by a factor of three.
 */
const SAME_VOLTAGE_STEP = 0.02;

/** A detector with trial impurities, and what to compute for it. */
export interface Trial {
  readonly detector: Detector;
  readonly settings: FieldSettings;
  readonly accuracy: keyof typeof CURVE_ACCURACY;
  /** Derivatives are taken along these. */
  readonly directions: readonly Direction[];
}

/** A few neighbouring voltages of a trial, all below its depletion voltage. All are in V. */
export interface CurveTask extends Trial {
  readonly biases: readonly number[];
  readonly depletionVoltage: number;
  /** d ln V_dep along each direction. */
  readonly depletionSlopes: readonly number[];
}

/** The capacitance at one voltage. */
export interface Predicted {
  /** pF. */
  readonly capacitance: number;
  /** The solver's error, as a share of it. */
  readonly error: number;
  /** d ln C along each direction. */
  readonly slopes: readonly number[];
}

/** The curve of a trial. */
export interface Prediction {
  /** V, in magnitude. */
  readonly depletionVoltage: number;
  /** d ln V along each direction. */
  readonly depletionSlopes: readonly number[];
  /** pF. */
  readonly depletedCapacitance: number;
  readonly points: readonly Predicted[];
}

/** The problem with its density moved by `step` along a direction. */
function movedAlong(
  problem: Problem,
  { detector }: Trial,
  { nudged, weights }: Direction,
  step: number,
): Problem {
  const unchanged = impurityDensity(detector.impurity);
  const densities = nudged.map(impurityDensity);
  const changeAt = (r: number, z: number): number => {
    const centre = unchanged(r, z);
    let change = 0;
    for (let j = 0; j < weights.length; j++)
      if (weights[j]) change += weights[j] * (densities[j](r, z) - centre);
    return change;
  };
  return {
    ...problem,
    spaceCharge: (r, z) => problem.spaceCharge(r, z) - PER_DENSITY * step * changeAt(r, z),
  };
}

/**
 * Central differences on the mesh of one pass. A side on which a bubble forms or joins is left out, since it jumps.
 *
 * Near depletion the capacitance depends mostly on V/V_dep, so the slopes along all directions are large and nearly in
 * proportion. The mesh's errors would hide what tells them apart. So from each later direction, as much of the first is
 * subtracted as keeps V_dep the same. That small slope is found with a longer step, and the first's part is added again.
 * Beside a pinch-off the capacitance follows the bubble and not V_dep, so there each direction is taken as it is.
 */
function slopesOn({ mesh, points }: CurvePass, problem: Problem, task: CurveTask): number[][] {
  const [first, ...later] = task.directions;
  if (!first) return points.map(() => []);
  const [ofFirst, ...ofLater] = task.depletionSlopes;
  const shares = ofLater.map((slope) => (ofFirst === 0 ? 0 : slope / ofFirst));
  const atSameVoltage = later.map(({ nudged, weights }, k) => ({
    nudged,
    weights: weights.map((weight, j) => weight - shares[k] * first.weights[j]),
  }));
  return withKernel((fem) => {
    const grid = new CarrierGrid(fem, mesh, problem);
    return points.map((centre, index) => {
      const bias = task.biases[index];
      const sidesAlong = (direction: Direction, step: number): number[] =>
        [step, -step].flatMap((signed) => {
          const moved = movedAlong({ ...problem, bias }, task, direction, signed);
          const [{ capacitance, hasBubble }] = solvePoint(
            grid,
            grid.dopingOf(moved),
            moved,
            centre.potential.slice(),
          );
          return hasBubble === centre.hasBubble ? Math.log(capacitance / centre.capacitance) / signed : [];
        });
      const step = Math.max(SMALLEST_STEP, STEP * (1 - Math.abs(bias) / task.depletionVoltage));
      const slopeAlong = (direction: Direction): number => mean(sidesAlong(direction, step)) ?? 0;
      const slope = slopeAlong(first);
      const laterSlopes = later.map((direction, k) => {
        if (step >= SAME_VOLTAGE_STEP || centre.hasBubble) return slopeAlong(direction);
        const sides = sidesAlong(atSameVoltage[k], SAME_VOLTAGE_STEP / Math.hypot(1, shares[k]));
        return sides.length === 2 ? (sides[0] + sides[1]) / 2 + shares[k] * slope : slopeAlong(direction);
      });
      return [slope, ...laterSlopes];
    });
  });
}

export function solveCurveTask(task: CurveTask): Predicted[] {
  const problem = problemOf(task.detector, task.settings);
  const { points, passes } = solveGroup(problem, task.biases, CURVE_ACCURACY[task.accuracy]);
  const slopes = slopesOn(passes[CURVE_ACCURACY.draft.level], problem, task);
  return points.map(({ capacitance, capacitanceError }, index) => ({
    capacitance,
    error: capacitanceError / capacitance,
    slopes: slopes[index],
  }));
}

/** The capacitance of a trial at each of `biases`, in V, and its depletion voltage. */
export async function predict(
  trial: Trial,
  biases: readonly number[],
  solveAll: SolveAll<CurveTask, Predicted[]>,
): Promise<Prediction> {
  const problem = problemOf(trial.detector, trial.settings);
  const { mesh, depletionVoltage, capacitance } = solveDepleted(problem, LEVELS.normal.coarseness);
  const depletionSlopes = trial.directions.map((direction) => {
    const moved = solveDepletedOn(mesh, movedAlong(problem, trial, direction, SMALLEST_STEP));
    return (moved.depletionVoltage / depletionVoltage - 1) / SMALLEST_STEP || 0;
  });
  const groups = groupsOf(biases.filter((bias) => Math.abs(bias) < depletionVoltage));
  const solved = (
    await solveAll(groups.map((group) => ({ ...trial, biases: group, depletionVoltage, depletionSlopes })))
  ).flat();
  const byBias = new Map(groups.flat().map((bias, index) => [bias, solved[index]]));
  const depleted = { capacitance, error: 0, slopes: trial.directions.map(() => 0) };
  return {
    depletionVoltage,
    depletionSlopes,
    depletedCapacitance: capacitance,
    points: biases.map((bias) => byBias.get(bias) ?? depleted),
  };
}
