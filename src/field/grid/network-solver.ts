import { HpgeError } from "../../core/errors.js";
import { kernel as gridKernel } from "../../generated/kernels/grid.js";
import { intervalOf } from "../../numerics/arrays.js";
import { type Axis, lagrangeWeights } from "./axis.js";
import type { Grid } from "./grid.js";
import {
  allocateGraph,
  allocateVector,
  ConjugateGradients,
  type Cycle,
  type GridKernel,
  LANES,
  multigrid,
} from "./multigrid.js";
import type { Network } from "./network.js";

/** The boundary values and charges that give one potential. */
export interface Excitation {
  /** V on each conductor. */
  readonly potentials: readonly number[];
  /** Each holds a charge for each node, divided by ε₀. */
  readonly charges?: readonly Float32Array[];
  /** V at each node whose conductor lies beyond `potentials`. */
  readonly heldAt?: Float64Array;
}

/** Values of `LANES` potentials at each node, to start a solve from. */
export interface Guess {
  readonly grid: Grid;
  readonly values: Float32Array;
}

/** A guard against an endless loop: a solve takes about 10. */
const MOST_ITERATIONS = 200;
/** The memory that is reserved. About 210 bytes stay in use, and the rest is room for building the multigrid. */
const BYTES_PER_NODE = 320;

/** For each node of `to`, the nodes and weights of the polynomial of `from` that passes over it. */
function interpolation(from: Axis, to: Axis): { terms: number; indices: Int32Array; weights: Float32Array } {
  const terms = Math.max(...from.degrees) + 1;
  const indices = new Int32Array(terms * to.count);
  const weights = new Float32Array(terms * to.count);
  for (let node = 0; node < to.count; node++) {
    const span = from.spans[intervalOf(from.breaks, to.nodes[node])];
    indices.set(span.indices, terms * node);
    weights.set(lagrangeWeights(span.nodes, to.nodes[node]), terms * node);
  }
  return { terms, indices, weights };
}

/**
 * Solves a network for `LANES` excitations at a time, by conjugate gradients. The preconditioner is
 * multigrid on the finite-volume links, which are spectrally equivalent to the polynomial ones (Orszag, Journal
 * of Computational Physics 37, 1980).
 *
 * All vectors have single precision. A solution is kept as a guess and a correction, and so has more digits.
 */
export class NetworkSolver {
  readonly network: Network;
  readonly #kernel: GridKernel = gridKernel.instantiate();
  readonly #cycle: Cycle;
  readonly #iteration: ConjugateGradients;
  readonly #fixedNodes: number[] = [];
  readonly #guess: number;
  readonly #scratch: number;
  readonly #addLinkFlux: (x: number, into: number) => void;

