import { greatest, least, max, mean } from "d3-array";
import { HpgeError } from "../../core/errors.js";
import type { Accuracy } from "../../field/settings.js";
import { constraintsOf, excessOver, type Limit, QUANTITIES, shown } from "./limits.js";
import type { Performance, SolvedShape } from "./performance.js";
import { type Linearised, meritOf, NEARLY_MET, PENALTIES, Search, type Values, worstOf } from "./search.js";
import type { ShapeSpace } from "./space.js";
import type { Dimensions } from "./template.js";

/**
 * The survey solves this many random shapes for each dimension, and the best few start a search. On an ICPC in three
 * dimensions, half of both finds the same design with half the work; the rest is a margin against local maxima.
 */
const SURVEYED = 10;
const MOST_STARTS = 4;

// Halving or doubling `MARGIN`, `CLOSE` and `CORRECTION_RADIUS` changes the mass of an ICPC or BEGe by 0.1 % at
// most.

/** The result keeps its limits by this share, so that it holds on other meshes too. */
const MARGIN = 1e-4;
/** The last correction ends once a binding limit is this near. */
const CLOSE = 4e-4;
const MOST_CORRECTIONS = 8;
/** A correction moves no variable by more than this share of its range. */
const CORRECTION_RADIUS = 0.05;
/** Dimensions are rounded to the first of these numbers of decimals that leaves the shape possible. */
const DECIMALS = [2, 3, 6];

/** Solves shapes; `undefined` for those that cannot be. */
export type SolveShapes = (
  shapes: readonly Dimensions[],
  accuracy: Accuracy,
) => Promise<(SolvedShape | undefined)[]>;

/** The heaviest shape within the limits. */
export interface Optimum {
  readonly dimensions: Dimensions;
  readonly performance: Performance;
  /** The derivatives near it. */
  readonly planes: Linearised;
}

function rounded(space: ShapeSpace, point: readonly number[]): Dimensions {
  const exact = space.dimensionsAt(point);
  const roundedTo = (decimals: number): Dimensions =>
    Object.fromEntries(
      Object.entries(exact).map(([key, value]) => {
        const [low, high] = space.ranges[key];
        return [
          key,
          value === low || value === high
            ? value
            : Math.min(high, Math.max(low, Number(value.toFixed(decimals)))),
        ];
      }),
    );
  return DECIMALS.map(roundedTo).find((dimensions) => space.allows(dimensions)) ?? exact;
}

function nothingFeasible(limits: readonly Limit[], dimensions: Dimensions, nearest: Performance): HpgeError {
  const misses = limits
    .filter((limit) => excessOver(limit, nearest) > -MARGIN)
    .map(
      ({ quantity, limit }) =>
        `a ${QUANTITIES[quantity].words} of ${shown(quantity, nearest[quantity] ?? 0)}, where the limit is ${shown(quantity, limit)}`,
    );
  const shape = Object.entries(dimensions).map(([key, value]) => `${key} = ${value}`);
  return new HpgeError(
    `nothing is feasible. The nearest shape (${shape.join(", ")}) has ${misses.join(", and ")}`,
    {
      remedy: "Widen the ranges, or relax the limits.",
    },
  );
}

/** The best of those that keep their constraints within `tolerance`, or else the nearest miss. */
function bestOf<Each extends Values>(all: readonly Each[], tolerance: number): Each | undefined {
  const feasible = all.filter((each) => worstOf(each) <= tolerance);
  return greatest(feasible, (each) => meritOf(each, PENALTIES[0])) ?? least(all, worstOf);
}

/**
 * Defect correction: solves rounded shapes near a local maximum at both normal and high accuracy. Each time, the
 * linear model is shifted by its difference from the worse of the two, and gives the next shape.
 */
async function corrections(
  space: ShapeSpace,
  limits: readonly Limit[],
  solveShapes: SolveShapes,
  search: Search,
  maximum: Linearised,
): Promise<(Omit<Optimum, "planes"> & Values)[]> {
  const tried = [];
  let dimensions = rounded(space, maximum.point);
  for (let round = 0; round < MOST_CORRECTIONS; round++) {
    const [[normal], [high]] = [
      await solveShapes([dimensions], "normal"),
      await solveShapes([dimensions], "high"),
    ];
    if (!normal || !high) break;
    const atNormal = constraintsOf(limits, normal);
    const constraints = constraintsOf(limits, high).map(
      (value, i) => (max([value, atNormal[i]]) ?? Number.NaN) + MARGIN,
    );
    const { performance } = high;
    tried.push({ dimensions, performance, objective: Math.log(performance.mass), constraints });
    const worst = max(constraints) ?? -1;
    if (worst <= 0 && worst > -CLOSE) break;
    // Each round that fails aims further inside the limits.
    const aim = (CLOSE / 4) * (worst > 0 ? 1.6 ** round : 1);
    const expected = search.expectedAt(maximum, CORRECTION_RADIUS, space.pointOf(dimensions));
    const shifts = constraints.map((value, i) => value + aim - expected[i]);
    const next = rounded(space, search.step(maximum, CORRECTION_RADIUS, PENALTIES[1], shifts).point);
    const isStuck = space.keys.every((key) => next[key] === dimensions[key]);
    if (isStuck && (worst <= 0 || worst > NEARLY_MET)) break;
    dimensions = next;
  }
  return tried;
}

/**
 * Surveys random shapes on coarse meshes, climbs from the best of them, and corrects the best local maximum until it
 * keeps its limits at both normal and high accuracy. `accuracy` is that of the climbs.
 */
export async function findOptimum(
  space: ShapeSpace,
  limits: readonly Limit[],
  solveShapes: SolveShapes,
  accuracy: Accuracy,
): Promise<Optimum> {
  const valuesOf = (solved: SolvedShape): Values => ({
    objective: Math.log(solved.performance.mass),
    constraints: constraintsOf(limits, solved),
  });
  const valuesAt = async (
    points: readonly (readonly number[])[],
    level = accuracy,
  ): Promise<(Values | undefined)[]> =>
    (
      await solveShapes(
        points.map((point) => space.dimensionsAt(point)),
        level,
      )
    ).map((each) => each && valuesOf(each));

  const points = space.sample(SURVEYED * space.keys.length);
  const surveyed = await valuesAt(points, "draft");
  const starts = surveyed
    .flatMap((values, i) => (values ? { point: points[i], merit: meritOf(values, PENALTIES[0]) } : []))
    .sort((a, b) => b.merit - a.merit)
    .slice(0, Math.min(MOST_STARTS, space.keys.length + 1));
  const centre = space.keys.map((_, j) => mean(points, (point) => point[j]) ?? 0);
  const search = new Search({
    isPossible: space.isPossible,
    centre: space.isPossible(centre) ? centre : points[0],
    valuesAt,
  });
  const maxima: Linearised[] = [];
  for (const { point } of starts)
    maxima.push(...[await search.climb(point)].filter((each) => each !== undefined));
  const highest = bestOf(maxima, NEARLY_MET);
  if (!highest)
    throw new HpgeError("no shape in these ranges can be solved", {
      remedy: "Try one of them with hpge field.",
    });
  const maximum = await search.finish(highest);
  const best = bestOf(await corrections(space, limits, solveShapes, search, maximum), 0);
  if (!best)
    throw new HpgeError("the best shape cannot be solved at high accuracy", { remedy: "Narrow the ranges." });
  if (worstOf(best) > 0) throw nothingFeasible(limits, best.dimensions, best.performance);
  return { dimensions: best.dimensions, performance: best.performance, planes: maximum };
}
