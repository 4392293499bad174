import { HpgeError } from "../../core/errors.js";
import { partOf } from "../fem/potentials.js";
import { contactLevel } from "./contact-level.js";
import { asColumns, type LinearModel } from "./linear-model.js";
import { spillFrom } from "./spill.js";

// Guards against rounding and endless loops. Halving or doubling the first three changes no error of the sample cases.
/** A node that has changed sides this often stays undepleted, which ends any cycle. */
const MOST_FLIPS = 7;
/** Levels that differ by less than this share of the bias count as equal. */
const LEVEL_TOLERANCE = 1e-6;
/** A carrier charge below this share of the node's space charge counts as zero. */
const CHARGE_TOLERANCE = 1e-6;
const MOST_FILLINGS = 400;

/**
 * Partial depletion as an obstacle problem on linear elements, solved by the primal-dual active set method
 * (Hintermüller, Ito and Kunisch, SIAM J. Optim. 13, 865).
 *
 * For holes at the level L, each node has either φ > L and no carriers, or φ = L and a carrier charge q ≥ 0;
 * for electrons the signs are reversed. Each iteration holds the undepleted nodes at L and solves. It then frees
 * those with q < 0, and holds those with φ < L. L is the potential of the contact that collects the carriers.
 * In a potential well it is that of the saddle over which they would spill.
 */
export class Obstacle {
  /** The charge of the free carriers at each node. */
  carriers: Float64Array;
  readonly undepleted: Uint8Array;
  readonly #model: LinearModel;
  readonly #bias: number;
  readonly #signs: Int8Array;
  readonly #levels: Float64Array;
  #potential: Float64Array;

  constructor(model: LinearModel, bias: number, undepleted: Uint8Array) {
    this.#model = model;
    this.#bias = bias;
    this.#signs = model.signs;
    this.#levels = Float64Array.from(this.#signs, (sign) => contactLevel(sign, bias));
    this.undepleted = undepleted.map((mark, node) => (this.#signs[node] === 0 ? 0 : mark));
    this.#potential = this.carriers = new Float64Array(0);
  }

  /** Finds the undepleted nodes, and fills the potential wells in turn, the deepest first. */
  solve(): void {
    this.#settle();
    const fullWells: number[] = [];
    for (let filling = 0; filling < MOST_FILLINGS; filling++) {
      const bottom = this.#deepestWell(1, fullWells) ?? this.#deepestWell(-1, fullWells);
      if (bottom === undefined) return;
      if (this.#fill(bottom)) this.#settle();
      else fullWells.push(bottom);
    }
    throw new HpgeError(`the undepleted region at ${this.#bias} V does not converge`, {
      remedy: "Try another bias or accuracy.",
    });
  }

  /** Marks the undepleted nodes outside bubbles. */
  joined(): Uint8Array {
    return this.undepleted.map((mark, node) =>
      this.#levels[node] === contactLevel(this.#signs[node], this.#bias) ? mark : 0,
    );
  }

  /** Finds the undepleted nodes for the present levels. */
  #settle(): void {
    const { system, loads, held, spaceCharges } = this.#model;
    const { undepleted } = this;
    const [signs, levels, loadColumns] = [this.#signs, this.#levels, asColumns(loads)];
    const slack = 0.01 * LEVEL_TOLERANCE * Math.abs(this.#bias);
    const flips = new Uint8Array(loads.length);
    const fixed = new Uint8Array(loads.length);
    const given = new Float64Array(loads.length);
    for (let changed = true; changed; ) {
      for (let node = 0; node < loads.length; node++) {
        const isMetal = !Number.isNaN(held[node]);
        fixed[node] = isMetal ? 1 : undepleted[node];
        given[node] = isMetal ? held[node] : levels[node];
      }
      const values = asColumns(given);
      system.factorise(fixed);
      system.solve(loadColumns, values);
      const potential = partOf(values, 0);
      const carriers = partOf(system.times(values), 0);
      changed = false;
      for (let node = 0; node < loads.length; node++) {
        carriers[node] = undepleted[node] ? carriers[node] - loads[node] : 0;
        const flipsNow = undepleted[node]
          ? flips[node] < MOST_FLIPS &&
            signs[node] * carriers[node] < -CHARGE_TOLERANCE * Math.abs(spaceCharges[node])
          : signs[node] * (levels[node] - potential[node]) > slack;
        if (!flipsNow) continue;
        undepleted[node] ^= 1;
        flips[node]++;
        changed = true;
      }
      [this.#potential, this.carriers] = [potential, carriers];
    }
  }

  /** Whether a node lies on the contact that collects carriers of this sign. */
  #isOutlet(node: number, sign: number): boolean {
    return this.#model.held[node] === contactLevel(sign, this.#bias);
  }

  /** The lowest node from which carriers of one sign cannot run downhill to their contact. */
  #deepestWell(sign: number, fullWells: readonly number[]): number | undefined {
    const potential = this.#potential;
    const slack = LEVEL_TOLERANCE * Math.abs(this.#bias);
    if (!this.#signs.includes(sign)) return undefined;
    const drains = new Uint8Array(potential.length);
    const queue = [...fullWells];
    for (let node = 0; node < drains.length; node++) if (this.#isOutlet(node, sign)) queue.push(node);
    for (const node of queue) drains[node] = 1;
    for (const node of queue) {
      for (const other of this.#model.neighbours[node]) {
        if (drains[other] || sign * (potential[other] - potential[node]) < -slack) continue;
        drains[other] = 1;
        queue.push(other);
      }
    }
    let bottom: number | undefined;
    for (let node = 0; node < drains.length; node++) {
      if (drains[node] || this.#signs[node] !== sign) continue;
      if (bottom === undefined || sign * (potential[node] - potential[bottom]) < 0) bottom = node;
    }
    return bottom;
  }

  /** The undepleted nodes that are joined to one, at its level. */
  #bodyOf(start: number): number[] {
    const body = new Set([start]);
    for (const node of body) {
      for (const other of this.#model.neighbours[node])
        if (this.undepleted[other] && this.#levels[other] === this.#levels[start]) body.add(other);
    }
    return [...body];
  }

  /**
   * Raises a well's level to where it would spill if its undepleted body kept its shape. The body can only
   * grow, so the level never overshoots. Returns false if the well is already full.
   */
  #fill(bottom: number): boolean {
    const sign = this.#signs[bottom];
    const potential = this.#potential;
    const raised = new Float64Array(potential.length);
    if (this.undepleted[bottom]) for (const node of this.#bodyOf(bottom)) raised[node] = 1;
    const response = asColumns(raised);
    this.#model.system.solve(new Float64Array(response.length), response);
    const follows = partOf(response, 0);
    // As in `fillBubbles`: node i follows the body's rise by the share fᵢ, so it is reached at (φᵢ − φ_body)/(1 − fᵢ).
    const riseToReach = (node: number): number =>
      follows[node] > 1 - 1e-9
        ? -Infinity
        : (sign * (potential[node] - potential[bottom])) / (1 - follows[node]);

    const { rise, flooded } = spillFrom(
      bottom,
      (node) => this.#model.neighbours[node],
      riseToReach,
      (node) => this.#isOutlet(node, sign),
    );
    if (!(rise > LEVEL_TOLERANCE * Math.abs(this.#bias))) return false;
    for (const node of flooded) {
      if (this.#signs[node] !== sign) continue;
      this.#levels[node] = potential[bottom] + sign * rise;
      this.undepleted[node] = 1;
    }
    return true;
  }
}
