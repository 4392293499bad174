import type { Vector3 } from "../../csg/solid.js";
import { cross, dot, norm, plusScaled, unit } from "../../csg/vector.js";
import { TURN } from "./frame.js";
import { CRYSTAL, NO_CONDUCTOR, type Scene } from "./scene.js";

/** A sector of one dielectric around an edge. At distance d from the edge its potential goes as d^exponent. */
interface Sector {
  readonly material: number;
  readonly exponent: number;
}

export interface EdgeShape {
  readonly tangent: Vector3;
  readonly sectors: readonly Sector[];
  /** A conductor that reaches the edge, or `NO_CONDUCTOR`. */
  readonly conductor: number;
  /** Whether the crystal has a corner here that is lined with metal, and that no field reaches. */
  readonly isPocket: boolean;
}

/** mm. The scene is read on a circle of this radius around the edge, well beyond `SURFACE_TOLERANCE`. */
const RING = 2e-4;
/**
 * Radians. A surface that bends by less has no edge: the field there goes as d^−0.05 at worst. On the five cases
 * of `demands.ts`, half or double changes the nodes by at most 4 %.
 */
const FLAT = 0.15;

/** The index of the material at a point, or -1 - k within the conductor k. */
export function stateAt(scene: Scene, [x, y, z]: Vector3): number {
  const conductor = scene.conductorAt(x, y, z);
  return conductor === NO_CONDUCTOR ? scene.materialAt(x, y, z) : -1 - conductor;
}

/** A ray from the edge at which the scene changes, with the states on it and up to the next one. */
interface Border {
  readonly angle: number;
  readonly on: number;
  readonly after: number;
}

function bordersAround(
  scene: Scene,
  point: Vector3,
  tangent: Vector3,
  normals: readonly Vector3[],
): Border[] {
  const first = unit(cross(tangent, normals[0]));
  const second = cross(tangent, first);
  const stateTowards = (angle: number): number =>
    stateAt(
      scene,
      plusScaled(plusScaled(point, first, RING * Math.cos(angle)), second, RING * Math.sin(angle)),
    );
  const angles = normals
    .map((normal) => (Math.atan2(dot(normal, first), -dot(normal, second)) + TURN + 1e-6) % Math.PI)
    .flatMap((angle) => [angle - 1e-6, angle - 1e-6 + Math.PI])
    .sort((a, b) => a - b)
    .filter((angle, index, all) => index === 0 || angle - all[index - 1] > 1e-4);
  return angles
    .map((angle, index) => ({
      angle,
      on: stateTowards(angle),
      after: stateTowards((angle + (angles[index + 1] ?? angles[0] + TURN)) / 2),
    }))
    .filter(({ on, after }, index, all) => after !== all.at(index - 1)?.after || (on < 0 && after >= 0));
}

/**
 * What meets at a point on faces with the given normals, if that is an edge. A sector of angle θ has the
 * exponent π/θ if its two sides are alike, and π/2θ if only one holds the potential fixed (Meixner's edge
 * condition). A side fixes the potential if it is metal or has the higher permittivity.
 */
export function edgeShape(scene: Scene, point: Vector3, normals: readonly Vector3[]): EdgeShape | undefined {
  const across = normals.map((normal) => cross(normals[0], normal)).find((each) => norm(each) > FLAT / 2);
  if (!across) return undefined;
  const tangent = unit(across);
  const borders = bordersAround(scene, point, tangent, normals);
  const sectors: Sector[] = [];
  let [isBent, isPocket] = [false, false];
  for (const [index, start] of borders.entries()) {
    const material = start.after;
    if (material < 0) continue;
    const end = borders[(index + 1) % borders.length];
    const angle = end.angle - start.angle + (index + 1 === borders.length ? TURN : 0);
    const fixesPotential = (on: number, beyond: number): boolean =>
      on < 0 || beyond < 0 || scene.materials[beyond].permittivity > scene.materials[material].permittivity;
    const sides = [
      fixesPotential(start.on, (borders.at(index - 1) as Border).after),
      fixesPotential(end.on, end.after),
    ];
    const exponent = Math.max(0.5, Math.PI / (sides[0] === sides[1] ? angle : 2 * angle));
    sectors.push({ material, exponent });
    isBent ||= Math.abs(angle - Math.PI) > FLAT || Math.min(start.on, 0) !== Math.min(end.on, 0);
    // The field vanishes where the exponent is above 1. The manual's turn of 45° gives 180°/135° = 1.33.
    isPocket ||= material === CRYSTAL && sides.includes(true) && exponent > 1.3;
  }
  if (!isBent) return undefined;
  return { tangent, sectors, conductor: scene.conductorAt(...point), isPocket };
}
