import { wallPotential } from "../fem/potentials.js";
import { COLUMNS } from "../fem/sparse-system.js";
import { MATERIAL, twiceArea, WALL } from "../mesh/mesh.js";
import { type Problem, VACUUM_PERMITTIVITY } from "../problem.js";
import { contactLevel } from "../undepleted/contact-level.js";
import type { CarrierGrid, Doping } from "./carrier-grid.js";

/** Carriers appear this many widths from their level. With 2/3 the smoothing adds no voltage; see `Carriers`. */
export const ONSET = 2 / 3;
/** Newton's method needs about ten iterations from a depleted start; it stops here in any case. */
const MOST_ITERATIONS = 60;
/**
 * It has converged once no node's g′, which runs from 0 to 2, changes by more. On the example curves, half of this
 * gains nothing; twice it saves a fifth of the work, and nearly doubles the rms error.
 */
const SETTLED_SLOPE = 0.3;

/** What each of the solver's columns holds: the potential, and its response to 1 V on each conductor. */
export const COLUMN = { potential: 0, pplus: 1, nplus: 2, bubble: 3 } as const;

/** The carriers' share of the impurities' charge, and its derivative. */
const shareAt = (depth: number): number => (depth <= 0 ? 0 : depth < 1 ? depth * depth : 2 * depth - 1);
const slopeAt = (depth: number): number => 2 * Math.max(0, Math.min(1, depth));

/** Undepleted germanium that touches no contact. */
export interface FloatingBubble {
  /** The nodes of its potential well. */
  readonly nodes: readonly number[];
  /** Its carriers: 1 holes, −1 electrons. */
  readonly sign: number;
  /** How far its potential lies from that of the contact that collects them, in V. */
  readonly height: number;
}

/**
 * Partial depletion is an obstacle problem. This is the penalty method for it, solved by Newton's method.
 *
 * A node whose potential φ comes near the level L of its carriers holds the share g(d) of the charge that
 * makes it neutral. Here d = 2/3 − s·(φ − L)/δ, with s the carriers' sign and δ the node's width. g is 0
 * for d < 0, d² up to 1, and 2d − 1 beyond. Since ∫(1 − g) dd = 2/3 from 0 to 1, the field beyond this
 * smooth edge is that of a sharp edge at L. δ is a fraction of a volt, and falls with the triangles' area.
 */
export class Carriers {
  readonly grid: CarrierGrid;
  readonly doping: Doping;
  readonly problem: Problem;
  /** V, at each node. */
  readonly potential: Float64Array;
  /** Each `COLUMN` at each node. */
  readonly columns: Float64Array;
  /** Whether Newton's method converged. */
  isSettled = false;
  #bubble?: FloatingBubble;
  /** The `COLUMN` of the conductor whose level each node's carriers have. */
  readonly #conductors: Uint8Array;
  /** −∂(carriers' charge)/∂φ at each node, as last factorised. */
  readonly #susceptibilities: Float64Array;

  /** `guess` is a potential to start from, in V. */
  constructor(grid: CarrierGrid, doping: Doping, problem: Problem, guess: Float64Array) {
    const { nodeWalls } = grid.mesh;
    [this.grid, this.doping, this.problem, this.potential] = [grid, doping, problem, guess];
    this.columns = new Float64Array(COLUMNS * guess.length);
    this.#susceptibilities = new Float64Array(guess.length);
    this.#conductors = new Uint8Array(guess.length);
    for (let node = 0; node < guess.length; node++) {
      if (nodeWalls[node] < WALL.pplus) continue;
      this.columns[COLUMNS * node] = wallPotential(nodeWalls[node], problem);
      if (nodeWalls[node] === WALL.pplus) this.columns[COLUMNS * node + COLUMN.pplus] = 1;
      if (nodeWalls[node] === WALL.nplus) this.columns[COLUMNS * node + COLUMN.nplus] = 1;
    }
    this.#settle();
  }

  get bubble(): FloatingBubble | undefined {
    return this.#bubble;
  }

