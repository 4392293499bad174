import { sum } from "d3-array";
import { Random } from "../../core/random.js";
import { along } from "../../geometry/plane.js";
import { COLUMNS } from "../fem/sparse-system.js";
import {
  distanceBetween,
  MATERIAL,
  type Mesh,
  nextEdge,
  type QuadraticMesh,
  triangleOf,
  twiceArea,
  WALL,
  withMiddles,
} from "../mesh/mesh.js";
import type { SizeBound } from "../mesh/segment-tree.js";
import { bulkSize, sizingOf } from "../mesh/sizing.js";
import { triangulate } from "../mesh/triangulate.js";
import { GERMANIUM_PERMITTIVITY, type Problem } from "../problem.js";
import { type Carriers, COLUMN } from "./carriers.js";

// The errors quoted here are the rms and the largest over the 36 voltages of the example detectors in
// tests/field/curve-references.json, at `normal`. With the present values they are 0.06 % and 0.16 %.
/**
 * How fast the triangles grow away from the undepleted boundary, in mm for each mm. Halving or doubling it gives
 * errors of 0.1 % (rms) and 0.5 % (largest).
 */
const GROWTH = 0.35;
/** Along a whole contact, no triangle is smaller than this share of the section's scale. It only bounds the cost. */
const FINEST_LAYER = 1 / 400;
/** A depleted layer needs this many triangles across it, a little more than the finest of `MESH_LEVELS` asks for. */
const ACROSS_LAYER = 8;
/**
 * A mesh places the boundary only to about a triangle, so the next one shrinks them by at most this factor.
 * Halving it gives errors of 0.3 % (rms) and 0.8 % (largest). Doubling it gains little, for 18 % more work.
 */
const MOST_SHRINKING = 3.5;
/**
 * Corners move by up to this share of their triangles' heights, along r and z. Below 0.23 no triangle can fold. With 0
 * the errors double.
 */
const JITTER = 0.22;

/** How fine one of a curve's meshes is. */
export interface MeshLevel {
  /** The factor on the sizes that the geometry asks for, as in `sizingOf`. */
  readonly coarseness: number;
  /** The triangles along the junction, as a share of the depleted layer's thickness. */
  readonly layer: number;
  /** The triangles on the undepleted boundary, as a share of 1/E; see `BoundarySizes`. */
  readonly boundary: number;
  /** A short boundary gets smaller triangles, up to about this number: they are cheap, and fewer errors cancel. */
  readonly leastTriangles: number;
}

/**
 * Over 156 voltages of the example and random detectors, the second level has an rms error of 0.33 % and a largest of
 * 2.2 %. The third, with the fourth where needed, has 0.08 % and 0.43 %.
 */
export const MESH_LEVELS: readonly MeshLevel[] = [
  { coarseness: 2, layer: 0.7, boundary: 0.2, leastTriangles: 0 },
  { coarseness: 1.3, layer: 0.3, boundary: 0.1, leastTriangles: 400 },
  { coarseness: 0.9, layer: 0.2, boundary: 0.05, leastTriangles: 1600 },
  { coarseness: 0.6, layer: 0.15, boundary: 0.025, leastTriangles: 6400 },
];

/** The layer that a flat junction depletes, w = √(2εV/ρ), along each edge of a contact that repels carriers. */
function junctionLayers({ domain, spaceCharge, bias }: Problem): (SizeBound & { size: number })[] {
  return domain.edges.flatMap((edge) => {
    const densities = [0, 0.5, 1]
      .map((share) => along(edge, share))
      .map(({ r, z }) => spaceCharge(r, z) * Math.sign(bias) * (edge.surface === "nplus" ? -1 : 1));
    const highest = Math.max(...densities);
    if (edge.surface === "passive" || highest <= 0) return [];
    return [{ ...edge, size: Math.sqrt((2 * GERMANIUM_PERMITTIVITY * Math.abs(bias)) / highest) }];
  });
}

/** Whether the depleted layer is thinner than any mesh of this method resolves. */
export function isTooThin(problem: Problem): boolean {
  return junctionLayers(problem).some(
    ({ size }) => size < ACROSS_LAYER * FINEST_LAYER * problem.domain.scale,
  );
}

/**
 * Collects the triangles that the undepleted boundary crosses at any of several voltages. A boundary that is
 * misplaced by x changes the capacitance by a share of about x·E, where E is the weighting field there. So
 * each such triangle asks for a size in proportion to 1/E.
 */
export class BoundarySizes {
  readonly #mesh: QuadraticMesh;
  /** The largest E in each triangle, in 1/mm. */
  readonly #fields: Float64Array;

