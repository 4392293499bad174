import type { Assembly } from "../../assembly/assembly.js";
import { HpgeError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { type AssemblySolution, biasOf } from "../assembly-field.js";
import { type Accuracy, HIGHEST_VOLTAGE } from "../settings.js";
import { DepletionSearch } from "./depletion-voltage.js";
import { type GridResult, withErrors } from "./errors.js";
import { cropOf, type GridMap } from "./grid-map.js";
import { type GridPlan, planOf } from "./plan.js";
import { pointsInCrystal } from "./points.js";
import {
  type GridPotentials,
  type GroupPotentials,
  groupCount,
  groupSolver,
  joinGroups,
  networksOf,
} from "./potentials.js";
import { Scene } from "./scene.js";
import { type Survey, surveyOf } from "./survey.js";
import { partlyDepleted } from "./undepleted.js";

/**
 * The estimates that give a warning: twice the tolerance of the potential, as a share of the bias, and four
 * times that of weighting potentials. Against finer solves, the largest errors were mostly half the estimates,
 * and those of weighting potentials lie only right beside gaps.
 */
const ROUGH = { potential: 1e-3, weightingPotential: 4e-3 };

/** Errors are estimated at this many points, from 2 % of the crystal's size or 10 % of its thickness below the surface. */
const ERROR_POINTS = 4000;

/** Solves each of the groups of a plan, in order. */
type GroupRunner = (
  plan: GridPlan,
  groups: number[],
) => Iterable<GroupPotentials[]> | AsyncIterable<GroupPotentials[]>;

/** Makes the function that solves one group of a plan, on the grid of the next lower degree and on its own. */
export function prepareGroups(plan: GridPlan): (group: number) => GroupPotentials[] {
  const scene = new Scene(plan.assembly);
  return groupSolver(plan, scene, networksOf(plan, scene));
}

function* onThisThread(plan: GridPlan, groups: number[]): Iterable<GroupPotentials[]> {
  const solve = prepareGroups(plan);
  for (const group of groups) yield solve(group);
}

const joinLevels = (solved: readonly GroupPotentials[][]): GridPotentials[] =>
  [0, 1].map((level) => joinGroups(solved.map((group) => group[level])));

function resultOf(
  { layout, applied, rest, weighting, ...integrals }: GridPotentials,
  depletionVoltage: number,
): GridResult {
  const potential = applied.map((value, node) => value + rest[node]);
  const map: GridMap = { kind: "grid", ...layout, potential, weightingPotentials: weighting };
  return { ...integrals, depleted: true, depletedFraction: 1, depletionVoltage, map };
}

/** Solves again, one degree lower, with the undepleted region as a conductor. */
function belowDepletion(
  plan: GridPlan,
  scene: Scene,
  groups: number[],
  depletionVoltages: number[],
): GridResult[] {
  const levels = partlyDepleted(networksOf(plan, scene, 2), scene);
  const solve = groupSolver(
    plan,
    scene,
    levels.map(({ network }) => network),
  );
  return joinLevels(groups.map(solve)).map((potentials, level) => {
    const { network, undepleted, depletedFraction } = levels[level];
    const result = resultOf(potentials, depletionVoltages[level]);
    const map = {
      ...result.map,
      undepleted: Uint8Array.from(cropOf(network).nodes, (node) => undepleted[node]),
    };
    return { ...result, depleted: false, depletedFraction, map };
  });
}

function warningsFor(
  { errors, depleted, depletionVoltage }: AssemblySolution<GridMap>,
  { assembly, needs }: Survey,
  accuracy: Accuracy,
): string[] {
  const { name, contacts } = assembly;
  const isRough =
    errors.potential > ROUGH.potential * (Math.abs(biasOf(contacts)) || Infinity) ||
    errors.weightingPotential > ROUGH.weightingPotential;
  return [
    Math.abs(depletionVoltage) === HIGHEST_VOLTAGE &&
      `no voltage up to ${HIGHEST_VOLTAGE} V depletes all of ${name}`,
    !depleted &&
      `${name} is not depleted, and in 3D its undepleted region is found only to about 3 % of its size`,
    depleted &&
      accuracy !== "draft" &&
      isRough &&
      `the potentials of ${name} may miss their tolerances; see the estimated errors, and try a higher accuracy`,
    needs.hasCutGap &&
      `a gap between contacts of ${name} runs across the grid, so the capacitance between them may be rough; see the estimated errors`,
  ].filter((warning) => warning !== false);
}

/**
 * Solves an assembly in three dimensions with spectral elements on a graded grid: `docs/fields-3d.md`.
 *
 * ```ts
 * const { capacitanceMatrix, map } = await solveGrid(assembly, "normal");
 * const sampler = new GridSampler(map, assembly);
 * ```
 */
export async function solveGrid(
  assembly: Assembly,
  accuracy: Accuracy,
  observer: Observer = {},
  run: GroupRunner = onThisThread,
): Promise<AssemblySolution<GridMap>> {
  const scene = new Scene(assembly);
  const survey = surveyOf(assembly, scene, observer);
  const plan = planOf(survey, accuracy, true, observer);
  const groups = [...Array(groupCount(scene)).keys()];
  const solved: GroupPotentials[][] = [];
  for await (const group of run(plan, groups)) {
    solved.push(group);
    observer.onProgress?.({
      task: "field",
      done: solved.length,
      total: groups.length,
      unit: "groups of potentials",
    });
  }
  const levels = joinLevels(solved.splice(0));
  const missing = assembly.contacts.find((_, index) =>
    levels[1].capacitanceMatrix[index].every((value) => value === 0),
  );
  if (missing && assembly.contacts.length > 1)
    throw new HpgeError(`contact ${missing.id} has no surface`, {
      file: assembly.inputs[0],
      remedy: "Check that it lies inside the grid, and not inside other metal.",
    });
  const search = new DepletionSearch(survey, scene);
  const factors = levels.map((level) => search.factorFor(level));
  const bias = biasOf(assembly.contacts);
  // `|| 0` turns NaN (an infinite factor times no bias) and -0 into 0 V.
  const voltages = factors.map(
    (factor) => Math.sign(bias) * Math.min(HIGHEST_VOLTAGE, factor * Math.abs(bias) || 0) || 0,
  );
  const [coarse, fine] =
    factors[1] <= 1
      ? levels.map((level, index) => resultOf(level, voltages[index]))
      : belowDepletion(planOf(survey, accuracy, false, {}), scene, groups, voltages);
  const depth = Math.min(plan.size / 50, survey.thickness / 10);
  const solution = withErrors(
    coarse,
    fine,
    assembly,
    pointsInCrystal(fine.map, scene, depth, ERROR_POINTS),
    survey.needs.hasCutGap,
  );
  for (const warning of warningsFor(solution, survey, accuracy)) observer.onWarning?.(warning);
  return solution;
}
