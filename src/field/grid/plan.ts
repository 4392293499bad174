// Chooses the elements of the grid for an accuracy, within the limit on nodes.
import type { Assembly } from "../../assembly/assembly.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import type { Observer } from "../../core/observer.js";
import type { Accuracy } from "../settings.js";
import { type AxisElements, nodeCount } from "./axis.js";
import { AXES, type Frame } from "./frame.js";
import { withDegreeRaised } from "./grid.js";
import { elementsAlong } from "./spacing.js";
import type { Survey } from "./survey.js";

/** What every thread needs to build the same grids, as plain data. */
export interface GridPlan {
  readonly assembly: Assembly;
  readonly frame: Frame;
  /** Of the finest grid. The others have the same elements and lower degrees. */
  readonly axes: readonly AxisElements[];
  /** The faces that run across the grid, as places in `primitiveFaces`. */
  readonly cutFaces: readonly number[];
  /** The crystal's largest extent, in mm. */
  readonly size: number;
  /** The iteration's tolerance, as a share of each potential's largest value. */
  readonly tolerance: number;
}

/**
 * What each accuracy adds to the degrees, its factor on the finest widths, its budget of nodes, and the
 * iteration's tolerance. `docs/fields-3d.md` has the nodes and errors that follow. At `normal`, on bege and ppc, a
 * tenth of the iteration's tolerance takes 50 to 80 % more iterations and changes no result by over 0.02 of its own
 * tolerance; ten times changes them by up to 0.6.
 */
const LEVELS: Record<Accuracy, { raise: number; coarseness: number; nodes: number; tolerance: number }> = {
  draft: { raise: -1, coarseness: 1.5, nodes: LIMITS.gridNodes / 6, tolerance: 3e-4 },
  normal: { raise: 0, coarseness: 1, nodes: LIMITS.gridNodes / 2, tolerance: 1e-4 },
  high: { raise: 1, coarseness: 0.8, nodes: LIMITS.gridNodes, tolerance: 2e-5 },
  highest: { raise: 2, coarseness: 0.6, nodes: LIMITS.gridNodes, tolerance: 5e-6 },
};
/**
 * A grid with too many nodes first gets wider elements at its edges, up to this factor. After that it gets a lower
 * degree, and the factor 3. On bege, P00664B and a pixel, the factor 12 needs fewer nodes than the lower degree,
 * and has smaller errors.
 */
const COARSEST = 12;
/**
 * Each attempt widens the elements by this factor. At the edges of eight test detectors that saves 3 to 32 % of the
 * nodes, so the grid that fits uses most of its budget.
 */
const WIDENING = 1.25;
/**
 * Below depletion the error lies at the undepleted boundary, so the grid is coarser at edges and finer in the bulk.
 * Against the 2D solver, on the four examples at 25 to 93 % of their depletion voltages, weighting potentials err by
 * up to 0.12 and potentials by 0.5 % of the bias. With 16 elements `across` there are errors of 0.14 and 2.1 %, and
 * with 12 of 0.22 and 3.6 %. `leastAcross` serves `draft`, and grids with too many nodes. Half or double
 * `coarseness` changes the work by under 25 %.
 */
const BELOW_DEPLETION = { coarseness: 2.5, across: 24, leastAcross: 12 };

/** The elements that an accuracy asks for, or if they have too many nodes, coarser ones. */
function affordableAxes(
  { assembly, needs }: Survey,
  accuracy: Accuracy,
  isDepleted: boolean,
  { onWarning }: Observer,
): AxisElements[] {
  const level = LEVELS[accuracy];
  const budget = Math.floor(Math.min(level.nodes, LIMITS.gridValues / assembly.contacts.length));
  const wanted = isDepleted ? { coarseness: 1, across: 1, leastAcross: 1 } : BELOW_DEPLETION;
  let [coarseness, raise] = [wanted.coarseness * level.coarseness, level.raise];
  let across = accuracy === "draft" ? wanted.leastAcross : wanted.across;
  for (let attempt = 0; ; attempt++) {
    const axes = AXES.map((axis) =>
      withDegreeRaised(elementsAlong(needs, axis, { coarseness, across }), raise),
    );
    if (nodeCount(axes) <= budget) {
      if (attempt > 0)
        onWarning?.(
          `${assembly.name} has too much detail for ${budget} nodes, so its grid is coarser than usual; see the estimated errors`,
        );
      return axes;
    }
    if (raise > 0 && coarseness >= 1) raise--;
    else if (across > wanted.leastAcross) across = Math.max(wanted.leastAcross, across / WIDENING);
    else if (coarseness < COARSEST) coarseness *= WIDENING;
    else if (raise > -1) [coarseness, raise] = [3, -1];
    else
      checkLimit(nodeCount(axes), budget, "nodes of the coarsest useful grid", {
        file: assembly.inputs[0],
        remedy: "Solve fewer contacts, with mirror or periodic walls around them.",
      });
  }
}

/** The grid for a surveyed assembly. One that is not depleted gets a more even grid. */
export function planOf(
  survey: Survey,
  accuracy: Accuracy,
  isDepleted: boolean,
  observer: Observer,
): GridPlan {
  const { assembly, features, needs } = survey;
  return {
    assembly,
    frame: needs.frame,
    axes: affordableAxes(survey, accuracy, isDepleted, observer),
    cutFaces: features.faces.flatMap((face, index) => (needs.cutFaces.has(face) ? [index] : [])),
    size: needs.size,
    tolerance: LEVELS[accuracy].tolerance,
  };
}
