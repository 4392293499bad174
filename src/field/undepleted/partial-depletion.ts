// The constants of this folder and of ../refinements.ts were varied at `normal` accuracy, and the results compared
// with `highest`. The "sample cases" are example:ppc at 1010 V and the two bubbles of tests/field/random.test.ts (a
// needle on the axis, and a ring). The "sheet case" is the diode with negative surface charge of physics.test.ts.
// With the present values their errors are below half of the tolerances. "Work" is the number of nodes factorised.
import { PART, type Potentials } from "../fem/potentials.js";
import { COLUMNS, withKernel } from "../fem/sparse-system.js";
import { fieldAt } from "../field-at.js";
import type { FieldMap } from "../field-map.js";
import type { Sizing } from "../mesh/sizing.js";
import { advanced } from "./advance.js";
import type { Bubble } from "./bubbles.js";
import { type Cusp, cuspBefore } from "./cusp-line.js";
import { CuspTip } from "./cusp-tip.js";
import { type FrontPiece, frontOf } from "./front.js";
import { judgedPoints } from "./judged.js";
import { type LinearModel, linearModel } from "./linear-model.js";
import {
  allowJoining,
  type PartialProblem,
  searchedTrial,
  sheetOf,
  solveTrial,
  TOUCHING,
  type Trial,
} from "./trial.js";

// Limits on the Newton iterations. Halved or doubled, they change the work on the sample cases by under 10 %.
/** From the boundary that linear elements give. */
const MOST_FIRST_ITERATIONS = 8;
/** From the boundary of a coarser mesh. */
const MOST_ITERATIONS = 12;
/** Without a `CuspTip` a bubble's end converges slowly, so it is left to the next mesh, which has one. */
const MOST_ITERATIONS_WITHOUT_TIP = 3;

// The iteration stops when its changes are below all of these. On the sample cases, halving them gains nothing, for up
// to twice the work. Doubling them saves 3 % at most, and adds up to a tenth of its tolerance to an error.
/** The boundary's mean move, as a share of a triangle. */
const SETTLED_ADVANCE = 0.025;
/** The change of the weighting potential, at coarseness 1. It is not checked if `isRough`. */
const SETTLED_WEIGHTING = 6e-5;
/** The move of each bubble's tip, as a share of a triangle. */
const SETTLED_TIP = 0.3;
/** The relative change of the capacitance, at coarseness 1. */
const SETTLED_CAPACITANCE = 1.5e-3;

// Two bounds on first-order estimates. Halved or doubled, they change no result of the sample cases.
/** Below this mean move, in triangles, the level set next to the boundary is shifted, and not measured anew. */
const SMALL_ADVANCE = 0.3;
/** A predicted change of the capacitance is added only if it is below this share. */
const SMALL_GAIN = 0.1;

/** The solution for a partly depleted detector on one mesh. */
export interface PartialDepletion {
  readonly potentials: Potentials;
  readonly front: readonly FrontPiece[];
  /** pF, with what one more move of the boundary would add. */
  readonly capacitance: number;
  /** How much further iterations might change the capacitance, in pF. */
  readonly remainingChange: number;
  /** For each bubble, the difference between its potential and its contact's, in V. */
  readonly heights: readonly number[];
  /** The sharp ends of the bubbles. */
  readonly cusps: readonly Cusp[];
  /** Whether there is a bubble, or a neck thinner than the triangles. */
  readonly isPinching: boolean;
  /** Whether surface charge or biased metal holds a surface channel: a sheet of carriers on a bare surface. */
  readonly hasChannel: boolean;
  /** Where such sheets end. The next mesh is finer there. */
  readonly sheetEnds: readonly Pick<Cusp, "tip" | "spacing">[];
}

/** The result on a coarser mesh, from which the search starts. */
export interface CoarserResult {
  readonly map: FieldMap;
  /** Its boundary, if that can be taken over. Otherwise linear elements search again. */
  readonly front?: readonly FrontPiece[];
  readonly hasChannel: boolean;
}

/** The mean move of the boundary, weighted by area, in units of the local triangle size. */
function meanAdvance(front: readonly FrontPiece[], sizing: Sizing): number {
  let [sum, area] = [0, 0];
  for (const piece of front) {
    if (!piece.isInner) continue;
    sum += (piece.area * Math.abs(piece.advance)) / sizing.at(piece.from.r, piece.from.z);
    area += piece.area;
  }
  return sum / area || 0;
}

