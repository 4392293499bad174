// Finds the surfaces and edges of an assembly as sample points. Each primitive's faces are sampled, and a
// sample is kept where the scene really changes, so that no operation on solids needs a case of its own.
import { checkLimit, LIMITS } from "../../core/limits.js";
import { Random } from "../../core/random.js";
import { SURFACE_TOLERANCE } from "../../csg/distance.js";
import type { Vector3 } from "../../csg/solid.js";
import { between, cross, difference, norm, plusScaled } from "../../csg/vector.js";
import { type EdgeShape, edgeShape, stateAt } from "./edge-shape.js";
import { crossingShare, type Face, facesOf, normalAt, overlap } from "./faces.js";
import { clampToWalls, type Frame, hasWalls } from "./frame.js";
import { CRYSTAL, NO_CONDUCTOR, type Scene } from "./scene.js";

export interface SurfaceSample {
  readonly face: Face;
  readonly point: Vector3;
  readonly normal: Vector3;
  readonly touchesCrystal: boolean;
}

export interface EdgeSample extends EdgeShape {
  readonly point: Vector3;
  /** Those that meet there. */
  readonly faces: readonly Face[];
}

export interface Features {
  /** In the order of `primitiveFaces`. */
  readonly faces: readonly Face[];
  readonly surfaces: readonly SurfaceSample[];
  readonly edges: readonly EdgeSample[];
}

/**
 * Where lines cross a face, as shares of its width. They are off centre, so that no sample falls on a plane of
 * symmetry. On the five cases of `demands.ts`, 6 or 24 lines change the nodes by at most 5 %.
 */
const SHARES = Array.from({ length: 12 }, (_, index) => (index + 0.437) / 12);
/** The intervals of such a line, in each of which it may cross another face once. 24 or 96 give the same grids. */
const INTERVALS = 48;
/** mm. The two sides of a surface are compared this far from it. */
const BESIDE = 2e-5;

const liesOn = (face: Omit<Face, "at">, [x, y, z]: Vector3): boolean =>
  overlap(
    face.bounds,
    [
      [x, x],
      [y, y],
      [z, z],
    ],
    2 * SURFACE_TOLERANCE,
  ) && Math.abs(face.level(x, y, z)) < SURFACE_TOLERANCE;

function hasArea({ at }: Face): boolean {
  const middle = at(0.5, 0.5);
  return norm(cross(difference(at(0.6, 0.5), middle), difference(at(0.5, 0.6), middle))) > 1e-14;
}

function surfaceSample(scene: Scene, face: Face, point: Vector3): SurfaceSample[] {
  if (!liesOn(face, point)) return [];
  const normal = normalAt(face, point);
  const [above, below] = [BESIDE, -BESIDE].map((step) => stateAt(scene, plusScaled(point, normal, step)));
  const isSurface = above !== below || (above >= 0 && scene.conductorAt(...point) !== NO_CONDUCTOR);
  return isSurface ? [{ face, point, normal, touchesCrystal: above === CRYSTAL || below === CRYSTAL }] : [];
}

/** Points on a face's borders, and where lines across it meet the `others`. */
export function edgeCandidates(face: Face, others: readonly Omit<Face, "at">[]): Vector3[] {
  const lines = SHARES.flatMap((share) => [
    (along: number) => face.at(share, along),
    (along: number) => face.at(along, share),
  ]);
  const found = lines.flatMap((line) => [line(0), line(1)]);
  if (others.length === 0 || !hasArea(face)) return found;
  for (const line of lines) {
    const points = Array.from({ length: INTERVALS + 1 }, (_, end) => line(end / INTERVALS));
    for (const other of others) {
      let before = other.level(...points[0]);
      for (let end = 1; end <= INTERVALS; end++) {
        const after = other.level(points[end][0], points[end][1], points[end][2]);
        if (before * after <= 0 && Math.abs(after - before) > SURFACE_TOLERANCE) {
          const at = (share: number): Vector3 => line((end - 1 + share) / INTERVALS);
          const point = at(crossingShare((share) => other.level(...at(share)), before, after));
          if (liesOn(other, point)) found.push(point);
        }
        before = after;
      }
    }
  }
  return found;
}

/** The faces of all objects, primitive by primitive. */
export function primitiveFaces({ dielectrics, conductors }: Scene): Face[][] {
  return [...dielectrics, ...conductors].flatMap(({ solid }) => facesOf(solid));
}

/** The surfaces and edges that lie within a frame's walls. */
export function featuresOf(scene: Scene, frame: Frame): Features {
  const primitives = primitiveFaces(scene);
  const inWorld = hasWalls(frame)
    ? (point: Vector3) => clampToWalls(frame, point)
    : (point: Vector3) => point;
  const surfaces: SurfaceSample[] = [];
  const edges: EdgeSample[] = [];
  const seen = new Set<string>();
  const random = new Random(1);
  const allFaces = primitives.flat();
  checkLimit(allFaces.length, LIMITS.gridFaces, "faces of solids", {
    remedy: "Solve fewer contacts, with mirror or periodic walls around them.",
  });
  for (const own of primitives) {
    for (const face of own) {
      const near = allFaces.filter((other) => overlap(face.bounds, other.bounds, 2 * SURFACE_TOLERANCE));
      const others = near.filter((other) => !own.includes(other) && hasArea(other));
      if (hasArea(face))
        for (const u of SHARES)
          for (const v of SHARES) surfaces.push(...surfaceSample(scene, face, inWorld(face.at(u, v))));
      for (const point of edgeCandidates(face, others).map(inWorld)) {
        const key = point.map((value) => Math.round(value * 1e5)).join();
        if (seen.has(key)) continue;
        seen.add(key);
        const faces = near.filter((each) => liesOn(each, point));
        const shape = edgeShape(
          scene,
          point,
          faces.map((each) => normalAt(each, point)),
        );
        if (shape) edges.push({ ...shape, point, faces });
      }
    }
  }
  // Little may be left of a large flat face, and the samples above miss that part. It lies between its edges.
  for (const face of allFaces.filter(hasArea)) {
    const rim = edges.filter(({ faces }) => faces.includes(face)).map(({ point }) => point);
    for (let sample = 0; sample < Math.min(2 * rim.length, SHARES.length ** 2); sample++) {
      const [from, to] = [rim[random.integer(rim.length)], rim[random.integer(rim.length)]];
      surfaces.push(...surfaceSample(scene, face, between(from, to, random.uniform(0.1, 0.9))));
    }
  }
  return { faces: allFaces, surfaces, edges };
}
