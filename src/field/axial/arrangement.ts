// Overlays the outlines of several solids: a planar arrangement of line segments.
import {
  along,
  distanceTo,
  encloses,
  leftOf,
  type Point,
  type Segment,
  separation,
} from "../../geometry/plane.js";
import type { Outline } from "./outlines.js";

/** mm. Points and lines nearer to each other than this are joined. */
const SNAP = 1e-5;

/** Places beside a segment, as bits: the region on each side, and the two faces of a sheet on the segment. */
export const COVER = { left: 1, right: 2, leftFace: 4, rightFace: 8 } as const;

function areApart(a: Segment, b: Segment): boolean {
  return (
    Math.min(a.from.r, a.to.r) > Math.max(b.from.r, b.to.r) + SNAP ||
    Math.min(b.from.r, b.to.r) > Math.max(a.from.r, a.to.r) + SNAP ||
    Math.min(a.from.z, a.to.z) > Math.max(b.from.z, b.to.z) + SNAP ||
    Math.min(b.from.z, b.to.z) > Math.max(a.from.z, a.to.z) + SNAP
  );
}

function crossingOf(a: Segment, b: Segment): Point | undefined {
  const straddles = (line: Segment, { from, to }: Segment): boolean => {
    const [start, end] = [leftOf(line, from), leftOf(line, to)];
    return Math.min(start, end) < -SNAP && Math.max(start, end) > SNAP;
  };
  if (!straddles(a, b) || !straddles(b, a)) return undefined;
  const [start, end] = [leftOf(b, a.from), leftOf(b, a.to)];
  const { r, z } = along(a, start / (start - end));
  // Walls along r or z must stay exactly straight.
  return { r: b.from.r === b.to.r ? b.from.r : r, z: b.from.z === b.to.z ? b.from.z : z };
}

/** Gives nearly equal values of one coordinate the first of them. */
function coordinateSnapper(): (value: number) => number {
  const seen = new Map<number, number>();
  return (value) => {
    const cell = Math.round(value / SNAP);
    const known = seen.get(cell) ?? seen.get(cell - 1) ?? seen.get(cell + 1);
    if (known === undefined) seen.set(cell, value);
    return known ?? value;
  };
}

/** Outlines, divided wherever they meet, so that their segments touch only at shared end points. */
export class Arrangement {
  /** Each once, however many outlines run along it. */
  readonly segments: Segment[] = [];
  readonly #points = new Map<string, Point>();
  readonly #snapR = coordinateSnapper();
  readonly #snapZ = coordinateSnapper();
  readonly #leaving = new Map<Point, Segment[]>();
  readonly #divided = new Map<Outline, Segment[]>();

  /** Where outlines nearly coincide, the earlier one keeps its coordinates. */
  constructor(outlines: readonly Outline[]) {
    const sides = [...new Set(outlines)].flatMap((outline) => {
      this.#divided.set(outline, []);
      return outline
        .map((side) => ({ outline, from: this.#point(side.from), to: this.#point(side.to) }))
        .filter(({ from, to }) => from !== to);
    });
    for (const [index, a] of sides.entries()) {
      for (let other = 0; other < index; other++) {
        const crossing = areApart(a, sides[other]) ? undefined : crossingOf(a, sides[other]);
        if (crossing) this.#point(crossing);
      }
    }
    const points = [...this.#points.values()].map((point) => ({ from: point, to: point }));
    for (const side of sides) {
      const stops = points
        .filter((point) => !areApart(point, side) && distanceTo(side, point.from) <= SNAP)
        .map(({ from }) => from)
        .sort((a, b) => separation(side.from, a) - separation(side.from, b));
      for (let i = 1; i < stops.length; i++)
        this.#divided.get(side.outline)?.push(this.#segment(stops[i - 1], stops[i]));
    }
  }

  #point(near: Point): Point {
    const [r, z] = [this.#snapR(near.r), this.#snapZ(near.z)];
    const point = this.#points.get(`${r},${z}`) ?? { r, z };
    this.#points.set(`${r},${z}`, point);
    return point;
  }

  /** Segments point upwards, or inwards if they are level. Their right side is then the outer or upper one. */
  #segment(a: Point, b: Point): Segment {
    const [from, to] = a.z < b.z || (a.z === b.z && a.r > b.r) ? [a, b] : [b, a];
    const leaving = this.#leaving.get(from) ?? [];
    this.#leaving.set(from, leaving);
    const known = leaving.find((segment) => segment.to === to);
    if (known) return known;
    const segment = { from, to };
    leaving.push(segment);
    this.segments.push(segment);
    return segment;
  }

  /** Whether an outline holds a point that lies on no segment. */
  holds(outline: Outline, point: Point): boolean {
    return encloses(this.#divided.get(outline) ?? [], point);
  }

  /** The `COVER` bits of an outline beside one of the segments, by ray casting from its middle. */
  cover(outline: Outline, segment: Segment): number {
    const all = this.#divided.get(outline) ?? [];
    const others = all.filter((each) => each !== segment);
    const passes = all.length - others.length;
    const right = encloses(others, along(segment, 0.5));
    const left = right !== (passes % 2 === 1);
    if (passes > 0 && !left && !right) return COVER.leftFace | COVER.rightFace;
    return (left ? COVER.left | COVER.leftFace : 0) | (right ? COVER.right | COVER.rightFace : 0);
  }
}
