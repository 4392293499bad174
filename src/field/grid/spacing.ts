// Lays the elements along each axis. They shrink geometrically towards edges while their degree falls
// (hp refinement: Guo and Babuška, Computational Mechanics 1, 1986). The constants were tuned on the reference
// cases: `demands.ts` says how, and what the figures below mean.
import { longestSide } from "../../assembly/bodies.js";
import { SURFACE_TOLERANCE } from "../../csg/distance.js";
import type { AxisElements } from "./axis.js";
import type { Demand, GridNeeds } from "./demands.js";
import { isAngle, isWedge, TURN } from "./frame.js";

/**
 * Outside the crystal, an element's width grows by this share of its distance. Half costs up to 37 % more nodes;
 * double gives errors up to 1.6.
 */
const OUTER_GROWTH = 2;
/**
 * The least number of elements in a full circle. The nodes of a nearly axisymmetric detector are in proportion to
 * it, and its errors change by under 0.1 from 3 to 12.
 */
const AROUND_CIRCLE = 6;

// Half or double of any of the next constants changes the nodes by at most 15 %, and leaves all errors below 0.75.
/** The widest element in the crystal, as a share of its size. */
const WIDEST = 0.25;
/** Open space is solved out to this many times the size of all objects. */
const FAR = 4;
/** A degree is rounded up only if it lies this far above a whole number. */
const DEGREE_SLACK = 0.3;
/** The same for the number of elements between two planes. */
const COUNT_SLACK = 0.2;
/** Away from an edge the degree rises by 1 each time that the elements' width has grown by this factor. */
const WIDENING_PER_DEGREE = 6;
/** The error of an element with a share f of the allowed width is taken as (f / this)^degree. */
const ERROR_BASE = 4;

/**
 * A guard against elements of no width: a crystal counts as at least this share of its size thick. It must lie below
 * the share of any real wafer, which would otherwise get too few elements across its depleted layer.
 */
const THINNEST = 1e-3;

/** The highest degrees at `normal` accuracy. */
const DEGREE_IN_CRYSTAL = 4;
const DEGREE_OUTSIDE = 3;

export interface Fineness {
  /** A factor on the widths at edges and at cut surfaces. */
  readonly coarseness: number;
  /** The least number of elements across the crystal along each length. */
  readonly across: number;
}

type Distance = (a: number, b: number) => number;

/** The demands that set the width somewhere. One is dropped if another is at least as strict everywhere. */
function binding(demands: readonly Demand[], distance: Distance): Demand[] {
  const kept: Demand[] = [];
  for (const demand of [...demands].sort((a, b) => a.width - b.width)) {
    const isStricter = (other: Demand): boolean =>
      other.growth <= demand.growth &&
      (demand.onlyInCrystal || !other.onlyInCrystal) &&
      other.width + other.growth * distance(other.at, demand.at) <= 1.001 * demand.width;
    if (!kept.some(isStricter)) kept.push(demand);
  }
  return kept;
}

/** The ends of an axis, and all planes between them, ascending. */
function planesAlong({ frame, axes }: GridNeeds, axis: number): number[] {
  const { planes, objects } = axes[axis];
  const lengths = axes.filter((_, each) => !isAngle(frame, each)).map((each) => each.objects);
  const reach = FAR * Math.max(longestSide(lengths), frame.cylindrical ? 2 * axes[0].objects[1] : 0);
  let [low, high] = frame.limits[axis].range;
  if (low === -Infinity) low = objects[0] - reach;
  if (high === Infinity) high = objects[1] + reach;
  const sorted = [...planes].sort((a, b) => a - b);
  if (isAngle(frame, axis) && !isWedge(frame)) [low, high] = [sorted[0] ?? 0, (sorted[0] ?? 0) + TURN];
  const same = isAngle(frame, axis) ? SURFACE_TOLERANCE / axes[0].objects[1] : SURFACE_TOLERANCE;
  const kept = [low];
  for (const plane of sorted)
    if (plane > kept[kept.length - 1] + same && plane < high - same) kept.push(plane);
  return [...kept, high];
}

