import { HpgeError } from "../core/errors.js";
import { estimateErrors, spanningJump } from "./error-estimate.js";
import type { FieldErrors } from "./field.js";
import { acrossJump } from "./jump.js";
import { meshPoints } from "./mesh/points.js";
import { sizingOf } from "./mesh/sizing.js";
import type { MeshSolution } from "./mesh-solution.js";
import type { Problem } from "./problem.js";
import { needsFinerTips } from "./refinements.js";
import type { Accuracy, FieldSettings } from "./settings.js";
import { solveMesh } from "./solve-mesh.js";

/** Each mesh is finer than the last by this factor, which doubles its nodes. */
const REFINEMENT = Math.SQRT2;

/**
 * The meshes and tolerances of an accuracy. At `normal`, the largest error of 66 depleted random detectors is 0.6 of
 * its tolerance. tests/field/references.test.ts holds each accuracy to its own.
 */
interface Level {
  /** The coarseness of the first mesh whose result may be accepted. */
  readonly coarseness: number;
  /** The factor on the tolerances. */
  readonly slack: number;
  /** The factor on the coarseness for a partly depleted detector. */
  readonly undepletedFactor: number;
  /** A usable result with this many nodes is not refined again. It bounds the time. */
  readonly manyNodes: number;
  /** The share of the bias within which a pinch-off may be misplaced. docs/fields.md states it. */
  readonly jump: number;
}
export const LEVELS: Record<Accuracy, Level> = {
  draft: { coarseness: 1.5, slack: 30, undepletedFactor: 1.2, manyNodes: 10_000, jump: 4e-3 },
  normal: { coarseness: 0.75, slack: 1, undepletedFactor: 0.85, manyNodes: 80_000, jump: 5e-4 },
  high: { coarseness: 0.45, slack: 0.4, undepletedFactor: 1, manyNodes: 100_000, jump: 2e-4 },
  highest: { coarseness: 0.28, slack: 0.2, undepletedFactor: 1, manyNodes: 160_000, jump: 1e-4 },
};
/** The largest relative error of the capacitance at any accuracy. Beyond it, the meshes disagree about a pinch-off. */
const ROUGHEST_CAPACITANCE = 0.04;
const MOST_REFINEMENTS = 3;
/**
 * Meshes of the same coarseness that may follow each other, each finer at the undepleted tips. With 0 the two bubbles of
 * tests/field/random.test.ts miss the weighting potential's tolerance by 3 and 5 times; 6 gains nothing.
 */
const MOST_SHARPENINGS = 3;
/** If two meshes in a row miss a tolerance by this factor, the last refinement cannot meet it: see `BEST_GAIN`. */
const GIVE_UP_FACTOR = 20;
/** One refinement shrinks an error by at most this factor: third order gives (√2)³ = 2.8. */
const BEST_GAIN = 3;
/**
 * Below depletion a sketch's mesh is coarser by this factor, about one `REFINEMENT`. The picture depends only on the
 * boundary, where the mesh is fine anyway.
 */
const SKETCH_COARSENING = 1.4;
/** A profile with more corners may need a mesh beyond the limit of nodes. It decides only how soon that is refused. */
const MANY_CORNERS = 150;

/** The errors that each accuracy aims at, before they are multiplied by its `slack`. */
function tolerances({ capacitance, depletionVoltage }: MeshSolution, bias: number): FieldErrors {
  return {
    potential: 2e-4 * Math.abs(bias),
    weightingPotential: 2e-4,
    field: 5e-3,
    capacitance: 1e-3 * capacitance,
    depletionVoltage: Math.max(0.2, 2e-3 * depletionVoltage, 1e-4 * Math.abs(bias)),
  };
}

