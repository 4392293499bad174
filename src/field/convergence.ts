import { HpgeError } from "../core/errors.js";
import { estimateErrors } from "./error-estimate.js";
import type { FieldErrors } from "./field.js";
import type { Problem } from "./problem.js";
import type { Accuracy, FieldSettings } from "./settings.js";
import { type Stage, solveStage } from "./stage.js";

/** The coarseness of the first mesh that may be accepted, and the factor on the tolerances. */
const LEVELS: Record<Accuracy, { coarseness: number; slack: number }> = {
  draft: { coarseness: 1.5, slack: 30 },
  normal: { coarseness: 0.75, slack: 1 },
  high: { coarseness: 0.45, slack: 0.4 },
  highest: { coarseness: 0.28, slack: 0.2 },
};
const STEP = Math.SQRT2;
/** No accuracy accepts more, since a larger difference means that a pinch-off is misjudged. */
const ROUGHEST_CAPACITANCE = 0.04;
const MOST_REFINEMENTS = 3;

function tolerances(
  { partial, capacitance, depletionVoltage }: Stage,
  bias: number,
  slack: number,
): FieldErrors {
  const common = { depletionVoltage: Math.max(0.2, 2e-3 * depletionVoltage, 1e-4 * Math.abs(bias)) };
  if (!partial)
    return {
      potential: 2e-4 * Math.abs(bias),
      weightingPotential: 2e-4,
      field: 5e-3,
      capacitance: 1e-3 * capacitance,
      ...common,
    };
  // The weighting potential has a kink at the undepleted boundary, and a singularity at its tips.
  return {
    potential: 2e-3 * Math.abs(bias) + 0.5,
    weightingPotential: Infinity,
    field: 0.1,
    capacitance: Math.min(partial.hasBubbles ? 1e-2 : 3e-3, ROUGHEST_CAPACITANCE / slack) * capacitance,
    ...common,
  };
}

/** Solves on ever finer meshes until the estimated errors are within the accuracy's tolerances. */
export function converge(problem: Problem, settings: FieldSettings): [Stage, FieldErrors] {
  const { coarseness, slack } = LEVELS[settings.accuracy];
  let coarse = solveStage(problem, settings, 2 * coarseness);
  // A mesh that knew nothing of the undepleted boundary is too poor to compare with.
  if (coarse.partial && settings.accuracy !== "draft")
    coarse = solveStage(problem, settings, STEP * coarseness, coarse);
  for (let round = 0; ; round++) {
    const fine = solveStage(problem, settings, coarseness / STEP ** round, coarse);
    const errors = estimateErrors(coarse, fine, problem.domain);
    const allowed = tolerances(fine, problem.bias, slack);
    const names = Object.keys(errors) as (keyof FieldErrors)[];
    const excessive = names.find((name) => !(errors[name] <= slack * allowed[name]));
    if (!excessive) return [fine, errors];
    if (round === MOST_REFINEMENTS) {
      const quantity = excessive.replace(/[A-Z]/, (letter) => ` ${letter.toLowerCase()}`);
      throw new HpgeError(`the ${quantity} does not converge at a bias of ${problem.bias} V`, {
        remedy: fine.partial
          ? "Try a lower accuracy, or a bias further from a pinch-off."
          : "Try a lower accuracy.",
      });
    }
    coarse = fine;
  }
}
