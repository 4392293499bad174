import { bisectRight } from "d3-array";
import { HpgeError } from "../core/errors.js";
import { checkLimit, LIMITS } from "../core/limits.js";
import { Random } from "../core/random.js";
import { suggestFrom } from "../core/suggest.js";
import type { Cut } from "../metadata/shape.js";
import { activeSides } from "./dead-layer.js";
import type { Detector } from "./detector.js";
import { chosenEdges, type SurfaceChoice } from "./distance.js";
import { cutBreaks, deeperCut, sweptArea } from "./measures.js";
import { along, edgesOf, encloses, reversed, SAME_POINT, type Segment } from "./plane.js";
import { emptyPoints, type Points } from "./points.js";
import { type Band, bandsBetween, heightsOf } from "./slabs.js";

const REGIONS = ["bulk", "active", "dead-layer", "surface"] as const;
/** The largest distance between an arc of the dead layer and its chords, in mm. */
const ARC_TOLERANCE = 1e-4;
/** A guard against an endless loop in a region that is empty. */
const MOST_REJECTIONS = 10_000_000;

/** Where `samplePoints` draws, and with which random numbers. */
export interface SamplingOptions extends SurfaceChoice {
  /** "bulk" is the whole crystal, and the default unless a part of the surface is chosen. */
  readonly region?: (typeof REGIONS)[number];
  /** In mm; by default the detector's. */
  readonly deadLayer?: number;
  /** A whole number (default: 1). The same seed gives the same points. */
  readonly seed?: number;
  /** Selects one of the seed's independent streams, such as one for each block of a long run. */
  readonly stream?: number;
}

/**
 * Rejection sampling: a simple volume or surface that covers a part of the region, with its size in mm³ or
 * mm². `draw` writes a uniform point's x, y and z, and returns whether it lies in the region. After a
 * rejection the patch is chosen again, so the accepted points are uniform over all patches.
 */
interface Patch {
  readonly size: number;
  readonly draw: (random: Random, point: Float64Array) => boolean;
}

/** Puts a point at a random azimuth, and returns whether it lies on the kept side of the cut. */
function revolve(random: Random, r: number, z: number, point: Float64Array, cut?: Cut): boolean {
  const azimuth = random.uniform(0, 2 * Math.PI);
  point[0] = r * Math.cos(azimuth);
  point[1] = r * Math.sin(azimuth);
  point[2] = z;
  return !cut || point[0] <= cut.x0 + cut.slope * z;
}

function bandPatch({ inner, outer }: Band, low: number, high: number, cut?: Cut): Patch {
  const widest =
    Math.max(outer[0] - inner[0], outer[1] - inner[1]) * Math.max(outer[0] + inner[0], outer[1] + inner[1]);
  const draw = (random: Random, point: Float64Array): boolean => {
    const t = random.uniform();
    const from = inner[0] + t * (inner[1] - inner[0]);
    const r = Math.sqrt(from * from + random.uniform(0, widest));
    return (
      r <= outer[0] + t * (outer[1] - outer[0]) && revolve(random, r, low + t * (high - low), point, cut)
    );
  };
  return { size: Math.PI * widest * (high - low), draw };
}

function volumePatches(boundary: readonly Segment[], cut?: Cut): Patch[] {
  const heights = heightsOf(boundary);
  return heights.slice(1).flatMap((high, i) => {
    if (high - heights[i] <= SAME_POINT) return [];
    return bandsBetween(boundary, heights[i], high).map((band) => bandPatch(band, heights[i], high, cut));
  });
}

function edgePatch(edge: Segment, cut?: Cut): Patch {
  const draw = (random: Random, point: Float64Array): boolean => {
    const [first, last, share] = [edge.from.r, edge.to.r, random.uniform()];
    const radius = Math.sqrt(first * first + share * (last * last - first * first));
    const { r, z } = along(edge, radius > 0 ? (share * (first + last)) / (first + radius) : 0);
    return revolve(random, r, z, point, cut);
  };
  return { size: sweptArea(edge), draw };
}

