// Finds out whether a pinch-off lies near a solution's bias. There a neck of undepleted germanium breaks and leaves a
// bubble, so the capacitance jumps.
import { along, lengthOf, separation } from "../geometry/plane.js";
import { fieldAt } from "./field-at.js";
import type { MeshSolution } from "./mesh-solution.js";
import { GERMANIUM_PERMITTIVITY, type Problem } from "./problem.js";
import type { FieldSettings } from "./settings.js";
import { solveMesh } from "./solve-mesh.js";

/**
 * At its present speed, the boundary moves x = ΔV·E/(ρ/ε) for a further ΔV of bias, where E is the weighting
 * field. A round neck of radius a goes faster: its area falls in proportion to ΔV, so it closes at x = a/2.
 * That gives a factor of 2, and the rest is a safety margin.
 */
const NECK_SPEED_FACTOR = 3;
/**
 * Near its cusp (its sharp end) a bubble is always thin. So the part within this share of the section's scale is
 * not taken for a neck. That saves a third of the work for a draft of example:icpc at 1910 V, also if this is
 * halved or doubled.
 */
const CUSP_REACH = 0.05;
/**
 * A new bubble counts as a jump if |Δ ln C / Δ ln V| is above this. On example:icpc it is 11 just before the
 * pinch-off, and 80 or more across it.
 */
const STEEPEST_SLOPE = 20;

/** Whether `volts` more bias would deplete right through the undepleted region anywhere, at a neck or at a tip. */
function hasThinPart(solution: MeshSolution, { spaceCharge, domain }: Problem, volts: number): boolean {
  return (solution.partial?.front ?? []).some((piece) => {
    if (!piece.isInner) return false;
    const { r, z } = along(piece, 0.5);
    if (solution.partial?.cusps.some(({ tip }) => separation(tip, { r, z }) < CUSP_REACH * domain.scale))
      return false;
    const laplacian = Math.abs(solution.impurityScale * spaceCharge(r, z)) / GERMANIUM_PERMITTIVITY;
    const retreat = Math.min(piece.gap, (NECK_SPEED_FACTOR * volts * piece.weightingField) / laplacian);
    if (domain.toSurface.least(r, z) < 2 * retreat) return false;
    // The point that far behind the piece is depleted if the region is thinner than the retreats of its two faces.
    const share = (2 * retreat) / lengthOf(piece);
    const behind = Math.abs(r - share * (piece.to.z - piece.from.z));
    return fieldAt(solution, behind, z + share * (piece.to.r - piece.from.r))?.depleted === true;
  });
}

/** The solution on the other side of a pinch-off, if one forms within `volts` of a solution's bias. */
export function acrossJump(
  solution: MeshSolution,
  problem: Problem,
  settings: FieldSettings,
  volts: number,
): MeshSolution | undefined {
  if (!solution.partial) return undefined;
  const { heights, hasChannel } = solution.partial;
  const shifted = (sense: number): MeshSolution | undefined => {
    const bias = problem.bias + sense * Math.sign(problem.bias) * volts;
    const other = solveMesh({ ...problem, bias }, settings, solution.coarseness, solution);
    const gained = (other.partial?.heights.length ?? 0) - heights.length;
    // Small fragments appear and vanish at a thin tip. They count as bubbles, but hardly change the
    // capacitance.
    const isSteep =
      Math.abs(other.capacitance / solution.capacitance - 1) > STEEPEST_SLOPE * Math.abs(volts / bias);
    return sense * gained > 0 && isSteep ? other : undefined;
  };
  // A bubble's potential rises no faster than the bias, so only one within `volts` of its contact can
  // have formed that recently. Surface sheets are left out: they break at every corner, with little effect.
  const joined = !hasChannel && heights.some((height) => height < volts) ? shifted(-1) : undefined;
  return joined ?? (hasThinPart(solution, problem, volts) ? shifted(1) : undefined);
}
