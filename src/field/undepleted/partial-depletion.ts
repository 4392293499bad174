import { type Potentials, partOf, solvePotentials, superpose } from "../fem/potentials.js";
import { withKernel } from "../fem/sparse-system.js";
import { fieldAt } from "../field-at.js";
import type { FieldMap } from "../field-map.js";
import { distanceBetween, type Mesh, withMiddles } from "../mesh/mesh.js";
import { SegmentTree } from "../mesh/segment-tree.js";
import type { Sizing } from "../mesh/sizing.js";
import type { Problem } from "../problem.js";
import { cutAlong } from "./cut.js";
import { type FrontPiece, frontOf } from "./front.js";
import { fitFront, mirrored } from "./front-fit.js";
import { asColumns, type LinearModel, linearModel } from "./linear-model.js";
import { necksOf } from "./necks.js";
import { type Bubble, contactLevel, Obstacle } from "./obstacle.js";

/** Carriers that outnumber the impurities by this factor are held by a surface. */
const CROWDED = 1.2;
/** A neck or a bubble is at least this deep, against the triangles' size. */
const THINNEST = 0.02;
const MOST_STEPS = 8;
const MOST_AXIS_STEPS = 5;
/** The smooth boundary is fitted over this many triangles to either side. */
const FIT_REACH = 2;
/** A rough mesh has found the boundary once its moves, against the triangles' size, are this small in the mean. */
const NEAR_ADVANCE = 0.025;
/** A finer one goes on until they are this small, or a step leaves this share of them. */
const SETTLED_ADVANCE = 0.002;
const STALLED = 0.6;
/** It must also change the capacitance by less than this share, at coarseness 1. */
const SETTLED_CAPACITANCE = 1.5e-3;

export interface PartialDepletion {
  readonly potentials: Potentials;
  readonly front: readonly FrontPiece[];
  /** pF, with what one more move of the boundary would add. */
  readonly capacitance: number;
  /** How far further moves might change it, in pF. */
  readonly doubt: number;
  readonly hasBubbles: boolean;
  /** Whether there is a bubble, or a neck thinner than the triangles. */
  readonly isPinching: boolean;
  /** Whether other charges hold a sheet of carriers on a bare surface. Its boundary is no smooth curve. */
  readonly hasChannel: boolean;
}

interface Task {
  readonly mesh: Mesh;
  readonly sizing: Sizing;
  readonly problem: Problem;
  readonly impurityScale: number;
  /** Whether the result serves only as a draft, or as the guide for a finer mesh. */
  readonly isRough: boolean;
}

/** A trial boundary: the zero line of `level`, which is negative in undepleted germanium. */
interface Trial {
  readonly level: Float64Array;
  readonly bubbles: readonly Bubble[];
  /** Corners of a bare surface on which carriers gather, in a sheet that conducts however thin it is. */
  readonly channel: readonly number[];
  /** Marks the corners found undepleted at a contact's potential. */
  readonly joined: Uint8Array;
  /** Gathers the corners that had to be taken in to keep those joined. */
  readonly necks: Set<number>;
}

/** Whether a corner lies on a contact that repels its carriers, or outside the germanium. */
function isAlwaysDepleted({ held, spaceCharges }: LinearModel, node: number, bias: number): boolean {
  const charge = spaceCharges[node];
  return charge === 0 || !(Number.isNaN(held[node]) || held[node] === contactLevel(-Math.sign(charge), bias));
}

/** The boundary runs where carriers cancel half of the space charge. */
function trialFrom(obstacle: Obstacle, model: LinearModel, bias: number): Trial {
  obstacle.solve();
  const level = model.spaceCharges.map((charge, node) => {
    if (isAlwaysDepleted(model, node, bias)) return 0.5;
    if (Number.isNaN(model.held[node])) return 0.5 - Math.min(1, -obstacle.carriers[node] / charge);
    return model.neighbours[node].some((other) => obstacle.undepleted[other]) ? -0.5 : 0.5;
  });
  const channel = model.bare.filter((node) => -obstacle.carriers[node] / model.spaceCharges[node] > CROWDED);
  return { level, bubbles: obstacle.bubbles(), channel, joined: obstacle.joined(), necks: new Set() };
}

