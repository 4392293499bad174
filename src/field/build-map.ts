import type { Gradients } from "./fem/gradients.js";
import { PART, type Potentials, superpose } from "./fem/potentials.js";
import { COLUMNS } from "./fem/sparse-system.js";
import { EDGE, type FieldMap } from "./field-map.js";
import { MATERIAL, type QuadraticMesh, WALL } from "./mesh/mesh.js";

const EDGE_OF_WALL = [EDGE.axis, EDGE.passive, EDGE.pplus, EDGE.nplus];

interface Germanium extends Pick<FieldMap, "triangles" | "neighbours" | "undepleted"> {
  /** The mesh's node for each of the map's. */
  readonly nodes: Int32Array;
}

function germaniumOf(mesh: QuadraticMesh): Germanium {
  const { materials, walls } = mesh;
  const triangleIndex = new Int32Array(materials.length);
  let count = 0;
  for (let t = 0; t < materials.length; t++)
    triangleIndex[t] = materials[t] === MATERIAL.outside ? -1 : count++;
  const triangles = new Int32Array(6 * count);
  const neighbours = new Int32Array(3 * count);
  const nodeIndex = new Int32Array(mesh.r.length).fill(-1);
  const nodes = new Int32Array(mesh.r.length);
  const undepleted = new Uint8Array(mesh.r.length);
  let used = 0;
  for (let t = 0; t < materials.length; t++) {
    const own = triangleIndex[t];
    if (own < 0) continue;
    for (let k = 0; k < 6; k++) {
      const node = mesh.triangles[6 * t + k];
      if (nodeIndex[node] < 0) {
        nodes[used] = node;
        nodeIndex[node] = used++;
      }
      triangles[6 * own + k] = nodeIndex[node];
      if (materials[t] === MATERIAL.undepleted) undepleted[nodeIndex[node]] = 1;
    }
    for (let k = 0; k < 3; k++) {
      const across = mesh.neighbours[3 * t + k];
      const isOpen = across >= 0 && walls[3 * t + k] === WALL.none;
      neighbours[3 * own + k] = isOpen ? triangleIndex[across] : EDGE_OF_WALL[walls[3 * t + k]];
    }
  }
  return { triangles, neighbours, nodes: nodes.subarray(0, used), undepleted: undepleted.slice(0, used) };
}

/**
 * Extracts the germanium's part of a solution, at a bias in V. The field is set to 0 on undepleted germanium, but
 * not at `sheetNodes`, where it ends on a sheet of carriers.
 */
export function buildMap(
  { mesh, values }: Potentials,
  gradients: Gradients,
  bias: number,
  impurityScale: number,
  sheetNodes?: ReadonlySet<number>,
): FieldMap {
  const { triangles, neighbours, nodes, undepleted } = germaniumOf(mesh);
  const pick = (all: Float64Array, stride = 1, offset = 0): Float64Array => {
    const picked = new Float64Array(nodes.length);
    for (let i = 0; i < nodes.length; i++) picked[i] = all[stride * nodes[i] + offset];
    return picked;
  };
  const fieldOf = (slopes: Float64Array): Float64Array => {
    const field = pick(superpose(slopes, bias, impurityScale));
    for (let i = 0; i < field.length; i++)
      field[i] = undepleted[i] && !sheetNodes?.has(nodes[i]) ? 0 : 0 - field[i];
    return field;
  };
  return {
    r: pick(mesh.r),
    z: pick(mesh.z),
    triangles,
    neighbours,
    potential: pick(superpose(values, bias, impurityScale)),
    weightingPotential: pick(values, COLUMNS, PART.pplus),
    nplusWeightingPotential: pick(values, COLUMNS, PART.nplus),
    fieldR: fieldOf(gradients.alongR),
    fieldZ: fieldOf(gradients.alongZ),
    undepleted,
  };
}
