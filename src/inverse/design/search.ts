import { max, mean } from "d3-array";
import { bestPoint, type Linear, valueAt } from "./linear-step.js";
import { between, type IsPossible, possibleShare, wallBetween } from "./walls.js";

// Lengths are shares of each variable's range. A climb is a local search for the maximum from one start. A plane is the
// linearisation of a function at one point. A wall is a plane that separates possible shapes from impossible ones.
//
// The constants here were halved or doubled in groups, on an ICPC in three dimensions whose feasible shapes form a narrow
// strip. Doubling `DIFFERENCES` loses 2.7 % of the mass. Doubling the radii loses 0.3 %, and so does halving the
// penalties and `NEIGHBOURHOOD`.

/**
 * A rough climb tells local maxima apart, and a fine one finishes the best. A step must promise `leastGain` of the mass.
 * Finite differences are one-sided or central, as `sides` says. One-sided ones bias the slopes of a curved constraint,
 * which can stop a climb in a narrow strip between two constraints.
 */
const CLIMBS = {
  rough: { firstRadius: 0.25, lastRadius: 0.015, leastGain: 5e-4, sides: 1 },
  fine: { firstRadius: 0.06, lastRadius: 1e-3, leastGain: 3e-5, sides: 2 },
};
const LARGEST_RADIUS = 0.5;
/** Finite differences span a quarter of the trust region's radius, within these bounds. Below them the mesh's errors take over. */
const DIFFERENCES = [0.015, 0.03];
/** Planes from other points count within this many radii. */
const NEIGHBOURHOOD = 2.5;
// Guards against endless loops.
const MOST_STEPS = 40;
const MOST_RESTARTS = 4;
const MOST_WALLS = 30;
/** A fine climb is repeated if it gained this share of the mass. */
const WORTH_RESTARTING = 5e-4;
/** One per cent more depletion voltage buys less than 2 % of mass, so the first penalty usually suffices. */
export const PENALTIES = [4, 100];
/** A rough climb has met its constraints if none is above this, and a fine one at a tenth of it. */
export const NEARLY_MET = 0.01;

/**
 * The objective, to be maximised, and the constraints, each to be at most 0. One that does not apply at a
 * point is NaN.
 */
export interface Values {
  readonly objective: number;
  readonly constraints: readonly number[];
}

/** A function on the unit cube. */
export interface Landscape {
  readonly isPossible: IsPossible;
  /** A possible point, far from impossible ones. */
  readonly centre: readonly number[];
  /** `undefined` for a point that has no values. */
  valuesAt(points: readonly (readonly number[])[]): Promise<(Values | undefined)[]>;
}

/** The values at a point, with their gradients. */
export interface Linearised extends Values {
  readonly point: readonly number[];
  readonly objectivePlane: Linear;
  readonly constraintPlanes: readonly Linear[];
}

export const worstOf = ({ constraints }: Values): number => max([0, ...constraints]) ?? 0;

/** The exact penalty function. */
export const meritOf = (values: Values, penalty: number): number =>
  values.objective - penalty * worstOf(values);

const distance = (a: readonly number[], b: readonly number[]): number =>
  Math.max(...a.map((x, j) => Math.abs(x - b[j])));

/**
 * Sequential linear programming with a trust region and an exact penalty (Fletcher and Sainz de la Maza,
 * Mathematical Programming 43, 235).
 *
 * Each constraint should be smooth, since finite differences across a kink mix two slopes. The planes of
 * nearby points stay among the constraints, which lets the linear model bend with a curved one.
 */
export class Search {
  readonly #landscape: Landscape;
  #visited: Linearised[] = [];
  readonly #walls: Linear[] = [];

  constructor(landscape: Landscape) {
    this.#landscape = landscape;
  }

