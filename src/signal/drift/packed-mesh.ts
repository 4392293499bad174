import type { Kernel } from "../../core/kernel.js";
import { EDGE, type FieldMap } from "../../field/field-map.js";

export const TRIANGLE_BYTES = 192;
const WORDS = TRIANGLE_BYTES / 4;

// Where the parts of a `Triangle` (src/kernels/drift/mesh.ts) lie, in words.
const NORMAL_R = 0;
const NORMAL_Z = 4;
const OFFSET = 8;
const ACROSS = 12;
const INNER = 15;
const ORIGIN = 16;
const SHORE = 19;
const POLYNOMIAL = 20;
const UNDEPLETED = 8;
const SHORE_RINGS = 6;
// What lies across an edge of the crystal.
const BARE = -1;
const READ_CONTACT = -2;
const OTHER_CONTACT = -3;

interface Target {
  /** The address of the first triangle, which `floats` and `words` view. */
  readonly mesh: number;
  readonly floats: Float32Array;
  readonly words: Int32Array;
  /** The `EDGE` of the contact that is read. */
  readonly read: number;
}

/** Into `out`: a nodal function's coefficients of 1, a, b, a², ab and b², with (a, b) measured from corner 0. */
function polynomial({ r, z, triangles }: FieldMap, t: number, values: Float64Array, out: Float64Array): void {
  const [n0, n1, n2] = [triangles[6 * t], triangles[6 * t + 1], triangles[6 * t + 2]];
  const twiceArea = (r[n1] - r[n0]) * (z[n2] - z[n0]) - (r[n2] - r[n0]) * (z[n1] - z[n0]);
  // The shares u and v of corners 1 and 2 are linear in a and b.
  const ua = (z[n2] - z[n0]) / twiceArea;
  const ub = (r[n0] - r[n2]) / twiceArea;
  const va = (z[n0] - z[n1]) / twiceArea;
  const vb = (r[n1] - r[n0]) / twiceArea;
  const f0 = values[n0];
  const m01 = values[triangles[6 * t + 3]] - f0;
  const m20 = values[triangles[6 * t + 5]] - f0;
  const uu = 2 * (values[n1] - f0) - 4 * m01;
  const vv = 2 * (values[n2] - f0) - 4 * m20;
  const uv = 4 * (values[triangles[6 * t + 4]] - f0 - m01 - m20);
  const u = values[n1] - f0 - uu;
  const v = values[n2] - f0 - vv;
  out[0] = f0;
  out[1] = u * ua + v * va;
  out[2] = u * ub + v * vb;
  out[3] = uu * ua * ua + uv * ua * va + vv * va * va;
  out[4] = 2 * uu * ua * ub + uv * (ua * vb + ub * va) + 2 * vv * va * vb;
  out[5] = uu * ub * ub + uv * ub * vb + vv * vb * vb;
}

/** Returns whether the triangle holds a field. */
function packDepletion(
  { triangles, undepleted }: FieldMap,
  t: number,
  weighting: Float64Array,
  { floats, words }: Target,
): boolean {
  let depleted = false;
  floats[t * WORDS + SHORE] = Number.NaN;
  for (let k = 6 * t; k < 6 * t + 6; k++) {
    if (undepleted[triangles[k]]) floats[t * WORDS + SHORE] = weighting[triangles[k]];
    else depleted = true;
  }
  if (!depleted) words[t * WORDS + INNER] |= UNDEPLETED;
  return depleted;
}

/** The field's errors can bring a carrier to rest a few thin triangles short of the shore, so those count too. */
function widenShore({ neighbours }: FieldMap, floats: Float32Array): void {
  for (let ring = 0; ring < SHORE_RINGS; ring++) {
    const shores = Float32Array.from({ length: neighbours.length / 3 }, (_, t) => floats[t * WORDS + SHORE]);
    for (let side = 0; side < neighbours.length; side++) {
      const at = Math.floor(side / 3) * WORDS + SHORE;
      if (neighbours[side] >= 0 && Number.isNaN(floats[at])) floats[at] = shores[neighbours[side]];
    }
  }
}

function packEdges(map: FieldMap, t: number, { mesh, floats, words, read }: Target): void {
  const { r, z, triangles, neighbours } = map;
  const base = t * WORDS;
  for (let edge = 0; edge < 3; edge++) {
    const across = neighbours[3 * t + edge];
    const contact = across === read ? READ_CONTACT : OTHER_CONTACT;
    const wall = across === EDGE.pplus || across === EDGE.nplus ? contact : BARE;
    words[base + ACROSS + edge] = across < 0 ? wall : mesh + across * TRIANGLE_BYTES;
    if (across >= 0) words[base + INNER] |= 1 << edge;
    // The axis is no wall: with no normal, every point is inside it.
    if (across === EDGE.axis) continue;
    const from = triangles[6 * t + edge];
    const to = triangles[6 * t + ((edge + 1) % 3)];
    const length = Math.sqrt((r[to] - r[from]) ** 2 + (z[to] - z[from]) ** 2);
    const normalR = Math.fround((z[from] - z[to]) / length);
    const normalZ = Math.fround((r[to] - r[from]) / length);
    floats[base + NORMAL_R + edge] = normalR;
    floats[base + NORMAL_Z + edge] = normalZ;
    floats[base + OFFSET + edge] = -(normalR * (r[from] + r[to]) + normalZ * (z[from] + z[to])) / 2;
  }
}

/** Writes the field and one contact's weighting potential as the kernel's triangles; returns the first's address. */
export function packMesh(kernel: Kernel<unknown>, map: FieldMap, contact: "pplus" | "nplus"): number {
  const weighting = contact === "pplus" ? map.weightingPotential : map.nplusWeightingPotential;
  const count = map.triangles.length / 6;
  const mesh = kernel.allocate(count * TRIANGLE_BYTES);
  const floats = kernel.view(Float32Array, mesh, count * WORDS).fill(0);
  const words = kernel.view(Int32Array, mesh, count * WORDS);
  const target = { mesh, floats, words, read: EDGE[contact] };
  const c = new Float64Array(6);
  for (let t = 0; t < count; t++) {
    packEdges(map, t, target);
    const terms = t * WORDS + POLYNOMIAL;
    const depleted = packDepletion(map, t, weighting, target);
    for (let lane = 0; depleted && lane < 2; lane++) {
      polynomial(map, t, lane === 0 ? map.fieldR : map.fieldZ, c);
      for (let term = 0; term < 6; term++) floats[terms + 4 * term + lane] = c[term];
    }
    polynomial(map, t, weighting, c);
    floats[t * WORDS + ORIGIN] = map.r[map.triangles[6 * t]];
    floats[t * WORDS + ORIGIN + 1] = map.z[map.triangles[6 * t]];
    floats[t * WORDS + ORIGIN + 2] = c[0];
    floats[terms + 2] = c[1];
    floats[terms + 3] = c[2];
    floats[terms + 6] = 2 * c[3];
    floats[terms + 7] = c[4];
    floats[terms + 10] = c[4];
    floats[terms + 11] = 2 * c[5];
  }
  if (map.undepleted.includes(1)) widenShore(map, floats);
  return mesh;
}
