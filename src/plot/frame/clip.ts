/** Points joined by lines, as x0, y0, x1, y1, ... */
export type Polyline = readonly number[];

/** Positive on the side to keep; linear in its arguments. */
export type HalfPlane = (x: number, y: number) => number;

/** The parts of a line on the kept side. A point that is not finite breaks it. */
export function clipLine(line: Polyline, keep: HalfPlane): number[][] {
  const parts: number[][] = [];
  let before = Number.NaN;
  for (let at = 0; at < line.length; at += 2) {
    const here = Number.isFinite(line[at] + line[at + 1]) ? keep(line[at], line[at + 1]) : Number.NaN;
    if (here >= 0 && !(before >= 0)) parts.push([]);
    if (Number.isFinite(before + here) && here >= 0 !== before >= 0) {
      const part = before / (before - here);
      parts
        .at(-1)
        ?.push(...[0, 1].map((axis) => line[at - 2 + axis] + part * (line[at + axis] - line[at - 2 + axis])));
    }
    if (here >= 0) parts.at(-1)?.push(line[at], line[at + 1]);
    before = here;
  }
  return parts;
}

export const closed = (polygon: Polyline): Polyline => [...polygon, ...polygon.slice(0, 2)];

/** The part of a polygon on the kept side: one pass of the Sutherland-Hodgman algorithm. */
export function clipPolygon(polygon: Polyline, keep: HalfPlane): Polyline {
  return clipLine(closed(polygon), keep).flat();
}
