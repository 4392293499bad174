import { SURFACE_TOLERANCE } from "../../csg/distance.js";
import { intervalOf } from "../../numerics/arrays.js";
import { type AxisElements, firstNodes, nodesOf } from "./axis.js";
import { type Frame, foldIntoWedge, isWedge, nearRange, toWorld } from "./frame.js";
import type { GridLayout } from "./grid-map.js";
import { FILLED } from "./network.js";
import type { Scene } from "./scene.js";

/** No element has more nodes along an axis: `highest` accuracy has the degree 6. */
export const MOST_NODES = 8;
/**
 * The most nodes that are interpolated along an axis, for each of `FILLED`. A cut element uses few, since its outer
 * values are extrapolated. So does one that the undepleted boundary crosses, around which a polynomial would oscillate.
 */
const NODES_PER_AXIS = [0, MOST_NODES, 3, 2];
/** mm. Nearer to the axis than this, the field is read at this radius, since it is divided by r. */
const LEAST_RADIUS = 1e-4;

/** The nodes along one axis from which a point is interpolated, and their weights. */
class Window {
  element = 0;
  /** The first node, and their number. */
  start = 0;
  count = 0;
  readonly weights: Float64Array;
  readonly slopes = new Float64Array(MOST_NODES);
  readonly breaks: Float64Array;
  readonly nodes: Float64Array;
  readonly #first: Int32Array;
  /** For each node, 1 over the product of its distances from the others. */
  readonly #denominators = new Float64Array(MOST_NODES);
  #position = 0;

  constructor(axis: AxisElements, weights: Float64Array) {
    this.breaks = axis.breaks;
    this.nodes = nodesOf(axis);
    this.#first = firstNodes(axis);
    this.weights = weights;
  }

  /** Finds the element, and returns whether x lies within `margin` of the axis's range. */
  locate(x: number, margin: number): boolean {
    const { breaks } = this;
    this.#position = x;
    if (x >= breaks[this.element] && x < breaks[this.element + 1]) return true;
    this.element = intervalOf(breaks, x);
    return x >= breaks[0] - margin && x <= breaks[breaks.length - 1] + margin;
  }

