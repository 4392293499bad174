import { HpgeError } from "../core/errors.js";
import { provenance } from "../core/provenance.js";
import { suggestFrom } from "../core/suggest.js";
import { encodeGlb, encodeGltf } from "./gltf.js";
import type { Mesh } from "./mesh-data.js";
import { encodeObj, encodePly, encodeStl } from "./mesh-formats.js";

export const MESH_FORMATS = ["stl", "obj", "ply", "gltf", "glb", "3mf"] as const;

/** A mesh file's format, named by its extension. */
export type MeshFormat = (typeof MESH_FORMATS)[number];

const ENCODERS = { stl: encodeStl, obj: encodeObj, ply: encodePly, gltf: encodeGltf, glb: encodeGlb };

/**
 * The bytes of a mesh file that holds one mesh, or several.
 *
 * ```ts
 * const bytes = await encodeMesh(await toMesh(createDetector(exampleDescription("bege"))), "glb");
 * ```
 */
export async function encodeMesh(content: Mesh | readonly Mesh[], format: MeshFormat): Promise<Uint8Array> {
  if (!MESH_FORMATS.includes(format)) {
    throw new HpgeError(`"${format}" is not a mesh format`, {
      remedy: suggestFrom(String(format), MESH_FORMATS),
    });
  }
  const meshes = [content].flat();
  if (meshes.length === 0) throw new HpgeError("there is no mesh", { remedy: "Give at least one." });
  const record = provenance("mesh", {
    inputs: [...new Set(meshes.flatMap(({ origin }) => origin?.inputs ?? []))],
    settings: {
      ...(meshes[0].origin?.settings as object),
      unit: "mm",
      tolerance_in_mm: Math.max(...meshes.map(({ tolerance }) => tolerance)),
    },
  });
  const encode = format === "3mf" ? (await import("./three-mf.js")).encode3mf : ENCODERS[format];
  return encode(meshes, record);
}
