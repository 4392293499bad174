import { wallPotential } from "../fem/potentials.js";
import { COLUMNS } from "../fem/sparse-system.js";
import { WALL } from "../mesh/mesh.js";
import { contactLevel } from "../undepleted/contact-level.js";
import { spillFrom } from "../undepleted/spill.js";
import { type Carriers, COLUMN, ONSET } from "./carriers.js";

// Halving or doubling these two changes no error of the example detectors' curves.
/** Each round fills about two thirds of what is left of a well. */
const MOST_ROUNDS = 12;
/** A second well matters if it has this share of the first one's volume. */
const SECOND_WELL = 0.05;
/**
 * The test for a thin neck raises the bias by this share. On the coarsest accepted mesh, 0.2 and 0.6 find the
 * necks of four inverted coaxes, and give no false alarm at the 156 voltages of tests/field/curve-references.json.
 * 0.06 finds two of the necks too late.
 */
const LOOK_AHEAD = 0.3;
/** A node lags behind a bubble's potential by at least this share, which avoids a division by zero. */
const LEAST_LAG = 1e-6;

/** A minimum of the energy of holes (sign 1) or electrons (−1), from which they cannot reach their contact. */
interface Well {
  readonly sign: number;
  readonly bottom: number;
  /** Per radian, in mm³. */
  readonly volume: number;
}

/** Carriers reach a node while their level is this far from its potential, in V. */
const marginAt = ({ doping }: Carriers, node: number): number => ONSET * doping.widths[node];

/** How far the carriers' level must rise from their contact's to reach each node, in V, but no less than `least`. */
function heightsOf(
  carriers: Carriers,
  potential: Float64Array,
  sign: number,
  least = -Infinity,
): Float64Array {
  const level = contactLevel(sign, carriers.problem.bias);
  const heights = new Float64Array(potential.length);
  for (let node = 0; node < heights.length; node++)
    heights[node] = Math.max(least, sign * (potential[node] - level) - marginAt(carriers, node));
  return heights;
}

function isOutlet({ grid, problem }: Carriers, sign: number, node: number): boolean {
  const wall = grid.mesh.nodeWalls[node];
  return wall >= WALL.pplus && wallPotential(wall, problem) === contactLevel(sign, problem.bias);
}

/** The wells of one sign. One that is shallower than a node's margin is an error of the mesh, and is left out. */
function wellsOf(carriers: Carriers, potential: Float64Array, sign: number): Well[] {
  const { adjacency, volumes } = carriers.grid;
  const { starts, neighbours } = adjacency;
  const { signs } = carriers.doping;
  if (!signs.includes(sign)) return [];
  const heights = heightsOf(carriers, potential, sign, 0);
  // Marks the nodes from which a path leads downhill to the contact, or to a well that has been found.
  const drains = new Uint8Array(signs.length);
  const climbFrom = (pending: number[]): void => {
    for (const node of pending) drains[node] = 1;
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      for (let at = starts[node]; at < starts[node + 1]; at++) {
        const other = neighbours[at];
        if (drains[other] || heights[other] < heights[node]) continue;
        drains[other] = 1;
        pending.push(other);
      }
    }
  };
  const nodesWhere = (holds: (node: number) => boolean): number[] => {
    const nodes: number[] = [];
    for (let node = 0; node < signs.length; node++) if (holds(node)) nodes.push(node);
    return nodes;
  };
  climbFrom(nodesWhere((node) => isOutlet(carriers, sign, node)));
  const wells: Well[] = [];
  const trapped = nodesWhere((node) => !drains[node] && signs[node] === sign);
  for (const bottom of trapped.sort((a, b) => heights[a] - heights[b])) {
    if (drains[bottom]) continue;
    const { rise, saddle, flooded } = spillFrom(
      bottom,
      adjacency.of,
      (node) => heights[node],
      (node) => drains[node] === 1,
    );
    if (rise - heights[bottom] > marginAt(carriers, saddle))
      wells.push({ sign, bottom, volume: flooded.reduce((sum, node) => sum + volumes[node], 0) });
    climbFrom([bottom, ...flooded]);
  }
  return wells;
}

/**
 * Whether undepleted germanium hangs on a neck about one triangle thin. On a mesh such a neck outlasts the true
 * one, by up to 5 % of the bias, so the capacitance may be that from before the jump. In linear response more
 * bias depletes only the outermost nodes. So the test is whether the response to `LOOK_AHEAD` makes a well.
 */
export function hasThinNeck(carriers: Carriers): boolean {
  const { potential, columns, problem } = carriers;
  const volts = LOOK_AHEAD * problem.bias;
  return [1, -1].some((sign) => {
    // The carriers that the n+ contact collects rise with it.
    const levelRise = contactLevel(sign, problem.bias) === 0 ? 0 : 1;
    const expected = potential.map(
      (value, node) => value + volts * (columns[COLUMNS * node + COLUMN.nplus] - levelRise),
    );
    return wellsOf(carriers, expected, sign).length > 0;
  });
}

/**
 * Fills the largest potential well with carriers until it would spill. Each round raises its level to where
 * it would reach the saddle if the bubble kept its shape. The bubble can only grow, so the level never
 * overshoots. Returns false if a second well matters too, since that one stays at its contact's potential.
 */
export function fillLargestWell(carriers: Carriers): boolean {
  const [well, second] = [1, -1]
    .flatMap((sign) => wellsOf(carriers, carriers.potential, sign))
    .sort((a, b) => b.volume - a.volume);
  const lagAt = (node: number): number =>
    Math.max(LEAST_LAG, 1 - carriers.columns[COLUMNS * node + COLUMN.bubble]);
  for (let round = 0; well && round < MOST_ROUNDS; round++) {
    const { sign, bottom } = well;
    const heights = heightsOf(carriers, carriers.potential, sign);
    const height = carriers.bubble?.height ?? 0;
    const { rise, saddle, flooded } = spillFrom(
      bottom,
      carriers.grid.adjacency.of,
      (node) => (heights[node] - height) / lagAt(node),
      (node) => isOutlet(carriers, sign, node),
    );
    if (!(rise > 0)) break;
    carriers.float({ nodes: [bottom, ...flooded], sign, height: height + rise });
    if (round > 0 && rise < marginAt(carriers, saddle)) break;
  }
  return !second || second.volume < SECOND_WELL * well.volume;
}
