/** What lies across a triangle's edge when no other triangle does. */
export const EDGE = { axis: -1, pplus: -2, nplus: -3, passive: -4 } as const;

/**
 * A solved field over the active germanium, as plain data that can cross threads: quadratic
 * functions on straight-sided triangles in r-z. Lengths are mm, potentials V, fields V/mm.
 */
export interface FieldMap {
  /** Node coordinates. */
  readonly r: Float64Array;
  readonly z: Float64Array;
  /** Six nodes a triangle: corners 0, 1, 2 anticlockwise, then the middles of 01, 12 and 20. */
  readonly triangles: Int32Array;
  /** Three a triangle, across 01, 12 and 20: a triangle's index, or one of `EDGE`. */
  readonly neighbours: Int32Array;
  readonly potential: Float64Array;
  /** Of the p+ contact. */
  readonly weightingPotential: Float64Array;
  /** Of the n+ contact. The two add up to less than 1 in open space, or near a can or holder. */
  readonly nplusWeightingPotential: Float64Array;
  /** The electric field, recovered at the nodes so that it is continuous. */
  readonly fieldR: Float64Array;
  readonly fieldZ: Float64Array;
  /** 1 at nodes in undepleted germanium or on its boundary, which the triangles follow. */
  readonly undepleted: Uint8Array;
}
