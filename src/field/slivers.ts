import { type Point, separation } from "../geometry/plane.js";
import type { Domain } from "./domain.js";
import { SegmentTree } from "./mesh/segment-tree.js";

// These are part of the depletion voltage's definition in docs/fields.md. The example detectors have the same
// depletion voltages with half and twice each reach.
/** A sliver is the undepleted germanium in a contact's corner. It is ignored up to this share of `Domain.scale`. */
const SLIVER_REACH = 0.1;
/** A contact has a corner where it turns by this angle, in all, within a fifth of that reach. */
const SLIVER_TURN = Math.PI / 4 - 1e-6;
/** Where a contact ends the field has no bound, so points within this share of the scale are ignored too. */
const END_REACH = 0.01;

/** How far a point lies outside the slivers at one contact's corners, in mm. */
export type Clearance = (r: number, z: number) => number;

/**
 * The field vanishes in a convex corner of a contact, so no bias depletes that corner wholly. The search for the
 * depletion voltage therefore skips points whose clearance is negative.
 */
export function sliverClearance(
  { corners, scale }: Pick<Domain, "corners" | "scale">,
  contact: "pplus" | "nplus",
): Clearance {
  const reach = SLIVER_REACH * scale;
  const own = corners.filter(({ surfaces }) => surfaces.includes(contact));
  const turnAround = (centre: Point): number =>
    own.reduce((sum, corner) => {
      const counts = !corner.surfaces.includes("passive") && separation(corner, centre) < reach / 5;
      return counts ? sum + Math.PI - corner.angle : sum;
    }, 0);
  // A sharp corner counts by itself, and the slight corners of a rounded one count together.
  const slivers = own.filter(
    (corner) =>
      Math.PI - Math.PI / corner.exponent >= SLIVER_TURN ||
      (corner.exponent > 1.01 && turnAround(corner) >= SLIVER_TURN),
  );
  const ends = own.filter(({ surfaces }) => surfaces.includes("passive"));
  const tree = new SegmentTree([
    ...slivers.map((corner) => ({ from: corner, to: corner, size: -reach })),
    ...ends.map((end) => ({ from: end, to: end, size: -Math.min(END_REACH * scale, end.shorterEdge / 5) })),
  ]);
  return (r, z) => tree.least(r, z, reach);
}
