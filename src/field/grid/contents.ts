import type { Bounds } from "../../csg/bounds.js";
import { SURFACE_TOLERANCE } from "../../csg/distance.js";
import type { Vector3 } from "../../csg/solid.js";
import { type Face, overlap } from "./faces.js";
import { toWorld } from "./frame.js";
import type { Element, Grid } from "./grid.js";
import { NO_CONDUCTOR, type Scene } from "./scene.js";

/** What the elements of a grid hold. It does not depend on their degrees. */
export interface Contents {
  /** The material at each element's centre, or -1 in metal. */
  readonly materials: Int16Array;
  /** The faces that pass through an element, for those that have any. */
  readonly cuts: ReadonlyMap<number, readonly Face[]>;
  /**
   * The conductor at each element's corners and at the middles of its edges, faces and volume: a lattice of
   * 2n + 1 points along an axis of n elements. Where no face cuts, that holds for all of the edge or face.
   */
  readonly conductors: Int16Array;
}

/** The points of an element among those of the lattice, which has the given strides. */
function latticePoints({ places: [i, j, k] }: Element, strides: readonly number[]): number[] {
  const points: number[] = [];
  for (let a = 0; a < 3; a++)
    for (let b = 0; b < 3; b++)
      for (let c = 0; c < 3; c++)
        points.push((2 * i + a) * strides[0] + (2 * j + b) * strides[1] + 2 * k + c);
  return points;
}

function boundsAround(points: readonly Vector3[]): Bounds {
  const range = (axis: number): [number, number] => {
    let [low, high] = [Infinity, -Infinity];
    for (const point of points) {
      low = Math.min(low, point[axis]);
      high = Math.max(high, point[axis]);
    }
    return [low, high];
  };
  return [range(0), range(1), range(2)];
}

function passesBetween({ level }: Face, points: readonly Vector3[]): boolean {
  let [low, high] = [0, 0];
  for (const point of points) {
    const value = level(point[0], point[1], point[2]);
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return low < -SURFACE_TOLERANCE && high > SURFACE_TOLERANCE;
}

/** Finds what lies in each element. `cutFaces` are the faces that run across the grid. */
export function contentsOf(scene: Scene, grid: Grid, cutFaces: readonly Face[]): Contents {
  const [first, second, third] = grid.axes.map(({ breaks }) =>
    Array.from({ length: 2 * breaks.length - 1 }, (_, at) => (breaks[at >> 1] + breaks[(at + 1) >> 1]) / 2),
  );
  const points = first.flatMap((a) => second.flatMap((b) => third.map((c) => toWorld(grid.frame, a, b, c))));
  const conductors = Int16Array.from(points, (point) => scene.conductorAt(point[0], point[1], point[2]));
  const materials: number[] = [];
  const cuts = new Map<number, Face[]>();
  for (const element of grid.elements()) {
    const own = latticePoints(element, [second.length * third.length, third.length]);
    const centre = own[13]; // The middle of 3 × 3 × 3 points.
    materials.push(conductors[centre] === NO_CONDUCTOR ? scene.materialAt(...points[centre]) : -1);
    if (cutFaces.length === 0) continue;
    const samples = own.map((at) => points[at]);
    const bounds = boundsAround(samples);
    const [radii, angles] = element.spans.map(({ nodes }) => [nodes[0], nodes[nodes.length - 1]]);
    const bulge = grid.frame.cylindrical ? radii[1] * (1 - Math.cos((angles[1] - angles[0]) / 4)) : 0;
    const faces = cutFaces.filter(
      (face) => overlap(face.bounds, bounds, bulge + SURFACE_TOLERANCE) && passesBetween(face, samples),
    );
    if (faces.length > 0) cuts.set(element.index, faces);
  }
  return { materials: Int16Array.from(materials), cuts, conductors };
}

/** The conductor at each node of a grid, right for all nodes but those of cut elements. */
export function nodeConductors(grid: Grid, { conductors }: Contents): Int16Array {
  const [first, second, third] = grid.axes.map(({ degrees, count }) =>
    [
      ...[...degrees].flatMap((degree, at) => [2 * at, ...Array(degree - 1).fill(2 * at + 1)]),
      2 * degrees.length,
    ].slice(0, count),
  );
  const [, across, along] = grid.axes.map(({ degrees }) => 2 * degrees.length + 1);
  const found = new Int16Array(grid.count);
  let node = 0;
  for (const i of first)
    for (const j of second) for (const k of third) found[node++] = conductors[(i * across + j) * along + k];
  return found;
}
