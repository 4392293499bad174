import type { InLanes } from "../estimators/estimator.js";
import { measureExtremes, measureMaximum } from "../estimators/extremes.js";
import { firstCrossing } from "../estimators/intersect.js";
import { signalEstimator } from "../estimators/signal-estimator.js";
import {
  measureSaturation,
  measureStats,
  type Saturation,
  type SignalStats,
} from "../estimators/statistics.js";
import { type PerLane, perLane } from "../filters/arena.js";
import { cr, integrator } from "../filters/circuits.js";
import type { TraceFilter } from "../filters/filter.js";
import { toSamples } from "../filters/sampling.js";
import { savitzkyGolay } from "../filters/savitzky-golay.js";
import { cusp, trapezoid, zac } from "../filters/shapers.js";
import type { Trace } from "../filters/trace.js";
import { forSetting, type Group, settingFilter, windowOf } from "./routine.js";
import type { FullSettings, Shaper, Shaping } from "./settings.js";

/** An energy filter, and how long after the middle of an edge its flat top comes, in ns. */
export interface EnergyFilter {
  readonly apply: TraceFilter;
  readonly delay: number;
}

/** A group's waveforms minus their baseline. `edge` is `whole`, unless the table is compressed. */
export interface Subtracted {
  readonly baseline: InLanes<SignalStats>;
  readonly whole: Trace;
  readonly edge: Trace;
}

type WindowSetting = Extract<keyof FullSettings, `${string}_window`>;
type Reader = (trace: Trace, times: PerLane) => PerLane;

export const UNMEASURED: PerLane = perLane(() => Number.NaN);

/** LegendDSP.jl's tables hold 0 for a time that was not found. */
export function orZero(times: PerLane): PerLane {
  return times.map((time) => (Number.isNaN(time) ? 0 : time));
}

/** The times plus a delay, all in ns. */
export function later(times: PerLane, delay: number): PerLane {
  return times.map((time) => time + delay);
}

/**
 * The extremes of a trapezoid that no setting changes, with times in ns; NaN for waveforms that are too short for it.
 */
export function fixedTrapezoid(rise: number, gap: number): (trace: Trace) => Record<"min" | "max", PerLane> {
  const filter = trapezoid({ rise, gap });
  return (trace) => {
    const [average, top] = [rise, gap].map((time) => toSamples(time, trace.period));
    if (average < 1 || 2 * average + top > trace.samples) return { min: UNMEASURED, max: UNMEASURED };
    return trace.arena.scoped(() => measureExtremes(filter.run(trace)));
  };
}

/** The measurements that the germanium routines share, with their settings. Times not found are NaN. */
export class GermaniumAnalysis {
  readonly poleZero: TraceFilter;
  readonly onsetFilter: TraceFilter;
  /** Reads an energy filter's output. */
  readonly pickOff: Reader;
  readonly #readIntegral: Reader;
  readonly #integrate: TraceFilter = settingFilter("qdrift", () => integrator());

  constructor(readonly settings: FullSettings) {
    const [rise, gap, fall] = settings.t0_flt_pars;
    this.poleZero = settingFilter("tau", () => cr(settings.tau ?? Number.NaN).inverse());
    this.onsetFilter = settingFilter("t0_flt_pars", () => trapezoid({ rise, gap, fall }));
    this.pickOff = this.#reader("sig");
    this.#readIntegral = this.#reader("int");
  }

