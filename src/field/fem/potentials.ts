import {
  distanceBetween,
  MATERIAL,
  middleOf,
  nextEdge,
  type QuadraticMesh,
  triangleOf,
  WALL,
} from "../mesh/mesh.js";
import { GERMANIUM_PERMITTIVITY, type Problem, VACUUM_PERMITTIVITY } from "../problem.js";
import { COLUMNS, SparseSystem, withKernel } from "./sparse-system.js";

/** The potentials that any bias and impurity scale superpose, by their place among `COLUMNS`. */
export const PART = {
  /** A contact at 1 V, and all else at 0. */
  pplus: 0,
  nplus: 1,
  spaceCharge: 2,
  /** Surface charge, the can and the holders. */
  rest: 3,
} as const;

/** Undepleted germanium conducts; so high a permittivity also lets a bubble float, with no net charge. */
const CONDUCTOR_PERMITTIVITY = 1e8 * GERMANIUM_PERMITTIVITY;

export interface Potentials {
  readonly mesh: QuadraticMesh;
  /** Each `PART` at each node. */
  readonly values: Float64Array;
  /** Each part's charge on the nodes of conductors, per radian and divided by ε₀. */
  readonly induced: Float64Array;
  /** pF. */
  readonly capacitance: number;
}

function spaceCharges({ r, z, triangles, materials }: QuadraticMesh, problem: Problem): Float64Array {
  const charges = new Float64Array(r.length);
  for (let i = 0; i < triangles.length; i++) {
    const node = triangles[i];
    if (charges[node] === 0 && materials[(i / 6) | 0] === MATERIAL.depleted)
      charges[node] = problem.spaceCharge(r[node], z[node]);
  }
  return charges;
}

function addSurfaceCharge(mesh: QuadraticMesh, { surfaceCharge }: Problem, loads: Float64Array): void {
  if (!surfaceCharge) return;
  const { r, z, corners, walls, materials } = mesh;
  for (let edge = 0; edge < walls.length; edge++) {
    if (walls[edge] !== WALL.passive || materials[triangleOf(edge)] !== MATERIAL.depleted) continue;
    const [from, to, middle] = [corners[edge], corners[nextEdge(edge)], middleOf(mesh, edge)];
    const sixth = (surfaceCharge(z[middle]) * distanceBetween(mesh, from, to)) / 6;
    loads[COLUMNS * from + PART.rest] += sixth * r[from];
    loads[COLUMNS * to + PART.rest] += sixth * r[to];
    loads[COLUMNS * middle + PART.rest] += 4 * sixth * r[middle];
  }
}

function boundaryValues({ nodeWalls }: QuadraticMesh, { domain }: Problem): [Uint8Array, Float64Array] {
  const fixed = new Uint8Array(nodeWalls.length);
  const values = new Float64Array(COLUMNS * nodeWalls.length);
  for (let node = 0; node < nodeWalls.length; node++) {
    const wall = nodeWalls[node];
    if (wall < WALL.pplus) continue;
    fixed[node] = 1;
    if (wall === WALL.pplus) values[COLUMNS * node + PART.pplus] = 1;
    else if (wall === WALL.nplus) values[COLUMNS * node + PART.nplus] = 1;
    else values[COLUMNS * node + PART.rest] = domain.metalPotentials[wall - WALL.metal];
  }
  return [fixed, values];
}

function loadsOf({ r, triangles, materials }: QuadraticMesh, elementCharges: Float64Array): Float64Array {
  const loads = new Float64Array(COLUMNS * r.length);
  for (let i = 0; i < triangles.length; i++) {
    if (materials[(i / 6) | 0] === MATERIAL.depleted)
      loads[COLUMNS * triangles[i] + PART.spaceCharge] += elementCharges[i];
  }
  return loads;
}

/** Solves for all four parts with quadratic elements and one factorisation. */
export function solvePotentials(mesh: QuadraticMesh, problem: Problem): Potentials {
  const { r, z, triangles, materials } = mesh;
  const byMaterial = [problem.domain.outsidePermittivity, GERMANIUM_PERMITTIVITY, CONDUCTOR_PERMITTIVITY];
  const permittivities = new Float64Array(materials.length);
  const insulates = new Uint8Array(materials.length);
  for (let t = 0; t < materials.length; t++) {
    permittivities[t] = byMaterial[materials[t]];
    insulates[t] = materials[t] === MATERIAL.undepleted ? 0 : 1;
  }
  return withKernel((fem) => {
    const matrices = fem.allocate(8 * 21 * materials.length);
    const loads = fem.scoped(() => {
      const charges = fem.allocate(8 * triangles.length);
      const inputs = [triangles, r, z, permittivities, spaceCharges(mesh, problem)].map((a) => fem.copyIn(a));
      fem.exports.assemble(
        materials.length,
        inputs[0],
        inputs[1],
        inputs[2],
        inputs[3],
        inputs[4],
        matrices,
        charges,
      );
      return loadsOf(mesh, fem.view(Float64Array, charges, triangles.length));
    });
    addSurfaceCharge(mesh, problem, loads);
    const [fixed, values] = boundaryValues(mesh, problem);
    const system = new SparseSystem(fem, triangles, 6, r.length, matrices);
    system.factorise(fixed);
    system.solve(loads, values);
    const induced = system.times(values, insulates);
    return { mesh, values, induced, capacitance: settle(induced, loads, values) };
  });
}

/** Takes the loads off the fluxes, which leaves the induced charges; returns the capacitance. */
function settle(fluxes: Float64Array, loads: Float64Array, values: Float64Array): number {
  let mutual = 0;
  for (let at = 0; at < fluxes.length; at += COLUMNS) {
    mutual -= values[at + PART.pplus] * fluxes[at + PART.nplus];
    fluxes[at + PART.spaceCharge] -= loads[at + PART.spaceCharge];
    fluxes[at + PART.rest] -= loads[at + PART.rest];
  }
  return 2 * Math.PI * VACUUM_PERMITTIVITY * mutual;
}

/** The sum of the parts at a bias and an impurity scale, node by node. */
export function superpose(parts: Float64Array, bias: number, impurityScale: number): Float64Array {
  const sum = new Float64Array(parts.length / COLUMNS);
  for (let node = 0, at = 0; node < sum.length; node++, at += COLUMNS)
    sum[node] =
      bias * parts[at + PART.nplus] + impurityScale * parts[at + PART.spaceCharge] + parts[at + PART.rest];
  return sum;
}

export function partOf(parts: Float64Array, part: number): Float64Array {
  const values = new Float64Array(parts.length / COLUMNS);
  for (let node = 0; node < values.length; node++) values[node] = parts[COLUMNS * node + part];
  return values;
}
