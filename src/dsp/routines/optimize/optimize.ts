import { HpgeError } from "../../../core/errors.js";
import type { Observer } from "../../../core/observer.js";
import type { Block } from "../../block.js";
import { type RoutineColumns, routineNamed } from "../catalogue.js";
import { fitDefaults } from "../fit-defaults.js";
import type { RoutineName } from "../names.js";
import { processorFor } from "../processor.js";
import { completeSettings, mergeSettings } from "../read-settings.js";
import { quantile } from "../robust.js";
import { type FullSettings, type RoutineSettings, SHAPERS, type Shaper, type Shaping } from "../settings.js";
import { checkWindows, measuredTau, pulseRows, quietRows, usualEdgeTime } from "../survey.js";
import { blockOf, plainColumns, type RoutineInput, takeRows } from "../tables.js";
import { WaveformLoader } from "../waveform-loader.js";
import {
  type Curve,
  curveOf,
  lowestPoint,
  multiSiteSeparation,
  noiseCurve,
  refinedMinimum,
  relativeWidth,
} from "./curves.js";
import { type EnergyRange, highestLine, LEAST_LINE_EVENTS } from "./line.js";

/** The line that `optimizeFilters` uses, and where its warnings go. */
export interface OptimizeOptions extends Observer {
  /** The line whose width sets the flat tops, in units of `e_trap`. Default: the highest clear line. */
  readonly line?: EnergyRange;
}

/** One detector's best parameters, with the curves and the line that they were chosen from. */
export interface Optimum {
  /** Settings for the routines, in ns. What could not be optimised keeps its earlier value. Defaults that had to be fitted to the waveforms are included. */
  readonly parameters: RoutineSettings &
    Record<Shaper, Shaping> & {
      readonly tau: number;
      readonly sg: { readonly wl: number };
    };
  /** The noise for `-rt`, the line's relative width for `-ft`, the separation in A/E for `sg`. */
  readonly curves: Partial<Record<`${Shaper}-${"rt" | "ft"}` | "sg", Curve>>;
  readonly line?: EnergyRange;
}

/** The waveforms of one detector, in memory or in files. */
export interface Recording {
  /** The first rows. */
  readonly sample: Block;
  /** The results of some routines on all rows, or on at least one in ascending order. */
  run(names: readonly RoutineName[], settings: FullSettings, rows?: readonly number[]): Promise<Block[]>;
}

/** The error for a channel that has no pulses, or is no germanium detector. */
export class NoPulsesError extends HpgeError {}

// n events give a width to 1/√(2n): 1 % for the most that a scan uses, and 13 % for the least.
const MOST_SCANNED = 5000;
const LEAST_SCANNED = 30;
// Without multi-site events, the separation of 200 events is 1 ± 0.13, and reaches 1.3 in 2.5 % of 1000 seeded samples.
// That of 1000 events reached it in none.
const LEAST_FOR_SEPARATION = 200;
const LEAST_SEPARATION = 1.3;
// A charge can drift this long, in ns, before the middle of its edge.
const DRIFT_ALLOWANCE = 2000;

/** The scans of one detector. Each one updates `settings` for the next. */
class Search {
  readonly curves: Optimum["curves"] = {};

  constructor(
    readonly recording: Recording,
    public settings: FullSettings,
    readonly options: OptimizeOptions,
  ) {}

  async run<Name extends RoutineName>(names: Name[], rows?: number[]): Promise<RoutineColumns[Name][]> {
    return (await this.recording.run(names, this.settings, rows)).map(plainColumns<RoutineColumns[Name]>);
  }

  warn(message: string): void {
    this.options.onWarning?.(message);
  }

  /** Takes the lowest point of each shaper's curve. */
  choose(parameter: keyof Shaping, curves: Curve[]): void {
    for (const [index, shaper] of SHAPERS.entries()) {
      const curve = curves[index];
      this.curves[`${shaper}-${parameter}`] = curve;
      const point = lowestPoint(curve.values);
      const grid = `e_grid_${shaper}.${parameter}`;
      if (!(curve.values[point] > 0)) {
        this.warn(`${shaper}.${parameter} is kept: no point of ${grid} gives a width`);
        continue;
      }
      const isInside = Number.isFinite(curve.values[point - 1] + curve.values[point + 1]);
      if (!isInside) this.warn(`the best ${shaper}.${parameter} lies at an end of ${grid}`);
      const best = parameter === "rt" ? refinedMinimum(curve, point) : curve.grid[point];
      this.settings = { ...this.settings, [shaper]: { ...this.settings[shaper], [parameter]: best } };
    }
  }

