import type { Mesh } from "../mesh/mesh.js";
import { SegmentTree } from "../mesh/segment-tree.js";
import type { Sizing } from "../mesh/sizing.js";
import type { Bubble } from "./bubbles.js";
import { type Cusp, type Spine, TO_CUSP } from "./spine.js";

/** A corner this near to a spine, in mm, lies on it. */
const ON_SPINE = 1e-9;
/** A blade is at least this thick, against the triangles' size. */
const THINNEST = 2e-3;
/** The parabola is fitted to this many corners; more would let its cubic term in. */
const SAMPLES = 4;

/** The top of the parabola that fits some points best; infinite, on the rising side, if it has none. */
function topOf(x: readonly number[], y: readonly number[]): number {
  const mean = (values: readonly number[]): number =>
    values.reduce((sum, value) => sum + value, 0) / values.length;
  const centre = mean(x);
  const linear = x.map((value) => value - centre);
  const variance = mean(linear.map((value) => value ** 2));
  const skew = mean(linear.map((value) => value ** 3)) / variance;
  const square = linear.map((value) => value ** 2 - skew * value - variance);
  const [slope, bend] = [linear, square].map(
    (term) => mean(term.map((value, i) => value * y[i])) / mean(term.map((value) => value ** 2)),
  );
  return bend < 0 ? centre + (skew - slope / bend) / 2 : Math.sign(slope) * Infinity;
}

/**
 * The end of a bubble along its spine. Moving the boundary along its normals would only creep towards
 * the cusp, on whose place the weighting potential depends in first order; so the tip is moved by itself.
 */
export class Blade {
  /** The corners on the spine, from its root. */
  readonly corners: readonly number[];
  readonly #mesh: Mesh;
  readonly #sizing: Sizing;
  readonly #spine: Spine;
  /** How far each of those corners, and the tip, lie ahead of the spine's first guess at it. */
  readonly #places: readonly number[];
  #tip = 0;
  /** How far the last move took the tip back, in mm. */
  #retreat = 0;

  constructor(mesh: Mesh, sizing: Sizing, spine: Spine) {
    [this.#mesh, this.#sizing, this.#spine] = [mesh, sizing, spine];
    const tree = new SegmentTree(spine.segments);
    this.corners = [...mesh.r.keys()]
      .filter((node) => tree.least(mesh.r[node], mesh.z[node], ON_SPINE) < ON_SPINE)
      .sort((a, b) => this.#placeOf(a) - this.#placeOf(b));
    this.#places = this.corners.map((node) => this.#placeOf(node));
  }

  #placeOf(node: number): number {
    const { tip, heading } = this.#spine;
    return (this.#mesh.r[node] - tip.r) * heading.r + (this.#mesh.z[node] - tip.z) * heading.z;
  }

  get cusp(): Cusp {
    const { tip: start, heading } = this.#spine;
    const tip = { r: start.r + this.#tip * heading.r, z: start.z + this.#tip * heading.z };
    return { tip, heading, spacing: this.#sizing.at(tip.r, tip.z) };
  }

  /** The index of the first corner beyond the tip. */
  get #beyond(): number {
    return this.#places.findIndex((place) => place > this.#tip);
  }

  /** The bubble that it ends, unless that has joined a contact. */
  ownerAmong(bubbles: readonly Bubble[]): Bubble | undefined {
    return bubbles.find(({ riseToReach }) => riseToReach(this.corners[0]) === -Infinity);
  }

  /** Makes a trial boundary enclose the spine up to the tip, and end there. */
  shape(level: Float64Array): void {
    const { r, z } = this.#mesh;
    const { tip, spacing } = this.cusp;
    const [beyond, corners, places] = [this.#beyond, this.corners, this.#places];
    if (beyond < 1) return;
    // What a retreat has left behind.
    for (let node = 0; node < level.length; node++) {
      const ahead = this.#placeOf(node) - this.#tip;
      if (
        ahead > 0 &&
        ahead < this.#retreat + 2 * spacing &&
        Math.hypot(r[node] - tip.r, z[node] - tip.z) < 2 * (ahead + spacing)
      )
        level[node] = Math.max(level[node], ahead);
    }
    for (const node of corners.slice(0, beyond))
      level[node] = Math.min(level[node], -THINNEST * this.#sizing.at(r[node], z[node]));
    const [back, forth] = [this.#tip - places[beyond - 1], places[beyond] - this.#tip];
    level[corners[beyond]] = (-level[corners[beyond - 1]] * forth) / Math.max(back, THINNEST * forth);
  }

  /** Moves the tip towards the cusp. Returns the move, in triangles. */
  move({ riseToReach }: Bubble): number {
    // The corner next to the tip is too coarsely resolved.
    const first = this.#beyond + 1;
    const distances = this.#places.slice(first).map((place) => place - this.#tip);
    const rises = this.corners.slice(first).map(riseToReach);
    if (first < 2 || rises.length < 3) return 0;
    const highest = rises.indexOf(Math.max(...rises));
    const from = Math.max(0, Math.min(highest - SAMPLES / 2, rises.length - SAMPLES));
    const window = (values: readonly number[]): number[] => values.slice(from, from + SAMPLES);
    const reach = window(distances).at(-1) as number;
    const top = Math.max(-reach, Math.min(reach, topOf(window(distances), window(rises)))) || 0;
    const move = Math.max(TO_CUSP * top, (this.#places[0] - this.#tip) / 2);
    this.#tip += move;
    this.#retreat = Math.max(0, -move);
    return move / this.cusp.spacing;
  }
}
