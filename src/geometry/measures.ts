// Volumes (mm³) and areas (mm²) of a solid of revolution, as integrals along its r-z boundary: V = ∮ A(r) dz,
// with A the area of the disc of radius r, less the part that a cut removes. Without a cut, each segment
// gives a frustum in closed form.

import type { Cut } from "../metadata/shape.js";
import { along, lengthOf, type Segment } from "./plane.js";

/**
 * Nodes and weights of tanh-sinh quadrature on [0, 1] (Takahasi and Mori, 1974). The integrands behave as square
 * roots at the ends, and this rule still integrates them to rounding error. It ends at t = ±3.25, where the
 * weights are below 1e-16.
 */
const QUADRATURE: readonly (readonly [number, number])[] = Array.from({ length: 105 }, (_, index) => {
  const step = 1 / 16;
  const t = (index - 52) * step;
  const u = (Math.PI / 2) * Math.sinh(t);
  return [(1 + Math.tanh(u)) / 2, (step * Math.PI * Math.cosh(t)) / (4 * Math.cosh(u) ** 2)];
});

/**
 * Splits a segment where its circles begin to reach the cut, or to lie wholly beyond it. Returns ascending
 * fractions of its length, from 0 to 1.
 */
export function cutBreaks({ from, to }: Segment, { x0, slope }: Cut): number[] {
  const roots = [1, -1].map((side) => {
    const [start, end] = [from, to].map(({ r, z }) => r - side * (x0 + slope * z));
    return start / (start - end);
  });
  return [0, ...roots.filter((t) => t > 0 && t < 1).sort((a, b) => a - b), 1];
}

/** The mean over a segment of a function of its radius and of the cut's x at the same height. */
function meanAlong(segment: Segment, cut: Cut, integrand: (r: number, x: number) => number): number {
  const breaks = cutBreaks(segment, cut);
  let sum = 0;
  for (let part = 1; part < breaks.length; part++) {
    const width = breaks[part] - breaks[part - 1];
    for (const [node, weight] of QUADRATURE) {
      const { r, z } = along(segment, breaks[part - 1] + width * node);
      sum += width * weight * integrand(r, cut.x0 + cut.slope * z);
    }
  }
  return sum;
}

const halfChord = (r: number, x: number): number => Math.sqrt(Math.max(0, (r - x) * (r + x)));

/** The angle in radians of the part of a circle of radius `r` that a cut at `x` leaves. */
const keptAngle = (r: number, x: number): number => 2 * Math.atan2(halfChord(r, x), -x);

/** The area of the part of a disc of radius `r` that a cut at `x` leaves. */
const keptDisc = (r: number, x: number): number => (r * r * keptAngle(r, x)) / 2 + x * halfChord(r, x);

function sumOverRise(boundary: readonly Segment[], mean: (segment: Segment) => number): number {
  let sum = 0;
  for (const segment of boundary) {
    const rise = segment.to.z - segment.from.z;
    if (rise !== 0) sum += rise * mean(segment);
  }
  return sum;
}

/** The volume of revolution of the region left of some segments, which may come in any order. */
export function volumeWithin(boundary: readonly Segment[], cut?: Cut): number {
  if (cut) return sumOverRise(boundary, (segment) => meanAlong(segment, cut, keptDisc));
  return (Math.PI / 3) * sumOverRise(boundary, ({ from, to }) => from.r ** 2 + from.r * to.r + to.r ** 2);
}

/** The area that a segment sweeps around the axis. */
export function sweptArea(segment: Segment, cut?: Cut): number {
  const circumference = cut
    ? meanAlong(segment, cut, (r, x) => r * keptAngle(r, x))
    : Math.PI * (segment.from.r + segment.to.r);
  return circumference * lengthOf(segment);
}

/** The area of the flat face that a cut leaves. */
export function cutFaceArea(boundary: readonly Segment[], cut: Cut): number {
  return (
    2 * Math.hypot(1, cut.slope) * sumOverRise(boundary, (segment) => meanAlong(segment, cut, halfChord))
  );
}

/** The parallel plane `depth` further into the crystal. */
export function deeperCut({ x0, slope }: Cut, depth: number): Cut {
  return { x0: x0 - depth * Math.hypot(1, slope), slope };
}
