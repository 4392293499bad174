import type { Profile, Surface } from "../metadata/shape.js";

/** A point of the r-z half-plane, in mm. Angles in this file are radians. */
export interface Point {
  readonly r: number;
  readonly z: number;
}

/** A directed edge; its region lies to the left. */
export interface Segment {
  readonly from: Point;
  readonly to: Point;
}

export interface Edge extends Segment {
  readonly surface: Surface;
}

/** Points closer than this, in mm, count as the same point. */
export const SAME_POINT = 1e-9;

export const separation = (a: Point, b: Point): number => Math.sqrt((b.r - a.r) ** 2 + (b.z - a.z) ** 2);

export const lengthOf = ({ from, to }: Segment): number => separation(from, to);

export const reversed = ({ from, to }: Segment): Segment => ({ from: to, to: from });

export const headingOf = ({ from, to }: Segment): number => Math.atan2(to.z - from.z, to.r - from.r);

/** The point at a fraction `t` of a segment's length. At 0 and 1 it is exactly the segment's end. */
export function along({ from, to }: Segment, t: number): Point {
  return t === 1 ? to : { r: from.r + t * (to.r - from.r), z: from.z + t * (to.z - from.z) };
}

export function stepFrom({ r, z }: Point, heading: number, distance: number): Point {
  return { r: r + distance * Math.cos(heading), z: z + distance * Math.sin(heading) };
}

/** How far a point lies to the left of a segment's line. */
export function leftOf(segment: Segment, point: Point): number {
  const { from, to } = segment;
  return ((to.r - from.r) * (point.z - from.z) - (to.z - from.z) * (point.r - from.r)) / lengthOf(segment);
}

/** The angle by which a path turns left at `b`, from −π to π. */
export function turnAt(a: Point, b: Point, c: Point): number {
  const [r1, z1, r2, z2] = [b.r - a.r, b.z - a.z, c.r - b.r, c.z - b.z];
  return Math.atan2(r1 * z2 - z1 * r2, r1 * r2 + z1 * z2);
}

export function distanceTo(segment: Segment, point: Point): number {
  const { from, to } = segment;
  const projected = (point.r - from.r) * (to.r - from.r) + (point.z - from.z) * (to.z - from.z);
  return separation(point, along(segment, Math.min(1, Math.max(0, projected / lengthOf(segment) ** 2))));
}

/** The radius at which a segment's line passes height `z`. */
export function radiusAt({ from, to }: Segment, z: number): number {
  return z === to.z ? to.r : from.r + ((z - from.z) / (to.z - from.z)) * (to.r - from.r);
}

/**
 * Whether a point is in the region that the segments bound, by the even-odd rule. The axis needs no segment.
 */
export function encloses(boundary: readonly Segment[], { r, z }: Point): boolean {
  let inside = false;
  for (const segment of boundary) {
    if (segment.from.z > z !== segment.to.z > z && r < radiusAt(segment, z)) inside = !inside;
  }
  return inside;
}

/** Points on an arc, both ends included, whose chords deviate from it by at most `tolerance`. */
export function arcPoints(
  centre: Point,
  radius: number,
  start: number,
  sweep: number,
  tolerance: number,
): Point[] {
  const widest = Math.min(Math.PI / 8, 2 * Math.acos(Math.max(0, 1 - tolerance / radius)));
  const count = Math.max(1, Math.ceil(Math.abs(sweep) / widest - 1e-9));
  return Array.from({ length: count + 1 }, (_, i) => stepFrom(centre, start + (sweep * i) / count, radius));
}

export const isRing = (profile: Profile): boolean => profile.surfaces.length === profile.r.length;

export const pointsOf = ({ r, z }: Profile): Point[] => r.map((radius, i) => ({ r: radius, z: z[i] }));

/** A profile's edges; the axis is not one of them. */
export function edgesOf(profile: Profile): Edge[] {
  const points = pointsOf(profile);
  return profile.surfaces.map((surface, i) => ({
    from: points[i],
    to: points[(i + 1) % points.length],
    surface,
  }));
}

/** The segments of the closed polygon through some points. */
export function polygonThrough(points: readonly Point[]): Segment[] {
  return points.map((from, i) => ({ from, to: points[(i + 1) % points.length] }));
}