  #reader(kind: "sig" | "int"): Reader {
    const setting = `${kind}_interpolation_length` as const;
    const parameters = {
      degree: this.settings[`${kind}_interpolation_order`],
      length: this.settings[setting],
    };
    const estimator = forSetting(setting, () => signalEstimator(parameters));
    return (trace, times) => forSetting(setting, () => estimator.measure(trace, times).value);
  }

  window(trace: Trace, setting: WindowSetting): Trace {
    return windowOf(trace, setting, this.settings[setting]);
  }

  stats(trace: Trace, setting: WindowSetting): InLanes<SignalStats> {
    return measureStats(this.window(trace, setting));
  }

  saturation({ whole, presumRate }: Group): InLanes<Saturation> {
    const bits = this.settings.fc_bit_depth;
    // FlashCam stops `bits` short of the full scale; other digitisers go beyond.
    return measureSaturation(whole, 0, (2 ** bits - bits) * presumRate, Infinity);
  }

  subtractBaseline({ whole, windowed, presumRate }: Group, given?: PerLane): Subtracted {
    const baseline = this.stats(whole, "bl_window");
    const minusBaseline = (trace: Trace, rate: number): Trace =>
      trace.affine(
        1,
        (given ?? baseline.mean).map((mean) => -mean / rate),
      );
    const subtracted = minusBaseline(whole, 1);
    return { baseline, whole: subtracted, edge: windowed ? minusBaseline(windowed, presumRate) : subtracted };
  }

  /** Both waveforms after the pole-zero correction. */
  correct({ whole, edge }: Subtracted): { whole: Trace; edge: Trace } {
    const corrected = this.poleZero(whole);
    return { whole: corrected, edge: edge === whole ? corrected : this.poleZero(edge) };
  }

  /** When a waveform first reaches a share of `heights`, by default of its own maximum. */
  timeAt(trace: Trace, share: number, heights: PerLane = measureExtremes(trace).max): PerLane {
    return firstCrossing(
      trace,
      heights.map((height) => share * height),
      this.settings.tx_mintot,
    );
  }

  /** When the output of `onsetFilter` passes its threshold. */
  onset(filtered: Trace): PerLane {
    return firstCrossing(
      filtered,
      perLane(() => this.settings.t0_threshold),
      this.settings.t0_mintot,
    );
  }

  energyFilter(
    shaper: Shaper,
    { rt, ft }: Shaping = this.settings[shaper],
    setting: string = shaper,
  ): EnergyFilter {
    if (shaper === "trap") {
      return { apply: settingFilter(setting, () => trapezoid({ rise: rt, gap: ft })), delay: rt + ft / 2 };
    }
    const length = this.settings[`flt_length_${shaper}`];
    const apply = settingFilter(`${setting} with flt_length_${shaper}`, ({ period }) =>
      ({ cusp, zac })[shaper]({ sigma: rt, flatTop: ft, length, beta: length / period }),
    );
    return { apply, delay: length / 2 };
  }

  /** Picks the energies off, and filters only the stretch that they depend on. */
  energy({ apply, delay }: EnergyFilter, corrected: Trace, t50: PerLane): PerLane {
    // The 4 samples allow for the rounding of each length and end to whole samples.
    const reach = delay + this.settings.sig_interpolation_length + 4 * corrected.period;
    // A stretch that lies within the waveform is always long enough for the filter.
    const middles = t50.map((time) =>
      Math.max(Math.min(time, corrected.end - reach), corrected.start + reach),
    );
    const known = middles.some(Number.isFinite) ? middles.filter(Number.isFinite) : [corrected.start + reach];
    const stretch = corrected.overlap(
      { min: Math.min(...known) - reach, max: Math.max(...known) + reach },
      1,
    );
    return corrected.arena.scoped(() => this.pickOff(apply(stretch), later(t50, delay)));
  }

  currentFilter(setting: string, length: number): TraceFilter {
    return settingFilter(setting, () =>
      savitzkyGolay({ length, degree: this.settings.sg_flt_degree, derivative: 1 }),
    );
  }

  /** The maximum in `current_window` of a current filter that reads less than `length` to each side. */
  currentMaximum(filter: TraceFilter, length: number, corrected: Trace): PerLane {
    const { min, max } = this.settings.current_window;
    const margin = length + 2 * corrected.period;
    const near = windowOf(corrected, "current_window", { min: min - margin, max: max + margin });
    return corrected.arena.scoped(() => measureMaximum(this.window(filter(near), "current_window")).max);
  }

  /** For each list of times, the area over the second of two intervals that follow it, minus that over the first. */
  areaGrowth(corrected: Trace, starts: Partial<Record<"qdrift" | "lq", PerLane>>): PerLane[] {
    const { arena, lanes } = corrected;
    return arena.scoped(() => {
      // The sums grow to 1e8, too much for float32.
      const doubles = lanes.isFloat64 ? lanes : arena.take(lanes.length, true);
      if (!lanes.isFloat64) arena.run.changePrecision(false, lanes.address, doubles.address, lanes.length);
      const integral = this.#integrate(corrected.holding(doubles));
      return Object.entries(starts).map(([name, times]) => {
        const { min, max } = this.settings[`${name as "qdrift" | "lq"}_int_length`];
        const [first, middle, last] = [0, min, max].map((delay) =>
          this.#readIntegral(integral, later(times, delay)),
        );
        return perLane((lane) => last[lane] - 2 * middle[lane] + first[lane]);
      });
    });
  }
}
