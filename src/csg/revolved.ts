import { clipAtAxis } from "./grow.js";
import type { Interval, Polycone, Solid, Sphere, Torus } from "./solid.js";

/** The chords that a range of angles needs, if the full circle has `chords`. */
export function chordsIn(range: Interval | undefined, chords: number): number {
  return range ? Math.max(1, Math.ceil((chords * (range[1] - range[0])) / (2 * Math.PI) - 1e-9)) : chords;
}

/**
 * A sphere or torus as polycones, with `chords` straight pieces in each full circle of its r-z section. Each arc
 * then gets `subdivisions` times as many.
 */
export function asPolycones(primitive: Sphere | Torus, chords: number, subdivisions: number = 1): Solid {
  const { ringRadius, tubeRadius, phi, theta }: Omit<Torus, "kind"> =
    primitive.kind === "torus" ? primitive : { ringRadius: 0, tubeRadius: primitive.radius };
  const [start, end] = theta ?? [0, 2 * Math.PI];
  const count = subdivisions * chordsIn(theta, chords);
  const arc = (radius: number): Interval[] =>
    Array.from({ length: theta ? count + 1 : count }, (_, step) => {
      const angle = start + ((end - start) * step) / count;
      const r = ringRadius + radius * Math.cos(angle);
      return [Math.abs(r) < 1e-12 ? 0 : r, radius * Math.sin(angle)];
    });
  const polycone = (outline: Interval[]): Polycone => ({ kind: "polycone", ...clipAtAxis(outline), phi });
  const [inner, outer] = tubeRadius;
  if (theta)
    return polycone([...arc(outer), ...(inner > 0 ? arc(inner).reverse() : [[ringRadius, 0] as const])]);
  return inner > 0
    ? { kind: "difference", parts: [outer, inner].map(arc).map(polycone) }
    : polycone(arc(outer));
}