/** Makes the function that gives the widest element allowed at a place on an axis, and its degree, not rounded. */
function widthLimit(
  { frame, axes, size }: GridNeeds,
  axis: number,
  { coarseness, across }: Fineness,
): (x: number) => [width: number, degree: number] {
  const { range, walls } = frame.limits[axis];
  const period = walls[0] === "periodic" ? range[1] - range[0] : Infinity;
  const distance: Distance = (a, b) =>
    Math.min(Math.abs(a - b) % period, period - (Math.abs(a - b) % period));
  const demands = binding(
    axes[axis].demands.map((demand) => ({ ...demand, width: coarseness * demand.width })),
    distance,
  );
  let [low, high] = isAngle(frame, axis) ? [-Infinity, Infinity] : axes[axis].crystal;
  if (frame.cylindrical && axis === 0) low = 0;
  const widest = isAngle(frame, axis)
    ? TURN / AROUND_CIRCLE
    : Math.min(WIDEST * size, Math.max(high - low, THINNEST * size) / across);
  const beyondCrystal = (x: number): number => Math.max(0, low - x, x - high);
  return (x) => {
    const beyond = beyondCrystal(x);
    let [least, quadratic] = [widest + OUTER_GROWTH * beyond, 0];
    for (const { at, width, growth, quadraticWidth, onlyInCrystal } of demands) {
      const wanted =
        width + growth * distance(at, x) + (OUTER_GROWTH - growth) * Math.max(0, beyond - beyondCrystal(at));
      if (wanted < least && !(onlyInCrystal && beyond > 0))
        [least, quadratic] = [wanted, coarseness * quadraticWidth];
    }
    return [
      least,
      Math.min(
        beyond > 0 ? DEGREE_OUTSIDE : DEGREE_IN_CRYSTAL,
        2 + Math.log(least / quadratic) / Math.log(WIDENING_PER_DEGREE),
      ),
    ];
  };
}

/** Divides a range into parts with equal integrals of 1/width. Returns their ends, and that integral: about 1. */
function divide(from: number, to: number, width: (x: number) => number): { ends: number[]; filled: number } {
  // The midpoint rule, with 50 intervals in each part.
  const increment = 0.02;
  const path = [from];
  for (let x = from; x < to; path.push(x)) x += increment * width(x + (increment / 2) * width(x));
  const last = path.length - 1;
  const intervals = last - (path[last] - to) / (path[last] - path[last - 1]);
  const parts = Math.max(1, Math.ceil(intervals * increment - COUNT_SLACK));
  const inner = Array.from({ length: parts - 1 }, (_, part) => {
    const at = ((part + 1) * intervals) / parts;
    const whole = Math.floor(at);
    return path[whole] + (at - whole) * (path[whole + 1] - path[whole]);
  });
  return { ends: [...inner, to], filled: (intervals * increment) / parts };
}

/** The elements of one axis. */
export function elementsAlong(needs: GridNeeds, axis: number, fineness: Fineness): AxisElements {
  const allowedAt = widthLimit(needs, axis, fineness);
  const [first, ...planes] = planesAlong(needs, axis);
  const breaks = [first];
  const degrees: number[] = [];
  for (const plane of planes) {
    const { ends, filled } = divide(breaks[breaks.length - 1], plane, (x) => allowedAt(x)[0]);
    for (const end of ends) {
      const [, degree] = allowedAt((breaks[breaks.length - 1] + end) / 2);
      // An element that is narrower than allowed reaches the same error with a lower degree.
      const needed = (degree * Math.log(ERROR_BASE)) / Math.log(ERROR_BASE / Math.min(1, filled));
      degrees.push(Math.max(1, Math.ceil(needed - DEGREE_SLACK)));
      breaks.push(end);
    }
  }
  return { breaks: Float64Array.from(breaks), degrees: Int32Array.from(degrees) };
}
