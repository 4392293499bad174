import type { Vector3 } from "../csg/solid.js";
import type { Cylinder } from "./bodies.js";

/** The directions within an angle of an axis. */
export interface Cone {
  readonly axis: Vector3;
  /** Of that angle. */
  readonly cosine: number;
  /** Of the full sphere. */
  readonly share: number;
}

/** Of the prism, which is then 0.12 % wider than the cylinder. That costs time only. */
const CORNERS = 64;

/**
 * A cone from a point that holds a cylinder; the full sphere if the point is too near. In a vacuum, no particle
 * outside it can hit anything, so none needs to be followed. It is the cone around a prism around the cylinder.
 */
export function coneAround({ x, y, radius, bottom, top }: Cylinder, from: Vector3): Cone {
  const axis: Vector3 = [x - from[0], y - from[1], (bottom + top) / 2 - from[2]];
  const toCorner = radius / Math.cos(Math.PI / CORNERS);
  const cosines = [bottom, top].flatMap((z) =>
    Array.from({ length: CORNERS }, (_, corner) => {
      const angle = (2 * Math.PI * corner) / CORNERS;
      const ray = [axis[0] + toCorner * Math.cos(angle), axis[1] + toCorner * Math.sin(angle), z - from[2]];
      return (
        (ray[0] * axis[0] + ray[1] * axis[1] + ray[2] * axis[2]) / (Math.hypot(...ray) * Math.hypot(...axis))
      );
    }),
  );
  const cosine = Math.min(...cosines);
  return cosine > 0 ? { axis, cosine, share: (1 - cosine) / 2 } : { axis: [0, 0, 1], cosine: -1, share: 1 };
}
