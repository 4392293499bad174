// Examines an assembly before it gets a grid: its surfaces and edges, its size, and the coordinates that fit it.
import type { Assembly } from "../../assembly/assembly.js";
import { HpgeError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import type { Vector3 } from "../../csg/solid.js";
import { placedPrimitives } from "../../csg/transform.js";
import { plusScaled } from "../../csg/vector.js";
import { GridNeeds } from "./demands.js";
import { stateAt } from "./edge-shape.js";
import { type Features, featuresOf } from "./features.js";
import {
  AXES,
  type Frame,
  foldIntoWedge,
  hasWalls,
  isWedge,
  openFrame,
  toFrame,
  toWorld,
  withFullCircle,
  worldFrame,
} from "./frame.js";
import { CRYSTAL, type Scene } from "./scene.js";
import { touchWarnings } from "./touching.js";

/** A scene's features, and what they ask of a grid in the frame that fits them best. */
export interface Survey {
  readonly assembly: Assembly;
  readonly features: Features;
  readonly needs: GridNeeds;
  /** The crystal's smallest extent, in mm. */
  readonly thickness: number;
}

/**
 * Whether the objects outside a wedge are the images of those within it. Angles are rounded, so 1 % of
 * samples may differ.
 */
function repeatsAround(scene: Scene, wedge: Frame, { surfaces }: Features): boolean {
  const kindAt = (point: Vector3): string => {
    const state = stateAt(scene, point);
    return state < 0 ? `${scene.potentials[-1 - state]} V` : `${state}`;
  };
  const copies = Math.round((2 * Math.PI) / (wedge.limits[1].range[1] - wedge.limits[1].range[0]));
  const differing = surfaces.filter(({ point, normal }, index) =>
    [0, 1e-4, -1e-4].some((step) => {
      const own = plusScaled(point, normal, step);
      const [r, phi, z] = toFrame(wedge, own);
      const [folded] = foldIntoWedge(wedge.limits[1], phi);
      const image =
        folded +
        (index % copies) * (wedge.limits[1].walls[0] === "periodic" ? 1 : 2) * ((2 * Math.PI) / copies);
      return kindAt(own) !== kindAt(toWorld(wedge, r, image, z));
    }),
  );
  return differing.length <= 0.01 * surfaces.length;
}

/** The frames that a grid may have. Walls tie it to the world's; otherwise it may follow the crystal. */
function framesFor(assembly: Assembly, scene: Scene, { onWarning }: Observer): [Frame[], Features] {
  const stated = worldFrame(assembly.world);
  const whole = stated.cylindrical ? withFullCircle(stated) : stated;
  const features = featuresOf(scene, whole);
  if (isWedge(stated) && !repeatsAround(scene, stated, features)) {
    onWarning?.(
      `the objects of ${assembly.name} do not repeat as its wedge does: only the wedge is solved, and each contact stands for all its images`,
    );
    return [[stated], featuresOf(scene, stated)];
  }
  if (hasWalls(whole)) {
    // Walls in z alone fit both kinds of coordinates.
    const other = openFrame(!whole.cylindrical);
    const hasSideWalls = hasWalls({ ...whole, limits: whole.limits.with(2, other.limits[2]) });
    return [
      hasSideWalls ? [whole] : [whole, { ...other, limits: other.limits.with(2, whole.limits[2]) }],
      features,
    ];
  }
  const [placement] = placedPrimitives(assembly.semiconductor.solid);
  return [
    [undefined, placement].flatMap((axes) => [openFrame(true, axes), openFrame(false, axes)]),
    features,
  ];
}

/** The crystal's extents along the axes of its first primitive, within the world's walls. */
function extentsOf(assembly: Assembly, { surfaces, edges }: Features): number[] {
  const frame = openFrame(false, placedPrimitives(assembly.semiconductor.solid)[0]);
  const points = [
    ...surfaces.filter(({ touchesCrystal }) => touchesCrystal),
    ...edges.filter(({ sectors }) => sectors.some(({ material }) => material === CRYSTAL)),
  ].map(({ point }) => toFrame(frame, point));
  if (points.length === 0)
    throw new HpgeError("no part of the semiconductor is left", {
      file: assembly.inputs[0],
      remedy: "Check the grid's ranges, and what overlaps the semiconductor.",
    });
  return AXES.map(
    (axis) =>
      points.reduce((most, point) => Math.max(most, point[axis]), -Infinity) -
      points.reduce((least, point) => Math.min(least, point[axis]), Infinity),
  );
}

/** Chooses the coordinates in which the least of the geometry runs across the grid. */
export function surveyOf(assembly: Assembly, scene: Scene, observer: Observer): Survey {
  const [frames, features] = framesFor(assembly, scene, observer);
  for (const warning of touchWarnings(assembly, scene, frames[0], features)) observer.onWarning?.(warning);
  const extents = extentsOf(assembly, features);
  const size = Math.max(...extents);
  // An earlier frame is kept unless a later one fits better by over 1 %, so that rounding does not decide.
  const needs = frames
    .map((frame) => new GridNeeds(scene, features, frame, size))
    .reduce((best, each) => (each.misfit < 0.99 * best.misfit ? each : best));
  return {
    assembly,
    features,
    needs,
    thickness: Math.min(...extents.filter((extent) => extent > 1e-6 * size)),
  };
}