  async riseTimes(quiet: number[], edgeTime: number): Promise<void> {
    const late = SHAPERS.find(
      (shaper) => this.settings[`enc_pickoff_${shaper}`] + DRIFT_ALLOWANCE > edgeTime,
    );
    if (late) this.warn(`enc_pickoff_${late} lies too near the pulses to measure the noise alone`);
    const scans = await this.run(
      SHAPERS.map((shaper) => `${shaper}-rt` as const),
      quiet.slice(0, MOST_SCANNED),
    );
    this.choose(
      "rt",
      scans.map(({ enc }) => noiseCurve(enc)),
    );
  }

  async flatTops(pulses: number[], energies: Float64Array): Promise<EnergyRange | undefined> {
    const noise = this.curves["trap-rt"]?.values ?? [];
    const line = this.options.line ?? highestLine(energies, noise[lowestPoint(noise)] ?? 0);
    const rows = line ? pulses.filter((_, i) => energies[i] >= line.min && energies[i] <= line.max) : [];
    if (rows.length < LEAST_LINE_EVENTS) {
      this.warn(`the flat tops are kept: they need a line of ${LEAST_LINE_EVENTS} clean events`);
      return undefined;
    }
    const scans = await this.run(
      SHAPERS.map((shaper) => `${shaper}-ft` as const),
      rows.slice(0, MOST_SCANNED),
    );
    this.choose(
      "ft",
      scans.map(({ energy }) => curveOf(energy, relativeWidth)),
    );
    return line;
  }

  async currentLength(pulses: number[], energies: Float64Array): Promise<void> {
    const middle = quantile(energies, 0.5);
    const rows = pulses.filter((_, i) => energies[i] >= middle).slice(0, MOST_SCANNED);
    if (rows.length >= LEAST_FOR_SEPARATION) {
      const [{ aoe }] = await this.run(["sg"], rows);
      this.curves.sg = curveOf(aoe, multiSiteSeparation);
    }
    const { grid = [], values = [] } = this.curves.sg ?? {};
    const point = lowestPoint(values.map((separation) => -separation));
    if (!(values[point] >= LEAST_SEPARATION)) {
      this.warn(`sg.wl is kept: it needs ${2 * LEAST_FOR_SEPARATION} clean pulses, some of them multi-site`);
      return;
    }
    if (point === 0 || point === grid.length - 1) this.warn("the best sg.wl lies at an end of a_grid_wl_sg");
    this.settings = { ...this.settings, sg: { wl: grid[point] } };
  }
}

/** Measures the decay time, then scans the rise times, the flat tops and the current filter in turn. */
export async function optimize(
  recording: Recording,
  given: RoutineSettings,
  options: OptimizeOptions,
): Promise<Optimum> {
  const fitted = fitDefaults(recording.sample, given, "noise scan", options);
  const settings = completeSettings(mergeSettings(fitted, given));
  const { period } = new WaveformLoader(recording.sample, "whole", settings.waveform).sampling;
  const search = new Search(recording, settings, options);
  const [survey] = await search.run(["decay-time"]);
  checkWindows(survey, settings, options);
  const tau = settings.tau ?? measuredTau(survey, settings, period);
  if (Number.isNaN(tau)) {
    throw new NoPulsesError("no waveform has a clean pulse between bl_window and tail_window", {
      remedy: "Use calibration data of a germanium channel, move the windows, or set tau.",
    });
  }
  search.settings = { ...settings, tau };
  const [quiet, pulses] = [quietRows(survey), pulseRows(survey, settings)];
  let line: EnergyRange | undefined;
  if (quiet.length < LEAST_SCANNED) {
    search.warn(`the filters are kept: they need ${LEAST_SCANNED} clean waveforms, not ${quiet.length}`);
  } else {
    await search.riseTimes(quiet, usualEdgeTime(survey));
    const energies = pulses.length > 0 ? (await search.run(["qc"], pulses))[0].energy : new Float64Array();
    line = await search.flatTops(pulses, energies);
    await search.currentLength(pulses, energies);
  }
  const { trap, cusp, zac, sg } = search.settings;
  return { parameters: { ...fitted, tau, trap, cusp, zac, sg }, curves: search.curves, line };
}

/**
 * Finds the decay time and the best filter parameters for one detector's waveforms.
 *
 * ```ts
 * const { parameters } = await optimizeFilters(waveforms);
 * const { e_cusp } = runRoutine("icpc", waveforms, parameters);
 * ```
 */
export async function optimizeFilters(
  input: RoutineInput,
  settings: RoutineSettings = {},
  options: OptimizeOptions = {},
): Promise<Optimum> {
  const block = blockOf(input);
  const recording: Recording = {
    sample: block,
    async run(names, current, rows) {
      const picked = rows ? takeRows(block, rows) : block;
      return names.map((name) => processorFor(routineNamed(name), block, current).process(picked));
    },
  };
  return optimize(recording, settings, options);
}
