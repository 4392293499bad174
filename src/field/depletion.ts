import type { Gradients } from "./fem/gradients.js";
import { PART, partOf, superpose } from "./fem/potentials.js";
import type { LastToDeplete } from "./field.js";
import { MATERIAL, middleOf, nextEdge, type QuadraticMesh, triangleOf, WALL } from "./mesh/mesh.js";
import type { Problem } from "./problem.js";
import { ScaleSearch } from "./scale-search.js";
import { type Clearance, sliverClearance } from "./slivers.js";

/** The corners of the four triangles between a quadratic triangle's nodes. */
const QUARTERS = [0, 3, 5, 3, 1, 4, 5, 4, 2, 3, 4, 5];

/**
 * The mesh may make the depletion voltage vary along a contact by this share, 1.5 times its tolerance. With surface charge,
 * example:ppc and example:bege have the same depletion voltages with 0 and with twice this.
 */
const MESH_VARIATION = 3e-3;

/** A place that stays undepleted until the bias reaches `voltage`, in magnitude. */
export interface DepletionSite extends LastToDeplete {
  readonly voltage: number;
}

/** What the search for undepleted places needs of a problem. */
export interface DepletionProblem extends Pick<Problem, "bias" | "spaceCharge" | "hasOtherCharges"> {
  readonly domain: Pick<Problem["domain"], "corners" | "scale">;
}

/** The gradient of the potential is `fixed` + |bias|·`driven`: the part of the charges, and that of 1 V of bias. */
interface Slopes {
  readonly fixedR: Float64Array;
  readonly fixedZ: Float64Array;
  readonly drivenR: Float64Array;
  readonly drivenZ: Float64Array;
}

/** Keeps the highest voltage found for each kind of place. */
class HighestSites {
  readonly #highest = new Map<DepletionSite["place"], DepletionSite>();