  /** The element next to the present one, if the point lies within `margin` of it, and else the present one. */
  neighbour(margin: number): number {
    const { breaks, element } = this;
    if (element > 0 && this.#position - breaks[element] <= margin) return element - 1;
    return element + 2 < breaks.length && breaks[element + 1] - this.#position <= margin
      ? element + 1
      : element;
  }

  /** The index of the node nearest to the point. */
  nearest(): number {
    let node = this.#first[this.element];
    const last = this.#first[this.element + 1];
    while (node < last && 2 * this.#position > this.nodes[node] + this.nodes[node + 1]) node++;
    return node;
  }

  /** Computes the Lagrange weights and their slopes: of the element's nodes, or of the `most` nearest. */
  weigh(most: number): void {
    const { nodes, weights, slopes } = this;
    const denominators = this.#denominators;
    let start = this.#first[this.element];
    let count = this.#first[this.element + 1] - start + 1;
    if (count > most) {
      const nearest = this.nearest();
      const isAtStart = most === 1 || (most === 2 && this.#position > nodes[nearest]);
      start = Math.min(Math.max(isAtStart ? nearest : nearest - 1, start), start + count - most);
      count = most;
    }
    if (start !== this.start || count !== this.count) {
      this.start = start;
      this.count = count;
      for (let a = 0; a < count; a++) {
        let product = 1;
        for (let b = 0; b < count; b++) if (a !== b) product *= nodes[start + a] - nodes[start + b];
        denominators[a] = 1 / product;
      }
    }
    // The products over the nodes before and after each one, with their derivatives.
    let [product, slope] = [1, 0];
    for (let a = 0; a < count; a++) {
      weights[a] = product;
      slopes[a] = slope;
      const offset = this.#position - nodes[start + a];
      slope = slope * offset + product;
      product *= offset;
    }
    product = 1;
    slope = 0;
    for (let a = count - 1; a >= 0; a--) {
      slopes[a] = (slopes[a] * product + weights[a] * slope) * denominators[a];
      weights[a] *= product * denominators[a];
      const offset = this.#position - nodes[start + a];
      slope = slope * offset + product;
      product *= offset;
    }
  }
}

/** Finds points of the active crystal in a layout, and interpolates values at its nodes there. */
export class Interpolator {
  /** The weights along each axis, `MOST_NODES` apart. */
  readonly basis = new Float64Array(3 * MOST_NODES);
  readonly windows: readonly Window[];
  /** Between nodes along the first two axes. */
  readonly strides: readonly number[];
  readonly #frame: Frame;
  readonly #isWedge: boolean;
  readonly #filled: Uint8Array;
  readonly #scene: Scene;
  /** The point's radius, the direction of its azimuth, and -1 in a mirrored copy of a wedge. */
  #radius = 0;
  #cos = 1;
  #sin = 0;
  #handedness = 1;
  #nodesPerAxis = MOST_NODES;
  #isWeighed = false;

  constructor({ frame, axes, filled }: GridLayout, scene: Scene) {
    this.windows = axes.map((axis, at) => new Window(axis, this.basis.subarray(at * MOST_NODES)));
    const [, second, third] = this.windows.map(({ nodes }) => nodes.length);
    this.strides = [second * third, third];
    this.#frame = frame;
    this.#isWedge = isWedge(frame);
    this.#filled = filled;
    this.#scene = scene;
  }

  #filledAt(i: number, j: number, k: number): number {
    const { windows } = this;
    return this.#filled[(i * (windows[1].breaks.length - 1) + j) * (windows[2].breaks.length - 1) + k];
  }

  /** A point on the crystal's surface may fall into the empty element beside it. This finds the filled one. */
  #stepIntoCrystal(angularMargin: number): number {
    const [first, second, third] = this.windows;
    for (let bits = 1; bits < 8; bits++) {
      const i = bits & 1 ? first.neighbour(SURFACE_TOLERANCE) : first.element;
      const j = bits & 2 ? second.neighbour(angularMargin) : second.element;
      const k = bits & 4 ? third.neighbour(SURFACE_TOLERANCE) : third.element;
      const filled = this.#filledAt(i, j, k);
      if (filled === FILLED.none) continue;
      [first.element, second.element, third.element] = [i, j, k];
      return filled;
    }
    return FILLED.none;
  }

  /** Returns whether the point, in mm, lies in the active crystal or on its surface. */
  moveTo(x: number, y: number, z: number): boolean {
    const { rotation: m, translation: t, cylindrical, limits } = this.#frame;
    const { windows } = this;
    const u = x - t[0];
    const v = y - t[1];
    const w = z - t[2];
    let a = m[0] * u + m[3] * v + m[6] * w;
    let b = m[1] * u + m[4] * v + m[7] * w;
    const c = m[2] * u + m[5] * v + m[8] * w;
    let margin = SURFACE_TOLERANCE;
    if (cylindrical) {
      const radius = Math.sqrt(a * a + b * b);
      this.#cos = radius > 0 ? a / radius : 1;
      this.#sin = radius > 0 ? b / radius : 0;
      b = Math.atan2(this.#sin, this.#cos);
      a = this.#radius = Math.max(radius, LEAST_RADIUS);
      margin /= a;
      const { breaks } = windows[1];
      if (this.#isWedge) [b, this.#handedness] = foldIntoWedge(limits[1], b);
      else b = nearRange(b, breaks[0], breaks[breaks.length - 1]);
    }
    if (
      !(
        windows[0].locate(a, SURFACE_TOLERANCE) &&
        windows[1].locate(b, margin) &&
        windows[2].locate(c, SURFACE_TOLERANCE)
      )
    )
      return false;
    const filled =
      this.#filledAt(windows[0].element, windows[1].element, windows[2].element) ||
      this.#stepIntoCrystal(margin);
    this.#nodesPerAxis = NODES_PER_AXIS[filled];
    this.#isWeighed = false;
    if (filled < FILLED.partly) return filled === FILLED.wholly;
    return this.#isWedge
      ? this.#scene.isActive(...toWorld(this.#frame, a, b, c))
      : this.#scene.isActive(x, y, z);
  }

  /** Computes the weights if need be, and returns the first node of the window. */
  weigh(): number {
    const { windows, strides } = this;
    if (!this.#isWeighed) for (let axis = 0; axis < 3; axis++) windows[axis].weigh(this.#nodesPerAxis);
    this.#isWeighed = true;
    return windows[0].start * strides[0] + windows[1].start * strides[1] + windows[2].start;
  }

  /** Until the next move, values are those of the nearest node, and have no gradient. */
  useNearestNode(): void {
    this.#nodesPerAxis = 1;
    this.#isWeighed = false;
  }

  nearestNode(): number {
    const { windows, strides } = this;
    return windows[0].nearest() * strides[0] + windows[1].nearest() * strides[1] + windows[2].nearest();
  }

  /** Returns a potential at the point, and writes its field (minus its gradient) along x, y and z. */
  read(values: Float64Array, field: Float64Array): number {
    const start = this.weigh();
    const { windows, strides } = this;
    const first = windows[0];
    const second = windows[1];
    const { weights, slopes, count } = windows[2];
    let value = 0;
    let alongFirst = 0;
    let alongSecond = 0;
    let alongThird = 0;
    for (let a = 0; a < first.count; a++) {
      let plane = 0;
      let planeSecond = 0;
      let planeThird = 0;
      for (let b = 0, at = start + a * strides[0]; b < second.count; b++, at += strides[1]) {
        let line = 0;
        let lineSlope = 0;
        for (let c = 0; c < count; c++) {
          line += weights[c] * values[at + c];
          lineSlope += slopes[c] * values[at + c];
        }
        plane += second.weights[b] * line;
        planeSecond += second.slopes[b] * line;
        planeThird += second.weights[b] * lineSlope;
      }
      value += first.weights[a] * plane;
      alongFirst += first.slopes[a] * plane;
      alongSecond += first.weights[a] * planeSecond;
      alongThird += first.weights[a] * planeThird;
    }
    if (this.#frame.cylindrical) alongSecond *= this.#handedness / this.#radius;
    const u = this.#cos * alongFirst - this.#sin * alongSecond;
    const v = this.#sin * alongFirst + this.#cos * alongSecond;
    const m = this.#frame.rotation;
    for (let axis = 0; axis < 3; axis++)
      field[axis] = -(m[3 * axis] * u + m[3 * axis + 1] * v + m[3 * axis + 2] * alongThird);
    return value;
  }
}
