import { PART, type Potentials } from "../fem/potentials.js";
import { COLUMNS, withKernel } from "../fem/sparse-system.js";
import { fieldAt } from "../field-at.js";
import type { FieldMap } from "../field-map.js";
import type { Sizing } from "../mesh/sizing.js";
import { advanced } from "./advance.js";
import { Blade } from "./blade.js";
import type { Bubble } from "./bubbles.js";
import { type FrontPiece, frontOf } from "./front.js";
import { judgedPoints } from "./judged.js";
import { type LinearModel, linearModel } from "./linear-model.js";
import { type Cusp, cuspBefore } from "./spine.js";
import {
  allowJoining,
  searchedTrial,
  sheetOf,
  solveTrial,
  type Task,
  TOUCHING,
  type Trial,
} from "./trial.js";

/** Steps from the linear elements' boundary, and from an earlier mesh's. */
const MOST_FIRST_STEPS = 8;
const MOST_STEPS = 12;
/** A bubble without a blade only creeps on after this many, and the next mesh will have one. */
const MOST_BLUNT_STEPS = 3;
/** A rough mesh has found the boundary once its moves, against the triangles' size, are this small in the mean. */
const NEAR_ADVANCE = 0.025;
/** A finer one goes on until a step changes the weighting potential by less than this, at coarseness 1. */
const SETTLED_WEIGHTING = 6e-5;
/** And until it moves the tips of bubbles by less than this share of a triangle. */
const SETTLED_TIP = 0.3;
/** It must also change the capacitance by less than this share, at coarseness 1. */
const SETTLED_CAPACITANCE = 1.5e-3;

export interface PartialDepletion {
  readonly potentials: Potentials;
  readonly front: readonly FrontPiece[];
  /** pF, with what one more move of the boundary would add. */
  readonly capacitance: number;
  /** How far further moves might change it, in pF. */
  readonly doubt: number;
  /** The `height` of each bubble. */
  readonly heights: readonly number[];
  readonly cusps: readonly Cusp[];
  /** Whether there is a bubble, or a neck thinner than the triangles. */
  readonly isPinching: boolean;
  /** Whether other charges hold a sheet of carriers on a bare surface. */
  readonly hasChannel: boolean;
  readonly sheetEnds: readonly Pick<Cusp, "tip" | "spacing">[];
}

