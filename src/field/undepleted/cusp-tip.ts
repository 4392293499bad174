import type { Mesh } from "../mesh/mesh.js";
import { SegmentTree } from "../mesh/segment-tree.js";
import type { Sizing } from "../mesh/sizing.js";
import type { Bubble } from "./bubbles.js";
import { type Cusp, type CuspLine, TO_CUSP } from "./cusp-line.js";

/** A corner this near to the line, in mm, lies on it. */
const ON_LINE = 1e-9;
/**
 * Along the line, the bubble is kept at least this share of a triangle thick. Halving or doubling it changes no error
 * of the sample cases by more than 3 % of its tolerance.
 */
const THINNEST = 2e-3;
/**
 * The parabola is fitted to this many corners. Over a longer stretch the cubic term biases it: with 8, the needle of
 * the sample cases needs 1.3 times the work.
 */
const SAMPLES = 4;

/**
 * The x of the maximum of a least-squares parabola, by orthogonal polynomials. Without a maximum it is
 * infinite, on the rising side.
 */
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
 * The end of a full bubble, on its `CuspLine`. The weighting potential depends in first order on where the
 * cusp is, but Newton's method, which moves the boundary along its normals, approaches it very slowly. So the
 * tip has a rule of its own: it moves towards the saddle ahead of it, by `TO_CUSP` of the distance.
 */
export class CuspTip {
  /** The corners on the line, from inside the bubble outwards. */
  readonly corners: readonly number[];
  readonly #mesh: Mesh;
  readonly #sizing: Sizing;
  readonly #line: CuspLine;
  /** The positions of those corners and of the tip along the line, in mm from the first guess at the tip. */
  readonly #places: readonly number[];
  #tip = 0;
  /** How far the last move took the tip back, in mm. */
  #retreat = 0;

  constructor(mesh: Mesh, sizing: Sizing, line: CuspLine) {
    [this.#mesh, this.#sizing, this.#line] = [mesh, sizing, line];
    const tree = new SegmentTree(line.segments);
    this.corners = [...mesh.r.keys()]
      .filter((node) => tree.least(mesh.r[node], mesh.z[node], ON_LINE) < ON_LINE)
      .sort((a, b) => this.#placeOf(a) - this.#placeOf(b));
    this.#places = this.corners.map((node) => this.#placeOf(node));
  }

  #placeOf(node: number): number {
    const { tip, heading } = this.#line;
    return (this.#mesh.r[node] - tip.r) * heading.r + (this.#mesh.z[node] - tip.z) * heading.z;
  }

  get cusp(): Cusp {
    const { tip: start, heading } = this.#line;
    const tip = { r: start.r + this.#tip * heading.r, z: start.z + this.#tip * heading.z };
    return { tip, heading, spacing: this.#sizing.at(tip.r, tip.z) };
  }

  /** The index of the first corner beyond the tip. */
  get #beyond(): number {
    return this.#places.findIndex((place) => place > this.#tip);
  }

  /** The bubble whose tip this is; none if that has joined a contact. */
  bubbleAmong(bubbles: readonly Bubble[]): Bubble | undefined {
    return bubbles.find(({ riseToReach }) => riseToReach(this.corners[0]) === -Infinity);
  }

  /** Changes a level set so that the bubble covers the line up to the tip, and ends there. */
  shape(level: Float64Array): void {
    const { r, z } = this.#mesh;
    const { tip, spacing } = this.cusp;
    const [beyond, corners, places] = [this.#beyond, this.corners, this.#places];
    if (beyond < 1) return;
    // If the tip has moved back, the corners ahead of it become depleted.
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
    // Linear interpolation between the two corners around the tip then has its zero at the tip.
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
