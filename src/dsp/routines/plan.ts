import { HpgeError, within } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import type { Block, BlockProcessor } from "../block.js";
import { wholeNumbers } from "../filters/least-squares.js";
import { type RoutineColumns, routineNamed } from "./catalogue.js";
import { ROUTINE_SAMPLE_ROWS, type RoutineName } from "./names.js";
import { type ProcessorOptions, processorFor } from "./processor.js";
import { completeSettings, mergeSettings, parseRoutineSettings, writtenSettings } from "./read-settings.js";
import type { Routine } from "./routine.js";
import type { FullSettings, RoutineSettings } from "./settings.js";
import { Source } from "./source.js";
import { checkWindows, measuredTau } from "./survey.js";
import { blockOf, plainColumns, type RoutineInput, takeRows } from "./tables.js";
import { type DecayTimeColumns, decayTime } from "./uncorrected.js";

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

const USUAL_TAU = 400_000;

/** Checks the windows against the first rows, and measures the decay time there if none is given. */
function fitSettings(
  routine: Routine<unknown>,
  sample: Block,
  given: RoutineSettings,
  observer: Observer,
): FullSettings {
  const settings = completeSettings(given);
  if (routine.reads === "sipm") return settings;
  const measuresTau = routine.needsTau && settings.tau === undefined;
  const first = takeRows(sample, wholeNumbers(0, Math.min(sample.rows, ROUTINE_SAMPLE_ROWS) - 1));
  const { sampling } = new Source(sample, "whole", settings.waveform);
  // Only a decay time needs a tail.
  const tail_window = measuresTau ? settings.tail_window : settings.bl_window;
  const survey = plainColumns<DecayTimeColumns>(
    processorFor(decayTime, sample, { ...settings, tail_window }).process(first),
  );
  checkWindows(survey, settings, observer);
  if (!measuresTau) return settings;
  const measured = measuredTau(survey, settings, sampling.period);
  const tau = measured || USUAL_TAU;
  const origin = measured ? "as measured in the first rows" : "as the first rows hold no clean pulse";
  observer.onWarning?.(
    `no decay time is given: using tau = ${Number((tau / 1000).toPrecision(4))} us, ${origin}`,
  );
  return { ...settings, tau };
}

/** Sets a routine up for a table, of which `sample` holds the first rows. */
export function planRoutine(name: string, sample: Block, options: RoutinePlanOptions = {}): RoutineProcessor {
  const routine = routineNamed(name);
  const config = parseRoutineSettings(options.config ?? {});
  const parameters = within({ field: "parameters" }, () => parseRoutineSettings(options.parameters ?? {}));
  const settings = fitSettings(routine, sample, mergeSettings(config, parameters), options);
  return { ...processorFor(routine, sample, settings, options), settings: writtenSettings(settings) };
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
  const fitted = fitSettings(routine, block, settings, options);
  return plainColumns(processorFor(routine, block, fitted, options).process(block));
}