  /** Gives the carriers in a well a level of their own, and solves again. */
  float(bubble: FloatingBubble): void {
    const rise = bubble.sign * (bubble.height - (this.#bubble?.height ?? 0));
    for (let node = 0; node < this.potential.length; node++)
      this.potential[node] += rise * this.columns[COLUMNS * node + COLUMN.bubble];
    this.#bubble = bubble;
    this.#settle();
  }

  #levelAt(node: number): number {
    const { doping, problem } = this;
    const height = this.#conductors[node] === COLUMN.bubble ? (this.#bubble?.height ?? 0) : 0;
    return contactLevel(doping.signs[node], problem.bias) + doping.signs[node] * height;
  }

  /** d of the formula above. */
  #depthAt(node: number): number {
    const { signs, widths } = this.doping;
    return ONSET - (signs[node] * (this.potential[node] - this.#levelAt(node))) / widths[node];
  }

  /** The share of a node's impurities that free carriers cancel: 0 if it is depleted, near 1 if not. */
  shareAt(node: number): number {
    return this.doping.signs[node] ? shareAt(this.#depthAt(node)) : 0;
  }

  /** The charge that cancels a node's impurities, for each volt of its width. */
  #chargePerWidth(node: number): number {
    return Math.abs(this.doping.charges[node]) / this.doping.widths[node];
  }

  #settle(): void {
    const { grid, potential, columns } = this;
    const { signs, charges } = this.doping;
    const [conductors, susceptibilities] = [this.#conductors, this.#susceptibilities];
    for (let node = 0; node < signs.length; node++)
      conductors[node] = signs[node] * this.problem.bias > 0 ? COLUMN.pplus : COLUMN.nplus;
    for (const node of this.#bubble?.nodes ?? [])
      if (signs[node] === this.#bubble?.sign) conductors[node] = COLUMN.bubble;
    const loads = new Float64Array(columns.length);
    const slopes = new Float64Array(signs.length);
    this.isSettled = false;
    for (let iteration = 0; iteration < MOST_ITERATIONS && !this.isSettled; iteration++) {
      for (let node = 0; node < signs.length; node++) {
        loads[COLUMNS * node] = charges[node];
        if (!signs[node]) continue;
        const depth = this.#depthAt(node);
        slopes[node] = slopeAt(depth);
        susceptibilities[node] = slopes[node] * this.#chargePerWidth(node);
        loads[COLUMNS * node] += susceptibilities[node] * potential[node] - shareAt(depth) * charges[node];
        loads[COLUMNS * node + conductors[node]] = susceptibilities[node];
      }
      grid.factorise(susceptibilities);
      grid.system.solve(loads, columns);
      this.isSettled = true;
      for (let node = 0; node < signs.length; node++) {
        potential[node] = columns[COLUMNS * node];
        if (signs[node] && Math.abs(slopeAt(this.#depthAt(node)) - slopes[node]) > SETTLED_SLOPE)
          this.isSettled = false;
      }
    }
  }

  /** A column's potential at a node, less the level of that node's carriers. */
  #aboveLevel(node: number, column: number): number {
    return this.columns[COLUMNS * node + column] - (this.#conductors[node] === column ? 1 : 0);
  }

  /** The charge that a column induces on the carriers of one conductor. */
  #chargeOnCarriers(conductor: number, column: number): number {
    let charge = 0;
    for (let node = 0; node < this.#conductors.length; node++)
      if (this.#conductors[node] === conductor)
        charge -= this.#susceptibilities[node] * this.#aboveLevel(node, column);
    return charge;
  }

  /** The bubble's rise for 1 V on a contact, which keeps its charge the same. */
  #bubbleFollows(column: number): number {
    const own = this.#bubble ? this.#chargeOnCarriers(COLUMN.bubble, COLUMN.bubble) : 0;
    return own > 0 ? -this.#chargeOnCarriers(COLUMN.bubble, column) / own : 0;
  }

  /**
   * The matrix is one iteration behind the potential. By first-order perturbation theory, the latest
   * susceptibilities would change the charge on the n+ side by Σ Δχ·w₊·w₋, where w are the weighting potentials.
   */
  #laggingCharge(): number {
    const { signs } = this.doping;
    const [pplus, nplus] = [this.#bubbleFollows(COLUMN.pplus), this.#bubbleFollows(COLUMN.nplus)];
    let charge = 0;
    for (let node = 0; node < signs.length; node++) {
      if (!signs[node]) continue;
      const change = slopeAt(this.#depthAt(node)) * this.#chargePerWidth(node) - this.#susceptibilities[node];
      if (change === 0) continue;
      const bubble = this.#aboveLevel(node, COLUMN.bubble);
      const fromPplus = this.#aboveLevel(node, COLUMN.pplus) + pplus * bubble;
      const fromNplus = this.#aboveLevel(node, COLUMN.nplus) + nplus * bubble;
      charge += change * fromPplus * fromNplus;
    }
    return charge;
  }

  /** In pF: the charge on the n+ side for a small signal on the p+ contact, which equals the reverse. */
  capacitance(): number {
    const { mesh, system } = this.grid;
    const { signs } = this.doping;
    const fluxes = system.times(this.columns);
    const chargeFor = (column: number): number => {
      let charge = this.#chargeOnCarriers(COLUMN.nplus, column);
      for (let node = 0; node < signs.length; node++)
        if (mesh.nodeWalls[node] === WALL.nplus) charge += fluxes[COLUMNS * node + column];
      return charge;
    };
    const charge = chargeFor(COLUMN.pplus) + this.#bubbleFollows(COLUMN.pplus) * chargeFor(COLUMN.bubble);
    return -2 * Math.PI * VACUUM_PERMITTIVITY * (charge + this.#laggingCharge());
  }

  /** The share of the germanium's volume that is depleted. */
  depletedFraction(): number {
    const { r, triangles, materials, nodeWalls } = this.grid.mesh;
    let [undepleted, whole] = [0, 0];
    for (let t = 0; t < materials.length; t++) {
      if (materials[t] === MATERIAL.outside) continue;
      const at = 6 * t;
      const a = triangles[at];
      const b = triangles[at + 1];
      const c = triangles[at + 2];
      const shares =
        this.shareAt(triangles[at + 3]) + this.shareAt(triangles[at + 4]) + this.shareAt(triangles[at + 5]);
      // A contact's nodes hold no carriers, and a bare surface may hold more than its volume would.
      const wall = Math.max(nodeWalls[a], nodeWalls[b], nodeWalls[c]);
      const isAtSurface = wall !== WALL.none;
      const volume = twiceArea(this.grid.mesh, a, b, c) * (r[a] + r[b] + r[c]);
      undepleted += volume * (isAtSurface ? Math.min(1, shares / (wall >= WALL.pplus ? 2 : 3)) : shares / 3);
      whole += volume;
    }
    return 1 - undepleted / whole;
  }
}
