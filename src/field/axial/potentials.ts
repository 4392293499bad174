import type { Kernel } from "../../core/kernel.js";
import type { Exports } from "../../generated/kernels/fem.js";
import { dot } from "../../numerics/arrays.js";
import { partOf } from "../fem/potentials.js";
import { COLUMNS, SparseSystem, withKernel } from "../fem/sparse-system.js";
import { MATERIAL, type QuadraticMesh, WALL } from "../mesh/mesh.js";
import { VACUUM_PERMITTIVITY } from "../problem.js";
import type { AxialProblem, SpaceCharge } from "./problem.js";
import { contactWall } from "./section.js";

/**
 * The lowest depleted share f that is used, so that ε/f stays finite in undepleted material. A tenth or ten times
 * this leaves the capacitances of SolidStateDetectors.jl's inverted coax at 1000 V within 0.1 of their tolerance.
 */
const LEAST_SHARE = 1e-6;

/** Potentials at the nodes of a mesh, in V, and their integrals over the world. */
export interface AxialPotentials {
  /** For each contact at 1 V, with all other metal at 0 V. */
  readonly weighting: readonly Float64Array[];
  /** Of the passives' charges and potentials alone. */
  readonly ofPassives: Float64Array;
  /** Of the semiconductor's charge alone. */
  readonly ofImpurities: Float64Array;
  /** The contacts' weighting potentials times their voltages, added up. */
  readonly ofContacts: Float64Array;
  readonly total: Float64Array;
  /** pF. */
  readonly capacitanceMatrix: number[][];
  /** µJ. */
  readonly storedEnergy: number;
}

/** Up to `COLUMNS` vectors, node by node. */
export function interleave(columns: readonly Float64Array[]): Float64Array {
  const values = new Float64Array(COLUMNS * columns[0].length);
  for (const [column, vector] of columns.entries())
    for (let node = 0; node < vector.length; node++) values[COLUMNS * node + column] = vector[node];
  return values;
}

/** Applies an operation on `COLUMNS` interleaved vectors to any number of vectors. */
function byColumns(
  vectors: readonly Float64Array[],
  operate: (values: Float64Array, first: number) => Float64Array,
): Float64Array[] {
  const results: Float64Array[] = [];
  for (let first = 0; first < vectors.length; first += COLUMNS) {
    const group = vectors.slice(first, first + COLUMNS);
    const values = operate(interleave(group), first);
    results.push(...group.map((_, column) => partOf(values, column)));
  }
  return results;
}

/** Returns the address of the element matrices, and the charge that each element gives each of its nodes. */
function assemble(
  fem: Kernel<Exports>,
  { r, z, triangles }: QuadraticMesh,
  permittivities: Float64Array,
  density: Float64Array,
): [matrices: number, charges: Float64Array] {
  const count = permittivities.length;
  const [matrices, charges] = [fem.allocate(8 * 21 * count), fem.allocate(8 * 6 * count)];
  fem.scoped(() => {
    const [nodes, radii, heights] = [fem.copyIn(triangles), fem.copyIn(r), fem.copyIn(z)];
    const [weights, densities] = [fem.copyIn(permittivities), fem.copyIn(density)];
    fem.exports.assemble(count, nodes, radii, heights, weights, densities, matrices, charges);
  });
  return [matrices, fem.view(Float64Array, charges, 6 * count).slice()];
}

/** Adds one material's charge to the nodes, per radian and over ε₀. `shares` scales its density at each node. */
function addLoads(
  fem: Kernel<Exports>,
  mesh: QuadraticMesh,
  [material, spaceCharge]: [number, SpaceCharge],
  loads: Float64Array,
  shares?: Float64Array,
): void {
  const { r, z, triangles, materials } = mesh;
  const slots = Array.from(triangles.keys()).filter((slot) => materials[Math.floor(slot / 6)] === material);
  const density = new Float64Array(r.length);
  for (const node of new Set(slots.map((slot) => triangles[slot])))
    density[node] = spaceCharge(r[node], z[node]) * (shares?.[node] ?? 1);
  const [, charges] = fem.scoped(() => assemble(fem, mesh, new Float64Array(materials.length), density));
  for (const slot of slots) loads[triangles[slot]] += charges[slot];
}

