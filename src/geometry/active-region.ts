import { HpgeError } from "../core/errors.js";
import type { Profile, Surface } from "../metadata/shape.js";
import { firstCrossing } from "./crossings.js";
import { type ActiveSide, activeSides, checkThickness } from "./dead-layer.js";
import type { Detector } from "./detector.js";
import { deeperCut, volumeWithin } from "./measures.js";
import { type Corner, mm, profileOf, snapped, withoutRepeats } from "./outline.js";
import { edgesOf, isRing, lengthOf, type Point, separation } from "./plane.js";
import { shapeProfile } from "./shape-profile.js";

/**
 * The largest distance between an arc of the dead layer and the chords that replace it, in mm. From 0.0005 to
 * 0.008 mm, the capacitances and depletion voltages of the four examples change by under 5e-5.
 */
const TOLERANCE_FOR_MESHES = 0.004;
/** The same for volumes, which then err by under this times the arcs' area. */
const TOLERANCE_FOR_VOLUME = 1e-6;
// Thinner layers, and shorter sides on a layer's inner face, would only make slivers in a mesh. In mm.
const THINNEST_MESHED = 1e-3;
const SHORTEST_FACE = 1e-4;
/**
 * A dead layer that just touches itself or a wall leaves a neck of zero width, which cannot be meshed. The
 * layer is then made thicker by each of these amounts in turn, in mm, until the neck is gone.
 */
const EXTRA_DEPTHS = [0, 0.001, 0.003];

/** A detector as a field solver sees it. Edges are labelled by electrode, and cracks are left out. */
export interface ActiveRegion {
  /** The germanium inside the dead layer. */
  readonly profile: Profile;
  /** The whole crystal; where the layer comes out on a bare wall, that wall is n+. */
  readonly outline: Profile;
}

/** Follows the boundary from `first` until it closes. Each side starts exactly where the last ended. */
function loopFrom(first: ActiveSide, sides: readonly ActiveSide[]): ActiveSide[] {
  const unused = new Set(sides);
  const loop: ActiveSide[] = [];
  for (let side = first; loop.length === 0 || side !== first; ) {
    loop.push(side);
    const end = side.to;
    let nearest = Number.POSITIVE_INFINITY;
    for (const other of unused) {
      const gap = separation(end, other.from);
      if (gap < nearest) [nearest, side] = [gap, other];
    }
    unused.delete(side);
  }
  const kept = loop.filter((side) => side.origin !== undefined || lengthOf(side) >= SHORTEST_FACE);
  // Where two sides meet, prefer the point on the crystal's outline, which has no rounding error.
  const starts = kept.map((side, i): Point => {
    const before = kept[(i + kept.length - 1) % kept.length];
    if (before.surface === "axis") return before.to;
    return side.origin !== undefined
      ? side.from
      : before.origin !== undefined
        ? before.to
        : snapped(side.from);
  });
  return kept.map((side, i) => ({ ...side, from: starts[i], to: starts[(i + 1) % kept.length] }));
}

/** The boundary of the active part that holds the p+ contact; none if the layer covers it. */
function contactLoop(crystal: Profile, deadLayer: number): ActiveSide[] {
  let loop: ActiveSide[] = [];
  for (const extra of EXTRA_DEPTHS) {
    const sides = activeSides(crystal, deadLayer + extra, TOLERANCE_FOR_MESHES);
    const first = sides.find(({ surface }) => surface === "pplus");
    loop = first ? loopFrom(first, sides) : [];
    if (!firstCrossing(loop)) break;
  }
  return loop;
}

const cornerAt = ({ r, z }: Point, surface: Surface | "axis"): Corner => ({
  r,
  z,
  surface: surface === "axis" ? "passive" : surface,
  feature: surface,
});

function loopProfile(loop: readonly ActiveSide[]): Profile {
  const axis = loop.findIndex(({ surface }) => surface === "axis");
  const ordered = [...loop.slice(axis + 1), ...loop.slice(0, axis + 1)];
  return profileOf({ corners: ordered.map(({ from, surface }) => cornerAt(from, surface)), ring: axis < 0 });
}

function outlineAround(crystal: Profile, loop: readonly ActiveSide[]): Profile {
  const edges = edgesOf(crystal);
  const corners = edges.flatMap((edge, index) => {
    const live = loop
      .filter(({ origin }) => origin === index)
      .sort((a, b) => separation(edge.from, a.from) - separation(edge.from, b.from));
    return [
      cornerAt(edge.from, "nplus"),
      ...live.flatMap(({ from, to, surface }) => [cornerAt(from, surface), cornerAt(to, "nplus")]),
    ];
  });
  const ring = isRing(crystal);
  return profileOf(
    withoutRepeats({ corners: [...corners, cornerAt(edges[edges.length - 1].to, "nplus")], ring }),
  );
}

/**
 * The active germanium and its electrodes, inside a dead layer of `deadLayer` mm. Parts that the layer cuts
 * off from the p+ contact count as dead.
 *
 * ```ts
 * const { profile } = activeRegion(createDetector(exampleDescription("icpc")), 1.2);
 * ```
 */
export function activeRegion(detector: Detector, deadLayer: number = detector.deadLayer): ActiveRegion {
  const file = detector.description.inputs[0];
  const crystal = shapeProfile(detector.description.shape, "electrodes");
  checkThickness(deadLayer);
  if (deadLayer < THINNEST_MESHED) return { profile: crystal, outline: crystal };
  if (!crystal.surfaces.includes("pplus")) {
    const remedy = "Label the read-out contact pplus.";
    throw new HpgeError("there is no p+ contact", { file, field: "geometry.profile.surfaces", remedy });
  }
  const loop = contactLoop(crystal, deadLayer);
  const isShorted = loop.some(({ surface }, i) => {
    const pair = [surface, loop[(i + 1) % loop.length].surface];
    return pair.includes("pplus") && pair.includes("nplus");
  });
  if (loop.length === 0 || isShorted) {
    const remedy = "Give a thinner one with --dead-layer.";
    throw new HpgeError(`a dead layer of ${mm(deadLayer)} reaches the p+ contact`, { file, remedy });
  }
  return { profile: loopProfile(loop), outline: outlineAround(crystal, loop) };
}

/**
 * The volume in mm³ that is left when the n+ surface, a crack's face included, moves in by `deadLayer`.
 *
 * ```ts
 * activeVolume(createDetector(exampleDescription("bege")), 0.8);
 * ```
 */
export function activeVolume(detector: Detector, deadLayer: number = detector.deadLayer): number {
  const { profile, cut } = detector;
  const sides = activeSides(profile, deadLayer, TOLERANCE_FOR_VOLUME);
  return Math.max(0, volumeWithin(sides, cut && deeperCut(cut, deadLayer)));
}
