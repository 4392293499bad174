import { type Bounds, boundsOf, enclosingBounds } from "../../csg/bounds.js";
import { isSheet, type PointFunction } from "../../csg/primitive-distance.js";
import type { Box, Interval, Polycone, Prism, Solid, Sphere, Torus, Vector3 } from "../../csg/solid.js";
import {
  type PlacedPrimitive,
  placedPrimitives,
  type Transform,
  transformPoint,
} from "../../csg/transform.js";
import { between, dot, unit } from "../../csg/vector.js";

/** One smooth piece of a primitive's surface. The narrow sides of a sheet are faces without area. */
export interface Face {
  /** The signed distance in mm from the surface, continued beyond the face's borders. */
  readonly level: PointFunction<number>;
  /** The face's points, for u and v from 0 to 1. */
  readonly at: (u: number, v: number) => Vector3;
  readonly bounds: Bounds;
}

/** A face in its primitive's own coordinates, with a way to bound it once it is placed. */
interface LocalFace extends Omit<Face, "bounds"> {
  readonly bounds: (placement: Transform) => Bounds;
}

type PlanePoint = readonly [r: number, z: number];

const FULL_CIRCLE: Interval = [0, 2 * Math.PI];

const within = ([from, to]: Interval, share: number): number => from + share * (to - from);

const revolved = ([r, z]: PlanePoint, phi: number): Vector3 => [r * Math.cos(phi), r * Math.sin(phi), z];

/** A flat face between the lines a-b and c-d. */
function quadrilateral(corners: readonly Vector3[], normal: Vector3): LocalFace {
  const [a, b, c, d] = corners;
  const [nx, ny, nz] = normal;
  const offset = dot(normal, a);
  return {
    level: (x, y, z) => nx * x + ny * y + nz * z - offset,
    at: (u, v) => between(between(a, b, u), between(c, d, u), v),
    bounds: (placement) =>
      enclosingBounds(
        corners.map((corner) => {
          const [x, y, z] = transformPoint(placement, corner);
          return [
            [x, x],
            [y, y],
            [z, z],
          ];
        }),
      ),
  };
}

/** A line of the r-z plane, turned about z. `along` gives its direction also where it has no length. */
function cone(from: PlanePoint, to: PlanePoint, along: PlanePoint, phi?: Interval): LocalFace {
  const [dr, dz] = along.map((step) => step / Math.hypot(...along));
  const [r0, z0] = from;
  const shape: Polycone = { kind: "polycone", r: [r0, to[0]], z: [z0, to[1]], phi };
  return {
    level: (x, y, z) => (Math.sqrt(x * x + y * y) - r0) * dz - (z - z0) * dr,
    at: (u, v) => revolved([within([r0, to[0]], u), within([z0, to[1]], u)], within(phi ?? FULL_CIRCLE, v)),
    bounds: (placement) => boundsOf(shape, placement),
  };
}

/** Rectangles that hold the two flat ends of a solid that is not turned all the way round. */
function flatEnds(phi: Interval | undefined, r: readonly number[], z: readonly number[]): LocalFace[] {
  const radii = [Math.max(0, Math.min(...r)), Math.max(...r)];
  const heights = [Math.min(...z), Math.max(...z)];
  return (phi ?? []).map((angle) =>
    quadrilateral(
      heights.flatMap((height) => radii.map((radius) => revolved([radius, height], angle))),
      [-Math.sin(angle), Math.cos(angle), 0],
    ),
  );
}

function boxFaces({ halfWidths }: Box): LocalFace[] {
  return [0, 1, 2].flatMap((axis) =>
    [...new Set([-halfWidths[axis], halfWidths[axis]])].map((offset) => {
      const corners = [0, 1, 2, 3].map((bits): Vector3 => {
        const [x, y, z] = halfWidths.map((half, each) => {
          if (each === axis) return offset;
          return bits & ((each - axis + 3) % 3) ? half : -half;
        });
        return [x, y, z];
      });
      return quadrilateral(corners, [Number(axis === 0), Number(axis === 1), Number(axis === 2)]);
    }),
  );
}

function polyconeFaces(polycone: Polycone): LocalFace[] {
  const { r, z, phi } = polycone;
  const seen = new Set<string>();
  const sides = r.flatMap((_, i) => {
    const next = (i + 1) % r.length;
    const [from, to]: PlanePoint[] = [
      [r[i], z[i]],
      [r[next], z[next]],
    ];
    const along: PlanePoint = [to[0] - from[0], to[1] - from[1]];
    const key = [from.join(), to.join()].sort().join(" ");
    if (Math.hypot(...along) === 0 || from[0] + to[0] === 0 || seen.has(key)) return [];
    seen.add(key);
    const rims = isSheet(polycone) ? [from, to].filter(([radius]) => radius > 0) : [];
    return [cone(from, to, along, phi), ...rims.map((end) => cone(end, end, [-along[1], along[0]], phi))];
  });
  return [...sides, ...flatEnds(phi, r, z)];
}

