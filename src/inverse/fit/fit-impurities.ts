import { extent } from "d3-array";
import { HpgeError } from "../../core/errors.js";
import { isTooThin } from "../../field/curve/curve-mesh.js";
import { problemOf } from "../../field/problem.js";
import { type FieldOptions, fieldSettings } from "../../field/settings.js";
import { createDetector, type Detector } from "../../geometry/detector.js";
import { checkCrystal } from "../../metadata/crystal.js";
import { reportFindings } from "../../metadata/findings.js";
import type { Impurity } from "../../metadata/impurity.js";
import { placeInBoule } from "../../metadata/legend.js";
import { hallMeasurements, seedOffsetOf } from "../../metadata/legend-impurity.js";
import { type Batch, collecting, inTurn } from "../batch.js";
import { crystalMetadataOf } from "./crystal-metadata.js";
import type { Directions } from "./directions.js";
import { firstDepletionVoltage, TABLE_SHARES } from "./first-scale.js";
import { fitWarnings, type ImpurityFit, statisticsOf } from "./fit-result.js";
import {
  asBouleImpurity,
  type CrystalModel,
  checkModel,
  impurityModel,
  isUniform,
  scaledBy,
} from "./impurity-model.js";
import { type MeasurementOptions, measurementsOf } from "./measurements.js";
import { minimise, type Predictor } from "./minimise.js";
import { type Hall, Objective } from "./objective.js";
import {
  type CurveTask,
  type Predicted,
  type Prediction,
  predict,
  solveCurveTask,
  type Trial,
} from "./prediction.js";
import { type ReadoutOptions, reading, readoutParameters } from "./readout.js";

/** The drawn curve has its own points in gaps of the data wider than this share of the depletion voltage. */
const DRAWN_GAP = 0.04;

/** What `fitImpurities` fits to what. `accuracy: "draft"` is quicker; the others are alike. */
export interface FitOptions
  extends MeasurementOptions,
    ReadoutOptions,
    Omit<FieldOptions, "impurityScale" | "matchDepletionVoltage"> {
  /** Default: `scale` for a depletion voltage alone; else `scale_offset`, or `linear_boule` for a uniform crystal. */
  readonly model?: CrystalModel;
  /** Also fits `radial`, the density at the rim over that on the axis. */
  readonly radial?: boolean;
  /** The parsed crystal file. Its Hall measurements are priors, and the fitted metadata keeps its other keys. */
  readonly crystal?: unknown;
  /** `false` leaves the Hall measurements out. */
  readonly hall?: boolean;
}

/** A detector's slice, its distance from the seed end in mm, and the Hall measurements of its boule. */
function placeAndHallOf(
  detector: Detector,
  options: FitOptions,
): { slice: string; seedOffset: number; hall?: Hall } {
  const { crystal, faults } = checkCrystal(options.crystal ?? {});
  reportFindings({ faults, warnings: [] }, options);
  const place = detector.description.siggen
    ? { slice: Object.keys(crystal.slices ?? {})[0] ?? "A" }
    : placeInBoule(detector.metadata, detector.name);
  const { profile } = detector.impurity;
  const seedOffset = seedOffsetOf(crystal, place);
  const hall =
    profile.model === "measurements"
      ? profile
      : seedOffset === undefined
        ? undefined
        : hallMeasurements(crystal);
  return {
    slice: place.slice,
    seedOffset: seedOffset ?? detector.height,
    hall: options.hall === false ? undefined : hall,
  };
}

/** Voltages in the gaps between the measured ones, in V. */
function gapsOf(biases: readonly number[], depletionVoltage: number): number[] {
  const lowest = Math.min(...biases.map(Math.abs));
  return Array.from(
    { length: 1 / DRAWN_GAP },
    (_, step) => (step + 0.5) * DRAWN_GAP * depletionVoltage,
  ).filter(
    (bias) =>
      Math.abs(bias) > lowest &&
      biases.every((other) => Math.abs((other - bias) / depletionVoltage) > DRAWN_GAP / 2),
  );
}

