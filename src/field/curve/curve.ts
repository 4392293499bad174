import type { Problem } from "../problem.js";
import { isTooThin, MESH_LEVELS } from "./curve-mesh.js";
import { type CurvePass, type PassPoint, solvePass } from "./curve-pass.js";

/**
 * Voltages share a mesh if they are within this factor, which saves meshing. On the example curves, a mesh for each
 * voltage, or for ten within a factor of 3, also meets the tolerance, and factorises as many nodes to within 6 %.
 */
const GROUP_SPAN = 1.5;
const MOST_IN_GROUP = 5;
/**
 * Each level halves the triangles at the boundary, and the error falls as their square: (c₂ − c₁)/3. Where the curve is
 * steep, two levels can agree by chance, so (c₂ − c₀)/9 counts too. Over 142 points of the example and
 * benchmark detectors, in different groups, that lowers the largest error from 0.66 % to 0.36 %.
 */
const RICHARDSON = 1 / 3;

/** The meshes that a curve uses, and the relative errors that go with them. */
export interface CurveAccuracy {
  /** The first of `MESH_LEVELS` whose result is accepted. */
  readonly level: number;
  /** Two meshes can agree by chance, so no error is taken as smaller. It is about twice the rms error of `MESH_LEVELS`. */
  readonly leastError: number;
  /** A larger error asks for the next level. */
  readonly tolerance: number;
}

export const CURVE_ACCURACY = {
  draft: { level: 1, leastError: 6e-3, tolerance: 0.04 },
  normal: { level: 2, leastError: 1.5e-3, tolerance: 3e-3 },
} as const satisfies Record<string, CurveAccuracy>;

/** One voltage below depletion. */
export interface CurvePoint {
  /** pF. */
  readonly capacitance: number;
  /** Estimated, in pF. */
  readonly capacitanceError: number;
  readonly depletedFraction: number;
  readonly hasBubble: boolean;
  /** Whether it meets the tolerance. If not, it needs the solver with a fitted boundary. */
  readonly isConverged: boolean;
}

/** Sorts voltages by magnitude, drops repeats, and groups those that can share a mesh. */
export function groupsOf(biases: readonly number[]): number[][] {
  const groups: number[][] = [];
  for (const bias of [...new Set(biases)].sort((a, b) => Math.abs(a) - Math.abs(b))) {
    const last = groups.at(-1);
    if (last && bias / last[0] <= GROUP_SPAN && last.length < MOST_IN_GROUP) last.push(bias);
    else groups.push([bias]);
  }
  return groups;
}

/** Solves one of `groupsOf` on ever finer meshes. `passes` holds those on which every voltage was solved. */
export function solveGroup(
  problem: Problem,
  biases: readonly number[],
  { level: first, leastError, tolerance }: CurveAccuracy,
): { points: CurvePoint[]; passes: CurvePass[] } {
  const passes = [solvePass(problem, biases, MESH_LEVELS[0])];
  for (let level = 1; level <= first; level++)
    passes.push(solvePass(problem, biases, MESH_LEVELS[level], passes[level - 1]));
  /** `levels` holds the voltage's solutions, from the coarsest mesh to the finest. */
  const pointOf = (levels: readonly PassPoint[], bias: number): CurvePoint => {
    const [{ capacitance, depletedFraction, hasBubble, isReliable }, ...coarser] = levels.toReversed();
    const error = Math.max(
      leastError,
      ...coarser
        .slice(0, 2)
        .map((each, k) => RICHARDSON ** (k + 1) * Math.abs(each.capacitance / capacitance - 1)),
    );
    const isConverged = isReliable && error <= tolerance && !isTooThin({ ...problem, bias });
    return { capacitance, capacitanceError: error * capacitance, depletedFraction, hasBubble, isConverged };
  };
  const levelsOf = (index: number): PassPoint[] => passes.map((pass) => pass.points[index]);
  const points = biases.map((bias, index) => pointOf(levelsOf(index), bias));
  // Only the voltages that miss the tolerance go on to the next level.
  const open = [...biases.keys()].filter(
    (index) => !points[index].isConverged && !isTooThin({ ...problem, bias: biases[index] }),
  );
  if (open.length > 0) {
    const fine = passes[first];
    const start = { ...fine, points: open.map((index) => fine.points[index]) };
    const finer = solvePass(
      problem,
      open.map((index) => biases[index]),
      MESH_LEVELS[first + 1],
      start,
    );
    for (const [k, index] of open.entries())
      points[index] = pointOf([...levelsOf(index), finer.points[k]], biases[index]);
  }
  return { points, passes };
}