  constructor(network: Network) {
    const { grid, conductors, leaks } = network;
    const { count, axes, strides } = grid;
    const kernel = this.#kernel;
    const { addAxisFlux, gridGraph, scaleRows } = kernel.exports;
    this.network = network;
    // Each growth of a kernel's memory starts a garbage collection, so it grows once. Unused pages cost nothing.
    kernel.scoped(() => kernel.allocate(BYTES_PER_NODE * count));
    for (let node = 0; node < count; node++) if (conductors[node] >= 0) this.#fixedNodes.push(node);
    const conductances = kernel.copyIn(network.conductances);
    const finiteVolumes = kernel.copyIn(network.finiteVolumes);
    const leakSums = new Float32Array(count);
    for (const { node, conductance } of leaks) leakSums[node] += conductance;
    const leakSumsAt = kernel.copyIn(leakSums);
    const graph = allocateGraph(kernel, count, 3 * count);
    kernel.view(Float32Array, graph.leak, count).set(leakSums);
    graph.links = kernel.scoped(() =>
      gridGraph(
        graph.address,
        conductances,
        kernel.copyIn(conductors),
        axes[0].count,
        axes[1].count,
        axes[2].count,
      ),
    );
    const alongAxes = axes.map((along, axis) => {
      const first = kernel.copyIn(along.first);
      const coupling = kernel.copyIn(Float32Array.from(along.spans.flatMap((span) => span.coupling)));
      const blocks = count / along.count / strides[axis];
      return (x: number, into: number) =>
        addAxisFlux(
          x,
          into,
          conductances + 4 * axis * count,
          finiteVolumes,
          1 << axis,
          blocks,
          along.count,
          strides[axis],
          along.spans.length,
          first,
          coupling,
        );
    });
    this.#addLinkFlux = (x, into) => {
      for (const add of alongAxes) add(x, into);
    };
    this.#scratch = allocateVector(kernel, count);
    this.#cycle = multigrid(kernel, graph, this.#scratch);
    this.#guess = allocateVector(kernel, count);
    this.#iteration = new ConjugateGradients(kernel, count, (x, into) => {
      scaleRows(count, into, leakSumsAt, x);
      this.#addLinkFlux(x, into);
    });
  }

  #view(vector: number): Float32Array {
    return this.#kernel.view(Float32Array, vector, LANES * this.network.grid.count);
  }

  #largest(vector: number): Float32Array {
    this.#kernel.exports.largest(this.network.grid.count, vector, this.#scratch);
    return this.#view(this.#scratch).slice(0, LANES);
  }

  /** Interpolates a guess from the same elements with degrees that are no higher. */
  #startFrom({ grid: coarse, values }: Guess): void {
    const kernel = this.#kernel;
    const counts = coarse.axes.map(({ count }) => count);
    const vectors = [this.#scratch, this.#guess, this.#scratch, this.#guess];
    this.#view(vectors[0]).set(values);
    for (const [axis, along] of this.network.grid.axes.entries()) {
      const { terms, indices, weights } = interpolation(coarse.axes[axis], along);
      const blocks = counts.slice(0, axis).reduce((a, b) => a * b, 1);
      kernel.scoped(() =>
        kernel.exports.interpolateAxis(
          vectors[axis],
          vectors[axis + 1],
          blocks,
          counts[axis],
          along.count,
          coarse.strides[axis],
          terms,
          kernel.copyIn(indices),
          kernel.copyIn(weights),
        ),
      );
      counts[axis] = along.count;
    }
  }

  /** Puts the conductors' potentials into the guess, and finds the charge that it leaves unbalanced. */
  #setResidual(excitations: readonly Excitation[]): void {
    const { grid, conductors, leaks } = this.network;
    const guess = this.#view(this.#guess);
    const residual = this.#view(this.#iteration.residual);
    for (const [lane, { potentials, heldAt }] of excitations.entries())
      for (const node of this.#fixedNodes)
        guess[LANES * node + lane] =
          heldAt && conductors[node] >= potentials.length ? heldAt[node] : potentials[conductors[node]];
    const { clear, addMultiple } = this.#kernel.exports;
    clear(grid.count, this.#scratch);
    clear(grid.count, this.#iteration.residual);
    this.#addLinkFlux(this.#guess, this.#scratch);
    addMultiple(grid.count, this.#iteration.residual, this.#iteration.residual, -1, this.#scratch);
    for (const [lane, { potentials, charges }] of excitations.entries()) {
      for (const { node, conductor, conductance } of leaks)
        residual[LANES * node + lane] += conductance * (potentials[conductor] - guess[LANES * node + lane]);
      for (const atNodes of charges ?? [])
        for (let node = 0; node < grid.count; node++)
          if (conductors[node] < 0) residual[LANES * node + lane] += atNodes[node];
    }
  }

  /** Iterates until no correction exceeds `tolerance` times the largest value of its potential. */
  solve(excitations: readonly Excitation[], tolerance: number, start?: Guess): void {
    const iteration = this.#iteration;
    if (start) this.#startFrom(start);
    else this.#view(this.#guess).fill(0);
    this.#setResidual(excitations);
    iteration.restart();
    let scales = this.#largest(this.#guess);
    for (let done = 0; done < MOST_ITERATIONS; done++) {
      this.#cycle(iteration.residual, iteration.correction);
      const corrections = this.#largest(iteration.correction);
      if (done === 0) scales = scales.map((scale, lane) => Math.max(scale, corrections[lane]));
      iteration.iterate();
      if (corrections.every((correction, lane) => correction <= tolerance * scales[lane])) return;
    }
    throw new HpgeError("the field does not converge on its three-dimensional grid", {
      remedy: "Look for parts that are far thinner or smaller than the rest.",
    });
  }

  /** The last solution, to start from on this grid or one of higher degrees. It lasts until the next solve. */
  asGuess(): Guess {
    const { grid } = this.network;
    this.#kernel.exports.addMultiple(grid.count, this.#scratch, this.#guess, 1, this.#iteration.solution);
    return { grid, values: this.#view(this.#scratch) };
  }

  /** Writes one potential of the last solution at each node, in V. */
  readPotential(lane: number, into: Float64Array): void {
    const guess = this.#view(this.#guess);
    const correction = this.#view(this.#iteration.solution);
    for (let node = 0; node < into.length; node++)
      into[node] = guess[LANES * node + lane] + correction[LANES * node + lane];
  }

  /** The flux out of a fixed node in one potential of the last solution, in V·mm. */
  fluxOutOf(node: number, lane: number): number {
    return -this.#kernel.view(Float32Array, this.#iteration.residual + 4 * (LANES * node + lane), 1)[0];
  }

  /** The flux out of each conductor in one potential of the last solution: its charge divided by ε₀, in V·mm. */
  conductorCharges(lane: number, { potentials }: Excitation): number[] {
    const { conductors, leaks } = this.network;
    const [guess, correction, residual] = [
      this.#guess,
      this.#iteration.solution,
      this.#iteration.residual,
    ].map((vector) => this.#view(vector));
    const charges = potentials.map(() => 0);
    // At a fixed node the residual is the flux that its links bring in.
    for (const node of this.#fixedNodes) charges[conductors[node]] -= residual[LANES * node + lane];
    for (const { node, conductor, conductance } of leaks) {
      const flux =
        conductance * (potentials[conductor] - guess[LANES * node + lane] - correction[LANES * node + lane]);
      charges[conductor] += flux;
    }
    return charges;
  }
}
