/** The elements along one coordinate, as plain data. */
export interface AxisElements {
  /** Where they begin and end, in mm or radians. */
  readonly breaks: Float64Array;
  /** The degree of each one's polynomials. An element of degree p has p + 1 nodes. */
  readonly degrees: Int32Array;
}

interface LobattoRule {
  /** From 0 to 1. */
  readonly points: readonly number[];
  readonly weights: readonly number[];
  /** `[q][a]` is the slope at point q of the polynomial that is 1 at point a and 0 at the others. */
  readonly slopes: readonly (readonly number[])[];
}

/** The Legendre polynomials of a degree and of the degree below. */
function legendre(degree: number, x: number): [number, number] {
  let [value, below] = [x, 1];
  for (let n = 2; n <= degree; n++) [value, below] = [((2 * n - 1) * x * value - (n - 1) * below) / n, value];
  return [value, below];
}

const rules: LobattoRule[] = [];

/** Gauss-Lobatto-Legendre quadrature (Canuto and others, Spectral Methods, 2006). */
function lobattoRule(degree: number): LobattoRule {
  if (rules[degree]) return rules[degree];
  const roots = Array.from({ length: degree + 1 }, (_, index) => {
    let x = -Math.cos((Math.PI * index) / degree);
    // Newton's method from the Chebyshev points. It reaches rounding error well within 20 iterations.
    for (let iteration = 0; iteration < 20; iteration++) {
      const [value, below] = legendre(degree, x);
      x -= (x * value - below) / ((degree + 1) * value);
    }
    return x;
  });
  const values = roots.map((x) => legendre(degree, x)[0]);
  const slopes = roots.map((x, q) => {
    const row = roots.map((other, a) => (a === q ? 0 : (2 * values[q]) / (values[a] * (x - other))));
    row[q] = -row.reduce((sum, slope) => sum + slope);
    return row;
  });
  const weights = values.map((value) => 1 / (degree * (degree + 1) * value * value));
  rules[degree] = { points: roots.map((x) => (x + 1) / 2), weights, slopes };
  return rules[degree];
}

/** The index of each element's first node, and last that of the final node. */
export function firstNodes({ degrees }: AxisElements): Int32Array {
  const first = new Int32Array(degrees.length + 1);
  for (const [element, degree] of degrees.entries()) first[element + 1] = first[element] + degree;
  return first;
}

/** The number of nodes of the product of some axes, both ends of each included. */
export const nodeCount = (axes: readonly AxisElements[]): number =>
  axes.reduce((count, axis) => count * (firstNodes(axis)[axis.degrees.length] + 1), 1);

/** The coordinates of all nodes, both ends included. */
export function nodesOf({ breaks, degrees }: AxisElements): Float64Array {
  const inner = [...degrees].flatMap((degree, element) =>
    lobattoRule(degree)
      .points.slice(0, -1)
      .map((share) => breaks[element] + share * (breaks[element + 1] - breaks[element])),
  );
  return Float64Array.from([...inner, breaks[degrees.length]]);
}

/** One element of an axis. A link joins two nodes that follow each other. */
export interface Span {
  readonly degree: number;
  /** The indices of its nodes. On a periodic axis the last node is the first. */
  readonly indices: readonly number[];
  readonly nodes: readonly number[];
  /** The nodes' quadrature weights, which add up to the element's width. */
  readonly weights: readonly number[];
  /** Node a stands for the cell from `cellEdges[a]` to `cellEdges[a + 1]`, whose width is its weight. */
  readonly cellEdges: readonly number[];
  /** Each link's flux per unit of potential and of area, in finite volumes. */
  readonly conductances: readonly number[];
  /**
   * With polynomials, link l has the flux `conductances[l]` × Σ `coupling[l × degree + m]` × the difference
   * of potential across link m. In finite volumes this matrix is the identity.
   */
  readonly coupling: readonly number[];
}

/** The nodes along one coordinate, and the one-dimensional operators on them. */
export class Axis implements AxisElements {
  readonly breaks: Float64Array;
  readonly degrees: Int32Array;
  readonly first: Int32Array;
  readonly nodes: Float64Array;
  readonly periodic: boolean;
  /** The number of distinct nodes: on a periodic axis the last is not counted. */
  readonly count: number;
  readonly spans: readonly Span[];
  /** Each node's quadrature weight, from the elements on both its sides. */
  readonly weights: Float64Array;

  /** Along a `radial` axis, areas grow with the coordinate. */
  constructor(elements: AxisElements, periodic: boolean, radial: boolean) {
    this.breaks = elements.breaks;
    this.degrees = elements.degrees;
    this.first = firstNodes(elements);
    this.nodes = nodesOf(elements);
    this.periodic = periodic;
    this.count = this.nodes.length - Number(periodic);
    this.spans = Array.from(this.degrees, (_, element) => this.#span(element, radial));
    this.weights = new Float64Array(this.count);
    for (const { indices, weights } of this.spans)
      for (const [a, index] of indices.entries()) this.weights[index] += weights[a];
  }

  #span(element: number, radial: boolean): Span {
    const degree = this.degrees[element];
    const rule = lobattoRule(degree);
    const width = this.breaks[element + 1] - this.breaks[element];
    const nodes = [...this.nodes.subarray(this.first[element], this.first[element + 1] + 1)];
    const weights = rule.weights.map((weight) => weight * width);
    const cellEdges = [nodes[0]];
    for (const [a, weight] of weights.entries()) cellEdges.push(cellEdges[a] + weight);
    const links = [...Array(degree).keys()];
    const conductances = links.map(
      (l) => (radial ? (nodes[l] + nodes[l + 1]) / 2 : 1) / (nodes[l + 1] - nodes[l]),
    );
    // The slope at each point of the polynomial that steps from 0 to 1 across a link.
    const steps = links.map((l) =>
      rule.slopes.map((row) => row.slice(l + 1).reduce((a, b) => a + b) / width),
    );
    const stiffness = (l: number, m: number): number =>
      weights.reduce(
        (sum, weight, q) => sum + weight * (radial ? nodes[q] : 1) * steps[l][q] * steps[m][q],
        0,
      );
    return {
      degree,
      indices: nodes.map((_, a) => (this.first[element] + a) % this.count),
      nodes,
      weights,
      cellEdges,
      conductances,
      coupling: links.flatMap((l) => links.map((m) => stiffness(l, m) / conductances[l])),
    };
  }
}

/** The weights that give a polynomial's value at x from its values at `nodes` (Lagrange). */
export function lagrangeWeights(nodes: readonly number[], x: number): number[] {
  return nodes.map((own, a) =>
    nodes.reduce((product, other, b) => (a === b ? product : (product * (x - other)) / (own - other)), 1),
  );
}
