// Aggregation-based algebraic multigrid with the K-cycle (Notay, Electronic Transactions on Numerical Analysis
// 37, 2010). It groups nodes along their strongest links, so flat and long cells do not slow it down.
import type { Kernel } from "../../core/kernel.js";
import type { Exports } from "../../generated/kernels/grid.js";

export type GridKernel = Kernel<Exports>;

/** The number of potentials that are solved together, one in each SIMD lane. */
export const LANES = 4;
const NODE_BYTES = 4 * LANES;
/**
 * Two nodes are paired if their link has this share of the best link's quality, or `GOOD_QUALITY` (see
 * `aggregate`). On bege, ppc and a pixel, half or double of either changes the iterations by at most 12 %.
 */
const SHARE_OF_BEST = 0.4;
const GOOD_QUALITY = 0.2;
/**
 * Each level has at least this many times fewer nodes than the last, if four rounds of pairing achieve that. Two
 * rounds give nearly 4. On bege and ppc, half takes 50 % more iterations, and double 30 % more.
 */
const REDUCTION = 3.5;

/** The addresses of a `Graph` of the kernel and of its arrays, whose entries all have four bytes. */
interface Graph {
  readonly address: number;
  readonly count: number;
  readonly arrays: readonly number[];
  readonly leak: number;
  readonly inverse: number;
  links: number;
}

const arrayLengths = (count: number, links: number): number[] => [count + 1, links, links, count, count];

export function allocateGraph(kernel: GridKernel, count: number, links: number): Graph {
  const arrays = arrayLengths(count, links).map((length) => kernel.allocate(4 * length));
  const address = kernel.copyIn(Int32Array.of(count, ...arrays));
  return { address, count, arrays, leak: arrays[3], inverse: arrays[4], links };
}

/** The address of a vector. It has one more entry, at index -1, which is 0 and stands for nodes without a parent. */
export function allocateVector(kernel: GridKernel, count: number): number {
  const address = kernel.allocate(NODE_BYTES * (count + 1));
  kernel.view(Float32Array, address, LANES).fill(0);
  return address + NODE_BYTES;
}

/** Flexible conjugate gradients (Notay, SIAM Journal on Scientific Computing 22, 2000), in each lane. */
export class ConjugateGradients {
  readonly solution: number;
  /** The caller writes the right-hand side here before the first iteration. */
  readonly residual: number;
  /** The caller writes the preconditioned residual here before each iteration. */
  readonly correction: number;
  readonly #direction: number;
  readonly #product: number;
  readonly #kernel: GridKernel;
  readonly #count: number;
  readonly #multiply: (x: number, into: number) => void;
  readonly #scalars: number;
  readonly #curvatures = new Float64Array(LANES);
  #isFirst = true;

  constructor(kernel: GridKernel, count: number, multiply: (x: number, into: number) => void) {
    this.#kernel = kernel;
    this.#count = count;
    this.#multiply = multiply;
    [this.solution, this.residual, this.correction, this.#direction, this.#product] = Array.from(
      { length: 5 },
      () => allocateVector(kernel, count),
    );
    this.#scalars = kernel.allocate(2 * NODE_BYTES);
  }

  /** Starts again from a solution of 0. */
  restart(): void {
    this.#kernel.exports.clear(this.#count, this.solution);
    this.#isFirst = true;
  }

