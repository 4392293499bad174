import { along, lengthOf, separation } from "../geometry/plane.js";
import { fieldAt } from "./field-at.js";
import { GERMANIUM_PERMITTIVITY, type Problem } from "./problem.js";
import type { FieldSettings } from "./settings.js";
import { type Stage, solveStage } from "./stage.js";

/** A round neck parts twice as fast as its boundary's present speed suggests; the rest is margin. */
const HASTE = 3;
/** A bubble is always thin within this share of the section's scale from its cusp. */
const CUSP = 0.05;
/** Without a jump, the capacitance changes by less than this many per cent for each of the bias. */
const STEEP = 20;

/** Whether `volts` more would deplete through undepleted germanium anywhere: at a neck, or only at a tip. */
function hasThinPart(stage: Stage, { spaceCharge, domain }: Problem, volts: number): boolean {
  return (stage.partial?.front ?? []).some((piece) => {
    if (!piece.isInner) return false;
    const { r, z } = along(piece, 0.5);
    if (stage.partial?.cusps.some(({ tip }) => separation(tip, { r, z }) < CUSP * domain.scale)) return false;
    const bending = Math.abs(stage.impurityScale * spaceCharge(r, z)) / GERMANIUM_PERMITTIVITY;
    const retreat = Math.min(piece.gap, (HASTE * volts * piece.weightingField) / bending);
    if (domain.toSurface.least(r, z) < 2 * retreat) return false;
    const share = (2 * retreat) / lengthOf(piece);
    const behind = Math.abs(r - share * (piece.to.z - piece.from.z));
    return fieldAt(stage, behind, z + share * (piece.to.r - piece.from.r))?.depleted === true;
  });
}

/** The solution on the other side of a pinch-off, if one forms within `volts` of a stage's bias. */
export function acrossJump(
  stage: Stage,
  problem: Problem,
  settings: FieldSettings,
  volts: number,
): Stage | undefined {
  if (!stage.partial) return undefined;
  const { heights, hasChannel } = stage.partial;
  const shifted = (sense: number): Stage | undefined => {
    const bias = problem.bias + sense * Math.sign(problem.bias) * volts;
    const other = solveStage({ ...problem, bias }, settings, stage.coarseness, stage);
    const gained = (other.partial?.heights.length ?? 0) - heights.length;
    // Specks come and go at a thin tip, and hardly change the capacitance.
    const isSteep = Math.abs(other.capacitance / stage.capacitance - 1) > STEEP * Math.abs(volts / bias);
    return sense * gained > 0 && isSteep ? other : undefined;
  };
  // A bubble rises no faster than the bias. Sheets part at every corner, and little changes.
  const joined = !hasChannel && heights.some((height) => height < volts) ? shifted(-1) : undefined;
  return joined ?? (hasThinPart(stage, problem, volts) ? shifted(1) : undefined);
}
