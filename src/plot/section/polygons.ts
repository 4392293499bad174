import type { Profile, Surface } from "../../metadata/shape.js";
import type { Polyline } from "../frame/clip.js";

/** The same line, with points at most `step` apart. */
export function subdivided(line: Polyline, step: number): number[] {
  const points = line.slice(0, 2);
  for (let at = 2; at < line.length; at += 2) {
    const [dx, dy] = [line[at] - line[at - 2], line[at + 1] - line[at - 1]];
    const parts = Math.ceil(Math.hypot(dx, dy) / step);
    for (let part = 1; part <= parts; part++)
      points.push(line[at - 2] + (dx * part) / parts, line[at - 1] + (dy * part) / parts);
  }
  return points;
}

/** The other coordinate, rising, wherever coordinate `axis` of a line passes `level`. */
export function crossings(line: Polyline, axis: 0 | 1, level: number): number[] {
  const found: number[] = [];
  for (let at = 2; at < line.length; at += 2) {
    const [before, here] = [line[at - 2 + axis] - level, line[at + axis] - level];
    if (before > 0 === here > 0) continue;
    const start = line[at - 1 - axis];
    found.push(start + (before / (before - here)) * (line[at + 1 - axis] - start));
  }
  return found.sort((a, b) => a - b);
}

export function polygonOf({ r, z }: Profile): Polyline {
  return r.flatMap((radius, point) => [radius, z[point]]);
}

/** A profile's edges, joined where neighbours are of one surface. The axis is no edge. */
export function surfaceRuns({ r, z, surfaces }: Profile): { surface: Surface; line: number[] }[] {
  const runs: { surface: Surface; line: number[] }[] = [];
  for (const [edge, surface] of surfaces.entries()) {
    if (runs.at(-1)?.surface !== surface) runs.push({ surface, line: [r[edge], z[edge]] });
    runs.at(-1)?.line.push(r[(edge + 1) % r.length], z[(edge + 1) % r.length]);
  }
  return runs;
}
