import type { Assembly, Contact } from "../assembly/assembly.js";
import type { Detector } from "../geometry/detector.js";
import type { FieldErrors } from "./field.js";
import type { FieldSettings } from "./settings.js";

/** What either solver finds for an assembly, as plain data that can cross threads. */
export interface AssemblySolution<Map> {
  /**
   * pF, Maxwell's: `[i][j]` is the charge on contact i per volt on contact j. It is that of the whole
   * detector, also where the world is a wedge or a half.
   */
  readonly capacitanceMatrix: readonly (readonly number[])[];
  /** The energy of the field, in µJ. */
  readonly storedEnergy: number;
  readonly depleted: boolean;
  /** The share of the semiconductor's volume that is depleted, from 0 to 1. */
  readonly depletedFraction: number;
  /**
   * V. The voltage between the contacts of highest and lowest potential at which the crystal just depletes, as
   * all contacts' potentials are scaled together. Its sign is that of the potential of greatest magnitude.
   */
  readonly depletionVoltage: number;
  /** `capacitance` is the largest error in the matrix, in pF; `storedEnergy` is in µJ. */
  readonly errors: FieldErrors & { readonly storedEnergy: number };
  /** The potentials over the semiconductor: an object of numbers, strings and typed arrays. */
  readonly map: Map;
}

export type AssemblySettings = Partial<FieldSettings> & Pick<FieldSettings, "accuracy">;

/** The voltage between the highest and the lowest contact, with the sign of the one farther from 0 V. */
export function biasOf(contacts: readonly Contact[]): number {
  const potentials = contacts.map(({ potential }) => potential);
  const [lowest, highest] = [Math.min(...potentials), Math.max(...potentials)];
  return highest < -lowest ? lowest - highest : highest - lowest;
}

/** pF, between the contacts at the highest potential and those at the lowest: what a C-V measurement gives. */
export function mutualCapacitance({ contacts, capacitanceMatrix }: AssemblyField): number {
  const potentials = contacts.map(({ potential }) => potential);
  const span = Math.abs(biasOf(contacts));
  let sum = 0;
  for (const [i, row] of capacitanceMatrix.entries())
    for (const [j, value] of row.entries())
      if (i < j && Math.abs(potentials[i] - potentials[j]) === span) sum -= value;
  return sum;
}

/** A solved detector of any shape, with any number of contacts. */
export interface AssemblyField<Map = unknown> extends AssemblySolution<Map> {
  /** As it was given: a LEGEND or siggen detector that was solved in 3D, or a config's assembly. */
  readonly detector: Detector | Assembly;
  /** As it was solved, with the settings applied. */
  readonly assembly: Assembly;
  /** The options it was solved with. For a `Detector`, all defaults are filled in. */
  readonly settings: AssemblySettings;
  readonly contacts: readonly Contact[];
  /** V, between the contacts of highest and lowest potential, with the sign of `depletionVoltage`. */
  readonly bias: number;
  /** The factor applied to the impurities, as given or as fitted to a depletion voltage. */
  readonly impurityScale: number;
}
