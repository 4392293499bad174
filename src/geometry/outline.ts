import { HpgeError } from "../core/errors.js";
import type { Profile, Surface } from "../metadata/shape.js";
import { arcPoints, headingOf, type Point, SAME_POINT, separation, stepFrom, turnAt } from "./plane.js";

/** Rounded edges become chords that deviate from the arc by at most this, in mm, as `docs/geometry.md` states. */
export const ROUNDING_TOLERANCE = 0.002;

/** A corner of an outline, with the edge that leaves it. */
export interface Corner extends Point {
  readonly surface: Surface;
  /** What made this edge, for messages. */
  readonly feature: string;
  readonly rounding?: { readonly radius: number; readonly feature: string };
}

/** Corners in order. Unless they form a ring, the last lies on the axis and no edge leaves it. */
export interface Outline {
  readonly corners: readonly Corner[];
  readonly ring: boolean;
}

/** A length as it appears in messages. */
export const mm = (length: number): string => `${Number(length.toPrecision(6))} mm`;

export function withoutRepeats({ corners, ring }: Outline): Outline {
  const kept: Corner[] = [];
  for (const corner of corners) {
    const last = kept.at(-1);
    if (!last || separation(last, corner) > SAME_POINT) kept.push(corner);
    else {
      // A point on the axis must stay exactly on it.
      const r = corner.r === 0 ? 0 : last.r;
      kept[kept.length - 1] = { ...corner, r, z: last.z, rounding: corner.rounding ?? last.rounding };
    }
  }
  if (ring && kept.length > 1 && separation(kept[0], kept[kept.length - 1]) <= SAME_POINT) kept.pop();
  return { corners: kept, ring };
}

/**
 * Removes spikes, where the outline turns back on itself. A dimple and a groove of the same radius make one.
 */
export function withoutSpikes(outline: Outline): Outline {
  const { corners } = withoutRepeats(outline);
  const tip = corners.findIndex(
    (b, i) =>
      i > 0 &&
      i < corners.length - 1 &&
      Math.PI - Math.abs(turnAt(corners[i - 1], b, corners[i + 1])) < 1e-12,
  );
  if (tip < 0) return { ...outline, corners };
  const [a, b, c] = corners.slice(tip - 1, tip + 2);
  const { surface, feature } = separation(a, b) > separation(b, c) ? a : b;
  return withoutSpikes({ ...outline, corners: corners.toSpliced(tip - 1, 2, { ...a, surface, feature }) });
}

/** An arc between two kinds of surface belongs to the contact. */
function arcSurface(...sides: Surface[]): Surface {
  return sides.includes("pplus") ? "pplus" : sides.includes("nplus") ? "nplus" : "passive";
}

/** Replaces each corner that has a rounding by an arc tangent to both of its edges. */
export function withRoundings({ corners, ring }: Outline): Outline {
  const at = (i: number): Corner => corners[(i + corners.length) % corners.length];
  const isEnd = (i: number): boolean => !ring && (i === 0 || i === corners.length - 1);
  const turns = corners.map((corner, i) => (isEnd(i) ? 0 : turnAt(at(i - 1), corner, at(i + 1))));
  const reaches = corners.map(
    ({ rounding }, i) => (rounding?.radius ?? 0) * Math.tan(Math.abs(turns[i]) / 2),
  );
  const rounded = corners.flatMap((corner, i): Corner[] => {
    const { rounding, ...plain } = corner;
    if (!rounding || reaches[i] <= SAME_POINT) return [plain];
    for (const side of [i - 1, i + 1]) {
      const needed = reaches[i] + reaches[(side + corners.length) % corners.length];
      const room = separation(corner, at(side));
      if (needed <= room + SAME_POINT) continue;
      throw new HpgeError(
        `a radius of ${mm(rounding.radius)} needs ${mm(needed)} of an edge of ${mm(room)}`,
        {
          field: rounding.feature,
          remedy: "Make the radius smaller.",
        },
      );
    }
    const heading = headingOf({ from: at(i - 1), to: corner });
    const inward = heading + (Math.sign(turns[i]) * Math.PI) / 2;
    const centre = stepFrom(stepFrom(corner, heading, -reaches[i]), inward, rounding.radius);
    const arc = arcPoints(centre, rounding.radius, inward + Math.PI, turns[i], ROUNDING_TOLERANCE).map(
      snapped,
    );
    const label = { surface: arcSurface(at(i - 1).surface, corner.surface), feature: rounding.feature };
    return arc.map((point, k) => (k < arc.length - 1 ? { ...point, ...label } : { ...plain, ...point }));
  });
  return withoutRepeats({ corners: rounded, ring });
}

/**
 * Rounds a point to 1e-11 mm. This removes the errors of sines and cosines, so that horizontal and vertical
 * edges stay exactly so.
 */
export function snapped({ r, z }: Point): Point {
  const snap = (value: number): number => Math.round(value * 1e11) / 1e11 + 0;
  return { r: snap(r), z: snap(z) };
}

export function profileOf({ corners, ring }: Outline): Profile {
  const surfaces = corners.map(({ surface }) => surface);
  return {
    r: corners.map(({ r }) => r),
    z: corners.map(({ z }) => z),
    surfaces: ring ? surfaces : surfaces.slice(0, -1),
  };
}
