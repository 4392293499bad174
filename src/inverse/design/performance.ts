import { LEVELS } from "../../field/convergence.js";
import type { Domain } from "../../field/domain.js";
import type { Field } from "../../field/field.js";
import type { FieldMap } from "../../field/field-map.js";
import { minimumField, minimumFieldIn } from "../../field/minimum-field.js";
import { scaledProblemOf } from "../../field/problem.js";
import { type Accuracy, type FieldSettings, fieldSettings } from "../../field/settings.js";
import { solveDepleted } from "../../field/solve-depleted.js";
import { fieldOf } from "../../field/solve-field.js";
import { activeRegion } from "../../geometry/active-region.js";
import type { Detector } from "../../geometry/detector.js";
import { along, edgesOf, lengthOf } from "../../geometry/plane.js";
import { driftPaths } from "../../signal/drift-paths.js";
import { type Dimensions, detectorWith, type Template, unlessRefused } from "./template.js";

/** Drift times are those from this far inside the active volume, in mm, since its corners have no field. */
const DRIFT_DEPTH = 1;
/** Their starting points are at most this far apart, in mm. */
const DRIFT_SPACING = 2;

/** The kinds of place that can be the last to deplete. */
const PLACES = ["pplus", "nplus", "axis", "ring"] as const;
/**
 * The weakest field is found separately in this many slices along z, each inside and outside this share of the radius.
 * Doubling both changes the mass of a designed ICPC or BEGe by 0.06 % at most.
 */
const SLICES = 5;
const CORE = 0.2;

/** What a design is judged by. */
export interface Performance {
  /** g. */
  readonly mass: number;
  /** V, in magnitude. */
  readonly depletionVoltage: number;
  /** The operating voltage, in V and in magnitude. */
  readonly bias: number;
  /** The weakest field in the bulk at that bias, in V/mm. */
  readonly minimumField: number;
  /** Of the depleted detector, in pF. */
  readonly capacitance: number;
  /** The longest drift to the p+ contact, in ns. It is computed only if it is limited. */
  readonly driftTime?: number;
}

/**
 * A performance with the parts of two of its quantities; NaN for a part that the shape lacks. Each quantity has a
 * kink where another part takes over, and the best shape often lies on one. The parts themselves are smooth.
 */
export interface SolvedShape {
  readonly performance: Performance;
  readonly parts: {
    /** The voltage that depletes each kind of place. */
    readonly depletionVoltage: readonly number[];
    /** The weakest field in each region. */
    readonly minimumField: readonly number[];
  };
}

/** What all shapes of a design share. */
export interface Conditions {
  readonly template: Template;
  readonly settings: FieldSettings;
  /** Each shape runs this far above its depletion voltage, in V; if absent, at the settings' bias. */
  readonly overbias?: number;
  readonly needsDriftTime: boolean;
}

/** One shape to solve. */
export interface ShapeTask extends Conditions {
  readonly dimensions: Dimensions;
  readonly accuracy: Accuracy;
}

/** The collected carriers drift furthest from next to the n+ contact. They are followed along <100> and <110>. */
function longestDrift(field: Field): number {
  const { detector, settings } = field;
  const carrier = field.bias > 0 ? "hole" : "electron";
  let longest = 0;
  for (const edge of edgesOf(activeRegion(detector, settings.deadLayer + DRIFT_DEPTH).profile)) {
    const steps = Math.ceil(lengthOf(edge) / DRIFT_SPACING);
    for (let step = 0; edge.surface === "nplus" && step <= steps; step++) {
      const { r, z } = along(edge, step / steps);
      for (const angle of [0, Math.PI / 4]) {
        const { time } = driftPaths(field, { x: r * Math.cos(angle), y: r * Math.sin(angle), z })[carrier];
        longest = Math.max(longest, time[time.length - 1]);
      }
    }
  }
  return longest;
}

function weakestByRegion(map: FieldMap, domain: Domain, { radius, height }: Detector): number[] {
  const regionOf = (r: number, z: number): number =>
    2 * Math.floor((SLICES * z) / height) + (r < CORE * radius ? 0 : 1);
  return Array.from({ length: 2 * SLICES }, (_, region) => {
    const { strength } = minimumFieldIn(map, domain, (r, z) => regionOf(r, z) === region);
    return strength < Infinity ? strength : Number.NaN;
  });
}

/** The performance of a shape, or `undefined` if it is impossible or cannot be solved. */
export function solveShape({
  template,
  settings,
  overbias,
  needsDriftTime,
  dimensions,
  accuracy,
}: ShapeTask): SolvedShape | undefined {
  return unlessRefused(() => {
    const detector = detectorWith(template, dimensions);
    const problem = scaledProblemOf(detector, fieldSettings(detector, settings));
    const { sites, depletionVoltage, capacitance, mapAt } = solveDepleted(
      problem,
      LEVELS[accuracy].coarseness,
    );
    // A shape that a fixed bias does not deplete breaks its limit anyway. The search still needs numbers for it.
    const bias =
      overbias === undefined
        ? Math.max(Math.abs(settings.bias), 1.01 * depletionVoltage)
        : depletionVoltage + overbias;
    const signed = Math.sign(settings.bias) * bias;
    const fieldAccuracy = accuracy === "high" ? "normal" : "draft";
    const map = mapAt(signed);
    const performance = {
      mass: detector.mass,
      depletionVoltage,
      bias,
      capacitance,
      minimumField: minimumField(map, problem.domain).strength,
      ...(needsDriftTime && {
        driftTime: longestDrift(fieldOf(detector, { ...settings, bias: signed, accuracy: fieldAccuracy })),
      }),
    };
    const voltages = PLACES.map((place) => sites.find((site) => site.place === place)?.voltage ?? Number.NaN);
    const fields = weakestByRegion(map, problem.domain, detector);
    // The regions may miss the weakest point: in a thin crystal, or in one that does not start at z = 0.
    const isMissed = !fields.some((field) => field < 1.01 * performance.minimumField);
    return {
      performance,
      parts: {
        depletionVoltage: voltages,
        minimumField: [...fields, isMissed ? performance.minimumField : Number.NaN],
      },
    };
  });
}
