import type { Detector } from "../geometry/detector.js";
import type { FieldMap } from "./field-map.js";
import type { FieldSettings } from "./settings.js";

/** Where the last undepleted germanium lies as the bias rises. */
export interface LastToDeplete {
  /** At a contact, or a pinch-off: a bubble on the axis, or a ring around it. */
  readonly place: "pplus" | "nplus" | "axis" | "ring";
  /** mm. */
  readonly r: number;
  readonly z: number;
}

/** Estimated errors of the discretisation, from a comparison with a coarser mesh. */
export interface FieldErrors {
  /** V. */
  readonly potential: number;
  readonly weightingPotential: number;
  /** A fraction of the local field, or of 40 V/mm where the field is weaker. */
  readonly field: number;
  /** pF. */
  readonly capacitance: number;
  /** V. */
  readonly depletionVoltage: number;
}

/**
 * A solved detector, as plain data that can cross threads.
 *
 * ```ts
 * const field = await solveField(await loadDetector("example:icpc"), { bias: 4000 });
 * console.log(field.depletionVoltage, field.capacitance, fieldAt(field, 20, 40)?.potential);
 * ```
 */
export interface Field {
  readonly detector: Detector;
  /** The options it was solved with, defaults filled in. */
  readonly settings: FieldSettings;
  /** V, on the n+ contact. */
  readonly bias: number;
  readonly depleted: boolean;
  /** Of the active volume. */
  readonly depletedFraction: number;
  /** V, with the sign of the bias. */
  readonly depletionVoltage: number;
  /** Absent for a crystal that is depleted without bias. */
  readonly lastToDeplete?: LastToDeplete;
  /** pF: the charge on the p+ contact per volt of bias. */
  readonly capacitance: number;
  /**
   * pF, Maxwell's: `[i][j]` is the charge on contact i per volt on contact j, with p+ first.
   * Absent for a field that release 1.0.0 saved.
   */
  readonly capacitanceMatrix?: readonly (readonly number[])[];
  /** The weakest field in the bulk, in V/mm, and its place in mm. */
  readonly minimumField: { readonly strength: number; readonly r: number; readonly z: number };
  /** The factor applied to the detector's impurities, as given or as fitted to a depletion voltage. */
  readonly impurityScale: number;
  readonly errors: FieldErrors;
  readonly map: FieldMap;
}
