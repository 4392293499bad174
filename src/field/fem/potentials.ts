import type { Kernel } from "../../core/kernel.js";
import type { Exports } from "../../generated/kernels/fem.js";
import {
  distanceBetween,
  MATERIAL,
  type Mesh,
  middleOf,
  nextEdge,
  type QuadraticMesh,
  triangleOf,
  WALL,
} from "../mesh/mesh.js";
import { GERMANIUM_PERMITTIVITY, type Problem, VACUUM_PERMITTIVITY } from "../problem.js";
import { COLUMNS, SparseSystem, withKernel } from "./sparse-system.js";

/** The potential at any bias and impurity scale is a weighted sum of these four parts. Each has one of the `COLUMNS`. */
export const PART = {
  /** A contact at 1 V, and all else at 0. */
  pplus: 0,
  nplus: 1,
  spaceCharge: 2,
  /** Surface charge, the can and the holders. */
  rest: 3,
} as const;

/**
 * Undepleted germanium conducts. A very high permittivity models that, also for a bubble whose potential is unknown.
 * On the two bubbles of tests/field/random.test.ts, a factor of 1e6 misses the tolerances, and 1e10 gains nothing.
 */
const CONDUCTOR_PERMITTIVITY = 1e8 * GERMANIUM_PERMITTIVITY;
/**
 * Surface charge or biased metal can hold a sheet of carriers, which is a thousandth of a triangle thick and so needs more.
 * Under 3e10 e/cm², the potential varies along a sheet of 13 mm by 1.2 V with 1e8, and by 0.015 V with this.
 */
const SHEET_PERMITTIVITY = 1e10 * GERMANIUM_PERMITTIVITY;

export interface Potentials {
  readonly mesh: QuadraticMesh;
  /** Each `PART` at each node. */
  readonly values: Float64Array;
  /** Each part's charge on the nodes of conductors, per radian and over ε₀; empty if all is depleted. */
  readonly induced: Float64Array;
  /** pF. */
  readonly capacitance: number;
  /** pF, from the p+ and the n+ contact to other metal and to infinity. */
  readonly strayCapacitances: readonly number[];
}

function spaceCharges({ r, z, triangles, materials }: QuadraticMesh, problem: Problem): Float64Array {
  const charges = new Float64Array(r.length);
  for (let i = 0; i < triangles.length; i++) {
    const node = triangles[i];
    if (charges[node] === 0 && materials[(i / 6) | 0] !== MATERIAL.outside)
      charges[node] = problem.spaceCharge(r[node], z[node]);
  }
  return charges;
}

