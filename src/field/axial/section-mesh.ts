// Meshes the r-z section of an assembly. The sizes follow the rules of mesh/sizing.ts.
import { distanceTo, type Edge, encloses, lengthOf, type Point, turnAt } from "../../geometry/plane.js";
import { type Corner, cornerBetween, mirrorImage } from "../corners.js";
import type { Domain } from "../domain.js";
import { MATERIAL, type Mesh, WALL } from "../mesh/mesh.js";
import { SegmentTree, type SizeBound } from "../mesh/segment-tree.js";
import { bulkSize, cornerBounds, GENTLE_SLOPE, SMALLEST, STEEP_SLOPE } from "../mesh/sizing.js";
import { triangulateRegions } from "../mesh/triangulate.js";
import { type AxialProblem, diodeWall } from "./problem.js";
import { type Section, type SectionWall, wallsLeaving } from "./section.js";

// These were halved and doubled on three examples of SolidStateDetectors.jl: the inverted coax, the true coax and
// the two spheres. Against `high` accuracy no error rose above 0.16 of its tolerance, since the mesh is refined if
// need be. The crystal's nodes changed by at most 35 %, but by up to 2.4 times with `NEAR_AXIS`.
/** The size at the end of a wall, in units of the gap to the next wall. */
const SIZE_PER_GAP = 1.5;
/** The factor on the sizes at corners outside the crystal, and on the growth of sizes away from edges. */
const AWAY_FROM_CRYSTAL = 1.5;
/** The factor on the sizes, and on their growth, around a bore or a wire. */
const NEAR_AXIS = 0.7;

/** The semiconductor's boundary in a section, in the terms of a diode's `Domain`. */
export type CrystalOutline = Pick<Domain, "edges" | "corners" | "scale" | "toSurface">;

function edgeOf({ from, to, kind }: SectionWall, problem: AxialProblem): Edge {
  const wall = diodeWall(problem, kind);
  return { from, to, surface: wall < WALL.pplus ? "passive" : wall === WALL.pplus ? "pplus" : "nplus" };
}

const isAxis = ({ from, to }: SectionWall): boolean => from.r + to.r === 0;

/** The edges and corners of the regions whose material is `wanted`, each region to the left of its edges. */
function boundaryOf(
  walls: readonly SectionWall[],
  problem: AxialProblem,
  wanted: (material: number) => boolean,
): { edges: Edge[]; corners: Corner[] } {
  const leaving = wallsLeaving(walls.filter((wall) => !isAxis(wall)));
  const sides = [...leaving.values()].flat().filter(({ left }) => left !== undefined && wanted(left));
  const corners = sides.flatMap((side) => {
    const edge = edgeOf(side, problem);
    const turn = ({ to }: SectionWall): number =>
      to === side.from ? -Infinity : turnAt(side.from, side.to, to);
    const next = (leaving.get(side.to) ?? []).reduce((a, b) => (turn(b) > turn(a) ? b : a));
    const after = side.to.r === 0 && next.to === side.from ? mirrorImage(edge) : edgeOf(next, problem);
    return [
      cornerBetween(edge, after),
      ...(side.from.r === 0 ? [cornerBetween(mirrorImage(edge), edge)] : []),
    ];
  });
  return { edges: sides.map((side) => edgeOf(side, problem)), corners };
}

export function crystalOutline({ walls }: Section, problem: AxialProblem): CrystalOutline {
  const { edges, corners } = boundaryOf(walls, problem, (material) => material === MATERIAL.depleted);
  const area = edges.reduce((sum, { from, to }) => sum + ((from.r + to.r) / 2) * (to.z - from.z), 0);
  return { edges, corners, scale: Math.sqrt(area), toSurface: new SegmentTree(edges) };
}

/** Small triangles at the ends of walls that come near to other walls, as across a gap between contacts. */
function gapBounds(walls: readonly SectionWall[], coarseness: number): SizeBound[] {
  const tree = new SegmentTree(walls);
  return walls.flatMap((wall) =>
    [wall.from, wall.to].map((end) => {
      const gaps = tree
        .candidates(end.r, end.z, lengthOf(wall))
        .filter((index) => walls[index].from !== end && walls[index].to !== end)
        .map((index) => distanceTo(walls[index], end));
      const size = SIZE_PER_GAP * coarseness * Math.min(lengthOf(wall), ...gaps);
      return { from: end, to: end, size, slope: STEEP_SLOPE };
    }),
  );
}

function geometricBounds(
  { walls, world }: Section,
  problem: AxialProblem,
  crystal: CrystalOutline,
  coarseness: number,
): SizeBound[] {
  const slope = GENTLE_SLOPE * coarseness;
  const isOnFrame = ({ r, z }: Point): boolean => r === world.r[1] || world.z.includes(z);
  const inner = walls.filter(
    ({ kind, from, to }) => kind > WALL.metal || !(isOnFrame(from) && isOnFrame(to)),
  );
  const around = boundaryOf(inner, problem, (material) => material !== MATERIAL.depleted);
  // Metal may be far larger than the crystal, and is then meshed on its own scale.
  const metalScale = Math.max(crystal.scale, ...around.edges.map(({ from }) => from.r));
  const bounds = [
    ...crystal.corners.flatMap((corner) => cornerBounds(corner, crystal, coarseness)),
    ...around.corners.flatMap((corner) =>
      cornerBounds(corner, { scale: metalScale }, AWAY_FROM_CRYSTAL * coarseness),
    ),
    ...crystal.edges.map((edge) => ({
      ...edge,
      size: bulkSize(crystal, coarseness),
      slope: AWAY_FROM_CRYSTAL * slope,
    })),
    ...around.edges.map((edge) => ({ ...edge, size: slope * metalScale, slope: AWAY_FROM_CRYSTAL * slope })),
    ...gapBounds(inner, coarseness),
  ];
  // Around a narrow bore or wire the field varies as 1/r, so sizes are in proportion to r.
  for (const { from, to } of [...crystal.edges, ...around.edges]) {
    const radius = Math.max(Math.min(from.r, to.r), Math.max(from.r, to.r) / 2);
    if (to.z < from.z) bounds.push({ from, to, size: NEAR_AXIS * slope * radius, slope: NEAR_AXIS * slope });
  }
  return bounds;
}

/** Triangles over all that is not metal. `coarseness` multiplies their sizes; `extra` asks for finer ones. */
export function sectionMesh(
  section: Section,
  problem: AxialProblem,
  crystal: CrystalOutline,
  coarseness: number,
  extra: readonly SizeBound[],
): Mesh {
  const { walls, world } = section;
  const bulk = bulkSize(crystal, coarseness);
  const bounds = new SegmentTree([...geometricBounds(section, problem, crystal, coarseness), ...extra]);
  const at = (r: number, z: number): number => {
    const size = Math.max(SMALLEST, bounds.least(r, z));
    return size > bulk && encloses(crystal.edges, { r, z }) ? bulk : size;
  };
  const box = { radius: world.r[1], bottom: world.z[0], top: world.z[1] };
  const enclosure = { box, walls, toWalls: new SegmentTree(walls) };
  return triangulateRegions(enclosure, { coarseness, bulk, at }, section.materialAt);
}
