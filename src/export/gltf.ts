import { PROVENANCE_KEY, type Provenance } from "../core/provenance.js";
import { MESH_SURFACES, type Mesh, SURFACE_COLOURS, surfaceGroups } from "./mesh-data.js";
import { joinBytes, utf8 } from "./mesh-formats.js";
import { asciiJson } from "./xml.js";

// The numbers of the glTF 2.0 specification.
const FLOAT = 5126;
const UNSIGNED_INT = 5125;
const ARRAY_BUFFER = 34962;
const ELEMENT_ARRAY_BUFFER = 34963;
const GLB = { magic: 0x46546c67, version: 2, json: 0x4e4f534a, binary: 0x004e4942, headerBytes: 28 };

/** glTF is in metres with y up; the vertices stay in mm with z up, under this node. */
const TO_GLTF_FRAME = { scale: [0.001, 0.001, 0.001], rotation: [-Math.SQRT1_2, 0, 0, Math.SQRT1_2] };

/** The sRGB transfer function of IEC 61966-2-1, for a channel from 0 to 255. */
function srgbToLinear(channel: number): number {
  const value = channel / 255;
  return value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4;
}

function extremes(positions: Float32Array, pick: (a: number, b: number) => number): number[] {
  const found = [...positions.subarray(0, 3)];
  for (const [index, value] of positions.entries()) found[index % 3] = pick(found[index % 3], value);
  return found;
}

/** A primitive and a material for each surface type. Without normals, viewers shade each facet flat. */
function assemble(meshes: readonly Mesh[], record: Provenance): { document: object; binary: Uint8Array } {
  const arrays: ArrayBufferView[] = [];
  const bufferViews: object[] = [];
  const accessors: object[] = [];
  let byteOffset = 0;
  const access = (array: ArrayBufferView, target: number, accessor: object): number => {
    bufferViews.push({ buffer: 0, byteOffset, byteLength: array.byteLength, target });
    byteOffset += array.byteLength;
    return accessors.push({ bufferView: arrays.push(array) - 1, ...accessor }) - 1;
  };
  const described = meshes.map((mesh) => {
    const { name, positions, triangles } = mesh;
    const bounds = { min: extremes(positions, Math.min), max: extremes(positions, Math.max) };
    const layout = { componentType: FLOAT, type: "VEC3", count: positions.length / 3, ...bounds };
    const attributes = { POSITION: access(positions, ARRAY_BUFFER, layout) };
    const primitives = surfaceGroups(mesh).map(({ surface, start, count }) => {
      const run = triangles.subarray(3 * start, 3 * (start + count));
      const indices = access(run, ELEMENT_ARRAY_BUFFER, {
        componentType: UNSIGNED_INT,
        type: "SCALAR",
        count: run.length,
      });
      return { attributes, indices, material: MESH_SURFACES.indexOf(surface) };
    });
    return { name, primitives };
  });
  const document = {
    asset: {
      version: "2.0",
      generator: `hpge ${record.program_version}`,
      extras: { [PROVENANCE_KEY]: record },
    },
    scene: 0,
    scenes: [{ nodes: meshes.map((_, index) => index) }],
    nodes: meshes.map(({ name }, mesh) => ({ name, mesh, ...TO_GLTF_FRAME })),
    meshes: described,
    materials: MESH_SURFACES.map((name) => ({
      name,
      pbrMetallicRoughness: {
        baseColorFactor: [...SURFACE_COLOURS[name].map(srgbToLinear), 1],
        metallicFactor: 0.1,
        roughnessFactor: 0.5,
      },
    })),
    accessors,
    bufferViews,
  };
  return { document, binary: joinBytes(arrays) };
}

function base64(bytes: Uint8Array): string {
  const pieces: string[] = [];
  const PIECE_BYTES = 3 * 4096;
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) {
    pieces.push(btoa(String.fromCharCode(...bytes.subarray(at, at + PIECE_BYTES))));
  }
  return pieces.join("");
}

export function encodeGltf(meshes: readonly Mesh[], record: Provenance): Uint8Array {
  const { document, binary } = assemble(meshes, record);
  const uri = `data:application/octet-stream;base64,${base64(binary)}`;
  return utf8(asciiJson({ ...document, buffers: [{ byteLength: binary.length, uri }] }));
}

export function encodeGlb(meshes: readonly Mesh[], record: Provenance): Uint8Array {
  const { document, binary } = assemble(meshes, record);
  const text = asciiJson({ ...document, buffers: [{ byteLength: binary.length }] });
  const json = utf8(text.padEnd(4 * Math.ceil(text.length / 4)));
  const header = Uint32Array.of(
    GLB.magic,
    GLB.version,
    GLB.headerBytes + json.length + binary.length,
    json.length,
    GLB.json,
  );
  return joinBytes([header, json, Uint32Array.of(binary.length, GLB.binary), binary]);
}
