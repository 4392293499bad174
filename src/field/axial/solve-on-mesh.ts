import { HpgeError } from "../../core/errors.js";
import type { AssemblySolution } from "../assembly-field.js";
import type { AxialMap } from "../axial-sampler.js";
import { type DepletionSite, depletionSitesOf } from "../depletion.js";
import { recoverGradients } from "../fem/gradients.js";
import { partOf } from "../fem/potentials.js";
import { isUndepleted } from "../field-at.js";
import { EDGE } from "../field-map.js";
import { Locator } from "../locator.js";
import { MATERIAL, twiceArea, WALL, withMiddles } from "../mesh/mesh.js";
import type { SizeBound } from "../mesh/segment-tree.js";
import { bulkSize } from "../mesh/sizing.js";
import { type CrystalMesh, crystalMeshOf } from "./crystal-mesh.js";
import { depletedSharesOn } from "./depleted-shares.js";
import { type AxialPotentials, interleave, solveAxialPotentials } from "./potentials.js";
import type { AxialProblem, SpaceCharge } from "./problem.js";
import type { Section } from "./section.js";
import { type CrystalOutline, crystalOutline, sectionMesh } from "./section-mesh.js";

// These were halved and doubled on SolidStateDetectors.jl's inverted coax, depleted and at 1000 V. Against `high`
// accuracy no error rose above 0.11 of its tolerance, and the crystal's nodes changed by at most 35 %.
/** Triangles are this many times smaller than in the bulk at the last places to deplete, and at the undepleted boundary. */
const FINER_AT_LAST_PLACES = 8;
const FINER_AT_BOUNDARY = 3;
/** From there their size grows by this share of the distance. */
const CRITICAL_SLOPE = 0.15;

/** A node with a smaller depleted share counts as wholly undepleted, and has no field. */
const NO_SHARE = 1e-3;

/** The solution on one mesh. */
export interface AxialMeshSolution extends Omit<AssemblySolution<AxialMap>, "errors"> {
  readonly coarseness: number;
  readonly crystal: CrystalOutline;
  /** Where the next mesh should be finer: the last places to deplete, and the boundary of the undepleted region. */
  readonly critical: readonly { readonly r: number; readonly z: number }[];
}

const onCrystal = ({ wholeNodes }: CrystalMesh, values: Float64Array): Float64Array =>
  Float64Array.from(wholeNodes, (node) => values[node]);

function lastPlacesToDeplete(
  mesh: CrystalMesh,
  { ofContacts, ofImpurities, ofPassives }: AxialPotentials,
  { assembly, lowest, highest, spaceCharges }: AxialProblem,
  domain: CrystalOutline,
): DepletionSite[] {
  if (ofImpurities.every((value) => value === 0)) return [];
  const bias = highest - lowest;
  if (bias === 0) {
    const context = { file: assembly.inputs[0], remedy: "Give one of them a bias." };
    throw new HpgeError(`all contacts are at ${lowest} V, so the crystal cannot deplete`, context);
  }
  const perVolt = ofContacts.map((value) => value / bias);
  // The columns are those of `PART`, whose first is not needed here.
  const parts = interleave([perVolt, perVolt, ofImpurities, ofPassives].map((part) => onCrystal(mesh, part)));
  const spaceCharge = spaceCharges.get(MATERIAL.depleted) as SpaceCharge;
  const hasOtherCharges = ofPassives.some((value) => value !== 0);
  return depletionSitesOf(
    mesh,
    recoverGradients(mesh, parts),
    { bias, spaceCharge, hasOtherCharges, domain },
    1,
  );
}