/** What a coarser mesh found. */
export interface Guide {
  readonly map: FieldMap;
  /** Its boundary, if that can be taken over. Otherwise linear elements search again. */
  readonly front?: readonly FrontPiece[];
  readonly hasChannel: boolean;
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

/** The largest change of the weighting potential between two trials, at the corners that are judged. */
function weightingChange(
  { mesh, problem }: Task,
  front: readonly FrontPiece[],
  before: Potentials,
  now: Potentials,
): number {
  const isJudged = judgedPoints(problem.domain, front);
  let largest = 0;
  for (let node = 0, at = PART.pplus; node < mesh.r.length; node++, at += COLUMNS) {
    const change = Math.abs(now.values[at] - before.values[at]);
    const [r, z] = [mesh.r[node], mesh.z[node]];
    if (change > largest && isJudged(r, z) && problem.domain.isActive({ r, z })) largest = change;
  }
  return largest;
}

function sheetEndsOf(
  { mesh, sizing }: Task,
  { bare, neighbours, held }: LinearModel,
  { channel, level }: Trial,
): PartialDepletion["sheetEnds"] {
  return channel
    .filter(
      (node) =>
        Number.isNaN(held[node]) && neighbours[node].some((other) => bare.has(other) && level[other] >= 0),
    )
    .map((node) => ({
      tip: { r: mesh.r[node], z: mesh.z[node] },
      spacing: sizing.at(mesh.r[node], mesh.z[node]),
    }));
}

function firstTrial(task: Task, model: LinearModel, guide?: Guide): Trial {
  const { r, z } = task.mesh;
  const guess = new Uint8Array(r.length);
  for (let node = 0; guide && node < r.length; node++)
    if (fieldAt(guide, r[node], z[node])?.depleted === false) guess[node] = 1;
  if (!guide?.front) return searchedTrial(task, model, guess);
  const sides = Float64Array.from(guess, (mark) => 0.5 - mark);
  const level = advanced(task, model, sides, guide.front, false, () => true);
  const channel = guide.hasChannel ? searchedTrial(task, model, guess).channel : [];
  return { level, channel, joined: new Uint8Array(r.length), necks: new Set() };
}

/** Fits the quadratic mesh to the boundary of the undepleted region. */
export function partialDepletion(task: Task, guide?: Guide): PartialDepletion {
  const { mesh, sizing, problem, impurityScale, isRough } = task;
  const { coarseness } = sizing;
  return withKernel((fem) => {
    const model = linearModel(fem, mesh, problem, impurityScale);
    let trial = firstTrial(task, model, guide);
    const hasChannel = trial.channel.length > 0;
    let blades = task.spines.map((spine) => new Blade(mesh, sizing, spine));
    const onSpines = new Set(blades.flatMap(({ corners }) => corners));
    let before: Potentials | undefined;
    for (let step = 0, capacitanceBefore = Infinity; ; step++) {
      for (const blade of blades) blade.shape(trial.level);
      const [potentials, bubbles] = solveTrial(task, model, trial);
      const afloat = bubbles.filter(({ height }) => height >= TOUCHING * Math.abs(problem.bias));
      if (afloat.length < bubbles.length) allowJoining(task, model, trial, potentials);
      blades = blades.filter((blade) => blade.ownerAmong(afloat));
      const moves = blades.map((blade) => blade.move(blade.ownerAmong(bubbles) as Bubble));
      const front = frontOf(potentials, problem, impurityScale, sizing.at, sheetOf(trial));
      const advance = meanAdvance(front, sizing);
      // A blade does not move as its charge asks.
      const gain = blades.length > 0 ? 0 : front.reduce((sum, piece) => sum + piece.capacitanceGain, 0);
      const capacitance = potentials.capacitance + (Math.abs(gain) < potentials.capacitance / 10 ? gain : 0);
      const doubt = Math.min(
        blades.length > 0 ? Infinity : Math.abs(gain),
        Math.abs(capacitance - capacitanceBefore),
      );
      const isSettled =
        // The linear elements' boundary is jagged.
        (step > 0 || !guide) &&
        advance < NEAR_ADVANCE * Math.max(1, coarseness ** 3) &&
        moves.every((move) => Math.abs(move) < SETTLED_TIP) &&
        doubt < SETTLED_CAPACITANCE * coarseness ** 3 * capacitance &&
        (isRough ||
          (before && weightingChange(task, front, before, potentials) < SETTLED_WEIGHTING * coarseness ** 2));
      const isPinching = bubbles.length > 0 || trial.necks.size > 0;
      const isBlunt = !isRough && afloat.length > 0;
      const mostSteps = guide?.front ? MOST_STEPS : isBlunt ? MOST_BLUNT_STEPS : MOST_FIRST_STEPS;
      if (isSettled || step >= mostSteps) {
        const cusps = bubbles.flatMap(
          (bubble) =>
            blades.find((blade) => blade.ownerAmong([bubble]))?.cusp ??
            cuspBefore(bubble.saddle, front) ??
            [],
        );
        return {
          potentials,
          front,
          capacitance,
          doubt,
          heights: bubbles.map(({ height }) => height),
          cusps,
          isPinching,
          hasChannel,
          sheetEnds: sheetEndsOf(task, model, trial),
        };
      }
      trial = {
        ...trial,
        level: advanced(
          task,
          model,
          trial.level,
          front,
          step > 0 && advance < 0.3,
          (node) => !onSpines.has(node),
        ),
      };
      [before, capacitanceBefore] = [potentials, capacitance];
    }
  });
}