/** The part of a region within `depth` mm of the cut's plane. At depth 0 it is the cut's face. */
function facePatch(boundary: readonly Segment[], cut: Cut, depth: number, radius: number): Patch[] {
  const inmost = deeperCut(cut, depth);
  const reached = boundary
    .flatMap((edge) => cutBreaks(edge, inmost).map((t) => along(edge, t)))
    .filter(({ r, z }) => r >= inmost.x0 + cut.slope * z - SAME_POINT)
    .map(({ z }) => z);
  if (reached.length === 0) return [];
  const [low, high] = [Math.min(...reached), Math.max(...reached)];
  const nearest = Math.max(0, inmost.x0 + Math.min(cut.slope * low, cut.slope * high));
  const halfWidth = Math.sqrt(Math.max(0, radius ** 2 - nearest ** 2));
  const draw = (random: Random, point: Float64Array): boolean => {
    const z = random.uniform(low, high);
    point.set([random.uniform(inmost.x0, cut.x0) + cut.slope * z, random.uniform(-halfWidth, halfWidth), z]);
    return encloses(boundary, { r: Math.hypot(point[0], point[1]), z });
  };
  return [{ size: 2 * halfWidth * (high - low) * Math.hypot(1, cut.slope) * (depth || 1), draw }];
}

function patchesOf(detector: Detector, region: string, options: SamplingOptions): Patch[] {
  const { profile, cut, radius, edgeAreas } = detector;
  const { deadLayer = detector.deadLayer } = options;
  const edges = edgesOf(profile);
  if (region === "bulk") return volumePatches(edges, cut);
  if (region === "surface") {
    const chosen = chosenEdges(detector, options).map((isChosen, index) => isChosen && edgeAreas[index] > 0);
    const face = cut && chosen[edges.length] ? facePatch(edges, cut, 0, radius) : [];
    return [...edges.filter((_, index) => chosen[index]).map((edge) => edgePatch(edge, cut)), ...face];
  }
  const active = activeSides(profile, deadLayer, ARC_TOLERANCE).filter(({ surface }) => surface !== "axis");
  if (region === "active") return volumePatches(active, cut && deeperCut(cut, deadLayer));
  const behindFace = cut && deadLayer > 0 ? facePatch(active, cut, deadLayer, radius) : [];
  return [...volumePatches([...edges, ...active.map(reversed)], cut), ...behindFace];
}

function checkedRegion(options: SamplingOptions): string {
  const isPartChosen = options.surface !== undefined || options.edges !== undefined;
  const { region = isPartChosen ? "surface" : "bulk" } = options;
  if (!REGIONS.some((known) => known === region)) {
    throw new HpgeError(`"${region}" is not a region`, {
      field: "region",
      remedy: suggestFrom(region, REGIONS),
    });
  }
  if (isPartChosen && region !== "surface") {
    const remedy = 'Leave them out, or use the region "surface".';
    throw new HpgeError(`"surface" and "edges" do not apply to the region "${region}"`, { remedy });
  }
  return region;
}

/** Prepares a region, for a caller with its own random numbers. Each draw overwrites the x, y and z of the last. */
export function pointSampler(detector: Detector, options: SamplingOptions): (random: Random) => Float64Array {
  const region = checkedRegion(options);
  const patches = patchesOf(detector, region, options).filter(({ size }) => size > SAME_POINT);
  let total = 0;
  const cumulative = patches.map(({ size }) => {
    total += size;
    return total;
  });
  const point = new Float64Array(3);
  return (random) => {
    for (let rejections = 0; total > 0 && rejections <= MOST_REJECTIONS; rejections++)
      if (
        patches[bisectRight(cumulative, random.uniform(0, total), 0, patches.length - 1)].draw(random, point)
      )
        return point;
    throw new HpgeError(`${detector.name} has nothing to draw from in the region "${region}"`, {
      remedy: "Check the dead layer's thickness, and the choice of surface.",
    });
  };
}

/**
 * Uniform random points, in mm, in the crystal, its active part or its dead layer, or on its surface.
 *
 * ```ts
 * const detector = createDetector(exampleDescription("icpc"));
 * const { x, y, z } = samplePoints(detector, 1000, { region: "surface", surface: "pplus", seed: 7 });
 * ```
 */
export function samplePoints(
  detector: Detector,
  count: number,
  options: SamplingOptions = {},
): Points<Float64Array> {
  if (!Number.isInteger(count) || count < 0) {
    throw new HpgeError(`cannot draw ${count} points`, { remedy: "Give a whole number, 0 or more." });
  }
  checkLimit(count, LIMITS.sampledPoints, "points", {
    remedy: "Draw them in blocks, each with its own stream.",
  });
  const sample = pointSampler(detector, options);
  const { seed = 1, stream = 0 } = options;
  const random = new Random(seed, stream);
  const points = emptyPoints(count);
  for (let done = 0; done < count; done++) {
    const point = sample(random);
    points.x[done] = point[0];
    points.y[done] = point[1];
    points.z[done] = point[2];
  }
  return points;
}
