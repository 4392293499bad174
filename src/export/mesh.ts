import type { Manifold, Mesh as ManifoldMesh, ManifoldToplevel, Vec2 } from "manifold-3d";
import { HpgeError } from "../core/errors.js";
import { checkLimit, LIMITS } from "../core/limits.js";
import { type Placement, toWorldFrame } from "../geometry/array-layout.js";
import type { Detector } from "../geometry/detector.js";
import { type Cut, type Profile, SURFACES } from "../metadata/shape.js";
import { cutBox } from "./cut-box.js";
import { MESH_SURFACES, type Mesh, type MeshSurface } from "./mesh-data.js";
import { revolve } from "./revolve.js";
import { arrayOf, originOf, type Scene } from "./scene.js";

const DEFAULT_TOLERANCE = 0.01;
const FEWEST_SEGMENTS = 8;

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

let loading: Promise<ManifoldToplevel> | undefined;

async function loadManifold(wasmUrl?: string): Promise<ManifoldToplevel> {
  const { default: start } = await import("manifold-3d");
  const library = await start(wasmUrl === undefined ? undefined : { locateFile: () => wasmUrl });
  library.setup();
  return library;
}

function checkOptions({ tolerance = DEFAULT_TOLERANCE, segments = 3, opening = 0 }: MeshOptions): void {
  const demands = [
    ["tolerance", tolerance, tolerance > 0, "Give more than 0 mm."],
    ["segments", segments, Number.isInteger(segments) && segments >= 3, "Give a whole number, at least 3."],
    ["opening", opening, opening >= 0 && opening < 360, "Give degrees from 0 to below 360."],
  ] as const;
  for (const [field, value, isMet, remedy] of demands) {
    if (!isMet) throw new HpgeError(`${value} is out of range`, { field, remedy });
  }
}

function segmentsFor({ r }: Profile, { tolerance = DEFAULT_TOLERANCE, segments }: MeshOptions): number {
  const needed = Math.PI / Math.acos(Math.max(0, 1 - tolerance / Math.max(...r)));
  const count = segments ?? Math.max(FEWEST_SEGMENTS, 4 * Math.ceil(needed / 4));
  checkLimit(2 * count * r.length, LIMITS.meshTriangles, "triangles", { remedy: "Give a larger tolerance." });
  return count;
}

/** A prism on the axis, over the azimuths from −`opening` to 0, that reaches well past the crystal. */
function wedge(
  library: ManifoldToplevel,
  { r, z }: Profile,
  opening: number,
  keep: (solid: Manifold) => Manifold,
): Manifold {
  const reach = 2 * Math.max(...r);
  const rim = [4, 3, 2, 1, 0].map((quarter): Vec2 => {
    const azimuth = (-Math.PI * opening * quarter) / 720;
    return [Math.fround(reach * Math.cos(azimuth) + 1) - 1, Math.fround(reach * Math.sin(azimuth) + 1) - 1];
  });
  const base = new library.CrossSection([[[0, 0], ...rim]]);
  try {
    const low = Math.min(...z) - 1;
    return keep(keep(base.extrude(Math.max(...z) + 1 - low)).translate(0, 0, low));
  } finally {
    base.delete();
  }
}

function sortedBySurface(
  solid: ManifoldMesh,
  labels: Map<number, MeshSurface>,
): Pick<Mesh, "triangles" | "surfaces"> {
  const triangles = new Uint32Array(solid.triVerts.length);
  const surfaces = new Uint8Array(solid.numTri);
  let filled = 0;
  for (const [index, surface] of MESH_SURFACES.entries()) {
    for (const [run, id] of solid.runOriginalID.entries()) {
      if (labels.get(id) !== surface) continue;
      const part = solid.triVerts.subarray(solid.runIndex[run], solid.runIndex[run + 1]);
      triangles.set(part, filled);
      surfaces.fill(index, filled / 3);
      filled += part.length;
    }
  }
  return { triangles, surfaces };
}

type Solid = Omit<Mesh, "name" | "origin">;

async function solidOf(profile: Profile, cut: Cut | undefined, options: MeshOptions): Promise<Solid> {
  checkOptions(options);
  const segments = segmentsFor(profile, options);
  loading ??= loadManifold(options.wasmUrl);
  const library = await loading;
  // Manifold's objects live outside the garbage collector.
  const made: Manifold[] = [];
  const keep = (solid: Manifold): Manifold => made[made.push(solid) - 1];
  try {
    const firstId = library.Manifold.reserveIDs(SURFACES.length);
    const labels = new Map<number, MeshSurface>(SURFACES.map((surface, index) => [firstId + index, surface]));
    const runOriginalID = Uint32Array.from(labels.keys());
    let solid = keep(
      new library.Manifold(new library.Mesh({ numProp: 3, runOriginalID, ...revolve(profile, segments) })),
    );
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
    if (options.opening) remove(wedge(library, profile, options.opening, keep), "section");
    const result = solid.getMesh();
    const tolerance = Math.max(...profile.r) * (1 - Math.cos(Math.PI / segments));
    return { positions: result.vertProperties.slice(), ...sortedBySurface(result, labels), tolerance };
  } finally {
    for (const solid of made) solid.delete();
  }
}

/**
 * A watertight mesh of a detector with its crack, or of any profile, such as an active region's.
 *
 * ```ts
 * const mesh = await toMesh(createDetector(exampleDescription("icpc")), { tolerance: 0.05, opening: 90 });
 * ```
 */
export async function toMesh(shape: Detector | Profile, options: MeshOptions = {}): Promise<Mesh> {
  if (!("profile" in shape))
    return { name: "profile", ...(await solidOf(shape, undefined, options)), origin: {} };
  return (await sceneMeshes(shape, options))[0];
}

function placed(positions: Float32Array, placement: Placement): Float32Array {
  const [x, y, z] = [0, 1, 2].map((axis) => positions.filter((_, index) => index % 3 === axis));
  const columns = Object.values(toWorldFrame(placement, { x, y, z }));
  return positions.map((_, index) => columns[index % 3][Math.floor(index / 3)]);
}

/** A mesh for each detector of a scene, in the world's frame. */
export async function sceneMeshes(scene: Scene, options: MeshOptions): Promise<Mesh[]> {
  const array = arrayOf(scene);
  const { inputs, settings } = originOf(array);
  const origin = { inputs, settings: { ...(settings as object), opening_in_deg: options.opening ?? 0 } };
  const meshes: Mesh[] = [];
  let triangles = 0;
  for (const placement of array.placements) {
    const { name, profile, cut } = placement.detector;
    const solid = await solidOf(profile, cut, options);
    triangles += solid.surfaces.length;
    checkLimit(triangles, LIMITS.meshTriangles, "triangles", { remedy: "Give a larger tolerance." });
    meshes.push({ ...solid, name, positions: placed(solid.positions, placement), origin });
  }
  return meshes;
}
