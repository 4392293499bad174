import type { Segment } from "../../geometry/plane.js";
import type { Surface } from "../../metadata/shape.js";
import { PART, type Potentials, superpose, wallPotential } from "../fem/potentials.js";
import { COLUMNS } from "../fem/sparse-system.js";
import {
  distanceBetween,
  MATERIAL,
  middleOf,
  nextEdge,
  type QuadraticMesh,
  triangleOf,
  WALL,
} from "../mesh/mesh.js";
import { SegmentTree } from "../mesh/segment-tree.js";
import { GERMANIUM_PERMITTIVITY, type Problem, VACUUM_PERMITTIVITY } from "../problem.js";
import { contactLevel } from "./contact-level.js";
import { innerCorner } from "./cut.js";

/**
 * Curvature is measured over this many triangles to either side. On the needle of the sample cases, 1 needs 1.3 times
 * the work, and 3 twice the work.
 */
const BEND_REACH = 1.5;

/**
 * An undepleted layer thinner than this share of a triangle is a sheet. The sheet case keeps its tolerances with half
 * and twice this.
 */
const SHEET = 0.01;

/** One mesh edge of the depletion front: the boundary of undepleted germanium, or a contact on which some could form. */
export interface FrontPiece extends Segment {
  /** Whether it lies inside the crystal, between undepleted and depleted germanium. */
  readonly isInner: boolean;
  /** Whether it is the face of a sheet of carriers on a bare surface. That is not inner, and does not move. */
  readonly isSheet: boolean;
  /** How far the undepleted side must advance, in mm, for the field here to vanish. */
  readonly advance: number;
  /** The same from this piece's charge alone, which is noisy. */
  readonly ownAdvance: number;
  /** The magnitude of the weighting field next to it, in 1/mm. */
  readonly weightingField: number;
  /** What the advance would add to the capacitance, in pF. */
  readonly capacitanceGain: number;
  /** Unsigned, in 1/mm; a sheet thinner than the triangles counts as curved. */
  readonly curvature: number;
  /** To the contact across the depleted layer, in mm. */
  readonly gap: number;
  /** The size of the triangles here, in mm. */
  readonly spacing: number;
  /** Its nodes in the cut mesh. */
  readonly nodes: Face["nodes"];
  /** In mm² for each radian around the axis. */
  readonly area: number;
}

/** A mesh edge of the front, before its charge is known. `r` and `z` are those of its middle. */
interface Face extends Segment {
  readonly isInner: boolean;
  readonly isContact: boolean;
  readonly isSheet: boolean;
  readonly r: number;
  readonly z: number;
  readonly area: number;
  readonly nodes: readonly [from: number, to: number, middle: number];
}

/** The mesh edges that bound undepleted germanium, and those of the contact that collects the local carriers. */
function facesOf(mesh: QuadraticMesh, problem: Problem, sheet: ReadonlySet<number>): Face[] {
  const { r, z, corners, walls, materials, neighbours } = mesh;
  const faces: Face[] = [];
  for (let edge = 0; edge < corners.length; edge++) {
    const material = materials[triangleOf(edge)];
    const across = neighbours[edge] < 0 ? material : materials[neighbours[edge]];
    const isContact = material === MATERIAL.depleted && walls[edge] >= WALL.pplus;
    if (!isContact && (material !== MATERIAL.undepleted || across === material || walls[edge] >= WALL.pplus))
      continue;
    const [from, to, middle] = [corners[edge], corners[nextEdge(edge)], middleOf(mesh, edge)];
    const sign = -Math.sign(problem.spaceCharge(r[middle], z[middle]));
    if (sign === 0 || (isContact && wallPotential(walls[edge], problem) !== contactLevel(sign, problem.bias)))
      continue;
    const isSheet = walls[edge] === WALL.none && sheet.has(innerCorner(mesh, triangleOf(edge)));
    faces.push({
      from: { r: r[from], z: z[from] },
      to: { r: r[to], z: z[to] },
      isInner: walls[edge] === WALL.none && !isSheet,
      isSheet,
      isContact,
      r: r[middle],
      z: z[middle],
      area: r[middle] * distanceBetween(mesh, from, to),
      nodes: [from, to, middle],
    });
  }
  return faces;
}

/**
 * Converts the move of a flat face, in mm, to the move of this one that sweeps the same volume. They differ
 * near the axis, where a face's area changes as it moves: x solves x + x²·n/(2r) = flat, where n is the radial
 * part of the face's normal.
 */
function aboutAxis({ from, to, area, isInner }: Face, flat: number): number {
  const widening = isInner ? (2 * flat * (to.z - from.z)) / area : 0;
  return (2 * flat) / (1 + Math.sqrt(Math.max(0, 1 + widening)));
}

