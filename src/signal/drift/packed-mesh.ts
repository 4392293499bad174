import type { Kernel } from "../../core/kernel.js";
import type { AxialMap } from "../../field/axial-sampler.js";
import { EDGE } from "../../field/field-map.js";
import { contactWall, WALL, weightCount } from "./medium.js";

// Where the parts of a `Triangle` (src/kernels/drift/mesh.ts) lie, in words.
const NORMAL_R = 0;
const NORMAL_Z = 4;
const OFFSET = 8;
const ACROSS = 12;
const INNER = 15;
const ORIGIN = 16;
const UNDEPLETED_WEIGHTS = 18;
const POLYNOMIALS = 20;
const POLYNOMIAL_WORDS = 24;
const UNDEPLETED = 8;
/**
 * Undepleted germanium counts as near over this many rings of triangles. In the partly depleted example coax and ICPC,
 * 3 and 12 give the same pulses, and 0 changes the final charge by up to 2.3 %.
 */
const NEARBY_RINGS = 6;

/** The triangles in the kernel's memory. */
export interface PackedMesh {
  readonly address: number;
  readonly triangleBytes: number;
}

interface Target extends PackedMesh {
  readonly floats: Float32Array;
  readonly words: Int32Array;
  /** Words a triangle. */
  readonly stride: number;
  /** The weighting potential of each channel. */
  readonly weighting: readonly Float64Array[];
}

/** Into `out`: a nodal function's coefficients of 1, a, b, a², ab and b², with (a, b) measured from corner 0. */
function polynomial({ r, z, triangles }: AxialMap, t: number, values: Float64Array, out: Float64Array): void {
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

/** The weighting potentials of the undepleted nodes, as the address of each one's set, or 0. */
function packUndepletedNodes(
  kernel: Kernel<unknown>,
  { undepleted }: AxialMap,
  weighting: readonly Float64Array[],
): Int32Array {
  const width = weightCount(weighting.length);
  const nodes = [...undepleted.keys()].filter((node) => undepleted[node]);
  const sets = new Float32Array(nodes.length * width);
  for (const [index, node] of nodes.entries())
    for (const [channel, values] of weighting.entries()) sets[index * width + channel] = values[node];
  const first = kernel.copyIn(sets);
  const addresses = new Int32Array(undepleted.length);
  for (const [index, node] of nodes.entries()) addresses[node] = first + 4 * index * width;
  return addresses;
}

/** Returns whether the triangle holds a field. */
function packDepletion(
  { triangles }: AxialMap,
  t: number,
  sets: Int32Array,
  { words, stride }: Target,
): boolean {
  let depleted = false;
  for (let k = 6 * t; k < 6 * t + 6; k++) {
    if (sets[triangles[k]]) words[t * stride + UNDEPLETED_WEIGHTS] = sets[triangles[k]];
    else depleted = true;
  }
  if (!depleted) words[t * stride + INNER] |= UNDEPLETED;
  return depleted;
}

/** The field's errors can bring a carrier to rest a few thin triangles short of undepleted germanium, so those count too. */
function markNearUndepleted({ neighbours }: AxialMap, { words, stride }: Target): void {
  for (let ring = 0; ring < NEARBY_RINGS; ring++) {
    const before = Int32Array.from(
      { length: neighbours.length / 3 },
      (_, t) => words[t * stride + UNDEPLETED_WEIGHTS],
    );
    for (let side = 0; side < neighbours.length; side++) {
      if (neighbours[side] >= 0)
        words[Math.floor(side / 3) * stride + UNDEPLETED_WEIGHTS] ||= before[neighbours[side]];
    }
  }
}

/** An edge belongs to the contact whose weighting potential is 1 at its middle. */
function wallAt({ triangles, neighbours }: AxialMap, t: number, edge: number, { weighting }: Target): number {
  const across = neighbours[3 * t + edge];
  if (across !== EDGE.pplus && across !== EDGE.nplus) return WALL.passivated;
  const channel = weighting.findIndex((values) => values[triangles[6 * t + 3 + edge]] > 0.5);
  return contactWall(channel, weighting.length);
}

function packEdges(map: AxialMap, t: number, target: Target): void {
  const { address, triangleBytes, floats, words, stride } = target;
  const { r, z, triangles, neighbours } = map;
  const base = t * stride;
  for (let edge = 0; edge < 3; edge++) {
    const across = neighbours[3 * t + edge];
    words[base + ACROSS + edge] =
      across < 0 ? wallAt(map, t, edge, target) : address + across * triangleBytes;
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

/** Writes the field and the weighting potentials of the contacts at the places `read`, as the kernel's triangles. */
export function packMesh(kernel: Kernel<unknown>, map: AxialMap, read: readonly number[]): PackedMesh {
  const weighting = read.map((index) => map.weightingPotentials[index]);
  const undepletedSets = packUndepletedNodes(kernel, map, weighting);
  const count = map.triangles.length / 6;
  const stride = POLYNOMIALS + POLYNOMIAL_WORDS * (1 + weightCount(read.length) / 4);
  const address = kernel.allocate(4 * count * stride);
  const floats = kernel.view(Float32Array, address, count * stride).fill(0);
  const words = kernel.view(Int32Array, address, count * stride);
  const target = { address, triangleBytes: 4 * stride, floats, words, stride, weighting };
  const coefficients = new Float64Array(6);
  // Each polynomial holds four functions: the field's two and two unused ones, then the channels'.
  const packFunction = (t: number, place: number, values: Float64Array): void => {
    const first = t * stride + POLYNOMIALS + POLYNOMIAL_WORDS * (place >> 2) + (place & 3);
    polynomial(map, t, values, coefficients);
    for (let term = 0; term < 6; term++) floats[first + 4 * term] = coefficients[term];
  };
  for (let t = 0; t < count; t++) {
    packEdges(map, t, target);
    floats[t * stride + ORIGIN] = map.r[map.triangles[6 * t]];
    floats[t * stride + ORIGIN + 1] = map.z[map.triangles[6 * t]];
    if (packDepletion(map, t, undepletedSets, target)) {
      packFunction(t, 0, map.fieldR);
      packFunction(t, 1, map.fieldZ);
    }
    for (let channel = 0; channel < read.length; channel++) packFunction(t, 4 + channel, weighting[channel]);
  }
  if (map.undepleted.includes(1)) markNearUndepleted(map, target);
  return { address, triangleBytes: 4 * stride };
}
