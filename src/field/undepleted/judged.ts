import type { Domain } from "../domain.js";
import { SegmentTree } from "../mesh/segment-tree.js";
import type { FrontPiece } from "./front.js";

// These two define where the tolerances hold, as docs/fields.md states.
/** Error estimates leave out points nearer to the surface than this share of `Domain.scale`. */
const MARGIN = 0.015;
/** A tip is sharp if its radius is below this share of the scale. */
const SHARP = 0.003;

/** Whether a point counts in the error estimates. */
export type IsJudged = (r: number, z: number) => boolean;

/**
 * The field has no bound at a contact's edge, nor has the weighting field at a tip of undepleted germanium.
 * No mesh converges there, so the error estimates leave out points near the surface or near a sharp tip.
 */
export function judgedPoints(
  domain: Pick<Domain, "scale" | "toSurface">,
  fronts: readonly FrontPiece[] = [],
): IsJudged {
  const margin = MARGIN * domain.scale;
  const toTips = new SegmentTree(
    fronts.filter(({ isInner, curvature }) => isInner && curvature * SHARP * domain.scale > 1),
  );
  return (r, z) => domain.toSurface.least(r, z, margin) >= margin && toTips.least(r, z, margin) >= margin;
}
