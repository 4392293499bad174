import { distanceBetween, MATERIAL, type Mesh, nextEdge, triangleOf, WALL } from "../mesh/mesh.js";

/**
 * Cuts keep this share of an edge away from its ends, so that no triangle has zero area. It was varied with `THINNEST`
 * of cusp-tip.ts.
 */
const NEAREST = 1e-3;

/** A corner that a triangle had before the cut. It lies on the triangle's side of the zero line. */
export const innerCorner = ({ corners }: Mesh, triangle: number): number =>
  Math.min(corners[3 * triangle], corners[3 * triangle + 1], corners[3 * triangle + 2]);

/**
 * Splits triangles along the zero line of the level set `level`, which is given at the corners and is linear
 * between them. Germanium where it is negative becomes undepleted. The corners keep their numbers, and new
 * ones follow.
 */
export function cutAlong(mesh: Mesh, level: Float64Array): Mesh {
  const original = mesh.r.length;
  const [r, z] = [Array.from(mesh.r), Array.from(mesh.z)];
  const cuts = new Map<number, number>();
  const isCrossed = (a: number, b: number): boolean =>
    a < original && b < original && level[a] < 0 !== level[b] < 0;
  const keyOf = (a: number, b: number): number => Math.min(a, b) * original + Math.max(a, b);
  for (let edge = 0; edge < mesh.corners.length; edge++) {
    const a = mesh.corners[edge];
    const b = mesh.corners[nextEdge(edge)];
    if (!isCrossed(a, b) || mesh.materials[triangleOf(edge)] === MATERIAL.outside || cuts.has(keyOf(a, b)))
      continue;
    const t = Math.min(1 - NEAREST, Math.max(NEAREST, level[a] / (level[a] - level[b])));
    cuts.set(keyOf(a, b), r.length);
    r.push(r[a] + t * (r[b] - r[a]));
    z.push(z[a] + t * (z[b] - z[a]));
  }

  const most = mesh.materials.length + 2 * cuts.size;
  const corners = new Int32Array(3 * most);
  const walls = new Uint8Array(3 * most);
  const materials = new Uint8Array(most);
  let count = 0;
  const cutLength = (a: number, b: number): number =>
    isCrossed(a, b) && cuts.has(keyOf(a, b)) ? distanceBetween(mesh, a, b) : 0;
  // The walls are those of ab, bc and ca. The longest edge is split first.
  const split = (
    a: number,
    b: number,
    c: number,
    ab: number,
    bc: number,
    ca: number,
    material: number,
  ): void => {
    const first = cutLength(a, b);
    const other = Math.max(cutLength(b, c), cutLength(c, a));
    if (other > first) {
      split(b, c, a, bc, ca, ab, material);
    } else if (first > 0) {
      const cut = cuts.get(keyOf(a, b)) as number;
      split(a, cut, c, ab, WALL.none, ca, material);
      split(cut, b, c, ab, bc, WALL.none, material);
    } else {
      corners[3 * count] = a;
      corners[3 * count + 1] = b;
      corners[3 * count + 2] = c;
      walls[3 * count] = ab;
      walls[3 * count + 1] = bc;
      walls[3 * count + 2] = ca;
      const isUndepleted = material !== MATERIAL.outside && level[Math.min(a, b, c)] < 0;
      materials[count++] = isUndepleted ? MATERIAL.undepleted : material;
    }
  };
  for (let t = 0, at = 0; t < mesh.materials.length; t++, at += 3) {
    const [points, sides] = [mesh.corners, mesh.walls];
    split(
      points[at],
      points[at + 1],
      points[at + 2],
      sides[at],
      sides[at + 1],
      sides[at + 2],
      mesh.materials[t],
    );
  }
  return {
    r: Float64Array.from(r),
    z: Float64Array.from(z),
    corners: corners.subarray(0, 3 * count),
    walls: walls.subarray(0, 3 * count),
    materials: materials.subarray(0, count),
  };
}
