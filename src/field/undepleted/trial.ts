import { type Potentials, partOf, solvePotentials, superpose } from "../fem/potentials.js";
import { type Mesh, withMiddles } from "../mesh/mesh.js";
import type { Sizing } from "../mesh/sizing.js";
import type { Problem } from "../problem.js";
import { type Bubble, fillBubbles } from "./bubbles.js";
import { contactLevel } from "./contact-level.js";
import type { CuspLine } from "./cusp-line.js";
import { cutAlong } from "./cut.js";
import { asColumns, isAlwaysDepleted, type LinearModel } from "./linear-model.js";
import { necksOf } from "./necks.js";
import { Obstacle } from "./obstacle.js";

/**
 * Where carriers outnumber the impurities by this factor, they form an accumulation layer on a surface. Undepleted
 * bulk has the factor 1. The sheet case gives the same result with 1.1 and 1.4.
 */
const ACCUMULATION_RATIO = 1.2;
/**
 * A neck, the thin link between two undepleted regions, is kept at least this share of a triangle wide. Halving or
 * doubling it changes the draft capacitance of example:icpc by under 1e-4 in the 40 V before its pinch-off.
 */
const THINNEST = 0.02;
/**
 * A bubble counts as joined to its contact if their potentials differ by less than this share of the bias. It allows
 * for rounding, and for the finite permittivity that stands for a conductor.
 */
export const TOUCHING = 1e-7;
/** The `level` of a corner that lies just inside the boundary, in mm. */
const SHEET_LEVEL = -1e-9;

/** A partly depleted detector on one mesh. */
export interface PartialProblem {
  readonly mesh: Mesh;
  readonly sizing: Sizing;
  readonly problem: Problem;
  readonly impurityScale: number;
  /** The lines that the mesh follows through the cusps of bubbles. */
  readonly cuspLines: readonly CuspLine[];
  /** Whether the result serves only as a draft, or as the starting point for a finer mesh. */
  readonly isRough: boolean;
}

/** A trial boundary: the zero line of `level`, which is negative in undepleted germanium. */
export interface Trial {
  readonly level: Float64Array;
  /** Corners of a bare surface on which carriers gather, in a sheet that conducts however thin it is. */
  readonly channel: readonly number[];
  /** Marks the corners found undepleted at a contact's potential. */
  readonly joined: Uint8Array;
  /** The corners that were added to the undepleted region to keep the `joined` ones connected. */
  readonly necks: Set<number>;
}

/**
 * The corners of bare surfaces that lie in a surface channel. They hold more majority carriers than undepleted
 * germanium would (accumulation), or they hold minority carriers (inversion).
 */
function channelOf({ undepleted, carriers }: Obstacle, model: LinearModel, bias: number): number[] {
  const { bare, neighbours, spaceCharges, signs, held } = model;
  const gathered = [...bare].filter((node) => undepleted[node]);
  const isInverted = (node: number): boolean => signs[node] * spaceCharges[node] > 0;
  if (!gathered.some((node) => isInverted(node) || -carriers[node] / spaceCharges[node] > ACCUMULATION_RATIO))
    return [];
  const channel = gathered.filter(
    (node) =>
      isInverted(node) ||
      -carriers[node] / spaceCharges[node] > ACCUMULATION_RATIO ||
      neighbours[node].every((other) => bare.has(other) || !undepleted[other]),
  );
  // The ends of the contact that supplies the channel's carriers.
  const contactEnds = channel.flatMap((node) =>
    neighbours[node].filter((other) => bare.has(other) && held[other] === contactLevel(signs[node], bias)),
  );
  return [...channel, ...contactEnds];
}

/** Solves the obstacle problem, and puts the boundary where the carriers cancel half of the space charge. */
function trialFrom(obstacle: Obstacle, model: LinearModel, { bias, hasOtherCharges }: Problem): Trial {
  obstacle.solve();
  const { undepleted, carriers } = obstacle;
  const channel = hasOtherCharges ? channelOf(obstacle, model, bias) : [];
  const isBulk = undepleted.slice();
  for (const node of channel) isBulk[node] = 0;
  const level = model.spaceCharges.map((charge, node) => {
    if (isAlwaysDepleted(model, node, bias)) return 0.5;
    if (Number.isNaN(model.held[node]) && isBulk[node] === undepleted[node])
      return 0.5 - Math.min(1, -carriers[node] / charge);
    // What remains is a corner on a contact or in a channel. It is inside only if undepleted bulk lies next to it.
    const mayBeInside = !undepleted[node] || model.signs[node] * charge < 0;
    return mayBeInside && model.neighbours[node].some((other) => isBulk[other]) ? -0.5 : 0.5;
  });
  return { level, channel, joined: obstacle.joined(), necks: new Set() };
}