export function permittivitiesIn(
  { materials }: QuadraticMesh,
  { permittivities }: AxialProblem,
): Float64Array {
  return Float64Array.from(materials, (material) => permittivities[material]);
}

/** Solves with quadratic elements. Below depletion, `depletedShares` gives the depleted share around each node. */
export function solveAxialPotentials(
  mesh: QuadraticMesh,
  problem: AxialProblem,
  depletedShares?: Float64Array,
): AxialPotentials {
  const { assembly, wallPotentials, spaceCharges } = problem;
  const { nodeWalls, triangles } = mesh;
  const firstContact = contactWall(assembly, 0);
  const onWalls = (value: (wall: number) => number): Float64Array =>
    Float64Array.from(nodeWalls, (wall) => (wall >= WALL.metal ? value(wall) : 0));
  const onContacts = assembly.contacts.map((_, index) =>
    onWalls((wall) => Number(wall === firstContact + index)),
  );
  const onPassives = onWalls((wall) => (wall < firstContact ? wallPotentials[wall] : 0));
  const zero = new Float64Array(nodeWalls.length);

  return withKernel((fem) => {
    const solverFor = (permittivities: Float64Array): SparseSystem => {
      const system = new SparseSystem(
        fem,
        triangles,
        6,
        zero.length,
        assemble(fem, mesh, permittivities, zero)[0],
      );
      system.factorise(nodeWalls.map((wall) => Number(wall >= WALL.metal)));
      return system;
    };
    const solveAll = (system: SparseSystem, given: Float64Array[], loads: Float64Array[]): Float64Array[] =>
      byColumns(given, (values, first) => {
        system.solve(interleave([loads[first] ?? zero, ...loads.slice(first + 1, first + COLUMNS)]), values);
        return values;
      });

    const [impurityLoads, passiveLoads] = [zero.slice(), zero.slice()];
    for (const charged of spaceCharges) {
      if (charged[0] === MATERIAL.depleted) addLoads(fem, mesh, charged, impurityLoads, depletedShares);
      else addLoads(fem, mesh, charged, passiveLoads);
    }
    const permittivities = permittivitiesIn(mesh, problem);
    const system = solverFor(permittivities);
    const [ofImpurities, ofPassives, ...unit] = solveAll(
      system,
      [zero, onPassives, ...onContacts],
      [impurityLoads, passiveLoads],
    );
    const ofContacts = zero.map((_, node) =>
      assembly.contacts.reduce((sum, { potential }, index) => sum + potential * unit[index][node], 0),
    );
    const total = ofContacts.map((value, node) => value + ofImpurities[node] + ofPassives[node]);

    const smallSignal = depletedShares
      ? solverFor(smallSignalPermittivities(mesh, permittivities, depletedShares))
      : system;
    const weighting = depletedShares ? solveAll(smallSignal, onContacts, []) : unit;
    const fluxes = byColumns(weighting, (values) => smallSignal.times(values));
    const [totalFlux] = byColumns([total], (values) => system.times(values));
    const perRadian = 2 * Math.PI * VACUUM_PERMITTIVITY;
    return {
      ...{ weighting, ofPassives, ofImpurities, ofContacts, total },
      capacitanceMatrix: weighting.map((row) => fluxes.map((flux) => perRadian * dot(row, flux))),
      storedEnergy: 0.5e-6 * perRadian * dot(total, totalFlux),
    };
  });
}

/** A depleted layer in series with a conductor: a triangle with the depleted share f acts with permittivity ε/f. */
function smallSignalPermittivities(
  { corners, materials }: QuadraticMesh,
  permittivities: Float64Array,
  shares: Float64Array,
): Float64Array {
  return permittivities.map((permittivity, t) => {
    const share = (shares[corners[3 * t]] + shares[corners[3 * t + 1]] + shares[corners[3 * t + 2]]) / 3;
    return materials[t] === MATERIAL.depleted ? permittivity / Math.max(LEAST_SHARE, share) : permittivity;
  });
}
