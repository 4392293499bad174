import Constrainautor from "@kninnug/constrainautor";
import Delaunator from "delaunator";
import type { Point, Segment } from "../../geometry/plane.js";
import type { Domain } from "../domain.js";
import { MATERIAL, type Mesh, nextEdge, triangleOf, twiceArea, WALL } from "./mesh.js";
import { type Enclosure, type MeshPoints, meshPoints } from "./points.js";
import { SegmentTree } from "./segment-tree.js";
import type { Sizing } from "./sizing.js";

/** Marks an edge on no line at all. `WALL.none` is a line that the mesh follows, such as the axis. */
const NO_WALL = 255;
// Marks in place of a `MATERIAL`.
const DROPPED = 254;
const UNVISITED = 255;

interface Triangulation {
  readonly r: Float64Array;
  readonly z: Float64Array;
  /** Clockwise, as Delaunator lists them. */
  readonly triangles: Uint32Array;
  readonly halfedges: Int32Array;
  /** A `WALL` for each half-edge, or `NO_WALL`. */
  readonly walls: Uint8Array;
}

function constrainedDelaunay({ coordinates, onWalls, pieces }: MeshPoints): Triangulation {
  const delaunay = new Delaunator(coordinates);
  const { triangles, halfedges } = delaunay;
  const keyOf = (a: number, b: number): number => Math.min(a, b) * onWalls + Math.max(a, b);
  const kinds = new Map<number, number>();
  const constrainer = new Constrainautor(delaunay);
  for (let i = 0; i < pieces.length; i += 3) {
    constrainer.constrainOne(pieces[i], pieces[i + 1]);
    kinds.set(keyOf(pieces[i], pieces[i + 1]), pieces[i + 2]);
  }
  const walls = new Uint8Array(triangles.length).fill(NO_WALL);
  for (let edge = 0; edge < triangles.length; edge++) {
    const from = triangles[edge];
    const to = triangles[nextEdge(edge)];
    if (from < onWalls && to < onWalls) walls[edge] = kinds.get(keyOf(from, to)) ?? NO_WALL;
  }
  const r = new Float64Array(coordinates.length / 2);
  const z = new Float64Array(r.length);
  for (let i = 0; i < r.length; i++) {
    r[i] = coordinates[2 * i];
    z[i] = coordinates[2 * i + 1];
  }
  return { r, z, triangles, halfedges, walls };
}

/** The material of the region between walls that holds a point, or `undefined` to leave it out of the mesh. */
type MaterialAt = (point: Point, facesBareSurface: boolean) => number | undefined;

/** Flood-fills each region between walls, and gives it the material at the centre of its largest triangle. */
function materialsOf(triangulation: Triangulation, materialAt: MaterialAt): Uint8Array {
  const { r, z, triangles, halfedges, walls } = triangulation;
  const materials = new Uint8Array(triangles.length / 3).fill(UNVISITED);
  const region = new Int32Array(materials.length);
  for (let seed = 0; seed < materials.length; seed++) {
    if (materials[seed] !== UNVISITED) continue;
    region[0] = seed;
    materials[seed] = DROPPED;
    let count = 1;
    let facesBare = false;
    let isBeyondBox = false;
    let largest = 0;
    let largestArea = -1;
    for (let i = 0; i < count; i++) {
      const first = 3 * region[i];
      const area = twiceArea(triangulation, triangles[first], triangles[first + 2], triangles[first + 1]);
      if (area > largestArea) {
        largestArea = area;
        largest = first;
      }
      for (let edge = first; edge < first + 3; edge++) {
        facesBare ||= walls[edge] === WALL.passive;
        isBeyondBox ||= halfedges[edge] < 0;
        const across = triangleOf(halfedges[edge]);
        if (walls[edge] !== NO_WALL || halfedges[edge] < 0 || materials[across] !== UNVISITED) continue;
        materials[across] = DROPPED;
        region[count++] = across;
      }
    }
    if (isBeyondBox) continue;
    const [a, b, c] = triangles.subarray(largest, largest + 3);
    const centroid = { r: (r[a] + r[b] + r[c]) / 3, z: (z[a] + z[b] + z[c]) / 3 };
    const material = materialAt(centroid, facesBare) ?? DROPPED;
    for (let i = 0; i < count; i++) materials[region[i]] = material;
  }
  return materials;
}

