import { withKernel } from "../fem/sparse-system.js";
import {
  MATERIAL,
  middleOf,
  nextEdge,
  type QuadraticMesh,
  triangleOf,
  twiceArea,
  WALL,
} from "../mesh/mesh.js";
import { isAlwaysDepleted, type LinearModel, linearModelWith } from "../undepleted/linear-model.js";
import { Obstacle } from "../undepleted/obstacle.js";
import { permittivitiesIn } from "./potentials.js";
import { type AxialProblem, diodeWall, type SpaceCharge } from "./problem.js";

/** Adds the charge of the passives to the loads of linear elements: ∫ρ·N·r dA = ρ·area·(2r₁ + r₂ + r₃)/12 at corner 1. */
function addPassiveCharges(
  mesh: QuadraticMesh,
  { spaceCharges }: AxialProblem,
  { loads }: LinearModel,
): void {
  const { r, z, corners, materials } = mesh;
  for (let edge = 0; edge < corners.length; edge++) {
    const material = materials[triangleOf(edge)];
    const spaceCharge = material === MATERIAL.depleted ? undefined : spaceCharges.get(material);
    if (!spaceCharge) continue;
    const [a, b, c] = [corners[edge], corners[nextEdge(edge)], corners[nextEdge(nextEdge(edge))]];
    loads[a] += (spaceCharge(r[a], z[a]) * twiceArea(mesh, a, b, c) * (2 * r[a] + r[b] + r[c])) / 24;
  }
}

/**
 * The share of the space charge around each node that free carriers do not cancel: 1 in depleted material,
 * 0 in undepleted. It is the solution of the obstacle problem on linear elements.
 * `guess` says where to start with undepleted material.
 */
export function depletedSharesOn(
  mesh: QuadraticMesh,
  problem: AxialProblem,
  guess: (r: number, z: number) => boolean,
): Float64Array {
  const { lowest, highest, wallPotentials, spaceCharges } = problem;
  const { corners, vertices } = mesh;
  const bias = highest - lowest;
  const asDiode = {
    r: mesh.r.subarray(0, vertices),
    z: mesh.z.subarray(0, vertices),
    corners,
    walls: mesh.walls.map((wall) => diodeWall(problem, wall)),
    materials: mesh.materials.map((material) =>
      material === MATERIAL.depleted ? material : MATERIAL.outside,
    ),
  };
  const diode = {
    bias,
    domain: { metalPotentials: wallPotentials.slice(WALL.metal).map((potential) => potential - lowest) },
    spaceCharge: spaceCharges.get(MATERIAL.depleted) as SpaceCharge,
  };
  const shares = new Float64Array(mesh.r.length).fill(1);
  withKernel((fem) => {
    const model = linearModelWith(fem, asDiode, diode, 1, permittivitiesIn(mesh, problem));
    addPassiveCharges(mesh, problem, model);
    const start = Uint8Array.from(asDiode.r, (r, node) => Number(guess(r, asDiode.z[node])));
    const obstacle = new Obstacle(model, bias, start);
    obstacle.solve();
    const isFree = (node: number): boolean => Number.isNaN(model.held[node]);
    for (let node = 0; node < vertices; node++) {
      if (isAlwaysDepleted(model, node, bias)) continue;
      if (isFree(node))
        shares[node] = Math.min(1, Math.max(0, 1 + obstacle.carriers[node] / model.spaceCharges[node]));
      // At a node on a contact, carriers cannot be told from the contact's charge. It is undepleted if a neighbour is.
      else if (model.neighbours[node].some((other) => isFree(other) && obstacle.undepleted[other]))
        shares[node] = 0;
    }
  });
  for (let edge = 0; edge < corners.length; edge++)
    shares[middleOf(mesh, edge)] = (shares[corners[edge]] + shares[corners[nextEdge(edge)]]) / 2;
  return shares;
}
