// Below depletion, majority carriers fill every well of the potential up to the level at which they spill into
// a contact. That is an obstacle problem, solved here node by node with the primal-dual active set method
// (Hintermüller, Ito and Kunisch, SIAM Journal on Optimization 13, 2002).
import { AXES } from "./frame.js";
import type { Grid } from "./grid.js";
import { FILLED, markFiniteVolumes, type Network } from "./network.js";
import { type Guess, NetworkSolver } from "./network-solver.js";
import { NO_CONDUCTOR, type Scene } from "./scene.js";

/** A guard against an endless loop: the four examples need at most 11. */
const MOST_ROUNDS = 60;
/**
 * The search ends when a round moves less than this share of the crystal's volume. On the example BEGe at 1200 V,
 * half or double changes the undepleted volume by at most 0.4 %. A small bubble's volume can change by 40 %.
 */
const SETTLED = 3e-4;

// On that detector at 1200 V and 1750 V, half or double of any of the next three, or a tenth or ten times the
// fourth, changes the potential's error by under 1e-4 of the bias, and the capacitance by under 0.1 %.
/** V, about the thermal voltage. A shallower well holds no carriers. */
const SAME_LEVEL = 0.01;
/** V. A node whose level still rises by more has not settled. */
const SETTLED_RISE = 0.2;
/** The iteration's tolerance in each round, as a share of the largest potential. */
const ROUND_TOLERANCE = 1e-4;
/** A bubble is a floating conductor: its links conduct this many times better than those of depleted material. */
const BUBBLE_CONDUCTANCE = 1e4;

/** A network in which the undepleted material conducts. */
export interface PartlyDepleted {
  readonly network: Network;
  /** 1 at each undepleted node. */
  readonly undepleted: Uint8Array;
  readonly depletedFraction: number;
}

const isOnAxis = ({ frame, strides }: Grid, node: number): boolean => frame.cylindrical && node < strides[0];

/** A node on the axis has no volume, and its links along z have no area. The node beside it stands for it. */
const offAxis = (grid: Grid, node: number): number => (isOnAxis(grid, node) ? node + grid.strides[0] : node);

/** For each node, the next one along each axis and then the one before; -1 where no link leads there. */
function neighboursOf({ grid, conductances, inCrystal, conductors }: Network): Int32Array {
  const neighbours = new Int32Array(6 * grid.count).fill(-1);
  const takesPart = (node: number): boolean => inCrystal[node] === 1 || conductors[node] !== NO_CONDUCTOR;
  for (const axis of AXES) {
    const [stride, { count }] = [grid.strides[axis], grid.axes[axis]];
    for (let node = 0; node < grid.count; node++) {
      const link = axis * grid.count + (axis === 2 ? offAxis(grid, node) : node);
      if (conductances[link] === 0 || !takesPart(node)) continue;
      const next = grid.indexAlong(axis, node) + 1 < count ? node + stride : node - (count - 1) * stride;
      if (!takesPart(next)) continue;
      neighbours[6 * node + axis] = next;
      neighbours[6 * next + 3 + axis] = node;
    }
  }
  return neighbours;
}

/**
 * The level to which carriers fill each node: the highest energy on its lowest path to a conductor, in V. `sign`
 * is that of their charge. This is morphological reconstruction by erosion, in forward and backward sweeps
 * (Vincent, IEEE Transactions on Image Processing 2, 1993).
 */
function spillLevels(
  network: Network,
  neighbours: Int32Array,
  scene: Scene,
  potential: Float64Array,
  sign: number,
): Float64Array {
  const { conductors, inCrystal, leaks } = network;
  const levels = potential.map((value, node) =>
    conductors[node] === NO_CONDUCTOR ? Infinity : sign * value,
  );
  for (const { node, conductor, offset } of leaks)
    if (offset !== 0)
      levels[node] = Math.min(
        levels[node],
        Math.max(sign * potential[node], sign * scene.potentials[conductor]),
      );
  const free = Int32Array.from(inCrystal.keys()).filter(
    (node) => inCrystal[node] && conductors[node] === NO_CONDUCTOR,
  );
  for (let hasFallen = true; hasFallen; free.reverse()) {
    hasFallen = false;
    for (const node of free) {
      let lowest = levels[node];
      for (let side = 6 * node; side < 6 * node + 6; side++)
        if (neighbours[side] >= 0) lowest = Math.min(lowest, levels[neighbours[side]]);
      lowest = Math.max(lowest, sign * potential[node]);
      hasFallen ||= lowest < levels[node];
      levels[node] = lowest;
    }
  }
  return levels;
}

