import type { Surface } from "../metadata/shape.js";
import { snapped } from "./outline.js";
import {
  arcPoints,
  headingOf,
  type Point,
  polygonThrough,
  reversed,
  type Segment,
  stepFrom,
  turnAt,
} from "./plane.js";

/** A side of the crystal's closed polygon. */
export interface Side extends Segment {
  readonly surface: Surface | "axis";
}

/** A convex part of the n+ layer. Parts overlap, and may reach out of the crystal. */
export interface Piece {
  /** Anticlockwise. */
  readonly sides: readonly Segment[];
  /** The sides that can border on active germanium, turned so that it lies to their left. */
  readonly fronts: readonly Segment[];
}

const QUARTER = Math.PI / 2;
/** A fan whose arc is shorter than this, in mm, is left out. */
const NARROWEST_FAN = 1e-8;
/** A limit on the work. A profile with very many inner corners gets longer chords than its tolerance asks for. */
const MOST_CHORDS = 4000;

/** A circular sector of the layer, centred on a corner of the crystal. Angles are radians. */
interface Fan {
  readonly centre: Point;
  readonly start: number;
  readonly sweep: number;
  /** Whether its first and last radius lie along a bare surface, rather than against a strip. */
  readonly open: readonly [boolean, boolean];
}

/** The directions from the corner between two sides that the strips behind n+ sides leave uncovered. */
function fanBetween(before: Side, after: Side): Fan {
  const open = [after.surface !== "nplus", before.surface !== "nplus"] as const;
  const interior = Math.PI - turnAt(before.from, after.from, after.to);
  const [first, last] = [open[0] ? 0 : QUARTER, open[1] ? interior : interior - QUARTER];
  return {
    centre: after.from,
    start: headingOf(after) + first,
    sweep: open[0] && open[1] ? 0 : last - first,
    open,
  };
}

function fanPieces({ centre, start, sweep, open }: Fan, depth: number, tolerance: number): Piece[] {
  const count = Math.ceil(sweep / QUARTER - 1e-9) || 1;
  return Array.from({ length: count }, (_, index) => {
    const arc = arcPoints(centre, depth, start + (index * sweep) / count, sweep / count, tolerance);
    const sides = polygonThrough([centre, ...arc.map(snapped)]);
    const fronts = sides.slice(
      open[0] && index === 0 ? 0 : 1,
      open[1] && index === count - 1 ? undefined : -1,
    );
    return { sides, fronts: fronts.map(reversed) };
  });
}

/**
 * The n+ layer as convex pieces: a rectangle (strip) behind each n+ side, and a circular sector (fan)
 * wherever two strips diverge or one ends. Arcs become chords that lie at most `tolerance` mm nearer to the
 * surface.
 */
export function shellPieces(crystal: readonly Side[], depth: number, tolerance: number): Piece[] {
  const fans = crystal.map((side, i) => fanBetween(crystal[(i + crystal.length - 1) % crystal.length], side));
  const isGap = ({ sweep }: Fan): boolean => sweep * depth > NARROWEST_FAN;
  const strips = crystal.flatMap((side, i): Piece[] => {
    if (side.surface !== "nplus") return [];
    const inward = (point: Point): Point => snapped(stepFrom(point, headingOf(side) + QUARTER, depth));
    const sides = polygonThrough([side.from, side.to, inward(side.to), inward(side.from)]);
    const isExposed = (fan: Fan): boolean =>
      !isGap(fan) && (fan.sweep * depth < -NARROWEST_FAN || fan.open.includes(true));
    const exposed = [false, isExposed(fans[(i + 1) % fans.length]), true, isExposed(fans[i])];
    return [{ sides, fronts: sides.filter((_, k) => exposed[k]).map(reversed) }];
  });
  const gaps = fans.filter(isGap);
  const finestStep = gaps.reduce((sum, { sweep }) => sum + sweep, 0) / MOST_CHORDS;
  const feasible = Math.max(tolerance, (depth * finestStep ** 2) / 8);
  return [...strips, ...gaps.flatMap((fan) => fanPieces(fan, depth, feasible))];
}
