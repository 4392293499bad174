import type { ImageData } from "fast-png";
import { difference, dot, plusScaled } from "../../csg/vector.js";
import type { Rgb } from "../colours.js";
import type { Box } from "../frame/layer.js";
import { type Camera, times, unitOrZero, type Vector } from "./camera.js";
import type { Facet } from "./facets.js";

/** How a part's faces look. */
export interface Appearance {
  readonly colour: Rgb;
  readonly opacity: number;
  /** Unshaded colours by x, y and z, which take the place of `colour` where they are defined. */
  readonly texture?: (x: number, y: number, z: number) => Rgb | undefined;
  /** Moves the faces this many mm towards the eye, so that they hide others in the same place. */
  readonly lift?: number;
}

/** Shaded faces, and what they hide. */
export interface Shaded {
  readonly image: ImageData;
  /** How much of a point at this pixel x, y and depth shows through the faces before it, from 0 to 1. */
  visibility(point: Vector): number;
}

/** Image pixels for each pixel of the figure, up to an image of `MOST_PIXELS`. */
const OVERSAMPLING = 2;
const MOST_PIXELS = 6e6;
/** A limit on the work: at most this many surfaces behind each other are blended in a pixel. */
const MOST_LAYERS = 10;
/** In image pixels. Faces closer than this count as one. */
const SAME_DEPTH = 0.02;

/** The nearest facet at each pixel beyond the depth `after`. */
function nextDepthLayer(
  screen: readonly Vector[][],
  width: number,
  after: Float32Array,
): { depth: Float32Array; nearest: Int32Array } {
  const height = after.length / width;
  const depth = new Float32Array(after.length).fill(Infinity);
  const nearest = new Int32Array(after.length).fill(-1);
  for (const [index, corners] of screen.entries()) {
    const [top, middle, bottom] = corners.toSorted((a, b) => a[1] - b[1]);
    const last = Math.min(height, Math.ceil(bottom[1]));
    for (let y = Math.max(0, Math.ceil(top[1])); y < last; y++) {
      const [from, to] = y < middle[1] ? [top, middle] : [middle, bottom];
      const long = (y - top[1]) / (bottom[1] - top[1]);
      const short = (y - from[1]) / (to[1] - from[1]);
      const x0 = top[0] + long * (bottom[0] - top[0]);
      const x1 = from[0] + short * (to[0] - from[0]);
      const z0 = top[2] + long * (bottom[2] - top[2]);
      const slope = (from[2] + short * (to[2] - from[2]) - z0) / (x1 - x0);
      const end = Math.min(width, Math.ceil(Math.max(x0, x1)));
      for (let x = Math.max(0, Math.ceil(Math.min(x0, x1))); x < end; x++) {
        const z = z0 + (x - x0) * slope;
        const at = y * width + x;
        if (!(z < depth[at] && z > after[at] + SAME_DEPTH)) continue;
        depth[at] = z;
        nearest[at] = index;
      }
    }
  }
  return { depth, nearest };
}

/**
 * Blinn-Phong lighting, with the lamp left of the camera, and above or below the scene as the camera is.
 * For a normal it gives the ambient and diffuse factor of the colour, and the specular white to add (0 to 255).
 */
function lighting({ right, up, towardsEye }: Camera): (normal: Vector) => [number, number] {
  const lamp = unitOrZero(
    plusScaled(plusScaled(towardsEye, right, -0.6), up, towardsEye[2] < 0 ? -0.45 : 0.45),
  );
  const mirror = unitOrZero(plusScaled(lamp, towardsEye, 1));
  return (outward) => {
    const normal = times(outward, dot(outward, towardsEye) < -0.2 ? -1 : 1);
    const diffuse = 0.52 + 0.42 * Math.max(0, dot(normal, lamp)) + 0.1 * Math.abs(dot(normal, towardsEye));
    return [diffuse, 45 * Math.max(0, dot(normal, mirror)) ** 14];
  };
}

