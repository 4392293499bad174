import type { Manifold, Mesh as ManifoldMesh } from "manifold-3d";
import { HpgeError } from "../core/errors.js";
import { checkLimit, LIMITS } from "../core/limits.js";
import { type Placement, toWorldFrame } from "../geometry/array-layout.js";
import type { Detector } from "../geometry/detector.js";
import { type Cut, type Profile, SURFACES } from "../metadata/shape.js";
import { cutBox } from "./cut-box.js";
import { withManifold } from "./manifold.js";
import { MESH_SURFACES, type Mesh, type MeshSurface } from "./mesh-data.js";
import { revolve } from "./revolve.js";
import { arrayOf, originOf, type Scene } from "./scene.js";
import { wedge } from "./wedge.js";
import { welded } from "./weld.js";

/** mm. It makes a crystal of 40 mm radius too small by 3e-4 of its volume. */
export const DEFAULT_TOLERANCE = 0.01;
/** So that a coarse tolerance still gives a round shape. */
const FEWEST_SEGMENTS = 8;

/** How fine a mesh is, and whether it is cut open. */
export interface MeshOptions {
  /** How far facets may lie from the true surface, in mm; 0.01 by default. */
  readonly tolerance?: number;
  /** Facets in a full turn, in place of a tolerance. */
  readonly segments?: number;
  /** Degrees to cut away, from +x clockwise, so that 90 removes x > 0, y < 0. */
  readonly opening?: number;
  /** Where a bundled page finds `manifold-3d/manifold.wasm`; a data URL will do. */
  readonly wasmUrl?: string;
}

export function checkMeshOptions({
  tolerance = DEFAULT_TOLERANCE,
  segments = 3,
  opening = 0,
}: MeshOptions): void {
  const checks = [
    ["tolerance", tolerance, tolerance > 0, "Give more than 0 mm."],
    ["segments", segments, Number.isInteger(segments) && segments >= 3, "Give a whole number, at least 3."],
    ["opening", opening, opening >= 0 && opening < 360, "Give degrees from 0 to below 360."],
  ] as const;
  for (const [field, value, isMet, remedy] of checks) {
    if (!isMet) throw new HpgeError(`${value} is out of range`, { field, remedy });
  }
}

/**
 * The facets n in a full circle of this radius in mm, so that the sagitta radius·(1 − cos(π/n)) is within the
 * tolerance.
 */
export function segmentsFor(
  radius: number,
  { tolerance = DEFAULT_TOLERANCE, segments }: MeshOptions,
): number {
  const needed = Math.PI / Math.acos(Math.max(0, 1 - tolerance / radius));
  return segments ?? Math.max(FEWEST_SEGMENTS, 4 * Math.ceil(needed / 4));
}

/** Refuses bad options, and too many triangles, before any is made. */
function checkRequest(profiles: readonly Profile[], options: MeshOptions): void {
  checkMeshOptions(options);
  const count = profiles.reduce(
    (sum, profile) => sum + 2 * segmentsFor(Math.max(...profile.r), options) * profile.r.length,
    0,
  );
  checkLimit(count, LIMITS.meshTriangles, "triangles", { remedy: "Give a larger tolerance." });
}

/** `surfaceOf` takes the id of the solid that a triangle came from. */
export function sortedBySurface(
  solid: ManifoldMesh,
  surfaceOf: (originalId: number) => MeshSurface | undefined,
): Pick<Mesh, "triangles" | "surfaces"> {
  const triangles = new Uint32Array(solid.triVerts.length);
  const surfaces = new Uint8Array(solid.numTri);
  let filled = 0;
  for (const [index, surface] of MESH_SURFACES.entries()) {
    for (const [run, id] of solid.runOriginalID.entries()) {
      if (surfaceOf(id) !== surface) continue;
      const part = solid.triVerts.subarray(solid.runIndex[run], solid.runIndex[run + 1]);
      triangles.set(part, filled);
      surfaces.fill(index, filled / 3);
      filled += part.length;
    }
  }
  return { triangles, surfaces };
}

type Triangulation = Omit<Mesh, "name" | "origin">;

function triangulate(profile: Profile, cut: Cut | undefined, options: MeshOptions): Promise<Triangulation> {
  const segments = segmentsFor(Math.max(...profile.r), options);
  return withManifold(options.wasmUrl, ({ library, keep }) => {
    const firstId = library.Manifold.reserveIDs(SURFACES.length);
    const labels = new Map<number, MeshSurface>(SURFACES.map((surface, index) => [firstId + index, surface]));
    const runOriginalID = Uint32Array.from(labels.keys());
    const from = (triangles: Pick<ManifoldMesh, "vertProperties" | "triVerts">): Manifold =>
      keep(new library.Manifold(new library.Mesh({ numProp: 3, ...triangles })));
    const labelled = { runOriginalID, ...revolve(profile, segments) };
    let solid = from(labelled);
    const remove = (tool: Manifold, surface: MeshSurface): void => {
      const original = keep(tool.asOriginal());
      labels.set(original.originalID(), surface);
      solid = keep(solid.subtract(original));
    };
    if (cut) {
      const { side, angle, centre } = cutBox(profile, cut);
      const turned = keep(keep(library.Manifold.cube(side, true)).rotate(0, (angle * 180) / Math.PI, 0));
      remove(keep(turned.translate(...centre)), "nplus");
    }
    if (options.opening) remove(from(wedge(profile, options.opening)), "section");
    const result = solid.getMesh();
    const tolerance = Math.max(...profile.r) * (1 - Math.cos(Math.PI / segments));
    return {
      positions: result.vertProperties.slice(),
      ...sortedBySurface(result, (id) => labels.get(id)),
      tolerance,
    };
  });
}

/**
 * A watertight mesh of a detector with its crack, or of any profile, such as an active region's.
 *
 * ```ts
 * const mesh = await toMesh(createDetector(exampleDescription("icpc")), { tolerance: 0.05, opening: 90 });
 * ```
 */
export async function toMesh(shape: Detector | Profile, options: MeshOptions = {}): Promise<Mesh> {
  if ("profile" in shape) return (await sceneMeshes(shape, options))[0];
  checkRequest([shape], options);
  return welded({ name: "profile", ...(await triangulate(shape, undefined, options)), origin: {} });
}

function placed(positions: Float32Array, placement: Placement): Float32Array {
  const [x, y, z] = [0, 1, 2].map((axis) => positions.filter((_, index) => index % 3 === axis));
  const columns = Object.values(toWorldFrame(placement, { x, y, z }));
  return positions.map((_, index) => columns[index % 3][Math.floor(index / 3)]);
}

/** A mesh for each detector of a scene, in the world's frame. */
export async function sceneMeshes(scene: Scene, options: MeshOptions): Promise<Mesh[]> {
  const array = arrayOf(scene);
  checkRequest(
    array.placements.map(({ detector }) => detector.profile),
    options,
  );
  const origin = originOf(array, { opening_in_deg: options.opening ?? 0 });
  const meshes: Mesh[] = [];
  for (const placement of array.placements) {
    const { name, profile, cut } = placement.detector;
    const solid = await triangulate(profile, cut, options);
    meshes.push(welded({ ...solid, name, positions: placed(solid.positions, placement), origin }));
  }
  return meshes;
}
