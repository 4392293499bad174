import { COLUMNS, withKernel } from "../fem/sparse-system.js";
import { Locator } from "../locator.js";
import { MATERIAL, type QuadraticMesh } from "../mesh/mesh.js";
import type { Problem } from "../problem.js";
import { CarrierGrid, type Doping } from "./carrier-grid.js";
import { Carriers, COLUMN } from "./carriers.js";
import { BoundarySizes, curveMesh, type MeshLevel } from "./curve-mesh.js";
import { fillLargestWell, hasThinNeck } from "./wells.js";

/**
 * A bubble whose potential is within this share of the bias from its contact's has only just parted from it. A field at
 * `normal` accuracy knows a pinch-off no better.
 */
const JUST_FORMED = 5e-4;

/** The solution at one voltage on one mesh. */
export interface PassPoint {
  /** pF. */
  readonly capacitance: number;
  readonly depletedFraction: number;
  readonly hasBubble: boolean;
  /** False if Newton's method did not converge, if there are several bubbles, or near a pinch-off. */
  readonly isReliable: boolean;
  /** V at each node, before any bubble was filled. Other solves start from it. */
  readonly potential: Float64Array;
}

/** Neighbouring voltages of a C-V curve, solved on one mesh. */
export interface CurvePass {
  readonly mesh: QuadraticMesh;
  readonly sizes: BoundarySizes;
  readonly points: readonly PassPoint[];
}

/** Solves one voltage, starting from a guess at the potential, which is overwritten. */
export function solvePoint(
  grid: CarrierGrid,
  doping: Doping,
  problem: Problem,
  guess: Float64Array,
): [PassPoint, Carriers] {
  const carriers = new Carriers(grid, doping, problem, guess);
  const potential = carriers.potential.slice();
  const isOnlyWell = fillLargestWell(carriers);
  const isNearJump = (carriers.bubble?.height ?? Infinity) < JUST_FORMED * Math.abs(problem.bias);
  const isReliable = isOnlyWell && carriers.isSettled && !isNearJump;
  const [capacitance, depletedFraction] = [carriers.capacitance(), carriers.depletedFraction()];
  return [{ capacitance, depletedFraction, hasBubble: !!carriers.bubble, isReliable, potential }, carriers];
}

/** The potentials of a pass at the germanium's nodes of another mesh. */
function interpolated({ mesh: from, points }: CurvePass, { mesh, volumes }: CarrierGrid): Float64Array[] {
  const triangles = from.triangles.filter((_, use) => from.materials[(use / 6) | 0] !== MATERIAL.outside);
  // The locator spreads its buckets over all nodes, so those outside the germanium are moved into it.
  const [r, z] = [from.r, from.z].map((places) => {
    const inside = new Float64Array(places.length).fill(places[triangles[0]]);
    for (const node of triangles) inside[node] = places[node];
    return inside;
  });
  const locator = Locator.of({ r, z, triangles });
  const potentials = points.map(() => new Float64Array(volumes.length));
  for (let node = mesh.vertices; node < volumes.length; node++) {
    const triangle = volumes[node] === 0 ? -1 : locator.find(mesh.r[node], mesh.z[node]);
    for (let k = 0; triangle >= 0 && k < points.length; k++)
      potentials[k][node] = locator.value(points[k].potential, triangle);
  }
  return potentials;
}

/**
 * Solves voltages of rising magnitude on one mesh. That mesh is finer where the `coarser` pass found the
 * undepleted boundary, and each voltage starts from that pass. Without one, it starts from the last voltage.
 */
export function solvePass(
  problem: Problem,
  biases: readonly number[],
  level: MeshLevel,
  coarser?: CurvePass,
): CurvePass {
  const mesh = curveMesh({ ...problem, bias: biases[0] }, level, coarser?.sizes);
  const sizes = new BoundarySizes(mesh);
  return withKernel((fem) => {
    const grid = new CarrierGrid(fem, mesh, problem);
    const doping = grid.dopingOf(problem);
    const guesses = coarser && interpolated(coarser, grid);
    // Halfway between the contacts there are no carriers, so the first iteration gives the depleted potential.
    let predicted = new Float64Array(mesh.r.length).fill(biases[0] / 2);
    const points = biases.map((bias, index) => {
      const [point, carriers] = solvePoint(grid, doping, { ...problem, bias }, guesses?.[index] ?? predicted);
      const volts = (biases[index + 1] ?? bias) - bias;
      if (!guesses)
        predicted = point.potential.map(
          (value, node) => value + volts * carriers.columns[COLUMNS * node + COLUMN.nplus],
        );
      sizes.add(carriers);
      // The first mesh's result is never accepted, so it needs no check.
      return coarser && !point.hasBubble && hasThinNeck(carriers) ? { ...point, isReliable: false } : point;
    });
    return { mesh, sizes, points };
  });
}
