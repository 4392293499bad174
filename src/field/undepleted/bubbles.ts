import type { Point } from "../../geometry/plane.js";
import { PART, partOf, type Respond, superpose, wallPotential } from "../fem/potentials.js";
import { COLUMNS } from "../fem/sparse-system.js";
import { MATERIAL, type QuadraticMesh, twiceArea, WALL } from "../mesh/mesh.js";
import type { Problem } from "../problem.js";
import { contactLevel } from "./contact-level.js";
import { innerCorner } from "./cut.js";
import { spillFrom } from "./spill.js";

/** A node that follows a bubble's potential to within this share is part of it. */
const SAME_LEVEL = 1e-5;
/** Bubbles feel each other, so several are filled in turn this often. */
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

/** The nodes that share a triangle of germanium with a node. */
function adjacency({ r, triangles, materials }: QuadraticMesh): (node: number) => number[] {
  const lastUse = new Int32Array(r.length).fill(-1);
  const useBefore = new Int32Array(triangles.length);
  for (let use = 0; use < triangles.length; use++) {
    if (materials[(use / 6) | 0] === MATERIAL.outside) continue;
    useBefore[use] = lastUse[triangles[use]];
    lastUse[triangles[use]] = use;
  }
  return (node) => {
    const found: number[] = [];
    for (let use = lastUse[node]; use >= 0; use = useBefore[use])
      for (let k = 0, first = use - (use % 6); k < 6; k++) found.push(triangles[first + k]);
    return found;
  };
}

/** The triangles of each undepleted body that touches no metal. The largest comes first, lest a small one fill its well. */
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

/** Carriers spread evenly through a body, so that next to no potential drops inside it. */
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

/** Gives each floating body the carriers that its well can keep, and adds their potential to `values`. `signAt` is theirs. */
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
  const neighboursOf = adjacency(mesh);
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
    // It cannot give up more carriers than it has, and below the contact's potential it draws more.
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