/** Keeps a bubble behind its brim, and hands its carriers to the nearest corners inside the trial boundary. */
function placeCarriers(
  { mesh, sizing }: Task,
  level: Float64Array,
  { carriers, brim }: Bubble,
  placed: Map<number, number>,
): void {
  const sizeAt = (node: number): number => sizing.at(mesh.r[node], mesh.z[node]);
  for (const node of brim) level[node] = Math.max(level[node], sizeAt(node) / 2);
  const members = [...carriers.keys()];
  const deepest = members.reduce((best, node) => (level[node] < level[best] ? node : best));
  level[deepest] = Math.min(level[deepest], -THINNEST * sizeAt(deepest));
  const inside = members.filter((node) => level[node] < 0);
  for (const [node, charge] of carriers) {
    const isNearer = (a: number, b: number): boolean =>
      distanceBetween(mesh, node, a) < distanceBetween(mesh, node, b);
    const host =
      level[node] < 0 ? node : inside.reduce((best, other) => (isNearer(other, best) ? other : best));
    placed.set(host, (placed.get(host) ?? 0) + charge);
  }
}

/** Solves with undepleted germanium as a conductor. A bubble keeps its carriers whatever its shape. */
function solveTrial(
  task: Task,
  model: LinearModel,
  { level, bubbles, channel, joined, necks }: Trial,
): Potentials {
  for (const node of channel) level[node] = Math.min(level[node], -1e-9);
  for (const node of necksOf(model, level, joined)) {
    level[node] = -THINNEST * task.sizing.at(task.mesh.r[node], task.mesh.z[node]);
    necks.add(node);
  }
  const carriers = new Map<number, number>();
  for (const bubble of bubbles) placeCarriers(task, level, bubble, carriers);
  return solvePotentials(withMiddles(cutAlong(task.mesh, level)), task.problem, carriers);
}

/**
 * A bubble's charge hangs on small differences of potential. These loads make the linear model
 * reproduce the quadratic solution away from the undepleted region, and so lend it that accuracy.
 */
function correctLoads(model: LinearModel, task: Task, { level }: Trial, { values }: Potentials): void {
  const potential = superpose(values, task.problem.bias, task.impurityScale).subarray(0, level.length);
  const exact = partOf(model.system.times(asColumns(potential)), 0);
  for (let node = 0; node < level.length; node++) {
    const isClear = level[node] >= 0 && model.neighbours[node].every((other) => level[other] >= 0);
    if (isClear) model.loads[node] = exact[node];
  }
}

/** A corner's level from the smooth boundary near it, if there is one. */
function fittedLevel(
  { mesh, sizing }: Task,
  model: LinearModel,
  node: number,
  piecesNear: (r: number, z: number, reach: number) => FrontPiece[],
  nearest: FrontPiece,
  distance: number,
): number | undefined {
  const [r, z] = [mesh.r[node], mesh.z[node]];
  const size = sizing.at(r, z);
  if (distance > 1.5 * size) return undefined;
  const reach = Math.hypot(FIT_REACH * size, distance);
  const fit = fitFront(piecesNear(r, z, reach), nearest, { r, z }, reach);
  if (!fit || Math.abs(Math.abs(fit.distance) - distance) > size / 2) return undefined;
  // Straight cuts fall inside a curve; this centres them on it.
  let spread = 0;
  for (const other of model.neighbours[node])
    spread += ((mesh.r[other] - r) * fit.tangent.r + (mesh.z[other] - z) * fit.tangent.z) ** 2;
  return fit.distance - (fit.curvature * spread) / (8 * model.neighbours[node].length);
}

/** Moves the boundary. Corners beside it keep their levels if `refine`, as new distances round it off. */
function advanced(
  task: Task,
  model: LinearModel,
  level: Float64Array,
  front: readonly FrontPiece[],
  refine: boolean,
  smooth: boolean,
): Float64Array {
  const { mesh, sizing, problem } = task;
  const tree = new SegmentTree(front);
  const furthest = 2 * sizing.bulk;
  const advances = front.map(({ from, advance }) =>
    Math.max(-furthest, Math.min(advance, sizing.at(from.r, from.z))),
  );
  const piecesNear = (r: number, z: number, reach: number): FrontPiece[] => [
    ...tree.candidates(r, z, reach).map((index) => front[index]),
    ...(r < reach ? tree.candidates(-r, z, reach).map((index) => mirrored(front[index])) : []),
  ];
  return level.map((old, node) => {
    if (model.spaceCharges[node] === 0) return furthest;
    const distance = tree.least(mesh.r[node], mesh.z[node], 2 * furthest);
    const isBeside = refine && model.neighbours[node].some((other) => level[other] < 0 !== old < 0);
    const piece = front[tree.nearest];
    const present = isBeside && piece?.isInner ? old : old < 0 ? -distance : distance;
    const fitted =
      smooth && piece?.isInner ? fittedLevel(task, model, node, piecesNear, piece, distance) : undefined;
    const moved = fitted ?? present - (advances[tree.nearest] ?? 0);
    return isAlwaysDepleted(model, node, problem.bias) ? Math.max(moved, distance / 4, 1e-9) : moved;
  });
}