/** The largest change of the weighting potential between two trials, at the corners that count in error estimates. */
function weightingChange(
  { mesh, problem }: PartialProblem,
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

/** The corners of a surface channel that have depleted bare surface next to them. */
function sheetEndsOf(
  { mesh, sizing }: PartialProblem,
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

/** The boundary of a coarser mesh if it can be taken over, and else that of linear elements. */
function firstTrial(task: PartialProblem, model: LinearModel, coarser?: CoarserResult): Trial {
  const { r, z } = task.mesh;
  const guess = new Uint8Array(r.length);
  for (let node = 0; coarser && node < r.length; node++)
    if (fieldAt(coarser, r[node], z[node])?.depleted === false) guess[node] = 1;
  if (!coarser?.front) return searchedTrial(task, model, guess);
  const sides = Float64Array.from(guess, (mark) => 0.5 - mark);
  const level = advanced(task, model, sides, coarser.front, false, () => true);
  const channel = coarser.hasChannel ? searchedTrial(task, model, guess).channel : [];
  return { level, channel, joined: new Uint8Array(r.length), necks: new Set() };
}

/**
 * Finds the undepleted region by the trial free boundary method. `docs/fields.md` has a figure.
 *
 * Undepleted germanium conducts, and the field on its boundary vanishes. Each iteration cuts the mesh along a
 * trial boundary, and solves with a conductor behind it (`trial.ts`). A surface charge σ on that conductor
 * shows that the boundary is misplaced by σ/ρ, where ρ is the impurities' charge density (`front.ts`). Moving
 * it by that much (`advance.ts`) is Newton's method. The first trial comes from linear elements
 * (`obstacle.ts`), or from a coarser mesh.
 */
export function partialDepletion(task: PartialProblem, coarser?: CoarserResult): PartialDepletion {
  const { mesh, sizing, problem, impurityScale, isRough } = task;
  const { coarseness } = sizing;
  return withKernel((fem) => {
    const model = linearModel(fem, mesh, problem, impurityScale);
    let trial = firstTrial(task, model, coarser);
    const hasChannel = trial.channel.length > 0;
    let tips = task.cuspLines.map((line) => new CuspTip(mesh, sizing, line));
    const onCuspLines = new Set(tips.flatMap(({ corners }) => corners));
    let before: Potentials | undefined;
    for (let iteration = 0, capacitanceBefore = Infinity; ; iteration++) {
      for (const tip of tips) tip.shape(trial.level);
      const [potentials, bubbles] = solveTrial(task, model, trial);
      const floating = bubbles.filter(({ height }) => height >= TOUCHING * Math.abs(problem.bias));
      if (floating.length < bubbles.length) allowJoining(task, model, trial, potentials);
      tips = tips.filter((tip) => tip.bubbleAmong(floating));
      const moves = tips.map((tip) => tip.move(tip.bubbleAmong(bubbles) as Bubble));
      const front = frontOf(potentials, problem, impurityScale, sizing.at, sheetOf(trial));
      const advance = meanAdvance(front, sizing);
      // The estimate of the next iteration's gain does not hold at a cusp, whose tip moves by another rule.
      const gain = tips.length > 0 ? 0 : front.reduce((sum, piece) => sum + piece.capacitanceGain, 0);
      const capacitance =
        potentials.capacitance + (Math.abs(gain) < SMALL_GAIN * potentials.capacitance ? gain : 0);
      const remainingChange = Math.min(
        tips.length > 0 ? Infinity : Math.abs(gain),
        Math.abs(capacitance - capacitanceBefore),
      );
      const isSettled =
        // A boundary from linear elements is jagged, so on a refined mesh it gets at least one iteration.
        (iteration > 0 || !coarser) &&
        advance < SETTLED_ADVANCE * Math.max(1, coarseness ** 3) &&
        moves.every((move) => Math.abs(move) < SETTLED_TIP) &&
        remainingChange < SETTLED_CAPACITANCE * coarseness ** 3 * capacitance &&
        (isRough ||
          (before && weightingChange(task, front, before, potentials) < SETTLED_WEIGHTING * coarseness ** 2));
      const isPinching = bubbles.length > 0 || trial.necks.size > 0;
      const lacksTip = !isRough && floating.length > 0;
      const mostIterations = coarser?.front
        ? MOST_ITERATIONS
        : lacksTip
          ? MOST_ITERATIONS_WITHOUT_TIP
          : MOST_FIRST_ITERATIONS;
      if (isSettled || iteration >= mostIterations) {
        const cusps = bubbles.flatMap(
          (bubble) =>
            tips.find((tip) => tip.bubbleAmong([bubble]))?.cusp ?? cuspBefore(bubble.saddle, front) ?? [],
        );
        return {
          potentials,
          front,
          capacitance,
          remainingChange,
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
          iteration > 0 && advance < SMALL_ADVANCE,
          (node) => !onCuspLines.has(node),
        ),
      };
      [before, capacitanceBefore] = [potentials, capacitance];
    }
  });
}
