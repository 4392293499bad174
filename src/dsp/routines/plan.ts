import { HpgeError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import type { Block, BlockProcessor } from "../block.js";
import { USUAL_DECAY_NS } from "../germanium/readout.js";
import { type RoutineColumns, routineNamed } from "./catalogue.js";
import { fitDefaults } from "./fit-defaults.js";
import type { RoutineName } from "./names.js";
import { type ProcessorOptions, processorFor } from "./processor.js";
import { completeSettings, mergeSettings, parseRoutineSettings, writtenSettings } from "./read-settings.js";
import type { Routine } from "./routine.js";
import type { FullSettings, RoutineSettings } from "./settings.js";
import { sipm } from "./sipm.js";
import {
  checkColumns,
  checkNoiseBounds,
  checkTau,
  checkWindows,
  measuredTau,
  pulseRows,
  surveyOf,
  tauText,
} from "./survey.js";
import { blockOf, plainColumns, type RoutineInput } from "./tables.js";
import { WaveformLoader } from "./waveform-loader.js";

export interface RoutinePlanOptions extends ProcessorOptions, Observer {
  /** The contents of a settings file. */
  readonly config?: unknown;
  /** This channel's entry in a parameter file, which overrides `config`. */
  readonly parameters?: unknown;
}

export interface RoutineProcessor extends BlockProcessor {
  /** Every setting in force, as a settings file would have it. */
  readonly settings: Record<string, unknown>;
}

/** Fits the defaults to the first rows, checks the windows, and measures the decay time if none is given. */
function fitSettings(
  routine: Routine<unknown>,
  sample: Block,
  given: RoutineSettings,
  observer: Observer,
): { settings: FullSettings; pulses: number[] } {
  if (routine.reads === "sipm") return { settings: completeSettings(given), pulses: [] };
  const use = routine.scansNoise ? "noise scan" : routine.needsTau ? "energies" : "windows";
  const fitted = fitDefaults(sample, given, use, observer);
  const settings = completeSettings(mergeSettings(fitted, given));
  const measuresTau = routine.needsTau && settings.tau === undefined;
  const { samples, period, start } = new WaveformLoader(sample, "whole", settings.waveform).sampling;
  // Only a decay time needs a tail.
  const usesTail =
    measuresTau || (routine.needsTau && settings.tail_window.min < start + (samples - 2) * period);
  const survey = surveyOf(sample, usesTail ? settings : { ...settings, tail_window: settings.bl_window });
  checkWindows(survey, settings, observer);
  const pulses = pulseRows(survey, settings);
  const measured = usesTail ? measuredTau(survey, settings, period) : Number.NaN;
  if (routine.needsTau && settings.tau) checkTau(settings.tau, measured, pulses.length, observer);
  if (!measuresTau) return { settings, pulses };
  const tau = measured || USUAL_DECAY_NS;
  const origin = measured
    ? `as measured on ${pulses.length} clean ${pulses.length === 1 ? "pulse" : "pulses"} in the first rows`
    : "as the first rows hold no clean pulse";
  observer.onWarning?.(`no decay time is given: using tau = ${tauText(tau)}, ${origin}`);
  return { settings: { ...settings, tau }, pulses };
}

function setUp(
  routine: Routine<unknown>,
  sample: Block,
  given: RoutineSettings,
  options: ProcessorOptions & Observer,
): RoutineProcessor {
  const { settings, pulses } = fitSettings(routine, sample, given, options);
  const processor = processorFor(routine, sample, settings, options);
  if (routine === sipm) checkNoiseBounds(sample, settings, options);
  checkColumns(processor, sample, pulses, options);
  return { ...processor, settings: writtenSettings(settings) };
}

/** The caller puts the raw table's name on errors, so these must say that the fault is in the parameter file. */
function parseParameters(entry: unknown): RoutineSettings {
  try {
    return parseRoutineSettings(entry);
  } catch (error) {
    if (!(error instanceof HpgeError)) throw error;
    const field = `${error.field ?? "its entry"} in the parameter file`;
    throw new HpgeError(error.problem, { field, remedy: error.remedy });
  }
}

/** Sets a routine up for a table, of which `sample` holds the first rows. */
export function planRoutine(name: string, sample: Block, options: RoutinePlanOptions = {}): RoutineProcessor {
  const routine = routineNamed(name);
  const config = parseRoutineSettings(options.config ?? {});
  const parameters = parseParameters(options.parameters ?? {});
  return setUp(routine, sample, mergeSettings(config, parameters), options);
}

/**
 * Runs a routine on waveforms in memory. Times in `settings` are in ns.
 *
 * ```ts
 * const values = Float64Array.from({ length: 8192 }, (_, i) => (i < 3000 ? 0 : 500 * 0.99996 ** (i - 3000)));
 * const { e_trap, t50 } = runRoutine("icpc", { values, period: 16 }, { tau: 400_000 });
 * ```
 */
export function runRoutine<Name extends RoutineName>(
  name: Name,
  input: RoutineInput,
  settings: RoutineSettings = {},
  options: Pick<ProcessorOptions, "qcModel"> & Observer = {},
): RoutineColumns[Name] {
  const routine = routineNamed(name);
  if (routine.needsTau && settings.tau === undefined) {
    throw new HpgeError("this routine needs the decay time", {
      field: "tau",
      remedy: 'Give it in ns; optimizeFilters and the routine "decay-time" measure it.',
    });
  }
  const block = blockOf(input);
  return plainColumns(setUp(routine, block, settings, options).process(block));
}