  beats(place: DepletionSite["place"], voltage: number): boolean {
    return voltage > (this.#highest.get(place)?.voltage ?? 0) && voltage < Infinity;
  }

  record(place: DepletionSite["place"], voltage: number, r: number, z: number): void {
    if (this.beats(place, voltage)) this.#highest.set(place, { place, voltage, r, z });
  }

  highestFirst(): DepletionSite[] {
    return [...this.#highest.values()].sort((a, b) => b.voltage - a.voltage);
  }
}

const between = (values: Float64Array, a: number, b: number, t: number): number =>
  values[a] + t * (values[b] - values[a]);

/**
 * The bias at which the field is weakest, V = −(fixed · driven)/|driven|², a share `t` of the way from node a
 * to b.
 */
function cancellingBias(
  { fixedR, fixedZ, drivenR, drivenZ }: Slopes,
  a: number,
  b: number,
  t: number,
): number {
  const r = between(drivenR, a, b, t);
  const z = between(drivenZ, a, b, t);
  return -(between(fixedR, a, b, t) * r + between(fixedZ, a, b, t) * z) / (r * r + z * z);
}

/** The three nodes of each edge of a contact, anticlockwise around the germanium. */
function piecesOf(mesh: QuadraticMesh, contact: "pplus" | "nplus"): number[][] {
  const { corners, walls, materials } = mesh;
  const pieces: number[][] = [];
  for (let edge = 0; edge < walls.length; edge++) {
    if (walls[edge] === WALL[contact] && materials[triangleOf(edge)] === MATERIAL.depleted)
      pieces.push([corners[edge], middleOf(mesh, edge), corners[nextEdge(edge)]]);
  }
  return pieces;
}

/**
 * The nodes of a contact that are linked to a bare surface by nodes that deplete at a higher bias. Carriers
 * that gather there belong to the surface, not to the bulk. The node that depletes first is left out: when it
 * is undepleted, so is the whole contact.
 */
function openToSurface(
  { r, z }: QuadraticMesh,
  pieces: readonly number[][],
  slopes: Slopes,
  clearance: Clearance,
): Set<number> {
  const open = new Set<number>();
  for (const chain of [pieces, pieces.map((nodes) => nodes.toReversed())]) {
    const leaving = new Map(chain.map((nodes) => [nodes[0], nodes]));
    const reached = new Set(chain.map((nodes) => nodes[2]));
    for (const first of chain.filter(([node]) => !reached.has(node) && r[node] > 0)) {
      let [lowest, last] = [Infinity, -1];
      for (let piece: number[] | undefined = first; piece; piece = leaving.get(piece[2])) {
        for (const node of piece.filter((node) => clearance(r[node], z[node]) >= 0)) {
          const voltage = cancellingBias(slopes, node, node, 0);
          if (voltage <= (1 + MESH_VARIATION) * lowest) open.add(node);
          if (voltage < lowest) [lowest, last] = [voltage, node];
        }
      }
      open.delete(last);
    }
  }
  return open;
}

/**
 * Records the bias at which the field vanishes at each node of a contact. Below that bias the field is
 * reversed, and carriers gather next to the contact. Where they belong to a bare surface (`openToSurface`),
 * the bias is limited to that of `own`, the gradients without surface charge and biased metal.
 */
function searchContact(
  mesh: QuadraticMesh,
  [slopes, own]: readonly [Slopes, Slopes?],
  place: "pplus" | "nplus",
  clearance: Clearance,
  found: HighestSites,
): void {
  const { r, z } = mesh;
  const pieces = piecesOf(mesh, place);
  const open = own ? openToSurface(mesh, pieces, slopes, clearance) : new Set();
  const record = (a: number, b: number, t: number): void => {
    const ceiling = own && (open.has(a) || open.has(b)) ? cancellingBias(own, a, b, t) : Infinity;
    const voltage = Math.min(cancellingBias(slopes, a, b, t), ceiling);
    found.record(place, voltage, between(r, a, b, t), between(z, a, b, t));
  };
  for (const nodes of pieces) {
    const gaps = nodes.map((node) => clearance(r[node], z[node]));
    for (let k = 0; k < 3; k++) {
      if (gaps[k] >= 0) record(nodes[k], nodes[k], 0);
      if (k < 2 && gaps[k] * gaps[k + 1] < 0)
        record(nodes[k], nodes[k + 1], gaps[k] / (gaps[k] - gaps[k + 1]));
    }
  }
}

/**
 * Classifies a zero of the field in triangle abc by the determinant and trace of the Hessian: 1 a minimum, −1
 * a maximum, 0 a saddle.
 */
function extremumSign(
  { r, z }: QuadraticMesh,
  slopes: Slopes,
  bias: number,
  a: number,
  b: number,
  c: number,
): number {
  const alongR = (node: number): number => slopes.fixedR[node] + bias * slopes.drivenR[node];
  const alongZ = (node: number): number => slopes.fixedZ[node] + bias * slopes.drivenZ[node];
  const [rb, rc] = [alongR(b) - alongR(a), alongR(c) - alongR(a)];
  const [zb, zc] = [alongZ(b) - alongZ(a), alongZ(c) - alongZ(a)];
  if (rb * zc - rc * zb <= 0) return 0;
  return Math.sign(rb * (z[c] - z[a]) - rc * (z[b] - z[a]) + zc * (r[b] - r[a]) - zb * (r[c] - r[a]));
}

/** Where between two nodes the gradients are parallel, given that their cross product changes sign. */
function parallelAt(
  { fixedR, fixedZ, drivenR, drivenZ }: Slopes,
  cross: Float64Array,
  a: number,
  b: number,
): number {
  const square =
    (fixedR[b] - fixedR[a]) * (drivenZ[b] - drivenZ[a]) - (fixedZ[b] - fixedZ[a]) * (drivenR[b] - drivenR[a]);
  const linear = cross[b] - cross[a] - square;
  const root = Math.sqrt(Math.max(0, linear * linear - 4 * square * cross[a]));
  return (2 * cross[a]) / (Math.sign(cross[a]) * root - linear);
}

/**
 * Records the biases at which bubbles vanish. The gradient is fixed + V·driven, so it can be zero only on the
 * curves where fixed × driven = 0, and at each point of them for one V. A zero that is an extremum holds
 * carriers. The highest such V is the one at which the bubble disappears.
 */
function searchBulk(
  mesh: QuadraticMesh,
  problem: DepletionProblem,
  slopes: Slopes,
  clearance: Clearance,
  found: HighestSites,
): void {
  const { r, z, triangles, materials, nodeWalls } = mesh;
  const cross = new Float64Array(r.length);
  for (let node = 0; node < cross.length; node++)
    cross[node] = slopes.fixedR[node] * slopes.drivenZ[node] - slopes.fixedZ[node] * slopes.drivenR[node];
  const tryEdge = (a: number, b: number, c: number): void => {
    if (cross[a] !== 0 && cross[a] * cross[b] >= 0) return;
    const t = cross[a] === 0 ? 0 : parallelAt(slopes, cross, a, b);
    const voltage = cancellingBias(slopes, a, b, t);
    const [zeroR, zeroZ] = [between(r, a, b, t), between(z, a, b, t)];
    const place = zeroR === 0 ? "axis" : "ring";
    if (!found.beats(place, voltage) || clearance(zeroR, zeroZ) < 0) return;
    if (extremumSign(mesh, slopes, voltage, a, b, c) * problem.spaceCharge(zeroR, zeroZ) < 0)
      found.record(place, voltage, zeroR, zeroZ);
  };
  for (let t = 0; t < materials.length; t++) {
    if (materials[t] !== MATERIAL.depleted) continue;
    for (let quarter = 0; quarter < QUARTERS.length; quarter += 3) {
      const a = triangles[6 * t + QUARTERS[quarter]];
      const b = triangles[6 * t + QUARTERS[quarter + 1]];
      const c = triangles[6 * t + QUARTERS[quarter + 2]];
      if (cross[a] * cross[b] > 0 && cross[a] * cross[c] > 0) continue;
      if (Math.max(nodeWalls[a], nodeWalls[b], nodeWalls[c]) >= WALL.pplus) continue;
      tryEdge(a, b, c);
      tryEdge(b, c, a);
      tryEdge(c, a, b);
    }
  }
}

/** The places that deplete last, the very last first. Its voltage is the depletion voltage. */
export function depletionSitesOf(
  mesh: QuadraticMesh,
  gradients: Gradients,
  problem: DepletionProblem,
  impurityScale: number,
): DepletionSite[] {
  const driven = (parts: Float64Array): Float64Array => {
    const values = partOf(parts, PART.nplus);
    return problem.bias > 0 ? values : values.map((value) => -value);
  };
  const slopes = {
    fixedR: superpose(gradients.alongR, 0, impurityScale),
    fixedZ: superpose(gradients.alongZ, 0, impurityScale),
    drivenR: driven(gradients.alongR),
    drivenZ: driven(gradients.alongZ),
  };
  const ownPart = (parts: Float64Array): Float64Array =>
    partOf(parts, PART.spaceCharge).map((value) => impurityScale * value);
  const own = problem.hasOtherCharges
    ? { ...slopes, fixedR: ownPart(gradients.alongR), fixedZ: ownPart(gradients.alongZ) }
    : undefined;
  const found = new HighestSites();
  const clearances = {
    pplus: sliverClearance(problem.domain, "pplus"),
    nplus: sliverClearance(problem.domain, "nplus"),
  };
  for (const contact of ["pplus", "nplus"] as const)
    searchContact(mesh, [slopes, own], contact, clearances[contact], found);
  // Minima gather at the lower contact, and maxima at the higher.
  const clearance: Clearance = (r, z) =>
    clearances[problem.spaceCharge(r, z) * problem.bias < 0 ? "pplus" : "nplus"](r, z);
  if (impurityScale > 0) searchBulk(mesh, problem, slopes, clearance, found);
  return found.highestFirst();
}

/** The impurity scale that gives a depletion voltage in V on one mesh. A try needs no new solve, so it is cheap. */
export function scaleForVoltage(
  mesh: QuadraticMesh,
  gradients: Gradients,
  problem: DepletionProblem,
  voltage: number,
): number {
  const voltageAt = (scale: number): number =>
    depletionSitesOf(mesh, gradients, problem, scale)[0]?.voltage ?? 0;
  const search = new ScaleSearch(voltage, voltageAt(0), 30);
  for (;;) if (search.accepts(voltageAt(search.scale), 1e-7 * Math.abs(voltage))) return search.scale;
}