/** The faces of a sphere, too, are those of a tube around a ring of radius 0. */
function torusFaces(torus: Torus, whole: Torus | Sphere = torus): LocalFace[] {
  const { ringRadius, tubeRadius, phi, theta } = torus;
  const section = (radius: number, angle: number): PlanePoint => [
    ringRadius + radius * Math.cos(angle),
    radius * Math.sin(angle),
  ];
  const tubes = [...new Set(tubeRadius)]
    .filter((radius) => radius > 0)
    .map(
      (radius): LocalFace => ({
        level: (x, y, z) => Math.sqrt((Math.sqrt(x * x + y * y) - ringRadius) ** 2 + z * z) - radius,
        at: (u, v) =>
          revolved(section(radius, within(theta ?? FULL_CIRCLE, u)), within(phi ?? FULL_CIRCLE, v)),
        bounds: (placement) => boundsOf(whole, placement),
      }),
    );
  if (whole.kind === "sphere") return tubes;
  const [inner, outer] = tubeRadius;
  const rims = (theta ?? []).map((angle) =>
    cone(section(inner, angle), section(outer, angle), [Math.cos(angle), Math.sin(angle)], phi),
  );
  return [...tubes, ...rims, ...flatEnds(phi, [ringRadius - outer, ringRadius + outer], [-outer, outer])];
}

function prismFaces({ sides, radius, halfHeight }: Prism): LocalFace[] {
  const heights = [-halfHeight, halfHeight];
  return Array.from({ length: sides }, (_, side) => {
    const angles = [side, side + 1].map((corner) => (2 * Math.PI * corner) / sides);
    const line = (r: number, z: number): Vector3[] => angles.map((angle) => revolved([r, z], angle));
    const outwards = revolved([1, 0], (angles[0] + angles[1]) / 2);
    const walls = [...new Set(radius)]
      .filter((r) => r > 0)
      .map((r) =>
        quadrilateral(
          heights.flatMap((z) => line(r, z)),
          outwards,
        ),
      );
    const caps = [...new Set(heights)].map((z) =>
      quadrilateral(
        radius.flatMap((r) => line(r, z)),
        [0, 0, 1],
      ),
    );
    return [...walls, ...caps];
  }).flat();
}

function localFaces({ primitive }: PlacedPrimitive): LocalFace[] {
  switch (primitive.kind) {
    case "box":
      return boxFaces(primitive);
    case "polycone":
      return polyconeFaces(primitive);
    case "torus":
      return torusFaces(primitive);
    case "sphere": {
      const theta: Interval = [-Math.PI / 2, Math.PI / 2];
      return torusFaces({ kind: "torus", ringRadius: 0, tubeRadius: primitive.radius, theta }, primitive);
    }
    case "prism":
      return prismFaces(primitive);
  }
}

function placedFace({ level, at, bounds }: LocalFace, placement: Transform): Face {
  const [xx, xy, xz, yx, yy, yz, zx, zy, zz] = placement.rotation;
  const [tx, ty, tz] = placement.translation;
  return {
    level(x, y, z) {
      const u = x - tx;
      const v = y - ty;
      const w = z - tz;
      return level(xx * u + yx * v + zx * w, xy * u + yy * v + zy * w, xz * u + yz * v + zz * w);
    },
    at: (u, v) => transformPoint(placement, at(u, v)),
    bounds: bounds(placement),
  };
}

/** The faces of each primitive of a solid. Parts of them may lie within the solid, or be cut away. */
export function facesOf(solid: Solid): Face[][] {
  return placedPrimitives(solid).map((placed) => localFaces(placed).map((face) => placedFace(face, placed)));
}

export const levelAt = (face: Face, point: Vector3): number => face.level(point[0], point[1], point[2]);

/** The unit normal, by central differences. */
export function normalAt({ level }: Face, [x, y, z]: Vector3): Vector3 {
  const step = 1e-4;
  return unit([
    level(x + step, y, z) - level(x - step, y, z),
    level(x, y + step, z) - level(x, y - step, z),
    level(x, y, z + step) - level(x, y, z - step),
  ]);
}

/** The sum of the two principal curvatures in 1/mm, which is the Laplacian of the level. */
export function curvatureAt({ level }: Face, [x, y, z]: Vector3): number {
  const step = 1e-3;
  let sum = -6 * level(x, y, z);
  for (const by of [step, -step]) sum += level(x + by, y, z) + level(x, y + by, z) + level(x, y, z + by);
  return Math.abs(sum) / step ** 2;
}

/** Whether two boxes touch, within `margin` mm. */
export function overlap(a: Bounds, b: Bounds, margin: number): boolean {
  for (let axis = 0; axis < 3; axis++)
    if (a[axis][0] > b[axis][1] + margin || b[axis][0] > a[axis][1] + margin) return false;
  return true;
}

/**
 * The share of the way along a path at which it crosses a face's surface, by the Illinois method. The levels
 * at its ends must differ in sign.
 */
export function crossingShare(levelOn: (share: number) => number, first: number, last: number): number {
  let from = 0;
  let to = 1;
  let atFrom = first;
  let atTo = last;
  for (let iteration = 0; iteration < 30 && Math.abs(atTo) > 1e-9; iteration++) {
    const share = (from * atTo - to * atFrom) / (atTo - atFrom);
    const level = levelOn(share);
    if (level * atTo < 0) {
      from = to;
      atFrom = atTo;
    } else atFrom /= 2;
    to = share;
    atTo = level;
  }
  return to;
}