/** The corners of a trial's channel that have nothing undepleted behind them. */
export const sheetOf = ({ channel, level }: Trial): Set<number> =>
  new Set(channel.filter((node) => level[node] === SHEET_LEVEL));

/**
 * Where a bubble is thinner than the triangles, the mesh breaks it into fragments. They would block its
 * growth towards the saddle, so they are removed.
 */
function removeFragments(
  { sizing, mesh }: PartialProblem,
  { neighbours, held }: LinearModel,
  level: Float64Array,
): void {
  const seen = new Uint8Array(level.length);
  const floating: number[][] = [];
  for (let start = 0; start < level.length; start++) {
    if (seen[start] || level[start] >= 0) continue;
    const body = [start];
    seen[start] = 1;
    for (const node of body) {
      for (const other of neighbours[node]) {
        if (!seen[other] && level[other] < 0) body.push(other);
        if (level[other] < 0) seen[other] = 1;
      }
    }
    if (body.every((node) => Number.isNaN(held[node]))) floating.push(body);
  }
  const largest = Math.max(0, ...floating.map(({ length }) => length));
  // A fragment is not the largest body, and has no corner in its interior.
  const isOnEdge = (node: number): boolean => neighbours[node].some((other) => level[other] >= 0);
  for (const node of floating.filter((body) => body.length < largest && body.every(isOnEdge)).flat())
    level[node] = sizing.at(mesh.r[node], mesh.z[node]) / 2;
}

/**
 * Marks as `joined` the corners at a contact's potential, so that a bubble at that potential can connect to
 * the contact.
 */
export function allowJoining(
  task: PartialProblem,
  { signs }: LinearModel,
  { joined }: Trial,
  { values }: Potentials,
): void {
  const { bias } = task.problem;
  const potential = superpose(values, bias, task.impurityScale);
  for (let node = 0; node < joined.length; node++) {
    const height = signs[node] * (potential[node] - contactLevel(signs[node], bias));
    if (signs[node] !== 0 && height < TOUCHING * Math.abs(bias)) joined[node] = 1;
  }
}

/** Solves with undepleted germanium as a conductor. It first repairs the trial's channel, necks and fragments, in place. */
export function solveTrial(
  task: PartialProblem,
  model: LinearModel,
  { level, channel, joined, necks }: Trial,
): [Potentials, Bubble[]] {
  for (const node of channel) level[node] = Math.min(level[node], SHEET_LEVEL);
  for (const node of necksOf(model, level, joined)) {
    level[node] = -THINNEST * task.sizing.at(task.mesh.r[node], task.mesh.z[node]);
    necks.add(node);
  }
  if (channel.length === 0) removeFragments(task, model, level);
  const mesh = withMiddles(cutAlong(task.mesh, level));
  const isInChannel = new Set(channel);
  const signAt = (node: number): number =>
    isInChannel.has(node) ? model.signs[node] : -Math.sign(model.spaceCharges[node]);
  let bubbles: Bubble[] = [];
  const potentials = solvePotentials(mesh, task.problem, (values, respond) => {
    bubbles = fillBubbles(mesh, task.problem, task.impurityScale, signAt, values, respond);
  });
  return [potentials, bubbles];
}

/**
 * Defect correction: sets the loads to K·φ, where K is the linear elements' matrix and φ the quadratic
 * solution, away from the undepleted region. The linear model is then as accurate as the quadratic one there.
 * The size of a bubble and the end of a sheet need that, since they depend on small differences of potential.
 */
function correctLoads(
  model: LinearModel,
  task: PartialProblem,
  { level }: Trial,
  { values }: Potentials,
): void {
  const potential = superpose(values, task.problem.bias, task.impurityScale).subarray(0, level.length);
  const exact = partOf(model.system.times(asColumns(potential)), 0);
  for (let node = 0; node < level.length; node++) {
    const isClear = level[node] >= 0 && model.neighbours[node].every((other) => level[other] >= 0);
    if (isClear) model.loads[node] = exact[node];
  }
}

/** The trial that linear elements give, starting from a guess at the undepleted corners. */
export function searchedTrial(task: PartialProblem, model: LinearModel, guess: Uint8Array): Trial {
  const { problem } = task;
  const obstacle = new Obstacle(model, problem.bias, guess);
  const trial = trialFrom(obstacle, model, problem);
  const { undepleted } = obstacle;
  const isOneRegion =
    trial.channel.length === 0 && trial.joined.every((mark, node) => mark === undepleted[node]);
  if (isOneRegion && undepleted.includes(1)) return trial;
  correctLoads(model, task, trial, solveTrial(task, model, trial)[0]);
  return trialFrom(new Obstacle(model, problem.bias, undepleted), model, problem);
}