/** The errors beyond which a result is refused. Only below depletion are they wider than the tolerances. */
function limits(solution: MeshSolution, bias: number, slack: number): FieldErrors {
  const { partial, capacitance } = solution;
  if (!partial) return tolerances(solution, bias);
  return {
    ...tolerances(solution, bias),
    potential: 2e-3 * Math.abs(bias) + 0.5,
    weightingPotential: Infinity,
    field: 0.1,
    capacitance:
      Math.min(partial.heights.length > 0 ? 1e-2 : 3e-3, ROUGHEST_CAPACITANCE / slack) * capacitance,
  };
}

/**
 * The quantity whose error is largest relative to its bound, and that ratio. An error of NaN counts as the
 * largest.
 */
function worstOf(errors: FieldErrors, bounds: FieldErrors, slack: number): [keyof FieldErrors, number] {
  const ratios = (Object.keys(errors) as (keyof FieldErrors)[]).map((name): [keyof FieldErrors, number] => [
    name,
    Number.isNaN(errors[name]) ? Infinity : errors[name] / (slack * bounds[name]),
  ]);
  return ratios.reduce((worst, each) => (each[1] > worst[1] ? each : worst));
}

/**
 * Errors that cover all meshes tried. Near a jump, meshes fall on either side of it and do not converge, so
 * any of them may be right.
 */
function spreadOf(estimates: readonly FieldErrors[]): FieldErrors {
  const sum = (name: keyof FieldErrors): number => estimates.reduce((total, each) => total + each[name], 0);
  // For third order and a ratio of √2, Richardson's estimate is 0.55 times the difference between two meshes.
  // Twice the estimate is therefore about that difference.
  return {
    ...estimates[estimates.length - 1],
    potential: 2 * sum("potential"),
    weightingPotential: 2 * sum("weightingPotential"),
    field: 2 * sum("field"),
    capacitance: sum("capacitance"),
  };
}

const quantityOf = (name: keyof FieldErrors): string =>
  name.replace(/[A-Z]/, (letter) => ` ${letter.toLowerCase()}`);

function refusal(
  name: keyof FieldErrors,
  { bias, surfaceCharge }: Problem,
  { partial }: MeshSolution,
): HpgeError {
  const remedy = !partial
    ? "Try a lower accuracy, or check the profile for slits and needles."
    : surfaceCharge
      ? "A pinch-off or a conducting surface channel forms near this voltage: try another bias, or less surface charge."
      : "A pinch-off may form near this voltage: change the bias by 2 %, or lower the accuracy.";
  return new HpgeError(`the ${quantityOf(name)} does not converge at a bias of ${bias} V`, { remedy });
}

const jumpWarning = (bias: number): string =>
  `a pinch-off forms near ${bias} V, where the capacitance jumps; the errors there are larger than usual`;

/** The coarse solution for the first error estimate, and the coarseness of the mesh that follows it. */
function coarseSolution(problem: Problem, settings: FieldSettings): [MeshSolution, number] {
  const { coarseness, undepletedFactor } = LEVELS[settings.accuracy];
  // Placing the points refuses too large a mesh, before time goes into a coarser one.
  if (problem.domain.corners.length > MANY_CORNERS)
    meshPoints(problem.domain, sizingOf(problem.domain, coarseness, []));
  let solution = solveMesh(problem, settings, 2 * coarseness);
  if (!solution.partial) return [solution, coarseness];
  const first = coarseness * undepletedFactor;
  if (settings.accuracy === "draft") return [solution, first];
  // The first mesh was made before the undepleted boundary and its tips were known, so it is too coarse there.
  for (let pass = 0; pass === 0 || (pass <= MOST_SHARPENINGS && needsFinerTips(solution, problem)); pass++)
    solution = solveMesh(problem, settings, REFINEMENT * first, solution);
  return [solution, first];
}

/**
 * The coarse solution, solved again with the fine one's impurity scale. If each were fitted to the same
 * depletion voltage, part of the error of the undepleted boundary would cancel and go unseen.
 */
