import type { Assembly } from "../assembly/assembly.js";
import { type Body, bodiesOf, boundsOfAll, crystalInWorld, longestSide } from "../assembly/bodies.js";
import { HpgeError } from "../core/errors.js";
import { type Bounds, boundsOf } from "../csg/bounds.js";
import type { Solid } from "../csg/solid.js";
import { SolidFaceter } from "./facet-solid.js";
import { withManifold } from "./manifold.js";
import {
  checkMeshOptions,
  DEFAULT_TOLERANCE,
  type MeshOptions,
  segmentsFor,
  sortedBySurface,
} from "./mesh.js";
import type { Mesh, MeshSurface } from "./mesh-data.js";
import { wedge } from "./wedge.js";
import { welded } from "./weld.js";

/**
 * A sheet's thickness in a mesh, as a fraction of the assembly's size. Single precision still resolves it.
 */
const SHEET_THICKNESS = 2e-5;

/** Facets in a circle, enough to tell whether a solid is empty. */
export const ROUGH_SEGMENTS = 36;
/** Facets in a circle for `volumesOf`. A sphere, tori and cut tubes then err by up to 5e-6, and with 24 by 8e-5. */
const VOLUME_SEGMENTS = 48;

export function emptyCrystalFault(file?: string): HpgeError {
  const remedy = "Check its sizes, and what is subtracted from it.";
  return new HpgeError("the crystal has no volume", { file, field: "semiconductor.geometry", remedy });
}

/**
 * The x and y of the vertical line at which an opening starts: the z axis, if that runs through the crystal.
 */
export function openingAxis({ semiconductor }: Assembly): [x: number, y: number] {
  const [x, y] = boundsOf(semiconductor.solid);
  return [x, y].every(([from, to]) => from < 0 && to > 0) ? [0, 0] : [(x[0] + x[1]) / 2, (y[0] + y[1]) / 2];
}

/** Mesh files colour by surface type. The contacts at the highest potential count as n+, and the rest as p+. */
function surfaceOf({ role, potential }: Body, { contacts }: Assembly): MeshSurface {
  if (role !== "contact") return role === "crystal" ? "section" : "passive";
  return contacts.every((other) => other.potential <= (potential ?? 0)) ? "nplus" : "pplus";
}

/** One body of an assembly, as triangles. */
export interface BodyMesh {
  readonly body: Body;
  readonly mesh: Mesh;
}

/**
 * A watertight mesh for each body of an assembly. Bodies overlap where the config makes them. The faces that
 * an opening exposes have the surface `section`, and so does the whole crystal unless `bareCrystal` is set.
 */
export function bodyMeshes(
  assembly: Assembly,
  options: MeshOptions,
  bareCrystal: MeshSurface = "section",
): Promise<BodyMesh[]> {
  checkMeshOptions(options);
  const { opening = 0, tolerance = DEFAULT_TOLERANCE } = options;
  const bodies = bodiesOf(assembly);
  const bounds: Bounds = boundsOfAll(bodies);
  const farthest = Math.max(...bounds.flat().map(Math.abs));
  const sheetThickness = Math.max(SHEET_THICKNESS * longestSide(boundsOf(bodies[0].solid)), 1e-6 * farthest);
  const origin = {
    inputs: assembly.inputs,
    settings: { opening_in_deg: opening, sheet_in_mm: sheetThickness },
  };
  return withManifold(options.wasmUrl, (session) => {
    const { library, keep } = session;
    const faceter = new SolidFaceter(session, {
      segments: (radius) => segmentsFor(radius, options),
      sheetThickness,
    });
    const prism =
      opening > 0 && new library.Mesh({ numProp: 3, ...wedge({ r: [2 * farthest], z: bounds[2] }, opening) });
    const tool =
      prism &&
      keep(keep(keep(new library.Manifold(prism)).translate(...openingAxis(assembly), 0)).asOriginal());
    return bodies.flatMap((body) => {
      const whole = faceter.facet(body.solid);
      const result = (tool ? keep(whole.subtract(tool)) : whole).getMesh();
      if (whole.isEmpty() && body.role === "crystal") throw emptyCrystalFault(assembly.inputs[0]);
      if (result.numTri === 0) return [];
      const own = body.role === "crystal" ? bareCrystal : surfaceOf(body, assembly);
      const isExposed = (id: number): boolean =>
        body.role === "crystal" && tool !== false && id === tool.originalID();
      const faces = sortedBySurface(result, (id) => (isExposed(id) ? "section" : own));
      const name = body.role === "crystal" ? assembly.name : body.name;
      return {
        body,
        mesh: welded({ name, positions: result.vertProperties.slice(), ...faces, tolerance, origin }),
      };
    });
  });
}

/** The volumes in mm³ of solids whose circles have `segments` × `subdivisions` facets. */
export function facetedVolumes(
  solids: readonly Solid[],
  segments: number,
  wasmUrl?: string,
  subdivisions: number = 1,
): Promise<number[]> {
  const faceting = { segments: () => segments, subdivisions, sheetThickness: 0 };
  return withManifold(wasmUrl, (session) =>
    solids.map((solid) => new SolidFaceter(session, faceting).facet(solid).volume()),
  );
}

/**
 * The volumes of solids in mm³, to about 1e-4. A faceted volume has a relative error that falls as
 * 1/segments², which Richardson extrapolation removes. It needs exactly twice the facets on every arc.
 */
export async function volumesOf(solids: readonly Solid[], wasmUrl?: string): Promise<number[]> {
  const [coarse, fine] = await Promise.all(
    [1, 2].map((subdivisions) => facetedVolumes(solids, VOLUME_SEGMENTS, wasmUrl, subdivisions)),
  );
  return fine.map((volume, index) => Math.max(0, volume + (volume - coarse[index]) / 3));
}

/** The crystal's volume in mm³ and mass in g. The active volume lies within the world, and outside all else. */
export async function crystalMeasures(
  assembly: Assembly,
  wasmUrl?: string,
): Promise<{ volume: number; activeVolume: number; mass: number }> {
  const [crystal, ...others] = bodiesOf(assembly);
  const active: Solid = {
    kind: "difference",
    parts: [crystalInWorld(assembly), ...others.map(({ solid }) => solid)],
  };
  const [volume, activeVolume] = await volumesOf([crystal.solid, active], wasmUrl);
  return { volume, activeVolume, mass: (volume * crystal.material.density) / 1000 };
}
