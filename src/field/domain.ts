import { HpgeError } from "../core/errors.js";
import { activeRegion } from "../geometry/active-region.js";
import type { Detector } from "../geometry/detector.js";
import { type Edge, edgesOf, encloses, type Point, polygonThrough, type Segment } from "../geometry/plane.js";
import { type Corner, cornersOf } from "./corners.js";
import { WALL } from "./mesh/mesh.js";
import { SegmentTree } from "./mesh/segment-tree.js";
import { checkClearances, metalOutlines } from "./metal.js";
import type { Can, FieldSettings } from "./settings.js";

/** The relative permittivity, near argon's boiling point. */
const LIQUID_ARGON_PERMITTIVITY = 1.505;
/** Open space ends at a grounded box this many crystal sizes away, which moves results by under 1e-5. */
export const FAR = 2000;

/** A line that the mesh follows: a surface of the crystal, metal, a side of the box, or the axis. */
export interface Wall extends Segment {
  /** One of `WALL`. */
  readonly kind: number;
}

/** The space in which a field is solved. */
export interface Domain {
  /** Around the active germanium. */
  readonly edges: readonly Edge[];
  readonly corners: readonly Corner[];
  /** Every line that the mesh follows. They meet only at their ends. */
  readonly walls: readonly Wall[];
  readonly box: Can;
  /** Whether no field crosses the box; otherwise it is metal. */
  readonly mirrored: boolean;
  /** V, for the walls from `WALL.metal` upwards. */
  readonly metalPotentials: readonly number[];
  readonly outsidePermittivity: number;
  /** The square root of the active section's area, in mm. */
  readonly scale: number;
  /** These give the distance to the nearest of `edges`, and of `walls`, in mm. */
  readonly toSurface: SegmentTree;
  readonly toWalls: SegmentTree;
  isActive(point: Point): boolean;
}

function boxAround(walls: readonly Wall[], margin: number): Can {
  const points = walls.flatMap(({ from, to }) => [from, to]);
  const radius = Math.max(...points.map(({ r }) => r));
  const bottom = Math.min(...points.map(({ z }) => z));
  const top = Math.max(...points.map(({ z }) => z));
  const extra = margin * Math.max(radius, top - bottom);
  return { radius: radius + extra, bottom: bottom - extra, top: top + extra };
}

/** The sides of the box and the axis, divided wherever another wall ends on them. */
function boxWalls({ radius, bottom, top }: Can, kind: number, inner: readonly Wall[]): Wall[] {
  const points = inner.flatMap(({ from, to }) => [from, to]);
  const side = (fixed: keyof Point, at: number, low: number, high: number): Wall[] => {
    const free = fixed === "r" ? "z" : "r";
    const stops = [...new Set([low, high, ...points.filter((p) => p[fixed] === at).map((p) => p[free])])];
    const chain = stops
      .sort((a, b) => a - b)
      .map((stop) => (free === "z" ? { r: at, z: stop } : { r: stop, z: at }));
    const isAxis = fixed === "r" && at === 0;
    return polygonThrough(chain)
      .slice(0, -1)
      .map((segment) => ({ ...segment, kind: isAxis ? WALL.none : kind }));
  };
  return [
    ...side("r", 0, bottom, top),
    ...side("r", radius, bottom, top),
    ...side("z", bottom, 0, radius),
    ...side("z", top, 0, radius),
  ];
}

/** Of walls between the same two points, keeps the first. */
function distinct(walls: readonly Wall[]): Wall[] {
  const seen = new Set<string>();
  return walls.filter(({ from, to }) => {
    const key = [`${from.r},${from.z}`, `${to.r},${to.z}`].sort().join(" ");
    return !seen.has(key) && seen.add(key);
  });
}

function checkContacts(detector: Detector, edges: readonly Edge[], corners: readonly Corner[]): void {
  const context = { file: detector.description.inputs[0] };
  for (const contact of ["pplus", "nplus"]) {
    if (edges.some(({ surface }) => surface === contact)) continue;
    const remedy = "A field needs a pplus and an nplus surface.";
    throw new HpgeError(`${detector.name} has no ${contact} contact`, { ...context, remedy });
  }
  const short = corners.find(({ surfaces }) => surfaces.includes("pplus") && surfaces.includes("nplus"));
  if (!short) return;
  throw new HpgeError(`the contacts of ${detector.name} touch at r = ${short.r} mm, z = ${short.z} mm`, {
    ...context,
    remedy: "Put a passive surface between them.",
  });
}

export function domainOf(detector: Detector, settings: FieldSettings): Domain {
  const { profile, outline } = activeRegion(detector, settings.deadLayer);
  const edges = edgesOf(profile);
  const outerEdges = edgesOf(outline);
  const corners = cornersOf(edges);
  checkContacts(detector, edges, corners);
  checkClearances(settings, outerEdges);
  const { can, holders = [], surroundings } = settings;
  const mirrored = surroundings === "mirror";
  const inner = [
    ...[...edges, ...outerEdges].map(({ from, to, surface }) => ({ from, to, kind: WALL[surface] })),
    ...metalOutlines({ holders }).flatMap((points, index) =>
      polygonThrough(points)
        .filter(({ from, to }) => from.r + to.r > 0)
        .map((segment) => ({ ...segment, kind: WALL.metal + 1 + index })),
    ),
  ];
  const box = can ?? boxAround(inner, mirrored ? 0 : FAR);
  const walls = distinct([...inner, ...boxWalls(box, mirrored ? WALL.none : WALL.metal, inner)]);
  const area = edges.reduce((sum, { from, to }) => sum + ((from.r + to.r) / 2) * (to.z - from.z), 0);
  return {
    edges,
    corners,
    walls,
    box,
    mirrored,
    metalPotentials: [box, ...holders].map(({ potential }) => potential ?? 0),
    outsidePermittivity: surroundings === "argon" ? LIQUID_ARGON_PERMITTIVITY : 1,
    scale: Math.sqrt(area),
    toSurface: new SegmentTree(edges),
    toWalls: new SegmentTree(walls),
    isActive: (point) => encloses(edges, point),
  };
}