/** Draws facets into an image that covers `box`, by depth peeling: layer after layer is blended, from front to back. */
export function shade<Part>(
  facets: readonly Facet<Part>[],
  appearanceOf: (part: Part) => Appearance,
  camera: Camera,
  box: Box,
): Shaded {
  const oversampling = Math.min(OVERSAMPLING, Math.sqrt(MOST_PIXELS / (box.width * box.height)));
  const [width, height] = [Math.round(box.width * oversampling), Math.round(box.height * oversampling)];
  const toImage = ([x, y, depth]: Vector): Vector => [
    ((x - box.x) * width) / box.width - 0.5,
    ((y - box.y) * height) / box.height - 0.5,
    depth * oversampling,
  ];
  const appearances = facets.map(({ part }) => appearanceOf(part));
  const screen = facets.map(({ corners }, index) =>
    corners.map((corner) =>
      toImage(camera.project(plusScaled(corner, camera.towardsEye, appearances[index].lift ?? 0))),
    ),
  );
  const light = lighting(camera);
  const lit = facets.map(({ normals }) => normals.map(light));

  const colour = new Float32Array(3 * width * height);
  const transmittance = new Float32Array(width * height).fill(1);
  const opaqueDepth = new Float32Array(width * height).fill(Infinity);
  let frontDepth: Float32Array | undefined;
  let after: Float32Array = new Float32Array(width * height).fill(-Infinity);
  for (let layer = 0, more = true; more && layer < MOST_LAYERS; layer++) {
    const { depth, nearest } = nextDepthLayer(screen, width, after);
    more = false;
    for (let at = 0; at < nearest.length; at++) {
      const index = nearest[at];
      if (index < 0 || transmittance[at] === 0) continue;
      const a = screen[index][0];
      const b = screen[index][1];
      const c = screen[index][2];
      const dx = (at % width) - a[0];
      const dy = Math.floor(at / width) - a[1];
      const area = (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
      const s = (dx * (c[1] - a[1]) - dy * (c[0] - a[0])) / area;
      const t = (dy * (b[0] - a[0]) - dx * (b[1] - a[1])) / area;
      const { opacity, texture, colour: plain } = appearances[index];
      const painted = texture && textureAt(texture, facets[index].corners, s, t);
      const lights = lit[index];
      const diffuse = painted ? 1 : (1 - s - t) * lights[0][0] + s * lights[1][0] + t * lights[2][0];
      const gloss = painted ? 0 : (1 - s - t) * lights[0][1] + s * lights[1][1] + t * lights[2][1];
      for (let channel = 0; channel < 3; channel++) {
        colour[3 * at + channel] +=
          transmittance[at] * opacity * ((painted ?? plain)[channel] * diffuse + gloss);
      }
      transmittance[at] *= 1 - opacity;
      if (transmittance[at] === 0) opaqueDepth[at] = depth[at];
      else more = true;
    }
    frontDepth ??= depth;
    after = depth;
  }

  const data = new Uint8ClampedArray(4 * width * height);
  for (let at = 0; at < transmittance.length; at++) {
    if (transmittance[at] === 1) continue;
    for (let channel = 0; channel < 3; channel++)
      data[4 * at + channel] = colour[3 * at + channel] / (1 - transmittance[at]);
    data[4 * at + 3] = 255 * (1 - transmittance[at]);
  }
  return {
    image: { width, height, data },
    visibility(point) {
      const place = toImage(point);
      if (place[0] < -1 || place[0] > width || place[1] < -1 || place[1] > height) return 0;
      if (isBehind(place, opaqueDepth, width)) return 0;
      return frontDepth && isBehind(place, frontDepth, width) ? 0.3 : 1;
    },
  };
}

function textureAt(
  texture: NonNullable<Appearance["texture"]>,
  [a, b, c]: readonly Vector[],
  s: number,
  t: number,
): Rgb | undefined {
  return texture(...plusScaled(plusScaled(a, difference(b, a), s), difference(c, a), t));
}

/**
 * Whether a point lies deeper than all four pixels around it. The margin of 1.5 pixels keeps a face from
 * hiding its own edges.
 */
function isBehind([x, y, z]: Vector, depth: Float32Array, width: number): boolean {
  const at = Math.floor(y) * width + Math.floor(x);
  return [at, at + 1, at + width, at + width + 1].every((pixel) => depth[pixel] + 1.5 < z);
}