/** A network in which undepleted nodes belong to the given conductors, and their elements use finite volumes. */
function withConductors(network: Network, undepleted: Uint8Array, conductors: Int16Array): Network {
  const { grid } = network;
  const changed = {
    ...network,
    conductors,
    finiteVolumes: network.finiteVolumes.slice(),
    filled: network.filled.slice(),
  };
  for (const element of grid.elements()) {
    if (
      network.filled[element.index] === FILLED.none ||
      !grid.nodesIn(element).some((node) => undepleted[node])
    )
      continue;
    markFiniteVolumes(changed, element);
    changed.filled[element.index] = FILLED.withKink;
  }
  return changed;
}

/** Gives each undepleted node to the nearest conductor at its own potential that it is joined to, if any. */
function assignToConductors(
  network: Network,
  neighbours: Int32Array,
  scene: Scene,
  undepleted: Uint8Array,
  heldAt: Float64Array,
): Int16Array {
  const conductors = network.conductors.slice();
  const queue = [...conductors.keys()].filter((node) => conductors[node] !== NO_CONDUCTOR);
  const join = (node: number, conductor: number): void => {
    const isLevel = Math.abs(heldAt[node] - scene.potentials[conductor]) < SAME_LEVEL;
    if (!undepleted[node] || conductors[node] !== NO_CONDUCTOR || !isLevel) return;
    conductors[node] = conductor;
    queue.push(node);
  };
  for (const { node, conductor, offset } of network.leaks) if (offset !== 0) join(node, conductor);
  for (const node of queue)
    for (const next of neighbours.subarray(6 * node, 6 * node + 6))
      if (next >= 0) join(next, conductors[node]);
  return conductors;
}

/** The index along each axis of the nearest node of a coarser grid, times that grid's stride. */
function nearestNodes(fine: Grid, coarse: Grid): number[][] {
  return fine.axes.map(({ nodes, count }, axis) => {
    const others = [...coarse.axes[axis].nodes];
    return Array.from(nodes.subarray(0, count), (x) => {
      const gaps = others.map((other) => Math.abs(other - x));
      return (gaps.indexOf(Math.min(...gaps)) % coarse.axes[axis].count) * coarse.strides[axis];
    });
  });
}

interface ActiveSet {
  readonly grid: Grid;
  readonly undepleted: Uint8Array;
  /** V at each undepleted node. */
  readonly heldAt: Float64Array;
  guess?: Guess;
}

/** A bubble's level can only rise, so bubbles are not taken over from the coarser grid. */
function startingSet(network: Network, scene: Scene, coarser?: ActiveSet): ActiveSet {
  const { grid, conductors, spaceCharges, inCrystal } = network;
  const set = {
    grid,
    undepleted: new Uint8Array(grid.count),
    heldAt: new Float64Array(grid.count),
    guess: coarser?.guess,
  };
  if (!coarser) return set;
  const nearest = nearestNodes(grid, coarser.grid);
  for (let node = 0; node < grid.count; node++) {
    if (conductors[node] !== NO_CONDUCTOR || !inCrystal[node] || spaceCharges[offAxis(grid, node)] === 0)
      continue;
    const coarseNode = AXES.reduce<number>(
      (sum, axis) => sum + nearest[axis][grid.indexAlong(axis, node)],
      0,
    );
    if (!scene.potentials.some((voltage) => Math.abs(coarser.heldAt[coarseNode] - voltage) < SAME_LEVEL))
      continue;
    set.undepleted[node] = coarser.undepleted[coarseNode];
    set.heldAt[node] = coarser.heldAt[coarseNode];
  }
  return set;
}

