import { HpgeError } from "../../core/errors.js";
import type { HitSettings } from "../config/settings.js";

/** The fraction of its charge that a deposit yields, from its distance in mm to the n+ surface. */
export type Activeness = (distance: number) => number;

/** Dead at first, then rising in a straight line to 1 at the full depth. */
function linearActiveness(depth: number, deadFraction: number): Activeness {
  const dead = depth * deadFraction;
  return (distance) => {
    if (!(distance <= depth) || depth === 0) return 1;
    return distance <= dead ? 0 : (distance - dead) / (depth - dead);
  };
}

/**
 * The exponential-linear model, as in reboost's `ex_lin_activeness`. At a distance d beyond the joint j the
 * activeness is 1 + (d − depth) / α, and below it (β / α) (exp((d − j) / β) − exp(−j / β)). The slopes agree
 * at any j; bisection finds the j at which the values agree too. Lengths are in mm.
 */
function exponentialActiveness(depth: number, alpha: number, beta: number): Activeness {
  const mismatch = (at: number): number => 1 + (at - depth) / alpha + (beta / alpha) * Math.expm1(-at / beta);
  if (alpha > depth || mismatch(depth) < 0) {
    throw new HpgeError(`no curve with these parameters reaches 1 at a dead layer of ${depth} mm`, {
      field: "hit.exponential_tail",
      remedy: "Give an alpha below the dead layer, and a beta below alpha.",
    });
  }
  let [low, joint] = [0, depth];
  // 60 halvings exhaust the digits of a float64.
  for (let halving = 0; halving < 60; halving++) {
    const middle = (low + joint) / 2;
    if (mismatch(middle) < 0) low = middle;
    else joint = middle;
  }
  const atSurface = Math.exp(-joint / beta);
  return (distance) => {
    if (!(distance <= depth)) return 1;
    if (distance >= joint) return 1 + (distance - depth) / alpha;
    return (beta / alpha) * (Math.exp((distance - joint) / beta) - atSurface);
  };
}

/** The model that the settings choose, for a layer in which collection is complete from `depth` mm. */
export function activenessModel(
  depth: number,
  { dead_fraction, exponential_tail: tail }: Pick<HitSettings, "dead_fraction" | "exponential_tail">,
): Activeness {
  return tail && depth > 0
    ? exponentialActiveness(depth, tail.alpha_in_mm, tail.beta_in_mm)
    : linearActiveness(depth, dead_fraction);
}
