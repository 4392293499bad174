// Turns solids into outlines in the r-z half-plane.
import { boundsOf } from "../../csg/bounds.js";
import type { BooleanSolid, Interval, Primitive, Solid } from "../../csg/solid.js";
import { composeTransforms, IDENTITY, type Transform } from "../../csg/transform.js";
import { along, type Point, polygonThrough, type Segment, stepFrom } from "../../geometry/plane.js";

/** The closed boundary of a region of the r-z half-plane, by the even-odd rule. Without area it is a sheet. */
export type Outline = readonly Segment[];

/**
 * The r-z section of a solid. Each primitive lies between an inscribed and a circumscribed body of revolution
 * about z. If the two give the same section of the whole assembly, it is axisymmetric.
 */
export type SolidSection =
  | { readonly kind: "primitive"; readonly inscribed: Outline; readonly circumscribed: Outline }
  | { readonly kind: BooleanSolid["kind"]; readonly parts: readonly SolidSection[] };

/** mm, or the sine of a tilt. */
const OFF_AXIS = 1e-9;

export function rectangle([inner, outer]: Interval, [bottom, top]: Interval): Outline {
  return polygonThrough([
    { r: inner, z: bottom },
    { r: outer, z: bottom },
    { r: outer, z: top },
    { r: inner, z: top },
  ]);
}

/** Part of the regular polygon that stands for a circle. All arcs of one circle therefore coincide. */
function arc(centre: Point, radius: number, [start, end]: Interval, chords: number): Point[] {
  const step = (2 * Math.PI) / chords;
  const corner = (index: number): Point => stepFrom(centre, index * step, radius);
  const at = (place: number): Point =>
    along({ from: corner(Math.floor(place)), to: corner(Math.floor(place) + 1) }, place - Math.floor(place));
  const points = [at(start / step)];
  for (let index = Math.floor(start / step) + 1; index < end / step; index++) points.push(corner(index));
  return [...points, at(end / step)];
}

/** The sector of an annulus; a whole annulus has no seam. */
function annulus(centre: Point, radii: Interval, angles: Interval | undefined, chords: number): Point[][] {
  const [inner, outer] = radii.map((radius) => arc(centre, radius, angles ?? [0, 2 * Math.PI], chords));
  return angles ? [[...outer, ...inner.reverse()]] : [outer, inner];
}

/** The polygons of a primitive that is a body of revolution about its own z axis. */
function revolvedPolygons(primitive: Primitive, chords: number): Point[][] | undefined {
  if (primitive.kind === "sphere")
    return annulus({ r: 0, z: 0 }, primitive.radius, [-Math.PI / 2, Math.PI / 2], chords);
  if (primitive.kind === "torus" && !primitive.phi)
    return annulus({ r: primitive.ringRadius, z: 0 }, primitive.tubeRadius, primitive.theta, chords);
  if (primitive.kind === "polycone" && !primitive.phi)
    return [primitive.r.map((r, index) => ({ r, z: primitive.z[index] }))];
  return undefined;
}

/**
 * The largest cylinder about z inside a box with one upright edge. A body of revolution that a wide box cuts flat is
 * then still recognised as one.
 */
function cylinderInBox(halfWidths: readonly number[], transform: Transform, heights: Interval): Outline {
  const { rotation, translation } = transform;
  const level = [0, 1, 2].filter((axis) => Math.abs(rotation[6 + axis]) < OFF_AXIS);
  const radius = Math.min(
    ...level.map(
      (axis) =>
        halfWidths[axis] - Math.abs(rotation[axis] * translation[0] + rotation[3 + axis] * translation[1]),
    ),
  );
  return level.length === 2 && radius > 0 ? rectangle([0, radius], heights) : [];
}

function primitiveSection(primitive: Primitive, transform: Transform, chords: number): SolidSection {
  const [offsetX, offsetY, offsetZ] = transform.translation;
  const [tiltX, tiltY, upwards] = primitive.kind === "sphere" ? [0, 0, 1] : transform.rotation.slice(6);
  const isCoaxial = Math.hypot(offsetX, offsetY, tiltX, tiltY) < OFF_AXIS;
  const polygons = isCoaxial ? revolvedPolygons(primitive, chords) : undefined;
  if (polygons) {
    const outline = polygons.flatMap((points) =>
      polygonThrough(points.map(({ r, z }) => ({ r, z: offsetZ + Math.sign(upwards) * z }))),
    );
    return { kind: "primitive", inscribed: outline, circumscribed: outline };
  }
  const [x, y, z] = boundsOf(primitive, transform);
  const reach = Math.hypot(Math.max(-x[0], x[1]), Math.max(-y[0], y[1]));
  return {
    kind: "primitive",
    inscribed: primitive.kind === "box" ? cylinderInBox(primitive.halfWidths, transform, z) : [],
    circumscribed: rectangle([0, reach], z),
  };
}

/** A circle becomes a polygon of `chords` sides, which must be a multiple of 4. */
export function solidSection(solid: Solid, chords: number, outer: Transform = IDENTITY): SolidSection {
  if (solid.kind === "placed") return solidSection(solid.solid, chords, composeTransforms(outer, solid));
  if (!("parts" in solid)) return primitiveSection(solid, outer, chords);
  return { kind: solid.kind, parts: solid.parts.map((part) => solidSection(part, chords, outer)) };
}

export function outlinesOf(section: SolidSection): Outline[] {
  return section.kind === "primitive"
    ? [section.inscribed, section.circumscribed]
    : section.parts.flatMap(outlinesOf);
}

/**
 * Combines the outlines' bit masks of covered places, for the inscribed or the circumscribed body. As in interval
 * arithmetic, the inscribed difference subtracts the circumscribed part, and the reverse.
 */
export function coverOf(
  section: SolidSection,
  inscribed: boolean,
  cover: (outline: Outline) => number,
): number {
  if (section.kind === "primitive") return cover(inscribed ? section.inscribed : section.circumscribed);
  const [first, ...rest] = section.parts;
  let mask = coverOf(first, inscribed, cover);
  for (const part of rest) {
    if (section.kind === "union") mask |= coverOf(part, inscribed, cover);
    else if (section.kind === "intersection") mask &= coverOf(part, inscribed, cover);
    else mask &= ~coverOf(part, !inscribed, cover);
  }
  return mask;
}