  constructor(mesh: QuadraticMesh) {
    this.#mesh = mesh;
    this.#fields = new Float64Array(mesh.materials.length);
  }

  add(carriers: Carriers): void {
    const { r, z, triangles, materials } = this.#mesh;
    const hasCarriers = carriers.potential.map((_, node) => carriers.shareAt(node));
    for (let t = 0; t < materials.length; t++) {
      const at = 6 * t;
      if (materials[t] === MATERIAL.outside) continue;
      if (
        hasCarriers[triangles[at + 3]] + hasCarriers[triangles[at + 4]] + hasCarriers[triangles[at + 5]] ===
        0
      )
        continue;
      // The slope between two nodes is at most E; the steepest of a triangle's six half edges is near it.
      for (let k = 0; k < 6; k++) {
        const [corner, middle] = [triangles[at + (((k + 1) >> 1) % 3)], triangles[at + 3 + (k >> 1)]];
        const difference =
          carriers.columns[COLUMNS * corner + COLUMN.nplus] -
          carriers.columns[COLUMNS * middle + COLUMN.nplus];
        const slope =
          Math.abs(difference) / Math.sqrt((r[corner] - r[middle]) ** 2 + (z[corner] - z[middle]) ** 2);
        this.#fields[t] = Math.max(this.#fields[t], slope);
      }
    }
  }

  /** The sizes that a level asks for. */
  sizeBounds({ boundary, leastTriangles }: MeshLevel): SizeBound[] {
    const { r, z, corners } = this.#mesh;
    const crossed = [...this.#fields.keys()]
      .filter((t) => this.#fields[t] > 0)
      .map((t) => {
        const [a, b, c] = corners.subarray(3 * t, 3 * t + 3);
        return {
          centre: { r: (r[a] + r[b] + r[c]) / 3, z: (z[a] + z[b] + z[c]) / 3 },
          present: Math.sqrt((2 / Math.sqrt(3)) * twiceArea(this.#mesh, a, b, c)),
          wanted: boundary / this.#fields[t],
        };
      });
    const triangles = sum(crossed, ({ present, wanted }) => Math.min(MOST_SHRINKING, present / wanted) ** 2);
    const factor = Math.min(1, Math.sqrt(triangles / leastTriangles));
    return crossed
      .filter(({ present, wanted }) => factor * wanted < 2 * present)
      .map(({ centre, present, wanted }) => {
        const size = Math.max(factor * wanted, present / MOST_SHRINKING);
        return { from: centre, to: centre, size, slope: GROWTH };
      });
  }
}

/**
 * Moves the inner corners a little, at random but always alike. The capacitance has a small error that
 * oscillates as the boundary passes rows of nodes. On a lattice, a straight boundary would pass a whole row at once.
 */
function jittered(mesh: Mesh): Mesh {
  const { corners, walls, materials } = mesh;
  // The least height of a corner above the opposite edges of its triangles.
  const room = new Float64Array(mesh.r.length).fill(Infinity);
  for (let edge = 0; edge < corners.length; edge++) {
    const [a, b, c] = [corners[edge], corners[nextEdge(edge)], corners[nextEdge(nextEdge(edge))]];
    room[c] = Math.min(room[c], twiceArea(mesh, a, b, c) / distanceBetween(mesh, a, b));
    if (
      walls[edge] !== WALL.none ||
      materials[triangleOf(edge)] === MATERIAL.outside ||
      mesh.r[a] + mesh.r[b] === 0
    )
      room[a] = room[b] = 0;
  }
  const random = new Random(1);
  const moved = (places: Float64Array): Float64Array =>
    places.map((place, node) => place + room[node] * random.uniform(-JITTER, JITTER));
  return { ...mesh, r: moved(mesh.r), z: moved(mesh.z) };
}

/** A mesh for a problem's bias and those a little above it. `found` is the boundary on a coarser mesh. */
export function curveMesh(problem: Problem, level: MeshLevel, found?: BoundarySizes): QuadraticMesh {
  const { domain } = problem;
  const alongJunction = junctionLayers(problem).map((layer) => ({
    ...layer,
    size: Math.max(FINEST_LAYER * domain.scale, level.layer * layer.size),
    slope: GROWTH,
  }));
  const bulk = bulkSize(domain, level.coarseness);
  const sizeBounds = [...alongJunction, ...(found?.sizeBounds(level) ?? [])].filter(
    ({ size = 0 }) => size < bulk,
  );
  return withMiddles(jittered(triangulate(domain, sizingOf(domain, level.coarseness, sizeBounds))));
}