  async #linearise(point: readonly number[], radius: number, sides: number): Promise<Linearised | undefined> {
    const { isPossible, valuesAt } = this.#landscape;
    const step = Math.min(DIFFERENCES[1], Math.max(DIFFERENCES[0], radius / 4));
    const probes = point.flatMap((x, j) =>
      [step, -step]
        .map((move) => ({ j, move, moved: point.with(j, x + move) }))
        .filter(({ moved }) => moved[j] >= 0 && moved[j] <= 1 && isPossible(moved))
        .slice(0, sides),
    );
    const [centre, ...others] = await valuesAt([point, ...probes.map(({ moved }) => moved)]);
    if (!centre) return undefined;
    const planeOf = (pick: (values: Values) => number): Linear => {
      const slopes = others.map((other, k) => other && (pick(other) - pick(centre)) / probes[k].move);
      const gradient = point.map((_, j) => mean(slopes.filter((_slope, k) => probes[k].j === j)) ?? 0);
      return { origin: point, value: pick(centre), gradient };
    };
    const linearised = {
      ...centre,
      point,
      objectivePlane: planeOf(({ objective }) => objective),
      constraintPlanes: centre.constraints.map((_, i) => planeOf(({ constraints }) => constraints[i])),
    };
    this.#visited.push(linearised);
    return linearised;
  }

  /** The planes of all points near `at`, moved down where needed so that none lies above its `constraints`. */
  #planesNear(at: Linearised, radius: number): Linear[][] {
    const near = this.#visited.filter(({ point }) => distance(point, at.point) <= NEIGHBOURHOOD * radius);
    return at.constraints.map((value, i) =>
      near.flatMap(({ constraintPlanes }) => {
        const plane = constraintPlanes[i];
        const shifted = plane.value - Math.max(0, valueAt(plane, at.point) - value);
        return Number.isNaN(shifted) ? [] : { ...plane, value: shifted };
      }),
    );
  }

  /** The constraints at a point, by the linear model within `radius` of `at`. */
  expectedAt(at: Linearised, radius: number, point: readonly number[]): number[] {
    return this.#planesNear(at, radius).map((planes) =>
      Math.max(...planes.map((plane) => valueAt(plane, point))),
    );
  }

  /**
   * The best possible point of the linear model within `radius` of a point, and its expected merit.
   * `shifts` are added to the constraints.
   */
  step(
    at: Linearised,
    radius: number,
    penalty: number,
    shifts: readonly number[] = [],
  ): { point: number[]; merit: number } {
    const { isPossible, centre } = this.#landscape;
    const objective = at.objectivePlane;
    const constraints = this.#planesNear(at, radius).flatMap((planes, i) =>
      planes.map((plane) => ({ ...plane, value: plane.value + (shifts[i] || 0) })),
    );
    for (;;) {
      // A wall that seems to exclude a possible point is curved, or was misjudged.
      const walls = this.#walls.map((wall) => ({
        ...wall,
        value: wall.value - Math.max(0, valueAt(wall, at.point)),
      }));
      let point = bestPoint({ objective, constraints, penalty, walls, radius });
      if (!isPossible(point)) {
        const wall =
          this.#walls.length < MOST_WALLS ? wallBetween(isPossible, at.point, point, centre) : undefined;
        if (wall && valueAt(wall, point) > Math.max(0, valueAt(wall, at.point)) + 1e-9) {
          this.#walls.push(wall);
          continue;
        }
        point = between(at.point, point, possibleShare(isPossible, at.point, point));
      }
      const values = {
        objective: valueAt(objective, point),
        constraints: constraints.map((plane) => valueAt(plane, point)),
      };
      return { point, merit: meritOf(values, penalty) };
    }
  }

  async #climbWith(start: Linearised, penalty: number, kind: keyof typeof CLIMBS): Promise<Linearised> {
    const { firstRadius, lastRadius, leastGain, sides } = CLIMBS[kind];
    let [current, radius] = [start, firstRadius];
    for (let steps = 0; steps < MOST_STEPS && radius > lastRadius; ) {
      const { point, merit } = this.step(current, radius, penalty);
      const promised = merit - meritOf(current, penalty);
      // A smaller region leaves out far planes, which may be all that blocks the way.
      if (promised < leastGain) {
        radius /= 3;
        continue;
      }
      steps++;
      const trial = await this.#linearise(point, radius, sides);
      const achieved = trial ? (meritOf(trial, penalty) - meritOf(current, penalty)) / promised : 0;
      const length = distance(point, current.point);
      if (trial && achieved > 0) current = trial;
      // The usual thresholds of a trust region (Nocedal and Wright, Numerical Optimization, chapter 4).
      if (achieved < 0.25) radius = Math.min(radius, 2 * length) / 2;
      else if (achieved > 0.75) radius = Math.min(LARGEST_RADIUS, Math.max(radius, 2 * length));
    }
    return current;
  }

  /** A point near the local maximum that is reached from `start`. */
  async climb(start: readonly number[]): Promise<Linearised | undefined> {
    const first = await this.#linearise(start, CLIMBS.rough.firstRadius, CLIMBS.rough.sides);
    if (!first) return undefined;
    const best = await this.#climbWith(first, PENALTIES[0], "rough");
    return worstOf(best) > NEARLY_MET ? this.#climbWith(best, PENALTIES[1], "rough") : best;
  }

  /**
   * The local maximum itself. If it misses a constraint, it is the nearest miss. Old planes can block the way
   * where a constraint is curved, so the climb is repeated without them for as long as that gains.
   */
  async finish(near: Linearised): Promise<Linearised> {
    const start = await this.#linearise(near.point, CLIMBS.fine.firstRadius, CLIMBS.fine.sides);
    let [best, penalty] = [start ?? near, PENALTIES[0]];
    for (let round = 0; round < MOST_RESTARTS; round++) {
      const before = best;
      this.#visited = [best];
      best = await this.#climbWith(best, penalty, "fine");
      // With too low a penalty the climb leaves the feasible shapes, so it starts again with the higher one.
      if (worstOf(best) > NEARLY_MET / 10 && penalty === PENALTIES[0])
        [best, penalty] = [before, PENALTIES[1]];
      else if (meritOf(best, penalty) - meritOf(before, penalty) < WORTH_RESTARTING) break;
    }
    return best;
  }
}
