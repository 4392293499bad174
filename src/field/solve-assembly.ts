import { type Assembly, isAssembly } from "../assembly/assembly.js";
import type { Observer } from "../core/observer.js";
import type { Detector } from "../geometry/detector.js";
import type { AssemblyMap } from "./any-field.js";
import {
  type AssemblyField,
  type AssemblySettings,
  type AssemblySolution,
  biasOf,
} from "./assembly-field.js";
import { assemblySettings, rescaled } from "./assembly-settings.js";
import { isAxisymmetric, solveAxial } from "./axial/solve-axial.js";
import { detectorAssembly } from "./grid/detector-assembly.js";
import { ScaleSearch } from "./scale-search.js";
import { type Accuracy, type FieldOptions, fieldSettings } from "./settings.js";

/** How to solve a detector of any kind. */
export interface AnyFieldOptions extends FieldOptions {
  /** Solves in three dimensions even if the detector is axisymmetric, and includes its crack. */
  readonly threeDimensional?: boolean;
}

type Solution = AssemblySolution<AssemblyMap>;

export type Solver = (
  assembly: Assembly,
  accuracy: Accuracy,
  observer: Observer,
) => Solution | Promise<Solution>;

/** Each try is a whole solve, so there are few, and a miss within the solver's own error is accepted. */
async function matchDepletion(
  voltage: number,
  solveWith: (impurityScale: number) => Promise<Solution>,
): Promise<[impurityScale: number, Solution]> {
  const search = new ScaleSearch(voltage, 0, 8);
  for (;;) {
    const solution = await solveWith(search.scale);
    const tolerance = Math.max(solution.errors.depletionVoltage, 1e-4 * Math.abs(voltage));
    if (search.accepts(solution.depletionVoltage, tolerance)) return [search.scale, solution];
  }
}

function statedAssembly(detector: Detector | Assembly, options: FieldOptions): [Assembly, AssemblySettings] {
  if (isAssembly(detector)) return [detector, assemblySettings(detector, options)];
  // The crack is solved here, so it needs no warning.
  const settings = fieldSettings({ ...detector, cut: undefined }, options);
  return [detectorAssembly(detector, settings), settings];
}

/** Solves a config's assembly, or a diode in 3D. `solveInSpace` is the 3D solver, on one thread or on the worker pool. */
export async function assemblyFieldOf(
  detector: Detector | Assembly,
  options: AnyFieldOptions,
  solveInSpace: Solver,
): Promise<AssemblyField<AssemblyMap>> {
  const [stated, settings] = statedAssembly(detector, options);
  const solve = !options.threeDimensional && isAxisymmetric(stated) ? solveAxial : solveInSpace;
  const assemblyWith = (impurityScale: number): Assembly => rescaled(stated, settings.bias, impurityScale);
  const solveWith = async (impurityScale: number): Promise<Solution> =>
    solve(assemblyWith(impurityScale), settings.accuracy, options);
  const given = settings.impurityScale ?? 1;
  const [impurityScale, solution] =
    settings.matchDepletionVoltage === undefined
      ? [given, await solveWith(given)]
      : await matchDepletion(settings.matchDepletionVoltage, solveWith);
  const assembly = assemblyWith(impurityScale);
  const contacts = assembly.contacts.map(({ id, name, potential }) => ({ id, name, potential }));
  return { ...solution, detector, assembly, settings, contacts, bias: biasOf(contacts), impurityScale };
}
