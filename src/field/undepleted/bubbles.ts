import type { Point } from "../../geometry/plane.js";
import { PART, partOf, type Respond, superpose, wallPotential } from "../fem/potentials.js";
import { COLUMNS } from "../fem/sparse-system.js";
import { adjacencyOf } from "../mesh/adjacency.js";
import { MATERIAL, type QuadraticMesh, twiceArea, WALL } from "../mesh/mesh.js";
import type { Problem } from "../problem.js";
import { contactLevel } from "./contact-level.js";
import { innerCorner } from "./cut.js";
import { spillFrom } from "./spill.js";

/** A node that follows a bubble's potential to within this share is part of it. It allows for rounding. */
const SAME_LEVEL = 1e-5;
/**
 * The charge of one bubble shifts the potential of the others, so several are filled in turn this often (the
 * Gauss-Seidel method). The sample cases have the same errors with 2 and 8.
 */
const ROUNDS = 4;

/** Undepleted germanium that touches no contact. */
export interface Bubble {
  /** The point over which it would spill. */
  readonly saddle: Point;
  /** How far it floats from the potential of the contact that collects its carriers, in V. */
  readonly height: number;
  /** How far its potential would have to rise to reach a node's; −∞ for its own nodes. */
  riseToReach(node: number): number;
}

/**
 * The triangles of each undepleted body that touches no metal, by union-find. The largest comes first, so
 * that a small one does not fill the well that they share.
 */
function floatingBodies(mesh: QuadraticMesh): number[][] {
  const { vertices, corners, materials, nodeWalls } = mesh;
  const parents = new Int32Array(vertices).fill(-1);
  const rootOf = (start: number): number => {
    let node = start;
    if (parents[node] < 0) parents[node] = node;
    while (parents[node] !== node) node = parents[node] = parents[parents[node]];
    return node;
  };
  for (let t = 0; t < materials.length; t++) {
    if (materials[t] !== MATERIAL.undepleted) continue;
    for (let k = 1; k < 3; k++) {
      const [a, b] = [rootOf(corners[3 * t]), rootOf(corners[3 * t + k])];
      // Metal stays the root.
      if (nodeWalls[a] >= WALL.pplus) parents[b] = a;
      else parents[a] = b;
    }
  }
  const bodies = new Map<number, number[]>();
  for (let t = 0; t < materials.length; t++) {
    if (materials[t] !== MATERIAL.undepleted) continue;
    const root = rootOf(corners[3 * t]);
    if (nodeWalls[root] < WALL.pplus) (bodies.get(root) ?? bodies.set(root, []).get(root))?.push(t);
  }
  const areaOf = (body: readonly number[]): number =>
    body.reduce((sum, t) => sum + twiceArea(mesh, corners[3 * t], corners[3 * t + 1], corners[3 * t + 2]), 0);
  return [...bodies.values()].sort((a, b) => areaOf(b) - areaOf(a));
}

/** Loads for a charge spread evenly through a body, so that the potential inside it stays uniform. */
function evenLoads(mesh: QuadraticMesh, body: readonly number[]): Float64Array {
  const { r, triangles } = mesh;
  const loads = new Float64Array(COLUMNS * r.length);
  for (const t of body) {
    const area = twiceArea(mesh, triangles[6 * t], triangles[6 * t + 1], triangles[6 * t + 2]);
    for (let use = 6 * t + 3; use < 6 * t + 6; use++)
      loads[COLUMNS * triangles[use]] += area * r[triangles[use]];
  }
  return loads;
}

/**
 * Gives each floating body as many carriers as its potential well can hold, and adds their potential to
 * `values`. `signAt` gives the sign of the carriers at a corner.
 *
 * If the body's potential rises by ΔV, that of node i rises by fᵢ·ΔV. So the body reaches the node's
 * potential at ΔV = (φᵢ − φ_body)/(1 − fᵢ). It spills at the smallest ΔV that opens a whole path to the
 * contact.
 */
export function fillBubbles(
  mesh: QuadraticMesh,
  problem: Problem,
  impurityScale: number,
  signAt: (corner: number) => number,
  values: Float64Array,
  respond: Respond,
): Bubble[] {
  const bodies = floatingBodies(mesh);
  if (bodies.length === 0) return [];
  const { r, z, nodeWalls } = mesh;
  const neighboursOf = adjacencyOf(mesh).of;
  const responses = bodies.map((body) => partOf(respond(evenLoads(mesh, body)), 0));
  const potential = superpose(values, problem.bias, impurityScale);
  const raised = bodies.map(() => 0);
  const fill = (triangles: readonly number[], index: number): Bubble => {
    const body = innerCorner(mesh, triangles[triangles.length >> 1]);
    const sign = signAt(body);
    const outlet = contactLevel(sign, problem.bias);
    const response = responses[index];
    const riseToReach = (node: number): number => {
      const lag = 1 - response[node] / response[body];
      return lag < SAME_LEVEL ? -Infinity : (sign * (potential[node] - potential[body])) / lag;
    };
    const isOutlet = (node: number): boolean =>
      nodeWalls[node] >= WALL.pplus && wallPotential(nodeWalls[node], problem) === outlet;
    const spill = spillFrom(body, neighboursOf, riseToReach, isOutlet);
    // A body cannot lose more carriers than it was given. Nor can it fall below its contact's potential, since
    // the contact would supply more.
    const rise = Math.max(spill.rise, -raised[index], sign * (outlet - potential[body]));
    raised[index] += rise;
    const charge = (sign * rise) / response[body];
    for (let node = 0; node < potential.length; node++) {
      potential[node] += charge * response[node];
      values[COLUMNS * node + PART.rest] += charge * response[node];
    }
    return {
      saddle: { r: r[spill.saddle], z: z[spill.saddle] },
      height: sign * (potential[body] - outlet),
      riseToReach,
    };
  };
  for (let round = 1; round < ROUNDS && bodies.length > 1; round++) bodies.forEach(fill);
  return bodies.map(fill);
}
