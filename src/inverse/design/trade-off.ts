import { sum } from "d3-array";
import type { Optimum, SolveShapes } from "./optimum.js";
import type { Performance } from "./performance.js";
import type { ShapeSpace } from "./space.js";

// These constants set only how the figure looks.

/** The map has this many points along each of two dimensions, or along the only one. */
const POINTS = [25, 13];
/** It spans this share of each of two ranges, around the design, since the feasible shapes often form a narrow strip. */
const SPANS = [1, 0.5];
/** A quantity within this share of its limit counts in the choice of the dimensions. */
const NEAR_LIMIT = 0.05;

/** The performance over the one or two dimensions that matter most, with the others as in the design. */
export interface TradeOff {
  /** Each dimension's key, and its values in mm or degrees. */
  readonly axes: readonly { readonly key: string; readonly values: readonly number[] }[];
  /** The last axis runs fastest. Shapes that are impossible, or outside the boule, have none. */
  readonly grid: readonly (Performance | undefined)[];
}

/** A dimension matters by how much its range changes the mass and the limited quantities. */
export async function tradeOffAround(
  space: ShapeSpace,
  { dimensions, planes }: Optimum,
  solveShapes: SolveShapes,
): Promise<TradeOff> {
  const nearLimits = planes.constraintPlanes.filter(({ value }) => value > -NEAR_LIMIT);
  const weightOf = (j: number): number =>
    sum([planes.objectivePlane, ...nearLimits], ({ gradient }) => Math.abs(gradient[j]));
  const chosen = [...space.keys.keys()].sort((a, b) => weightOf(b) - weightOf(a)).slice(0, 2);
  const count = POINTS[chosen.length - 1];
  const axes = chosen.map((j) => {
    const [least, most] = space.ranges[space.keys[j]];
    const span = SPANS[chosen.length - 1] * (most - least);
    const low = Math.min(most - span, Math.max(least, dimensions[space.keys[j]] - span / 2));
    return {
      key: space.keys[j],
      values: Array.from({ length: count }, (_, i) => low + (span * i) / (count - 1)),
    };
  });
  const shapes = axes.reduce(
    (all, { key, values }) => all.flatMap((shape) => values.map((value) => ({ ...shape, [key]: value }))),
    [dimensions],
  );
  const allowed = shapes.filter((shape) => space.allows(shape));
  const solved = await solveShapes(allowed, "draft");
  return { axes, grid: shapes.map((shape) => solved[allowed.indexOf(shape)]?.performance) };
}
