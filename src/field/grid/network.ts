// The spectral element method with Gauss-Lobatto quadrature couples a node only to those on its three grid
// lines. The discrete problem is therefore a network of links, in which a line that meets a surface within an
// element can change to finite volumes. As in a network of resistors, the flux through a link is its conductance
// times a difference of potential, and the fluxes out of a node add up to its charge.
import { AXES } from "./frame.js";
import type { Element, Grid } from "./grid.js";
import { NO_CONDUCTOR } from "./scene.js";

/** A link from a node to a conductor that lies between the nodes, or to infinity. */
export interface Leak {
  readonly node: number;
  readonly conductor: number;
  readonly conductance: number;
  readonly axis: number;
  /** From the node to the conductor along the axis, in its unit. It is 0 for a leak to infinity. */
  readonly offset: number;
}

/** How much of an element the active crystal fills. `withKink` marks one that has undepleted nodes. */
export const FILLED = { none: 0, wholly: 1, partly: 2, withKink: 3 } as const;

/** Poisson's equation on a grid. Charges are divided by ε₀, so conductances are in mm and charges in V·mm. */
export interface Network {
  readonly grid: Grid;
  /** The conductor that fixes each node's potential, or `NO_CONDUCTOR`. */
  readonly conductors: Int16Array;
  /** For each axis in turn, that of the link from each node to the next. */
  readonly conductances: Float32Array;
  /** Bit `axis` is set at the first node of each line of an element that uses finite volumes. */
  readonly finiteVolumes: Uint8Array;
  readonly leaks: Leak[];
  /** The volume of the crystal that each node stands for, in mm³. */
  readonly crystalVolumes: Float32Array;
  /** At each node, of the depleted crystal and of the passives. */
  readonly spaceCharges: Float32Array;
  readonly passiveCharges: Float32Array;
  /** 1 for a node in the crystal or on its surface. */
  readonly inCrystal: Uint8Array;
  /** One of `FILLED` for each element. */
  readonly filled: Uint8Array;
}

/** A polynomial fits a line only if all its links have the same permittivity and its inner nodes are free. */
export function markFiniteVolumes(
  { grid, conductances, conductors, finiteVolumes }: Network,
  element: Element,
): void {
  const { spans } = element;
  for (const axis of AXES) {
    const [second, third] = AXES.filter((other) => other !== axis);
    const { indices, degree, conductances: perArea } = spans[axis];
    const stride = grid.strides[axis];
    for (const j of spans[second].indices) {
      for (const k of spans[third].indices) {
        const start = indices[0] * stride + j * grid.strides[second] + k * grid.strides[third];
        const area = conductances[axis * grid.count + start] / perArea[0];
        for (let link = 1, node = start + stride; link < degree; link++, node += stride) {
          const differs =
            Math.abs(conductances[axis * grid.count + node] / perArea[link] - area) > 1e-5 * area;
          if (differs || conductors[node] !== NO_CONDUCTOR) finiteVolumes[start] |= 1 << axis;
        }
      }
    }
  }
}