function atScaleOf(
  { partial, impurityScale }: MeshSolution,
  coarse: MeshSolution,
  problem: Problem,
  settings: FieldSettings,
): MeshSolution {
  if (!partial || impurityScale === coarse.impurityScale) return coarse;
  return solveMesh(
    problem,
    { ...settings, matchDepletionVoltage: undefined, impurityScale },
    coarse.coarseness,
    coarse,
  );
}

/** A way to solve a problem, with the estimated errors of its result. */
export type Solve = (
  problem: Problem,
  settings: FieldSettings,
  onWarning?: (message: string) => void,
) => [MeshSolution, FieldErrors];

/** Stops at two coarse meshes, whatever their errors: for a picture that a converged one soon replaces. */
export const sketch: Solve = (problem, settings) => {
  const [coarse, first] = coarseSolution(problem, settings);
  const fine = solveMesh(problem, settings, coarse.partial ? SKETCH_COARSENING * first : first, coarse);
  return [fine, estimateErrors(coarse, fine, problem.domain)];
};

/**
 * Solves on ever finer meshes, and estimates the errors by Richardson's method. It stops when they are within
 * `aimsOf`. If they stay above that but within `limits` it warns, and beyond `limits` it refuses.
 */
function refine(
  aimsOf: typeof tolerances,
  ...[problem, settings, onWarning]: Parameters<Solve>
): ReturnType<Solve> {
  const { bias, domain } = problem;
  const { slack, manyNodes, jump } = LEVELS[settings.accuracy];
  const isDraft = settings.accuracy === "draft";
  let [coarse, first] = coarseSolution(problem, settings);
  const estimates: FieldErrors[] = [];
  let isPinching = coarse.partial?.isPinching;
  for (let round = 0, excessBefore = 0; ; round++) {
    const fine = solveMesh(problem, settings, first / REFINEMENT ** round, coarse);
    const errors = estimateErrors(
      isDraft ? coarse : atScaleOf(fine, coarse, problem, settings),
      fine,
      domain,
    );
    const aims = aimsOf(fine, bias);
    const [worst, excess] = worstOf(errors, limits(fine, bias, slack), slack);
    if (excess <= 1) {
      const other = acrossJump(fine, problem, settings, jump * Math.abs(bias));
      if (other) {
        onWarning?.(jumpWarning(bias));
        return [fine, spanningJump(errors, fine, other, domain)];
      }
      const [missed, miss] = worstOf(errors, aims, slack);
      if (miss <= 1 || isDraft) return [fine, errors];
      // A sheet's end moves by whole triangles, so its errors fall slowly.
      const roundsLeft = (fine.partial?.hasChannel ? 1 : MOST_REFINEMENTS) - round;
      if (miss > BEST_GAIN ** roundsLeft || fine.map.r.length > manyNodes) {
        onWarning?.(`at ${bias} V the ${quantityOf(missed)} misses its tolerance; see its estimated error`);
        return [fine, errors];
      }
    } else {
      estimates.push(errors);
      isPinching ||= fine.partial?.isPinching;
      const isLast = round >= (isDraft ? 2 : 1);
      if (isPinching && isLast && errors.depletionVoltage <= slack * aims.depletionVoltage) {
        onWarning?.(jumpWarning(bias));
        return [fine, spreadOf(estimates)];
      }
      if (round >= MOST_REFINEMENTS || (round > 1 && Math.min(excess, excessBefore) > GIVE_UP_FACTOR))
        throw refusal(worst, problem, fine);
    }
    [coarse, excessBefore] = [fine, excess];
  }
}

/** Meets all of the accuracy's tolerances. */
export const converge: Solve = (...task) => refine(tolerances, ...task);

/**
 * Meets the tolerances of the capacitance and the depletion voltage only. Below depletion that needs far
 * fewer nodes.
 */
export const convergeCapacitance: Solve = (...task) =>
  refine(
    (solution, bias) => ({
      ...tolerances(solution, bias),
      potential: Infinity,
      weightingPotential: Infinity,
      field: Infinity,
    }),
    ...task,
  );