/**
 * Laplacian smoothing: each point off the walls moves to the mean of its neighbours, unless its smallest triangle would
 * shrink below 0.7 of its area. On the detectors of sizing.ts it lowers the largest error by a quarter; 0.35 does the same.
 */
function smooth(triangulation: Triangulation, firstFree: number): void {
  const { r, z, triangles, halfedges } = triangulation;
  const leaving = new Int32Array(r.length).fill(-1);
  for (let edge = 0; edge < triangles.length; edge++) leaving[triangles[edge]] = edge;
  const ring: number[] = [];
  const smallestAround = (point: number, count: number): number => {
    let smallest = Infinity;
    for (let i = 0; i < count; i++)
      smallest = Math.min(smallest, twiceArea(triangulation, point, ring[i], ring[(i + 1) % count]));
    return smallest;
  };
  for (let point = firstFree; point < r.length; point++) {
    let count = 0;
    let sumR = 0;
    let sumZ = 0;
    let edge = leaving[point];
    do {
      const neighbour = triangles[nextEdge(edge)];
      ring[count++] = neighbour;
      sumR += r[neighbour];
      sumZ += z[neighbour];
      edge = nextEdge(halfedges[edge]);
    } while (edge !== leaving[point]);
    const oldR = r[point];
    const oldZ = z[point];
    const before = smallestAround(point, count);
    r[point] = sumR / count;
    z[point] = sumZ / count;
    if (smallestAround(point, count) > 0.7 * before) continue;
    r[point] = oldR;
    z[point] = oldZ;
  }
}

/** Keeps the triangles that are not dropped, turned anticlockwise, and the points they use. */
function compact(triangulation: Triangulation, allMaterials: Uint8Array): Mesh {
  const materials = allMaterials.filter((material) => material !== DROPPED);
  const corners = new Int32Array(3 * materials.length);
  const walls = new Uint8Array(corners.length);
  const renumbered = new Int32Array(triangulation.r.length).fill(-1);
  const r = new Float64Array(renumbered.length);
  const z = new Float64Array(renumbered.length);
  let points = 0;
  for (let t = 0, edge = 0; t < allMaterials.length; t++) {
    if (allMaterials[t] === DROPPED) continue;
    for (let k = 0; k < 3; k++, edge++) {
      const point = triangulation.triangles[3 * t + ((3 - k) % 3)];
      if (renumbered[point] < 0) {
        r[points] = triangulation.r[point];
        z[points] = triangulation.z[point];
        renumbered[point] = points++;
      }
      corners[edge] = renumbered[point];
      const wall = triangulation.walls[3 * t + 2 - k];
      walls[edge] = wall === NO_WALL ? WALL.none : wall;
    }
  }
  return { r: r.subarray(0, points), z: z.subarray(0, points), corners, walls, materials };
}

/** A constrained Delaunay triangulation of the regions between the walls. */
export function triangulateRegions(enclosure: Enclosure, sizing: Sizing, materialAt: MaterialAt): Mesh {
  const points = meshPoints(enclosure, sizing);
  const triangulation = constrainedDelaunay(points);
  const materials = materialsOf(triangulation, materialAt);
  smooth(triangulation, points.onWalls);
  return compact(triangulation, materials);
}

/**
 * Meshes the active germanium, and the space that its bare surfaces face. The triangles also follow `lines`,
 * which must keep clear of the walls.
 */
export function triangulate(domain: Domain, sizing: Sizing, lines: readonly Segment[] = []): Mesh {
  const walls = [...domain.walls, ...lines.map((line) => ({ ...line, kind: WALL.none }))];
  return triangulateRegions(
    lines.length > 0 ? { box: domain.box, walls, toWalls: new SegmentTree(walls) } : domain,
    sizing,
    (point, facesBare) =>
      domain.isActive(point) ? MATERIAL.depleted : facesBare ? MATERIAL.outside : undefined,
  );
}
