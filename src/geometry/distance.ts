import { HpgeError } from "../core/errors.js";
import type { Kernel } from "../core/kernel.js";
import { suggestFrom } from "../core/suggest.js";
import { type Exports, kernel } from "../generated/kernels/distance.js";
import { type Cut, SURFACES, type Surface } from "../metadata/shape.js";
import { boreholeBoundary } from "./borehole.js";
import type { Detector } from "./detector.js";
import { edgesOf, type Segment } from "./plane.js";
import { countOf, type Points } from "./points.js";

/** Points pass through the kernel in blocks of this many, whose four columns take 64 kB and so stay in the cache. */
const BLOCK = 2048;

/** A part of the surface; by default all of it. Given both, an edge must match both. */
export interface SurfaceChoice {
  readonly surface?: Surface;
  /** Indices into `edgeAreas`: the profile's edges, then a crack's face. */
  readonly edges?: readonly number[];
}

/** For each entry of `edgeAreas`, whether it is chosen. */
export function chosenEdges({ profile, edgeAreas }: Detector, { surface, edges }: SurfaceChoice): boolean[] {
  if (surface !== undefined && !SURFACES.includes(surface)) {
    const remedy = suggestFrom(String(surface), SURFACES);
    throw new HpgeError(`"${surface}" is not a surface type`, { field: "surface", remedy });
  }
  for (const index of edges ?? []) {
    if (edgeAreas[index] !== undefined) continue;
    const remedy = `Give whole numbers from 0 to ${edgeAreas.length - 1}.`;
    throw new HpgeError(`there is no edge ${index}`, { field: "edges", remedy });
  }
  return edgeAreas.map(
    (_, index) =>
      (edges?.includes(index) ?? true) && (!surface || surface === (profile.surfaces[index] ?? "nplus")),
  );
}

/** The layout of `src/kernels/distance/edges.ts`. */
function packed(segments: readonly Segment[]): Float64Array {
  return Float64Array.from(
    segments.flatMap(({ from, to }) => {
      const [dr, dz] = [to.r - from.r, to.z - from.z];
      return [from.r, from.z, dr, dz, 1 / (dr * dr + dz * dz), to.z, dz === 0 ? 0 : dr / dz];
    }),
  );
}

function copyBlock(column: ArrayLike<number>, start: number, count: number, target: Float64Array): void {
  if (ArrayBuffer.isView(column)) target.set((column as Float64Array).subarray(start, start + count));
  else for (let i = 0; i < count; i++) target[i] = column[start + i];
}

let instance: Kernel<Exports> | undefined;

/**
 * Calls `take` with the signed distances of each block of points. The last entry of `chosen` is for a cut's
 * face.
 */
function eachBlock(
  boundary: readonly Segment[],
  chosen: readonly boolean[],
  cut: Cut | undefined,
  points: Points,
  take: (distances: Float64Array, start: number) => void,
): void {
  instance ??= kernel.instantiate();
  const wasm = instance;
  const first = boundary.filter((_, index) => chosen[index]);
  const walls = boundary.filter(({ from, to }) => from.z !== to.z);
  wasm.scoped(() => {
    const edges = wasm.copyIn(packed([...first, ...boundary.filter((_, index) => !chosen[index])]));
    const profile = [edges, first.length, boundary.length] as const;
    const wallsAt = wasm.copyIn(packed(walls));
    const [x, y, z, out] = [0, 1, 2, 3].map(() => wasm.allocate(8 * BLOCK));
    const views = [x, y, z, out].map((address) => wasm.view(Float64Array, address, BLOCK));
    const columns = [points.x, points.y, points.z];
    for (let start = 0; start < points.x.length; start += BLOCK) {
      const count = Math.min(BLOCK, points.x.length - start);
      for (let axis = 0; axis < 3; axis++) copyBlock(columns[axis], start, count, views[axis]);
      wasm.exports.signedDistances(...profile, wallsAt, walls.length, x, y, z, out, count);
      const withFace = chosen[boundary.length] === true;
      if (cut) wasm.exports.applyCut(...profile, cut.x0, cut.slope, withFace, x, y, z, out, count);
      take(views[3].subarray(0, count), start);
    }
  });
}

/**
 * The distance in mm from each point to the surface, or to a part of it: positive inside the crystal
 * and negative outside. It is infinite if nothing is chosen, and NaN for a point that is not finite.
 *
 * ```ts
 * const detector = createDetector(exampleDescription("icpc"));
 * distanceToSurface(detector, { x: [20, 50], y: [0, 0], z: [40, 40] }, { surface: "nplus" });
 * ```
 */
export function distanceToSurface(
  detector: Detector,
  points: Points,
  choice: SurfaceChoice = {},
): Float64Array {
  const result = new Float64Array(countOf(points));
  const chosen = chosenEdges(detector, choice);
  eachBlock(edgesOf(detector.profile), chosen, detector.cut, points, (block, start) =>
    result.set(block, start),
  );
  return result;
}

function insideMask(boundary: readonly Segment[], cut: Cut | undefined, points: Points): Uint8Array {
  const mask = new Uint8Array(countOf(points));
  // With no edge chosen, each distance is infinite, and its sign tells inside from outside.
  eachBlock(boundary, [], cut, points, (block, start) => {
    for (let i = 0; i < block.length; i++) mask[start + i] = Number(block[i] > 0);
  });
  return mask;
}

/**
 * 1 for each point (in mm) in the crystal or on its surface, else 0.
 *
 * ```ts
 * isInside(createDetector(exampleDescription("bege")), { x: [0, 50], y: [0, 0], z: [10, 10] }); // 1, 0
 * ```
 */
export function isInside(detector: Detector, points: Points): Uint8Array {
  return insideMask(edgesOf(detector.profile), detector.cut, points);
}

/**
 * 1 for each point (in mm) in the borehole, its taper and counterbore included, or on its surface, else 0.
 *
 * ```ts
 * isInsideBorehole(createDetector(exampleDescription("icpc")), { x: [0], y: [0], z: [60] }); // 1
 * ```
 */
export function isInsideBorehole(detector: Detector, points: Points): Uint8Array {
  return insideMask(boreholeBoundary(detector), undefined, points);
}
