import { type Assembly, isAssembly } from "../assembly/assembly.js";
import { HpgeError } from "../core/errors.js";
import type { Random } from "../core/random.js";
import type { Vector3 } from "../csg/solid.js";
import { dot, plusScaled } from "../csg/vector.js";
import type { Detector } from "../geometry/detector.js";
import { pointSampler } from "../geometry/sampling.js";
import { SURFACES } from "../metadata/shape.js";
import type { Cylinder } from "./bodies.js";
import { isotropic } from "./transporter.js";

/** The parts of a crystal over which a source can be spread. */
export const REGIONS = ["bulk", "surface", ...SURFACES] as const;
export type Region = (typeof REGIONS)[number];

/** Draws the place of a decay. */
export type VertexSampler = (random: Random) => Vector3;

/** A crystal of any shape, known by a cylinder that holds it and a test of points. */
export interface CrystalVolume {
  readonly bounds: Cylinder;
  contains(point: Vector3): boolean;
}

/**
 * The length of the segments that find a surface, as a share of the crystal's smallest size. The points are uniform
 * except within that length of an edge, and the tries for each point go as its inverse.
 */
const SEGMENT_SHARE = 0.02;
/** Bisection puts a point within 1e-9 of that length from the surface. */
const HALVINGS = 30;
/** A guard against a crystal without volume. */
const MOST_TRIES = 1_000_000;

type VertexAttempt = (random: Random) => Vector3 | undefined;

function repeated(attempt: VertexAttempt): VertexSampler {
  return (random) => {
    for (let tries = 0; tries < MOST_TRIES; tries++) {
      const point = attempt(random);
      if (point) return point;
    }
    throw new HpgeError("the crystal has no volume", { remedy: "Check its geometry." });
  };
}

function bulkAttempt({ bounds: { x, y, radius, bottom, top }, contains }: CrystalVolume): VertexAttempt {
  return (random) => {
    const [dx, dy] = [random.uniform(-radius, radius), random.uniform(-radius, radius)];
    const point: Vector3 = [x + dx, y + dy, random.uniform(bottom, top)];
    return contains(point) ? point : undefined;
  };
}

/** Short segments of random place and direction cross each part of a surface in proportion to its area (Cauchy). */
function surfaceAttempt(crystal: CrystalVolume): VertexAttempt {
  const { radius, bottom, top } = crystal.bounds;
  const length = SEGMENT_SHARE * Math.min(radius, top - bottom);
  const inBulk = bulkAttempt(crystal);
  return (random) => {
    let inside = inBulk(random);
    if (!inside) return undefined;
    const direction = isotropic(random);
    if (crystal.contains(plusScaled(inside, direction, length))) return undefined;
    for (let halving = 1; halving <= HALVINGS; halving++) {
      const further = plusScaled(inside, direction, length / 2 ** halving);
      if (crystal.contains(further)) inside = further;
    }
    return inside;
  };
}

/** Uniform points in the bulk of a crystal, or on a surface of it. */
export function regionSampler(
  detector: Detector | Assembly,
  region: Region,
  crystal: CrystalVolume,
): VertexSampler {
  const isWhole = region === "bulk" || region === "surface";
  if (!isAssembly(detector)) {
    const sample = pointSampler(detector, isWhole ? { region } : { surface: region });
    return (random) => {
      const [x, y, z] = sample(random);
      return [x, y, z];
    };
  }
  if (isWhole) return repeated(region === "bulk" ? bulkAttempt(crystal) : surfaceAttempt(crystal));
  throw new HpgeError(`${detector.name} has no surface labelled ${region}`, {
    field: "at",
    remedy: 'Give "surface", "bulk" or a point.',
  });
}

/** Uniform points on a disc across a beam. */
export function discSampler(centre: Vector3, direction: Vector3, diameter: number): VertexSampler {
  const length = Math.hypot(...direction);
  return (random) => {
    // A random direction less its part along the beam has a uniform azimuth about the beam.
    const any = isotropic(random);
    const along = dot(any, direction) / length ** 2;
    const across = plusScaled(any, direction, -along);
    return plusScaled(centre, across, ((diameter / 2) * Math.sqrt(random.uniform())) / Math.hypot(...across));
  };
}
