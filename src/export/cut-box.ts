import type { Cut, Profile } from "../metadata/shape.js";

/**
 * The cube that is subtracted from a crystal to make a cut. It is rotated about y and then moved. Lengths are
 * mm.
 */
interface CutBox {
  readonly side: number;
  /** Radians, anticlockwise about y. */
  readonly angle: number;
  readonly centre: readonly [number, number, number];
}

export function cutBox({ r, z }: Profile, { x0, slope }: Cut): CutBox {
  const [low, high] = [Math.min(...z), Math.max(...z)];
  const middle = (low + high) / 2;
  // 10 % more than the diameter of a sphere around the crystal.
  const side = 2.2 * Math.hypot(Math.max(...r), high - middle);
  const angle = Math.atan(slope);
  // From the crystal's middle along the plane's normal, to the plane and half a side beyond.
  const reach = (x0 + slope * middle) * Math.cos(angle) + side / 2;
  return { side, angle, centre: [reach * Math.cos(angle), 0, middle - reach * Math.sin(angle)] };
}
