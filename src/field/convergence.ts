import { HpgeError } from "../core/errors.js";
import { estimateErrors } from "./error-estimate.js";
import type { FieldErrors } from "./field.js";
import { meshPoints } from "./mesh/points.js";
import { sizingOf } from "./mesh/sizing.js";
import type { Problem } from "./problem.js";
import type { Accuracy, FieldSettings } from "./settings.js";
import { type Stage, solveStage } from "./stage.js";

const STEP = Math.SQRT2;
/**
 * The coarseness of the first mesh that may be accepted, the factor on the tolerances, and the factor
 * on that coarseness for a partly depleted detector.
 */
const LEVELS: Record<Accuracy, { coarseness: number; slack: number; partly: number }> = {
  draft: { coarseness: 1.5, slack: 30, partly: 1.2 },
  normal: { coarseness: 0.75, slack: 1, partly: 0.85 },
  high: { coarseness: 0.45, slack: 0.4, partly: 1 },
  highest: { coarseness: 0.28, slack: 0.2, partly: 1 },
};
/** No accuracy accepts more, since a larger difference means that a pinch-off is misjudged. */
const ROUGHEST_CAPACITANCE = 0.04;
const MOST_REFINEMENTS = 3;
/** Two meshes in a row that miss a tolerance by this factor show that finer ones will not meet it. */
const HOPELESS = 20;
const MANY_CORNERS = 150;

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

/** Meshes on either side of a jump do not approach each other, so any may be the right one. */
function spreadOf(estimates: readonly FieldErrors[]): FieldErrors {
  const sum = (name: keyof FieldErrors): number => estimates.reduce((total, each) => total + each[name], 0);
  // Twice Richardson's estimate of third order is about the difference itself.
  return {
    ...estimates[estimates.length - 1],
    potential: 2 * sum("potential"),
    weightingPotential: 2 * sum("weightingPotential"),
    field: 2 * sum("field"),
    capacitance: sum("capacitance"),
  };
}

function refusal(name: keyof FieldErrors, { bias, surfaceCharge }: Problem, { partial }: Stage): HpgeError {
  const quantity = name.replace(/[A-Z]/, (letter) => ` ${letter.toLowerCase()}`);
  const remedy = !partial
    ? "Try a lower accuracy, or check the profile for slits and needles."
    : surfaceCharge
      ? "A pinch-off or a conducting surface channel forms near this voltage: try another bias, or less surface charge."
      : "A pinch-off may form near this voltage: change the bias by 2 %, or lower the accuracy.";
  return new HpgeError(`the ${quantity} does not converge at a bias of ${bias} V`, { remedy });
}

/** Solves on ever finer meshes until the estimated errors are within the accuracy's tolerances. */
export function converge(
  problem: Problem,
  settings: FieldSettings,
  onWarning?: (message: string) => void,
): [Stage, FieldErrors] {
  const { coarseness, slack, partly } = LEVELS[settings.accuracy];
  // Placing the points refuses too large a mesh, before time goes into a coarser one.
  if (problem.domain.corners.length > MANY_CORNERS)
    meshPoints(problem.domain, sizingOf(problem.domain, coarseness, []));
  let coarse = solveStage(problem, settings, 2 * coarseness);
  const first = coarseness * (coarse.partial && !coarse.partial.hasChannel ? partly : 1);
  // A mesh that knew nothing of the undepleted boundary is too poor to compare with.
  if (coarse.partial && settings.accuracy !== "draft")
    coarse = solveStage(problem, settings, STEP * first, coarse);
  const estimates: FieldErrors[] = [];
  let isPinching = coarse.partial?.isPinching;
  for (let round = 0, excessBefore = 0; ; round++) {
    const fine = solveStage(problem, settings, first / STEP ** round, coarse);
    const errors = estimateErrors(coarse, fine, problem.domain);
    const allowed = tolerances(fine, problem.bias, slack);
    const excessOf = (name: keyof FieldErrors): number => errors[name] / (slack * allowed[name]);
    const names = Object.keys(errors) as (keyof FieldErrors)[];
    const excessive = names.find((name) => !(excessOf(name) <= 1));
    if (!excessive) return [fine, errors];
    estimates.push(errors);
    isPinching ||= fine.partial?.isPinching;
    const isLast = round >= (settings.accuracy === "draft" ? 2 : 1);
    if (isPinching && isLast && !problem.surfaceCharge && excessOf("depletionVoltage") <= 1) {
      onWarning?.(
        `a pinch-off forms near ${problem.bias} V, where the capacitance jumps; the errors there are larger than usual`,
      );
      return [fine, spreadOf(estimates)];
    }
    const excess = Math.max(...names.map(excessOf));
    if (round === MOST_REFINEMENTS || (round > 1 && Math.min(excess, excessBefore) > HOPELESS))
      throw refusal(excessive, problem, fine);
    [coarse, excessBefore] = [fine, excess];
  }
}
