// In an element that the crystal fills only partly, the nodes outside it get values that continue the
// potential smoothly, so that it can be interpolated right up to the surface.
import { lagrangeWeights } from "./axis.js";
import { AXES, lengthPerUnit } from "./frame.js";
import { FILLED, type Leak, type Network } from "./network.js";

/** A node's value as a weighted sum. An entry k of `stencil` is a node, or if negative the conductor -1 - k. */
interface Extrapolation {
  readonly node: number;
  readonly stencil: readonly number[];
  readonly weights: readonly number[];
  /** Its likely error, as a share of the potential's range. */
  readonly error: number;
}

/** To be applied in order. */
export type Extension = readonly Extrapolation[];

// The next three decide from which side a node is extrapolated. Within 0.3 mm of the contacts of a spherical diode,
// the largest error of the field is 5.7 %. A tenth or ten times the first, or half or double the others, leaves it
// at 5.7 to 7.4 %, and does not change the errors in the bulk of ppc and V90001A.
/** The likely error of a solved node against its neighbours, as a share of the potential's range. */
const NODE_ERROR = 3e-5;
/** A node is left out of a parabola if it lies within this share of a link from the conductor's surface. */
const NEAR_SURFACE = 0.3;
/**
 * A polynomial's error is taken as the product of its points' distances. Their unit is the crystal's size divided
 * by this number.
 */
const LENGTHS_PER_SIZE = 3;

/** A sampler's window reaches two nodes beyond the crystal along each of three axes. */
const LAYERS = 6;

/** The extrapolations that a network needs. `size` is the crystal's, in mm. */
export function extensionOf({ grid, filled, inCrystal, leaks }: Network, size: number): Extension {
  const missing = new Set<number>();
  for (const element of grid.elements())
    if (filled[element.index] >= FILLED.partly)
      for (const node of grid.nodesIn(element)) if (!inCrystal[node]) missing.add(node);
  if (missing.size === 0) return [];
  const errors = Float32Array.from(inCrystal, (isKnown) => (isKnown ? NODE_ERROR : Infinity));
  const sideOf = (node: number, axis: number, direction: number): number =>
    6 * node + 2 * axis + Number(direction > 0);
  const surfaces = new Map<number, Leak>();
  for (const leak of leaks)
    if (leak.offset !== 0 && inCrystal[leak.node])
      surfaces.set(sideOf(leak.node, leak.axis, leak.offset), leak);

  /** A parabola through the nearest known points in one direction, of which a conductor's surface may be one. */
  const extrapolate = (node: number, axis: number, direction: number): Extrapolation | undefined => {
    const { nodes, count, periodic } = grid.axes[axis];
    const stride = grid.strides[axis];
    const own = grid.indexAlong(axis, node);
    const [stencil, distances]: number[][] = [[], []];
    for (let step = 1, index = own, distance = 0; stencil.length < 3; step++) {
      const next = periodic ? (index + direction + count) % count : index + direction;
      const known = node + (next - own) * stride;
      if (next < 0 || next >= count || errors[known] === Infinity) break;
      const link = direction > 0 ? index : next;
      distance += nodes[link + 1] - nodes[link];
      index = next;
      const surface = step === 1 ? surfaces.get(sideOf(known, axis, -direction)) : undefined;
      if (surface) {
        stencil.push(-1 - surface.conductor);
        distances.push(distance - Math.abs(surface.offset));
        if (Math.abs(surface.offset) < NEAR_SURFACE * distance) continue;
      }
      stencil.push(known);
      distances.push(distance);
    }
    if (stencil.length === 0) return undefined;
    const weights = lagrangeWeights(distances, 0);
    const perUnit =
      lengthPerUnit(grid.frame, axis, grid.axes[0].nodes[grid.indexAlong(0, node)]) /
      (size / LENGTHS_PER_SIZE);
    let error = distances.reduce((product, distance) => product * distance * perUnit, 1);
    for (const [term, known] of stencil.entries())
      if (known >= 0) error += Math.abs(weights[term]) * errors[known];
    return { node, stencil, weights, error };
  };

  const extension: Extrapolation[] = [];
  for (let layer = 0; layer < LAYERS; layer++) {
    const from = extension.length;
    for (const node of missing) {
      let best: Extrapolation | undefined;
      for (const axis of AXES)
        for (let direction = -1; direction <= 1; direction += 2) {
          const found = extrapolate(node, axis, direction);
          if (found && !(best && best.error <= found.error)) best = found;
        }
      if (best) extension.push(best);
    }
    for (const { node, error } of extension.slice(from)) {
      errors[node] = error;
      missing.delete(node);
    }
  }
  return extension;
}

/** Overwrites the values of nodes outside the crystal. `potentials` are the conductors'. */
export function extend(extension: Extension, values: Float64Array, potentials: readonly number[]): void {
  for (const { node, stencil, weights } of extension) {
    let sum = 0;
    for (let term = 0; term < stencil.length; term++)
      sum += weights[term] * (stencil[term] < 0 ? potentials[-1 - stencil[term]] : values[stencil[term]]);
    values[node] = sum;
  }
}
