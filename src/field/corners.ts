import { type Edge, lengthOf, type Point, turnAt } from "../geometry/plane.js";
import type { Surface } from "../metadata/shape.js";

/** Where two edges of the active germanium meet, or one meets the axis. */
export interface Corner extends Point {
  readonly surfaces: readonly [Surface, Surface];
  /** The angle that the germanium fills, in radians. */
  readonly angle: number;
  /** Near the corner the potential varies as distance^exponent. Below 1, the field at the corner is infinite. */
  readonly exponent: number;
  /** The length of the shorter of its two edges, in mm. */
  readonly shorterEdge: number;
}

/** The germanium lies to the left of both edges. */
export function cornerBetween(before: Edge, after: Edge): Corner {
  // At the free end of a sheet, one edge runs back along the other.
  const angle = before.from === after.to ? 2 * Math.PI : Math.PI - turnAt(before.from, after.from, after.to);
  const isMixed = (before.surface === "passive") !== (after.surface === "passive");
  return {
    r: after.from.r,
    z: after.from.z,
    surfaces: [before.surface, after.surface],
    angle,
    exponent: Math.PI / angle / (isMixed ? 2 : 1),
    shorterEdge: Math.min(lengthOf(before), lengthOf(after)),
  };
}

export function mirrorImage({ from, to, surface }: Edge): Edge {
  return { from: { r: -to.r, z: to.z }, to: { r: -from.r, z: from.z }, surface };
}

export function cornersOf(edges: readonly Edge[]): Corner[] {
  const [first, last] = [edges[0], edges[edges.length - 1]];
  const chain = first.from.r === 0 ? [mirrorImage(first), ...edges, mirrorImage(last)] : [last, ...edges];
  return chain.slice(1).map((edge, index) => cornerBetween(chain[index], edge));
}