function mapOf(
  mesh: CrystalMesh,
  potentials: AxialPotentials,
  problem: AxialProblem,
  shares?: Float64Array,
): AxialMap {
  const { r, z, triangles, walls } = mesh;
  const { wallPotentials, lowest, highest } = problem;
  const potential = onCrystal(mesh, potentials.total);
  const { alongR, alongZ } = recoverGradients(mesh, interleave([potential]));
  const fieldOf = (slopes: Float64Array): Float64Array =>
    partOf(slopes, 0).map((slope, node) => (shares && shares[node] < NO_SHARE ? 0 : 0 - slope));
  const beyond = (wall: number): number => {
    if (wall < WALL.pplus) return wall === WALL.none ? EDGE.axis : EDGE.passive;
    return wall === WALL.pplus || wallPotentials[wall] < (lowest + highest) / 2 ? EDGE.pplus : EDGE.nplus;
  };
  return {
    kind: "axial",
    ...{ r: r.slice(), z: z.slice(), triangles, potential, fieldR: fieldOf(alongR), fieldZ: fieldOf(alongZ) },
    neighbours: mesh.neighbours.map((across, edge) =>
      across < 0 || walls[edge] ? beyond(walls[edge]) : across,
    ),
    weightingPotentials: potentials.weighting.map((values) => onCrystal(mesh, values)),
    undepleted: Uint8Array.from(r, (_, node) => Number(shares !== undefined && shares[node] < 0.5)),
  };
}

/** The mean over the volume of a function that is linear between the corners. */
function volumeMean(mesh: CrystalMesh, values: Float64Array): number {
  const { r, corners } = mesh;
  let [sum, volume] = [0, 0];
  for (let first = 0; first < corners.length; first += 3) {
    const [a, b, c] = corners.subarray(first, first + 3);
    for (const node of [a, b, c]) {
      const weight = twiceArea(mesh, a, b, c) * (r[a] + r[b] + r[c] + r[node]);
      sum += weight * values[node];
      volume += weight;
    }
  }
  return sum / volume;
}

function wasUndepleted(earlier: AxialMeshSolution | undefined, r: number, z: number): boolean {
  const triangle = earlier ? Locator.of(earlier.map).find(r, z) : -1;
  return triangle >= 0 && isUndepleted((earlier as AxialMeshSolution).map, triangle);
}

/** Meshes a section and solves it once. The mesh is finer at the `critical` points of an `earlier` solution. */
export function solveOnMesh(
  section: Section,
  problem: AxialProblem,
  coarseness: number,
  earlier?: AxialMeshSolution,
): AxialMeshSolution {
  const { lowest, highest } = problem;
  const crystal = crystalOutline(section, problem);
  const size = bulkSize(crystal, coarseness) / (earlier?.depleted ? FINER_AT_LAST_PLACES : FINER_AT_BOUNDARY);
  const extra = (earlier?.critical ?? []).map(
    (point): SizeBound => ({ from: point, to: point, size, slope: CRITICAL_SLOPE * coarseness }),
  );
  const whole = withMiddles(sectionMesh(section, problem, crystal, coarseness, extra));
  const mesh = crystalMeshOf(whole, problem);
  const ifDepleted = solveAxialPotentials(whole, problem);
  const lastPlaces = lastPlacesToDeplete(mesh, ifDepleted, problem, crystal);
  const voltage = lastPlaces[0]?.voltage ?? 0;
  const depleted = highest - lowest >= voltage;
  const allShares = depleted
    ? undefined
    : depletedSharesOn(whole, problem, (r, z) => wasUndepleted(earlier, r, z));
  const potentials = allShares ? solveAxialPotentials(whole, problem, allShares) : ifDepleted;
  const shares = allShares && onCrystal(mesh, allShares);
  const onBoundary = Array.from(mesh.r.subarray(0, shares ? mesh.vertices : 0), (r, node) => ({
    r,
    z: mesh.z[node],
  })).filter((_, node) => shares && shares[node] > NO_SHARE && shares[node] < 1);
  const { copies } = section.world;
  return {
    ...{ coarseness, crystal, depleted },
    critical: [...lastPlaces, ...onBoundary],
    capacitanceMatrix: potentials.capacitanceMatrix.map((row) => row.map((value) => copies * value)),
    storedEnergy: copies * potentials.storedEnergy,
    depletedFraction: shares ? volumeMean(mesh, shares) : 1,
    depletionVoltage: voltage && (highest < -lowest ? -voltage : voltage),
    map: mapOf(mesh, potentials, problem, shares),
  };
}