/** Gives `add` the surface charge that falls to each node of a bare edge, by Simpson's rule. */
export function addSurfaceCharge(
  mesh: QuadraticMesh,
  { surfaceCharge }: Problem,
  add: (node: number, charge: number) => void,
): void {
  if (!surfaceCharge) return;
  const { r, z, corners, walls, materials } = mesh;
  for (let edge = 0; edge < walls.length; edge++) {
    if (walls[edge] !== WALL.passive || materials[triangleOf(edge)] === MATERIAL.outside) continue;
    const [from, to, middle] = [corners[edge], corners[nextEdge(edge)], middleOf(mesh, edge)];
    const sixth = (surfaceCharge(z[middle]) * distanceBetween(mesh, from, to)) / 6;
    add(from, sixth * r[from]);
    add(to, sixth * r[to]);
    add(middle, 4 * sixth * r[middle]);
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

function addLoads(
  { triangles, materials }: QuadraticMesh,
  material: number,
  charges: Float64Array,
  loads: Float64Array,
): void {
  for (let t = 0; t < materials.length; t++) {
    if (materials[t] !== material) continue;
    for (let i = 6 * t; i < 6 * t + 6; i++) loads[COLUMNS * triangles[i] + PART.spaceCharge] += charges[i];
  }
}

export function permittivitiesOf({ materials }: Mesh, { domain, hasOtherCharges }: Problem): Float64Array {
  const conductor = hasOtherCharges ? SHEET_PERMITTIVITY : CONDUCTOR_PERMITTIVITY;
  const byMaterial = [domain.outsidePermittivity, GERMANIUM_PERMITTIVITY, conductor];
  const permittivities = new Float64Array(materials.length);
  for (let t = 0; t < materials.length; t++) permittivities[t] = byMaterial[materials[t]];
  return permittivities;
}

/** The potentials of the n+ contact and of other metal, in V. */
export interface WallPotentials {
  readonly bias: number;
  readonly domain: Pick<Problem["domain"], "metalPotentials">;
}

export function wallPotential(wall: number, { bias, domain }: WallPotentials): number {
  return wall === WALL.pplus ? 0 : wall === WALL.nplus ? bias : domain.metalPotentials[wall - WALL.metal];
}

/** From the field's energy: Cᵢⱼ = 2π·ε₀·wᵢᵀ·K·wⱼ, with the weighting potentials w and the stiffness matrix K. */
function capacitancesOf(
  { materials }: Mesh,
  system: SparseSystem,
  values: Float64Array,
): Pick<Potentials, "capacitance" | "strayCapacitances"> {
  const fluxes = system.times(
    values,
    materials.map((material) => (material === MATERIAL.undepleted ? 0 : 1)),
  );
  const between = (a: number, b: number): number => {
    let sum = 0;
    for (let at = 0; at < fluxes.length; at += COLUMNS) sum += values[at + a] * fluxes[at + b];
    return 2 * Math.PI * VACUUM_PERMITTIVITY * sum;
  };
  const capacitance = -between(PART.pplus, PART.nplus);
  const strayCapacitances = [PART.pplus, PART.nplus].map((part) => between(part, part) - capacitance);
  return { capacitance, strayCapacitances };
}

/** The charges on conductors, without those on the contacts' outer faces. */
function inducedCharges(
  mesh: QuadraticMesh,
  system: SparseSystem,
  values: Float64Array,
  loads: Float64Array,
): Float64Array {
  const { corners, materials, nodeWalls } = mesh;
  const chosen = materials.map((material, t) => {
    const wall = Math.max(
      nodeWalls[corners[3 * t]],
      nodeWalls[corners[3 * t + 1]],
      nodeWalls[corners[3 * t + 2]],
    );
    return material === MATERIAL.depleted || (material === MATERIAL.outside && wall < WALL.pplus) ? 1 : 0;
  });
  const charges = system.times(values, chosen);
  for (let i = 0; i < charges.length; i++) charges[i] -= loads[i];
  return charges;
}

/**
 * The address of the element matrices, and ∫ density·φᵢ r dr dz for the six nodes of each element. The latter is a
 * view of the kernel's memory, valid until its next allocation. `densities` are given at the nodes.
 */
export function assemble(
  fem: Kernel<Exports>,
  mesh: QuadraticMesh,
  problem: Problem,
  densities: Float64Array,
): [matrices: number, charges: Float64Array] {
  const { r, z, triangles, materials } = mesh;
  const matrices = fem.allocate(8 * 21 * materials.length);
  const chargesAt = fem.allocate(8 * triangles.length);
  fem.scoped(() =>
    fem.exports.assemble(
      materials.length,
      fem.copyIn(triangles),
      fem.copyIn(r),
      fem.copyIn(z),
      fem.copyIn(permittivitiesOf(mesh, problem)),
      fem.copyIn(densities),
      matrices,
      chargesAt,
    ),
  );
  return [matrices, fem.view(Float64Array, chargesAt, triangles.length)];
}

/** The potentials of further loads, with all metal at 0 V. */
export type Respond = (loads: Float64Array) => Float64Array;

/**
 * Solves for all four parts with quadratic elements and one factorisation. `addCarriers` is for a
 * partly depleted mesh: it adds the potential of the free charge in floating bubbles to the values.
 */
export function solvePotentials(
  mesh: QuadraticMesh,
  problem: Problem,
  addCarriers?: (values: Float64Array, respond: Respond) => void,
): Potentials {
  const { r, triangles } = mesh;
  return withKernel((fem) => {
    const [matrices, charges] = assemble(fem, mesh, problem, spaceCharges(mesh, problem));
    const loads = new Float64Array(COLUMNS * r.length);
    addLoads(mesh, MATERIAL.depleted, charges, loads);
    addSurfaceCharge(mesh, problem, (node, charge) => {
      loads[COLUMNS * node + PART.rest] += charge;
    });
    const allLoads = addCarriers ? loads.slice() : loads;
    addLoads(mesh, MATERIAL.undepleted, charges, allLoads);
    const [fixed, values] = boundaryValues(mesh, problem);
    const system = new SparseSystem(fem, triangles, 6, r.length, matrices);
    system.factorise(fixed);
    system.solve(allLoads, values);
    // Iterative refinement: rounding in a conductor's very large matrix entries changes the charge of a floating
    // bubble, so the residual is solved for once and added.
    const refine = (given: Float64Array, solution: Float64Array): void => {
      const residual = system.times(solution);
      for (let i = 0; i < residual.length; i++) residual[i] = given[i] - residual[i];
      const correction = new Float64Array(residual.length);
      system.solve(residual, correction);
      for (let i = 0; i < correction.length; i++) solution[i] += correction[i];
    };
    let isRefined = false;
    addCarriers?.(values, (further) => {
      if (!isRefined) refine(allLoads, values);
      isRefined = true;
      const response = new Float64Array(further.length);
      system.solve(further, response);
      return response;
    });
    const induced = addCarriers ? inducedCharges(mesh, system, values, loads) : new Float64Array(0);
    return { mesh, values, induced, ...capacitancesOf(mesh, system, values) };
  });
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
