import { HpgeError } from "../core/errors.js";
import type { Detector } from "../geometry/detector.js";
import { estimateErrors } from "./error-estimate.js";
import type { Field, FieldErrors } from "./field.js";
import { minimumField } from "./minimum-field.js";
import { type Problem, problemOf } from "./problem.js";
import { type Accuracy, type FieldOptions, type FieldSettings, fieldSettings } from "./settings.js";
import { type Stage, solveStage } from "./stage.js";

/** The coarseness of the mesh that is tried first, and the factor on the tolerances. */
const LEVELS: Record<Accuracy, { coarseness: number; slack: number }> = {
  draft: { coarseness: 1.3, slack: 20 },
  normal: { coarseness: 0.75, slack: 1 },
  high: { coarseness: 0.45, slack: 0.3 },
  highest: { coarseness: 0.28, slack: 0.1 },
};
const FIRST_STEP = 2;
const LATER_STEP = 1.5;
const MOST_REFINEMENTS = 3;

/** The quantity that is furthest over its tolerance, and by what factor. */
function worstExcess(errors: FieldErrors, stage: Stage, bias: number): [name: string, factor: number] {
  const excesses: [string, number][] = [
    ["potential", errors.potential / (2e-4 * Math.abs(bias))],
    ["weighting potential", errors.weightingPotential / 2e-4],
    ["field", errors.field / 5e-3],
    ["capacitance", errors.capacitance / (1e-3 * stage.capacitance)],
    ["depletion voltage", errors.depletionVoltage / Math.max(0.1, 1e-3 * stage.depletionVoltage)],
  ];
  return excesses.reduce((worst, entry) => (entry[1] <= worst[1] ? worst : entry));
}

function converge(problem: Problem, settings: FieldSettings): [Stage, FieldErrors] {
  const { coarseness, slack } = LEVELS[settings.accuracy];
  let coarse = solveStage(problem, settings, coarseness * FIRST_STEP);
  for (let round = 0; ; round++) {
    const fine = solveStage(problem, settings, coarseness / LATER_STEP ** round, coarse);
    const errors = estimateErrors(coarse, fine, problem.domain);
    const [name, excess] = worstExcess(errors, fine, problem.bias);
    if (excess <= slack) return [fine, errors];
    if (round === MOST_REFINEMENTS) {
      throw new HpgeError(`the ${name} at ${problem.bias} V does not converge`, {
        remedy: "Try a lower accuracy, or a bias further from a pinch-off.",
      });
    }
    coarse = fine;
  }
}

/**
 * Solves a detector's potentials, field, capacitance and depletion voltage.
 *
 * ```ts
 * const field = await solveField(await loadDetector("example:icpc"), { surroundings: "argon" });
 * console.log(field.depletionVoltage, field.errors.depletionVoltage);
 * ```
 */
export async function solveField(detector: Detector, options: FieldOptions = {}): Promise<Field> {
  const settings = fieldSettings(detector, options);
  const problem = problemOf(detector, settings);
  const { bias } = settings;
  const [stage, errors] = converge(problem, settings);
  const depleted = Math.abs(bias) >= stage.depletionVoltage;
  if (!depleted) throw new HpgeError(`${detector.name} is not depleted at ${bias} V`);
  const [last] = stage.holdouts;
  return {
    detector,
    settings,
    bias,
    depleted,
    depletedFraction: 1,
    depletionVoltage: Math.sign(bias) * stage.depletionVoltage,
    lastToDeplete: last && { place: last.place, r: last.r, z: last.z },
    capacitance: stage.capacitance,
    minimumField: minimumField(stage.map, problem.domain),
    impurityScale: stage.impurityScale,
    errors,
    map: stage.map,
  };
}
