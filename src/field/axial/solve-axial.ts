// Solves an axisymmetric assembly: decides whether it is one, refines the mesh, and estimates the errors.
import type { Assembly, ChargeDensity } from "../../assembly/assembly.js";
import { chargeDensity } from "../../assembly/density.js";
import { HpgeError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { boundsOf } from "../../csg/bounds.js";
import type { Solid } from "../../csg/solid.js";
import type { AssemblySolution } from "../assembly-field.js";
import type { AxialMap } from "../axial-sampler.js";
import { LEVELS } from "../convergence.js";
import { largestDifferences } from "../error-estimate.js";
import { MATERIAL, WALL } from "../mesh/mesh.js";
import type { Accuracy } from "../settings.js";
import { judgedPoints } from "../undepleted/judged.js";
import { type AxialProblem, axialProblem } from "./problem.js";
import { contactWall, type Section, sectionOf, wallsLeaving } from "./section.js";
import { type AxialMeshSolution, solveOnMesh } from "./solve-on-mesh.js";

type Errors = AssemblySolution<AxialMap>["errors"];

/**
 * At coarseness 1 a circle has chords of 2°, which make it smaller by 1e-4 of its radius. Finer meshes shorten
 * the chords faster than the triangles, because a chord's slope is right only to first order. On two spheres,
 * chords of 4° raise the capacitance's error from 0.03 to 0.16 of its tolerance.
 */
const chordsAt = (coarseness: number): number =>
  Math.min(2048, 4 * Math.ceil(45 / Math.min(coarseness, coarseness ** 2)));

/** A limit on the time: each refinement doubles the nodes. A result that still misses a tolerance gets a warning. */
const MOST_REFINEMENTS = 2;

/** Compares a density at the corners of a solid's bounds with that at the same radii on the x axis. */
function isDensityAxisymmetric(density: ChargeDensity | undefined, solid: Solid): boolean {
  if (!density) return true;
  const at = chargeDensity(density);
  const [xs, ys, zs] = boundsOf(solid);
  const pairs = xs.flatMap((x) =>
    ys.flatMap((y) => zs.map((z) => [at(x, y, z), at(Math.hypot(x, y), 0, z)])),
  );
  return pairs.every(([a, b]) => Math.abs(a - b) <= 1e-12 * Math.abs(a));
}

/** Whether every solid, density and wall of an assembly is the same at all azimuths about the z axis. */
export function isAxisymmetric(assembly: Assembly): boolean {
  const { semiconductor, passives } = assembly;
  return (
    isDensityAxisymmetric(semiconductor.impurity, semiconductor.solid) &&
    passives.every(({ charge, solid }) => isDensityAxisymmetric(charge, solid)) &&
    sectionOf(assembly, chordsAt(1)) !== undefined
  );
}

function checkSection({ walls }: Section, { assembly, wallPotentials }: AxialProblem): void {
  const refuse = (problem: string, remedy: string): never => {
    throw new HpgeError(problem, { file: assembly.inputs[0], remedy });
  };
  if (!walls.some(({ left, right }) => left === MATERIAL.depleted || right === MATERIAL.depleted))
    refuse(
      "no part of the semiconductor is left",
      "Check the grid's ranges, and what overlaps the semiconductor.",
    );
  for (const [index, { id }] of assembly.contacts.entries()) {
    if (!walls.some(({ kind }) => kind === contactWall(assembly, index)))
      refuse(
        `contact ${id} has no surface`,
        "Check that it lies inside the grid, and not inside other metal.",
      );
  }
  for (const [{ r, z }, meeting] of wallsLeaving(walls)) {
    const potentials = new Set(meeting.map(({ kind }) => wallPotentials[kind]).filter(Number.isFinite));
    if (potentials.size > 1)
      refuse(
        `metal at ${[...potentials].join(" V and at ")} V touches at r = ${r.toFixed(3)} mm, z = ${z.toFixed(3)} mm`,
        "Leave a gap between them.",
      );
  }
}

/** Metal at one potential may touch, but the capacitance between the parts is infinite, and any mesh makes it finite. */
function touchWarning({ walls }: Section, { assembly, wallPotentials }: AxialProblem): string | undefined {
  for (const [{ r, z }, meeting] of wallsLeaving(walls)) {
    const metals = new Set(
      meeting.map(({ kind }) => kind).filter((kind) => Number.isFinite(wallPotentials[kind])),
    );
    const contact = assembly.contacts.find((_, index) => metals.has(contactWall(assembly, index)));
    if (contact && metals.size > 1)
      return `contact ${contact.id} touches ${metals.has(WALL.metal) ? "a fixed wall" : "other metal"} at r = ${r.toFixed(3)} mm, z = ${z.toFixed(3)} mm, so its capacitance depends on the mesh. Leave a gap`;
  }
  return undefined;
}

/**
 * Richardson's estimate of the finer solution's errors: the difference over (ratio of sizes)^order − 1. The order is
 * taken as 2, or below depletion as 1.
 */
function errorsBetween(coarse: AxialMeshSolution, fine: AxialMeshSolution): Errors {
  const share = 1 / ((coarse.coarseness / fine.coarseness) ** (fine.depleted ? 2 : 1) - 1);
  const isJudged = judgedPoints(fine.crystal);
  const byContact = fine.map.weightingPotentials.map((_, contact) => {
    const [a, b] = [coarse, fine].map(({ map }) => ({
      ...map,
      weightingPotential: map.weightingPotentials[contact],
    }));
    return largestDifferences(a, b, isJudged);
  });
  const coarseMatrix = coarse.capacitanceMatrix.flat();
  return {
    potential: share * byContact[0][0],
    weightingPotential: share * Math.max(...byContact.map((differences) => differences[1])),
    field: share * byContact[0][2],
    capacitance:
      share * Math.max(...fine.capacitanceMatrix.flat().map((value, i) => Math.abs(value - coarseMatrix[i]))),
    depletionVoltage: share * Math.abs(fine.depletionVoltage - coarse.depletionVoltage),
    storedEnergy: share * Math.abs(fine.storedEnergy - coarse.storedEnergy),
  };
}

/** The quantities whose errors exceed the tolerances of `docs/fields.md`. Below depletion, potentials and fields have none. */
function quantitiesOverTolerance(
  errors: Errors,
  fine: AxialMeshSolution,
  bias: number,
  slack: number,
): string[] {
  const largestCapacitance = Math.max(...fine.capacitanceMatrix.flat());
  const ratios = {
    ...(fine.depleted && {
      potential: errors.potential / (2e-4 * (bias || 1)),
      "weighting potential": errors.weightingPotential / 2e-4,
      field: errors.field / 5e-3,
    }),
    capacitance: errors.capacitance / ((fine.depleted ? 1e-3 : 2e-2) * largestCapacitance),
    "depletion voltage": errors.depletionVoltage / Math.max(0.2, 2e-3 * Math.abs(fine.depletionVoltage)),
  };
  return Object.entries(ratios).flatMap(([name, ratio]) => (ratio <= slack ? [] : [name]));
}

/** Solves an axisymmetric assembly in r and z, on finer meshes until its estimated errors are small enough. */
export function solveAxial(
  assembly: Assembly,
  accuracy: Accuracy,
  { onWarning }: Observer,
): AssemblySolution<AxialMap> {
  const problem = axialProblem(assembly);
  const solveAt = (coarseness: number, earlier?: AxialMeshSolution): AxialMeshSolution => {
    const section = sectionOf(assembly, chordsAt(coarseness)) as Section;
    checkSection(section, problem);
    const warning = !earlier && touchWarning(section, problem);
    if (warning) onWarning?.(warning);
    return solveOnMesh(section, problem, coarseness, earlier);
  };
  const { coarseness, slack, manyNodes } = LEVELS[accuracy];
  let coarse = solveAt(2 * coarseness);
  // A mesh that is not refined at the undepleted boundary is too poor to compare with.
  if (!coarse.depleted) coarse = solveAt(2 * coarseness, coarse);
  for (let round = 0; ; round++) {
    const fine = solveAt(coarseness / Math.SQRT2 ** round, coarse);
    const errors = errorsBetween(coarse, fine);
    const missed = quantitiesOverTolerance(errors, fine, problem.highest - problem.lowest, slack);
    if (missed.length === 0 || round === MOST_REFINEMENTS || fine.map.r.length > manyNodes / 2) {
      if (missed.length > 0)
        onWarning?.(
          `the ${missed.join(" and the ")} of ${assembly.name} may miss the tolerance; see the estimated errors`,
        );
      const { coarseness: _, crystal, critical, ...solution } = fine;
      return { ...solution, errors };
    }
    coarse = fine;
  }
}