function meanAdvance(front: readonly FrontPiece[], sizing: Sizing): number {
  let [sum, area] = [0, 0];
  for (const piece of front) {
    if (!piece.isInner) continue;
    sum += (piece.area * Math.abs(piece.advance)) / sizing.at(piece.from.r, piece.from.z);
    area += piece.area;
  }
  return sum / area || 0;
}

/** The mean advance is by area, so it says nothing of the axis, where the first trial is poorest. */
function restsOnAxis(front: readonly FrontPiece[], sizing: Sizing): boolean {
  return front.every(
    ({ from, to, isInner, advance }) =>
      !isInner || from.r * to.r > 0 || Math.abs(advance) < 2 * SETTLED_ADVANCE * sizing.at(from.r, from.z),
  );
}

function firstTrial(task: Task, model: LinearModel, earlier?: FieldMap): [Trial, Potentials] {
  const { mesh, problem } = task;
  const guess = Uint8Array.from(mesh.r, (r, node) =>
    earlier && fieldAt({ map: earlier }, r, mesh.z[node])?.depleted === false ? 1 : 0,
  );
  const obstacle = new Obstacle(model, problem.bias, guess);
  const trial = trialFrom(obstacle, model, problem.bias);
  const potentials = solveTrial(task, model, trial);
  if (trial.bubbles.length === 0 && obstacle.undepleted.includes(1)) return [trial, potentials];
  correctLoads(model, task, trial, potentials);
  const corrected = trialFrom(new Obstacle(model, problem.bias, obstacle.undepleted), model, problem.bias);
  return [corrected, solveTrial(task, model, corrected)];
}

/** Finds the undepleted region with linear elements, then fits the quadratic mesh to its boundary. */
export function partialDepletion(task: Task, earlier?: FieldMap): PartialDepletion {
  const { mesh, sizing, problem, impurityScale } = task;
  return withKernel((fem) => {
    const model = linearModel(fem, mesh, problem, impurityScale);
    let [trial, potentials] = firstTrial(task, model, earlier);
    const hasChannel = problem.hasOtherCharges && trial.channel.length > 0;
    for (let step = 0, before = Infinity, advanceBefore = Infinity; ; step++) {
      const front = frontOf(potentials, problem, impurityScale, sizing.at);
      const advance = meanAdvance(front, sizing);
      const hasBubbles = trial.bubbles.length > 0;
      // A bubble's tip presses against its brim, and will not move.
      const gain = hasBubbles ? 0 : front.reduce((sum, piece) => sum + piece.capacitanceGain, 0);
      const capacitance = potentials.capacitance + (Math.abs(gain) < potentials.capacitance / 10 ? gain : 0);
      const doubt = hasBubbles
        ? Math.abs(capacitance - before)
        : Math.min(Math.abs(gain), Math.abs(capacitance - before));
      const isNear = advance < NEAR_ADVANCE * Math.max(1, sizing.coarseness ** 3);
      const isAtRest =
        (advance < SETTLED_ADVANCE || advance > STALLED * advanceBefore) &&
        (hasBubbles || step >= MOST_AXIS_STEPS || restsOnAxis(front, sizing));
      const isSettled =
        isNear &&
        (task.isRough || hasChannel || isAtRest) &&
        doubt < SETTLED_CAPACITANCE * sizing.coarseness ** 3 * capacitance;
      const isPinching = hasBubbles || trial.necks.size > 0;
      if (isSettled || step === MOST_STEPS)
        return { potentials, front, capacitance, doubt, hasBubbles, isPinching, hasChannel };
      trial = {
        ...trial,
        level: advanced(task, model, trial.level, front, step > 0 && advance < 0.3, !hasChannel),
      };
      potentials = solveTrial(task, model, trial);
      [before, advanceBefore] = [capacitance, advance];
    }
  });
}
