// The routines that need no decay time.

import { measureExtremes } from "../estimators/extremes.js";
import { firstCrossing } from "../estimators/intersect.js";
import { measureStats, measureTail } from "../estimators/statistics.js";
import { derivative } from "../filters/simple.js";
import { haarLevels, waveletFeatures } from "../qc/classifier.js";
import { fixedTrapezoid, GermaniumAnalysis, orZero } from "./germanium.js";
import { counts, inUnit, type Matrix, matrix, microseconds } from "./outputs.js";
import { type Routine, settingFilter } from "./routine.js";

/** `t50` is in µs. */
export type PulserColumns = Record<
  `bl${"mean" | "sigma" | "slope" | "offset"}` | "t50" | "e_max" | "e_10410",
  Float64Array
>;

/**
 * `tail_τ` and `t50` are in µs. The other columns serve to pick the waveforms whose decay time counts;
 * `noise` is the baseline's sigma as judged by the differences of neighbouring samples.
 */
export type DecayTimeColumns = Record<
  "tail_τ" | "blsigma" | "blslope" | "noise" | "t50" | "e_max" | "e_min",
  Float64Array
> &
  Record<"n_sat_high", Int32Array>;

/** How long a pulser's crossing must last, in ns, as in LegendDSP.jl. */
const PULSER_MINTOT = 1000;

export const pulser: Routine<PulserColumns> = {
  reads: "whole",
  copiesInputs: true,
  prepare(settings) {
    const analysis = new GermaniumAnalysis(settings);
    const shape = fixedTrapezoid(10_000, 4000);
    return (group) => {
      const { baseline, whole } = analysis.subtractBaseline(group);
      const { max } = measureExtremes(whole);
      const halves = max.map((height) => height / 2);
      return {
        blmean: baseline.mean,
        blsigma: baseline.sigma,
        blslope: inUnit("1/ns", baseline.slope),
        bloffset: baseline.offset,
        t50: microseconds(orZero(firstCrossing(whole, halves, PULSER_MINTOT))),
        e_max: max,
        e_10410: shape(whole).max,
      };
    };
  },
};

export const decayTime: Routine<DecayTimeColumns> = {
  reads: "whole",
  prepare(settings) {
    const analysis = new GermaniumAnalysis(settings);
    const difference = settingFilter("bl_window", () => derivative());
    return (group) => {
      const { baseline, whole } = analysis.subtractBaseline(group);
      const { min, max } = measureExtremes(whole);
      const jitter = measureStats(difference(analysis.window(whole, "bl_window"))).sigma;
      return {
        tail_τ: microseconds(measureTail(analysis.window(whole, "tail_window")).tau),
        blsigma: baseline.sigma,
        blslope: inUnit("1/ns", baseline.slope),
        noise: jitter.map((sigma) => sigma / Math.SQRT2),
        t50: microseconds(orZero(analysis.timeAt(whole, 0.5, max))),
        e_max: max,
        e_min: min,
        n_sat_high: counts(analysis.saturation(group).high),
      };
    };
  },
};

export const qcFeatures: Routine<{ features: Matrix }> = {
  reads: "whole",
  prepare(settings) {
    const analysis = new GermaniumAnalysis(settings);
    return (group) => ({
      features: matrix(waveletFeatures(analysis.subtractBaseline(group).whole, haarLevels(group.presumRate))),
    });
  },
};