/** Changes `set` until it converges, and returns the solver of its last round. */
function iterateActiveSet(
  network: Network,
  neighbours: Int32Array,
  scene: Scene,
  set: ActiveSet,
): NetworkSolver {
  const { undepleted, heldAt } = set;
  const { conductors, crystalVolumes, spaceCharges, inCrystal } = network;
  const excitation = {
    potentials: scene.potentials,
    charges: [spaceCharges, network.passiveCharges],
    heldAt,
  };
  const potential = new Float64Array(network.grid.count);
  const volume = crystalVolumes.reduce((sum, each) => sum + each);
  const signs = [1, -1].filter((sign) => spaceCharges.some((charge) => sign * charge < 0));
  for (let [round, moved] = [0, Infinity]; ; round++) {
    const held = conductors.map((conductor, node) =>
      undepleted[node] ? scene.potentials.length : conductor,
    );
    const solver = new NetworkSolver(withConductors(network, undepleted, held));
    solver.solve([excitation], ROUND_TOLERANCE, set.guess);
    set.guess = solver.asGuess();
    if (moved < SETTLED * volume || round === MOST_ROUNDS) return solver;
    solver.readPotential(0, potential);
    moved = 0;
    for (const sign of signs) {
      const levels = spillLevels(network, neighbours, scene, potential, sign);
      for (let node = 0; node < levels.length; node++) {
        if (
          conductors[node] !== NO_CONDUCTOR ||
          !inCrystal[node] ||
          sign * spaceCharges[offAxis(network.grid, node)] >= 0 ||
          levels[node] === Infinity
        )
          continue;
        // A node is undepleted if it lies in a well, or if it was so and still holds a positive number of carriers.
        const rise = levels[node] - sign * potential[node];
        const holdsCarriers =
          rise > SAME_LEVEL ||
          (undepleted[node] === 1 && sign * (solver.fluxOutOf(node, 0) - spaceCharges[node]) > 0);
        if (holdsCarriers !== (undepleted[node] === 1) || rise > SETTLED_RISE)
          moved += Math.abs(crystalVolumes[node]);
        undepleted[node] = Number(holdsCarriers);
        heldAt[node] = sign * levels[node];
      }
    }
  }
}

/** Joins the undepleted nodes to their contacts. Those of a bubble keep their charge and get strong links. */
function withConductingRegion(
  network: Network,
  neighbours: Int32Array,
  scene: Scene,
  { undepleted, heldAt }: ActiveSet,
  solver: NetworkSolver,
): Network {
  const { count } = network.grid;
  const conductors = assignToConductors(network, neighbours, scene, undepleted, heldAt);
  const [conductances, spaceCharges] = [network.conductances.slice(), network.spaceCharges.slice()];
  const floats = (node: number): boolean => undepleted[node] === 1 && conductors[node] === NO_CONDUCTOR;
  for (let node = 0; node < count; node++) {
    if (!floats(node)) continue;
    spaceCharges[node] = solver.fluxOutOf(node, 0);
    for (const axis of AXES)
      if (floats(neighbours[6 * node + axis])) conductances[axis * count + node] *= BUBBLE_CONDUCTANCE;
  }
  return { ...solver.network, conductors, conductances, spaceCharges };
}

/** Nodes on contacts, on the axis and outside the crystal are undepleted if those beside them are. */
function withBorder(
  { grid, conductors, inCrystal, spaceCharges }: Network,
  undepleted: Uint8Array,
): Uint8Array {
  return undepleted.map((own, node) => {
    if (conductors[node] === NO_CONDUCTOR && inCrystal[node] && spaceCharges[offAxis(grid, node)] !== 0)
      return own | undepleted[offAxis(grid, node)];
    return Number(grid.strides.some((stride) => undepleted[node - stride] || undepleted[node + stride]));
  });
}

/** The volume whose space charge the carriers at a node cancel, in mm³. At the boundary it is a part of the cell. */
function carriersVolume(solver: NetworkSolver, node: number): number {
  const { grid, crystalVolumes, spaceCharges } = solver.network;
  const cell = offAxis(grid, node);
  const share = (spaceCharges[node] - solver.fluxOutOf(node, 0)) / spaceCharges[cell];
  return crystalVolumes[cell] * Math.min(1, Math.max(0, share));
}

/** Finds the undepleted region on each network, starting from that on the one before. */
export function partlyDepleted(networks: readonly Network[], scene: Scene): PartlyDepleted[] {
  let coarser: ActiveSet | undefined;
  return networks.map((network) => {
    const neighbours = neighboursOf(network);
    const set = startingSet(network, scene, coarser);
    const solver = iterateActiveSet(network, neighbours, scene, set);
    coarser = set;
    const undepleted = withBorder(network, set.undepleted);
    let [volume, lost] = [0, 0];
    for (const [node, each] of network.crystalVolumes.entries()) {
      volume += each;
      if (set.undepleted[node]) lost += carriersVolume(solver, node);
      else if (undepleted[node]) lost += each;
    }
    return {
      network: withConductingRegion(network, neighbours, scene, set, solver),
      undepleted,
      depletedFraction: 1 - lost / volume,
    };
  });
}