/**
 * The pieces of a trial boundary, each with its move in Newton's method. At the true boundary the field
 * vanishes. A surface charge σ on the trial boundary is the charge of a missing layer of carriers, so the
 * move is σ/ρ, where ρ is their density. By Hadamard's formula a move x changes the capacitance by ε·x·E₊·E₋
 * for each unit of area, where E₊ and E₋ are the weighting fields of the two contacts.
 *
 * `sizeAt` is the length over which σ is averaged, in mm. `sheet` holds the corners at which carriers lie on
 * a bare surface with nothing undepleted behind them.
 */
export function frontOf(
  { mesh, induced }: Potentials,
  problem: Problem,
  impurityScale: number,
  sizeAt: (r: number, z: number) => number,
  sheet: ReadonlySet<number>,
): FrontPiece[] {
  const faces = facesOf(mesh, problem, sheet);
  const charges = superpose(induced, problem.bias, impurityScale);
  const areaAround = new Float64Array(mesh.vertices);
  for (const { nodes, area } of faces) for (const end of nodes.slice(0, 2)) areaAround[end] += area;
  // A face has the charge of its middle node, and shares that of each end with its neighbour by area.
  const shareOf = ({ nodes: [from, to, middle], area }: Face, valueAt: (node: number) => number): number =>
    valueAt(middle) + area * (valueAt(from) / areaAround[from] + valueAt(to) / areaAround[to]);
  const faceCharges = faces.map((face) => shareOf(face, (node) => charges[node]));
  const [weightingCharges, nplusCharges] = [PART.pplus, PART.nplus].map((part) =>
    faces.map((face) => shareOf(face, (node) => induced[COLUMNS * node + part])),
  );
  // The charge of the carriers in a layer 1 mm thick behind each face.
  const carrierCharges = faces.map(({ r, z, area }) => -impurityScale * problem.spaceCharge(r, z) * area);
  const treeOf = (contact: Surface): SegmentTree =>
    new SegmentTree(problem.domain.edges.filter(({ surface }) => surface === contact));
  const toContact = { pplus: treeOf("pplus"), nplus: treeOf("nplus") };
  const tree = new SegmentTree(faces);
  return faces.flatMap((face, index): FrontPiece | [] => {
    // With a sheet, the charge on a bare face belongs to the sheet, and does not mean that the boundary is
    // misplaced.
    if (sheet.size > 0 && !face.isInner && !face.isContact && !face.isSheet) return [];
    const reach = sizeAt(face.r, face.z);
    // Sums over the nearby faces of the same kind. The charges have the weight (1 − d²/reach²)² at a distance d.
    let [charge, carrierCharge, length, headingR, headingZ, flux, fluxArea] = [0, 0, 0, 0, 0, 0, 0];
    for (const i of tree.candidates(face.r, face.z, BEND_REACH * reach)) {
      const other = faces[i];
      const apart = ((other.r - face.r) ** 2 + (other.z - face.z) ** 2) / reach ** 2;
      if (apart >= BEND_REACH ** 2 || other.isInner !== face.isInner || other.isContact !== face.isContact)
        continue;
      length += other.area / other.r;
      headingR += other.to.r - other.from.r;
      headingZ += other.to.z - other.from.z;
      const nearness = Math.max(0, 1 - apart);
      charge += nearness * nearness * faceCharges[i];
      flux += weightingCharges[i];
      fluxArea += other.area;
      carrierCharge += nearness * nearness * carrierCharges[i];
    }
    const toRepelling = carrierCharge * problem.bias > 0 ? toContact.nplus : toContact.pplus;
    const gap = toRepelling.least(face.r, face.z);
    // The boundary crosses at most half of the depleted layer, so it never reaches the other contact.
    const wanted = face.isSheet ? 0 : Math.min(aboutAxis(face, charge / carrierCharge || 0), gap / 2);
    // A sheet on the surface cannot retreat into it.
    const depth = problem.domain.toSurface.least(face.r, face.z);
    const advance = face.isInner && depth < SHEET * reach ? Math.max(wanted, -2 * depth) : wanted;
    // A chord is shorter than its arc by the share (length × curvature)² / 24.
    const curvature =
      Math.sqrt(24 * Math.max(0, 1 - Math.hypot(headingR, headingZ) / length)) / (2 * BEND_REACH * reach);
    const [pplus, nplus] = [weightingCharges[index], nplusCharges[index]];
    const moves = face.isInner || (face.isContact && advance > 0);
    const perAdvance =
      (-2 * Math.PI * VACUUM_PERMITTIVITY * pplus * nplus) / (GERMANIUM_PERMITTIVITY * face.area);
    const { from, to, isInner, isSheet, area, nodes } = face;
    return {
      from,
      to,
      isInner,
      isSheet,
      nodes,
      area,
      advance,
      ownAdvance: aboutAxis(face, faceCharges[index] / carrierCharges[index]),
      weightingField: Math.abs(flux / fluxArea) / GERMANIUM_PERMITTIVITY,
      curvature,
      gap,
      spacing: reach,
      capacitanceGain: moves ? advance * perAdvance : 0,
    };
  });
}
