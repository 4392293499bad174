import type { Linear } from "./linear-step.js";

// Halving or doubling the first three changes the mass of a BEGe, whose contact can meet its groove, by 0.02 % at most.

/** A wall is probed from a point this share of the way from it to the centre, and within 100 times that distance. */
const STAND_BACK = 2e-4;
const PROBE_REACH = 0.02;
/** The plane lies this share of that point's distance inside the wall, so that points on it are possible. */
const CLEARANCE = 0.1;
/** Bisection finds a wall to 2.4e-7 of the way, which is about a thousandth of `STAND_BACK`. */
const HALVINGS = 22;

/** Whether a point of the unit cube is a shape that can exist. It is far quicker to tell than to solve. */
export type IsPossible = (point: readonly number[]) => boolean;

export const between = (from: readonly number[], to: readonly number[], share: number): number[] =>
  from.map((x, j) => x + share * (to[j] - x));

/** The share of the way from a possible point to an impossible one that is still possible, by bisection. */
export function possibleShare(
  isPossible: IsPossible,
  from: readonly number[],
  to: readonly number[],
): number {
  let share = 0;
  for (let halving = 1; halving <= HALVINGS; halving++)
    if (isPossible(between(from, to, share + 2 ** -halving))) share += 2 ** -halving;
  return share;
}

/**
 * The wall between possible and impossible shapes that lies on the way `from` one `to` the other, as a plane.
 * From a point just inside, it measures the distance dⱼ to the wall along each axis. The plane is Σ xⱼ/dⱼ = 1.
 * `centre` is a point well inside.
 */
export function wallBetween(
  isPossible: IsPossible,
  from: readonly number[],
  to: readonly number[],
  centre: readonly number[],
): Linear | undefined {
  const origin = between(between(from, to, possibleShare(isPossible, from, to)), centre, STAND_BACK);
  if (!isPossible(origin)) return undefined;
  const gradient = origin.map((x, j) => {
    const probe = [PROBE_REACH, -PROBE_REACH]
      .map((reach) => origin.with(j, Math.min(1, Math.max(0, x + reach))))
      .find((point) => !isPossible(point));
    return probe
      ? 1 / ((probe[j] - x) * Math.max(2 ** -HALVINGS, possibleShare(isPossible, origin, probe)))
      : 0;
  });
  const norm = Math.hypot(...gradient);
  return norm > 0
    ? { origin, value: (CLEARANCE - 1) / norm, gradient: gradient.map((slope) => slope / norm) }
    : undefined;
}