  iterate(): void {
    const { dots, addScaled, scaleAndAdd, copy } = this.#kernel.exports;
    const [count, at, direction, product] = [this.#count, this.#scalars, this.#direction, this.#product];
    const scalars = this.#kernel.view(Float32Array, at, 2 * LANES);
    const curvatures = this.#curvatures;
    const divided = (value: number, lane: number): number =>
      curvatures[lane] > 1e-30 ? value / curvatures[lane] : 0;
    if (this.#isFirst) copy(count, direction, this.correction);
    else {
      dots(count, this.correction, product, product, at);
      for (let lane = 0; lane < LANES; lane++) scalars[lane] = -divided(scalars[lane], lane);
      scaleAndAdd(count, direction, at, this.correction);
    }
    this.#isFirst = false;
    this.#multiply(direction, product);
    dots(count, direction, this.residual, product, at);
    for (let lane = 0; lane < LANES; lane++) {
      curvatures[lane] = scalars[LANES + lane];
      scalars[lane] = divided(scalars[lane], lane);
      scalars[LANES + lane] = -scalars[lane];
    }
    addScaled(count, this.solution, at, direction);
    addScaled(count, this.residual, at + NODE_BYTES, product);
  }
}

/** Joins nodes in pairs, pairs of pairs and so on. Returns the coarse graph and each node's place in it. */
function coarsen(kernel: GridKernel, fine: Graph): { graph: Graph; parents: number } {
  const { aggregate, coarsenGraph } = kernel.exports;
  const parents = kernel.allocate(4 * fine.count);
  const { count, links, contents } = kernel.scoped(() => {
    const [pairs, scratch] = [kernel.allocate(4 * fine.count), kernel.allocate(4 * fine.count)];
    let [graph, inverse] = [fine, fine.inverse];
    for (let round = 0; ; round++) {
      const pairInverse = kernel.allocate(4 * graph.count);
      const target = round === 0 ? parents : pairs;
      const found = aggregate(
        graph.address,
        inverse,
        target,
        pairInverse,
        scratch,
        SHARE_OF_BEST,
        GOOD_QUALITY,
      );
      if (round > 0) {
        const [own, next] = [
          kernel.view(Int32Array, parents, fine.count),
          kernel.view(Int32Array, pairs, graph.count),
        ];
        for (let node = 0; node < own.length; node++) if (own[node] >= 0) own[node] = next[own[node]];
      }
      const coarse = allocateGraph(kernel, found, graph.links);
      coarse.links = coarsenGraph(graph.address, target, coarse.address, scratch);
      [graph, inverse] = [coarse, pairInverse];
      if (found <= fine.count / REDUCTION || round === 3) break;
    }
    const lengths = arrayLengths(graph.count, graph.links);
    return {
      ...graph,
      contents: graph.arrays.map((at, index) => kernel.view(Int32Array, at, lengths[index]).slice()),
    };
  });
  const graph = allocateGraph(kernel, count, links);
  for (const [index, values] of contents.entries())
    kernel.view(Int32Array, graph.arrays[index], values.length).set(values);
  return { graph, parents };
}

/** Writes an approximate solution x of a graph's equations for the charges b. */
export type Cycle = (b: number, x: number) => void;

/** Builds all coarser graphs. `scratch` is a vector of the finest graph, which every level may overwrite. */
export function multigrid(kernel: GridKernel, graph: Graph, scratch: number): Cycle {
  const { clear, multiply, relaxAndRestrict, prolongAndRelax, scaleRows } = kernel.exports;
  if (graph.links === 0) return (b, x) => scaleRows(graph.count, x, graph.inverse, b);
  const { graph: coarse, parents } = coarsen(kernel, graph);
  const solver = new ConjugateGradients(kernel, coarse.count, (x, into) => multiply(coarse.address, x, into));
  const coarseCycle = multigrid(kernel, coarse, scratch);
  // With two iterations on each level, the work of all levels is a geometric series of ratio 2 × coarse/fine nodes.
  // So two are made only if that ratio is below 0.8.
  const iterations = coarse.count < graph.count / 2.5 && coarse.links > 0 ? 2 : 1;
  return (b, x) => {
    clear(coarse.count, solver.residual);
    relaxAndRestrict(graph.address, parents, b, x, solver.residual);
    solver.restart();
    for (let done = 0; done < iterations; done++) {
      coarseCycle(solver.residual, solver.correction);
      solver.iterate();
    }
    prolongAndRelax(graph.address, parents, b, x, solver.solution, scratch);
  };
}