/** `fitImpurities`, with the voltages of each curve solved by `batch`. */
export async function fitWith(
  detector: Detector,
  options: FitOptions,
  batch: Batch<CurveTask, Predicted[]>,
): Promise<ImpurityFit> {
  const { onWarning, onProgress } = options;
  // Neither the bias nor the starting impurities matter to the result, so their being assumed is not reported.
  const { deadLayer } = detector.description.assumptions;
  const description = { ...detector.description, assumptions: deadLayer ? { deadLayer } : {} };
  const settings = fieldSettings({ ...detector, description }, options);
  const sign = Math.sign(settings.bias);
  const measured = measurementsOf(detector, sign, options);
  const [least = 1, most = 1] = extent(measured.points, ({ capacitance }) => capacitance);
  const readout = readoutParameters(options, [least, most]);
  const { slice, seedOffset, hall } = placeAndHallOf(detector, options);
  const given = asBouleImpurity(detector, seedOffset, sign, options);
  const {
    model: name = measured.points.length === 0
      ? "scale"
      : isUniform(given.profile)
        ? "linear_boule"
        : "scale_offset",
  } = options;
  checkModel(name);

  let done = 0;
  const solveAll = collecting(batch, ({ biases }) => {
    done += biases.length;
    onProgress?.({ task: "fit", done, unit: "voltages" });
  });
  const solve = (
    impurity: Impurity,
    biases: readonly number[],
    accuracy: Trial["accuracy"] = "draft",
    directions?: Directions,
  ): Promise<Prediction> =>
    predict(
      { detector: { ...detector, impurity }, settings, accuracy, directions: directions?.all ?? [] },
      biases,
      solveAll,
    );

  const { depletionVoltage: unscaled } = await solve(given, []);
  if (unscaled === 0)
    throw new HpgeError(`${detector.name} is depleted without any bias`, {
      remedy: "Check the sign of its impurities.",
    });
  const firstVoltage =
    measured.points.length === 0
      ? (measured.depletion?.voltage ?? unscaled)
      : firstDepletionVoltage(
          await solve(
            given,
            TABLE_SHARES.map((share) => sign * share * unscaled),
          ),
          measured,
          readout,
        );
  const scaled = scaledBy(given, firstVoltage / unscaled);
  const problem = problemOf({ ...detector, impurity: scaled }, settings);
  const points = measured.points.filter(({ bias }) => !isTooThin({ ...problem, bias }));
  if (points.length === 0 && !measured.depletion)
    throw new HpgeError("all biases are too low to fit", {
      remedy: "Give them in V, and measure nearer to depletion.",
    });
  if (points.length < measured.points.length)
    onWarning?.(
      `the ${measured.points.length - points.length} lowest biases are left out: their depleted layer is too thin for the mesh`,
    );

  const model = impurityModel(
    detector,
    name === "scale" ? { ...scaled, offset: given.offset } : scaled,
    name,
    !!options.radial,
  );
  const objective = new Objective(model, readout, { ...measured, points }, hall);
  const biases = points.map(({ bias }) => bias);
  const predictAt: Predictor = (values, accuracy, directions) =>
    solve(model.impurityAt(values), biases, accuracy, directions);
  const minimum = await minimise(
    detector,
    objective,
    predictAt,
    settings.accuracy === "draft" ? "draft" : "normal",
  );

  const impurity = model.impurityAt(minimum.values);
  const statistics = statisticsOf(detector, objective, minimum, sign);
  const fittedVoltage = statistics.depletionVoltage.val;
  const drawn = points.length === 0 ? [] : [...gapsOf(biases, fittedVoltage), fittedVoltage * (1 + 1e-3)];
  const between = (await solve(impurity, drawn)).points;
  const fit: ImpurityFit = {
    detector: createDetector({
      ...detector.description,
      impurity,
      assumptions: { ...detector.description.assumptions, impurity: undefined },
    }),
    crystal: crystalMetadataOf(impurity, name, slice, options.crystal),
    model: name,
    ...statistics,
    curve: [
      ...statistics.points.map(({ bias, fitted }) => ({ bias, capacitance: fitted })),
      ...drawn.map((bias, i) => ({
        bias,
        capacitance: reading(between[i].capacitance, objective.readoutOf(minimum.values)),
      })),
    ].sort((a, b) => sign * (a.bias - b.bias)),
  };
  onProgress?.({ task: "fit", done, total: done, unit: "voltages" });
  for (const warning of fitWarnings(objective, minimum, fit)) onWarning?.(warning);
  return fit;
}

/**
 * Fits a detector's impurities to a C-V curve, a depletion voltage, or both.
 *
 * ```ts
 * import { fitImpurities } from "hpge/inverse";
 * const fit = await fitImpurities(await loadDetector("example:ppc"), { depletionVoltage: 1500 });
 * console.log(fit.parameters[0].val, fit.profile[0]); // the scale, and the density at z = 0
 * ```
 */
export function fitImpurities(detector: Detector, options: FitOptions): Promise<ImpurityFit> {
  return fitWith(detector, options, inTurn(solveCurveTask));
}
