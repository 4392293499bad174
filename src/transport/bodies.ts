import { type Assembly, isAssembly } from "../assembly/assembly.js";
import { GERMANIUM } from "../assembly/materials.js";
import { inRange, oneOf } from "../core/check-range.js";
import { HpgeError } from "../core/errors.js";
import { boundsOf } from "../csg/bounds.js";
import type { Solid } from "../csg/solid.js";
import { NO_ROTATION, rotationAbout } from "../csg/transform.js";
import { type Placement, rotationMatrix, verticalExtent } from "../geometry/array-layout.js";
import { activeSides } from "../geometry/dead-layer.js";
import type { Detector } from "../geometry/detector.js";
import { deeperCut } from "../geometry/measures.js";
import { edgesOf, polygonThrough } from "../geometry/plane.js";
import type { MaterialName } from "./materials.js";
import { crackedShape, type Shape, solidShape } from "./shapes.js";

/** An upright cylinder, with its axis through `x` and `y`. Lengths are mm. */
export interface Cylinder {
  readonly x: number;
  readonly y: number;
  readonly radius: number;
  readonly bottom: number;
  readonly top: number;
}

export interface Body {
  readonly shape: Shape;
  readonly material: MaterialName;
  /** Holds the shape. */
  readonly bounds: Cylinder;
}

export const END_CAP_MATERIALS = ["aluminium", "copper"] as const;

/** A closed cylindrical can around the crystal. */
export interface EndCap {
  readonly material: (typeof END_CAP_MATERIALS)[number];
  /** Of its walls, in mm. Default: 1. */
  readonly thickness?: number;
  /** Between the crystal and the walls, in mm. Default: 4. */
  readonly gap?: number;
}

/** How far the chords of the dead layer's inner face may stray from its arcs, in mm: 0.5 % of a layer of 1 mm. */
const ARC_TOLERANCE = 0.005;
/** A solid's reach is measured in this many directions, which overstates its radius by at most 0.03 %. */
const REACH_DIRECTIONS = 128;

export function isGermanium(detector: Detector | Assembly): boolean {
  return !isAssembly(detector) || detector.semiconductor.material.name === GERMANIUM.name;
}

function cylinderAround(solid: Solid): Cylinder {
  const [[left, right], [front, back], [bottom, top]] = boundsOf(solid);
  const [x, y] = [(left + right) / 2, (front + back) / 2];
  const centred: Solid = { kind: "placed", solid, rotation: NO_ROTATION, translation: [-x, -y, 0] };
  const reaches = Array.from({ length: REACH_DIRECTIONS }, (_, step) => {
    const rotation = rotationAbout(2, (2 * Math.PI * step) / REACH_DIRECTIONS);
    return boundsOf(centred, { rotation, translation: [0, 0, 0] })[0][1];
  });
  return { x, y, radius: Math.max(...reaches) / Math.cos(Math.PI / REACH_DIRECTIONS), bottom, top };
}

/** A LEGEND detector where it hangs in an array. */
export function placedCrystal(placement: Placement): Body {
  const { detector, position, flipped } = placement;
  const [bottom, top] = verticalExtent(detector, flipped).map((z) => position[2] + z);
  const frame = { rotation: rotationMatrix(placement).flat(), translation: position };
  return {
    shape: crackedShape(edgesOf(detector.profile), detector.cut, frame),
    material: "germanium",
    bounds: { x: position[0], y: position[1], radius: detector.radius, bottom, top },
  };
}

/** The whole crystal, dead layer included, in its own coordinates. Contacts and passive parts are left out. */
export function crystalOf(detector: Detector | Assembly): Body {
  if (!isAssembly(detector))
    return placedCrystal({ detector, uid: 0, position: [0, 0, 0], rotation: 0, flipped: false });
  const { solid, material } = detector.semiconductor;
  if (!isGermanium(detector)) {
    throw new HpgeError(`the built-in transport is for germanium, but this crystal is ${material.name}`, {
      file: detector.inputs[0],
      remedy: "Transport the particles with Geant4, and give its steps to --deposits.",
    });
  }
  return { shape: solidShape(solid), material: "germanium", bounds: cylinderAround(solid) };
}

/** The germanium inside the dead layer, and then, if there is such a layer, the whole crystal. */
export function activeThenDead(detector: Detector | Assembly): Body[] {
  const crystal = crystalOf(detector);
  if (isAssembly(detector)) {
    const { solid, lithiumLayer } = detector.semiconductor;
    if (!lithiumLayer) return [crystal];
    const layers = detector.contacts.filter(({ id }) => lithiumLayer.contactIds.includes(id));
    const parts = [solid, ...layers.map((contact) => contact.solid)];
    return [{ ...crystal, shape: solidShape({ kind: "difference", parts }) }, crystal];
  }
  if (detector.deadLayer === 0) return [crystal];
  const { profile, cut, deadLayer } = detector;
  const shape = crackedShape(
    activeSides(profile, deadLayer, ARC_TOLERANCE),
    cut && deeperCut(cut, deadLayer),
  );
  return [{ ...crystal, shape }, crystal];
}

/** Checks an end cap's settings and fills in the defaults. */
export function endCapSettings({ material, thickness = 1, gap = 4 }: EndCap): Required<EndCap> {
  return {
    material: oneOf("endCap.material", material, END_CAP_MATERIALS),
    thickness: inRange("endCap.thickness", thickness, 0.001, 100),
    gap: inRange("endCap.gap", gap, 0, 1000),
  };
}

function widened({ x, y, radius, bottom, top }: Cylinder, by: number): Cylinder {
  return { x, y, radius: radius + by, bottom: bottom - by, top: top + by };
}

/** The bodies of a crystal, and after them any end cap. */
export function withEndCap(crystal: readonly Body[], endCap?: EndCap): Body[] {
  if (!endCap) return [...crystal];
  const { material, thickness, gap } = endCapSettings(endCap);
  const inner = widened(crystal[0].bounds, gap);
  const outer = widened(inner, thickness);
  const walls = [inner, outer].flatMap(({ radius, bottom, top }) =>
    polygonThrough([
      { r: 0, z: bottom },
      { r: radius, z: bottom },
      { r: radius, z: top },
      { r: 0, z: top },
    ]),
  );
  const frame = { rotation: NO_ROTATION, translation: [outer.x, outer.y, 0] } as const;
  return [...crystal, { shape: crackedShape(walls, undefined, frame), material, bounds: outer }];
}

/** A cylinder that holds all the bodies. */
export function boundsAround(bodies: readonly Body[]): Cylinder {
  const all = bodies.map(({ bounds }) => bounds);
  const [{ x, y }] = all;
  return {
    ...{ x, y, radius: Math.max(...all.map((each) => Math.hypot(each.x - x, each.y - y) + each.radius)) },
    bottom: Math.min(...all.map(({ bottom }) => bottom)),
    top: Math.max(...all.map(({ top }) => top)),
  };
}
