import { along, distanceTo, leftOf, type Point, SAME_POINT, type Segment } from "./plane.js";

/** Where two segments cross or touch, other than at an end that they share. */
function meeting(a: Segment, b: Segment): Point | undefined {
  for (const axis of ["r", "z"] as const) {
    if (Math.min(a.from[axis], a.to[axis]) > Math.max(b.from[axis], b.to[axis]) + SAME_POINT)
      return undefined;
    if (Math.min(b.from[axis], b.to[axis]) > Math.max(a.from[axis], a.to[axis]) + SAME_POINT)
      return undefined;
  }
  const touching = (segment: Segment, { from, to }: Segment): Point | undefined =>
    [from, to].find(
      (end) => end !== segment.from && end !== segment.to && distanceTo(segment, end) <= SAME_POINT,
    );
  const touch = touching(a, b) ?? touching(b, a);
  if (touch || a.to === b.from || b.to === a.from) return touch;
  const [start, end] = [leftOf(b, a.from), leftOf(b, a.to)];
  const crosses = start * end < 0 && leftOf(a, b.from) * leftOf(a, b.to) < 0;
  return crosses && Math.abs(start - end) > SAME_POINT ? along(a, start / (start - end)) : undefined;
}

/** The first two segments of a path that meet. Neighbours must share their common point as one object. */
export function firstCrossing(
  path: readonly Segment[],
): { indices: [number, number]; point: Point } | undefined {
  for (let i = 0; i < path.length; i++) {
    for (let j = i + 1; j < path.length; j++) {
      const point = meeting(path[i], path[j]);
      if (point) return { indices: [i, j], point };
    }
  }
  return undefined;
}
