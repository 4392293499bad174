import type { InLanes } from "../estimators/estimator.js";
import { measureExtremes } from "../estimators/extremes.js";
import { measureTriggers, type Triggers } from "../estimators/intersect.js";
import { measureMadSigma, measureStats } from "../estimators/statistics.js";
import { type PerLane, perLane } from "../filters/arena.js";
import { cr, integrator } from "../filters/circuits.js";
import { savitzkyGolay } from "../filters/savitzky-golay.js";
import { trapezoid } from "../filters/shapers.js";
import type { Trace } from "../filters/trace.js";
import { inUnit, lists, type Matrix, matrix, microsecondLists, microseconds } from "./outputs.js";
import { type Routine, settingFilter, windowOf } from "./routine.js";
import type { FullSettings, TriggerSettings } from "./settings.js";

type Search = "" | "_DC" | "_trap" | "_DC_trap";

/** Times are in µs. The `trig_` columns have a list for each waveform. */
export type SipmColumns = Record<
  | `${"e" | "t"}_${"min" | "max"}${"" | "_lar"}`
  | `${"bl" | "wf"}${"mean" | "sigma" | "slope" | "offset"}`
  | `threshold${Search}`,
  Float64Array
> &
  Record<
    `trig_${"pos" | "max"}${Search}` | `trig_pos_${"high" | "tot"}${"_trap" | "_DC_trap"}`,
    Float64Array[]
  >;

// The `bl*` columns cover this many samples, as in LegendDSP.jl.
const BASELINE_SAMPLES = 4;
// The slope of whole numbers can equal a bound exactly, and rounding must not then decide whether it counts.
const BOUND_SLACK = 1e-9;

/** The slope of the waveforms, and its running sum: the smoothed waveforms without their baseline. */
function smoothing({ sipm }: FullSettings): (raw: Trace) => { slope: Trace; sum: Trace } {
  const differentiate = settingFilter("sipm.wl", () =>
    savitzkyGolay({ length: sipm.wl, degree: sipm.sg_flt_degree, derivative: 1 }),
  );
  const integrate = settingFilter("sipm", () => integrator());
  return (raw) => {
    // The rounding of a large baseline would add up in the sum.
    const slope = differentiate(
      raw.affine(
        1,
        perLane((lane) => -raw.at(0, lane)),
      ),
    );
    return { slope, sum: integrate(slope) };
  };
}

function search(
  trace: Trace,
  levels: TriggerSettings,
  kind: "threshold" | "dc_threshold",
  { min_tot_intersect, max_tot_intersect }: TriggerSettings,
): InLanes<Triggers> & { sigma: PerLane } {
  const [min, max] = [levels[`min_${kind}`], levels[`max_${kind}`]];
  const sigma = measureMadSigma(trace, min - BOUND_SLACK * Math.abs(min), max + BOUND_SLACK * Math.abs(max));
  const thresholds = sigma.map((value) => value * levels[`n_sigma_${kind}`]);
  return { sigma, ...measureTriggers(trace, thresholds, min_tot_intersect, max_tot_intersect) };
}

/**
 * Finds pulses and discharges (`_DC`) in SiPM waveforms. Pulses are sought in the Savitzky-Golay derivative, and again
 * after a trapezoid (`_trap`). Discharges are sought in the inverted waveform.
 */
export const sipm: Routine<SipmColumns> = {
  reads: "sipm",
  copiesInputs: true,
  prepare(settings) {
    const { sg, trap, t0_hpge_window } = settings.sipm;
    const smooth = smoothing(settings);
    const shape = settingFilter("sipm.trap", () =>
      cr(trap.pz_tau)
        .inverse()
        .followedBy(trapezoid({ rise: trap.rt, gap: trap.ft })),
    );
    return ({ whole }) => {
      const all = measureExtremes(whole);
      const prompt = measureExtremes(windowOf(whole, "sipm.t0_hpge_window", t0_hpge_window));
      const { slope, sum } = smooth(whole);
      const baseline = measureStats(sum.slice(0, Math.min(BASELINE_SAMPLES, sum.samples)));
      const overall = measureStats(sum);
      const flipped = sum.negated();
      const pulses = search(slope, sg, "threshold", sg);
      const discharges = search(flipped, sg, "dc_threshold", sg);
      const trapPulses = search(shape(sum), trap, "threshold", trap);
      const trapDischarges = search(flipped, trap, "dc_threshold", sg);
      return {
        e_max: all.max,
        e_min: all.min,
        t_max: microseconds(all.timeOfMax),
        t_min: microseconds(all.timeOfMin),
        e_max_lar: prompt.max,
        e_min_lar: prompt.min,
        t_max_lar: microseconds(prompt.timeOfMax),
        t_min_lar: microseconds(prompt.timeOfMin),
        blmean: baseline.mean,
        blsigma: baseline.sigma,
        blslope: inUnit("1/ns", baseline.slope),
        bloffset: baseline.offset,
        wfmean: overall.mean,
        wfsigma: overall.sigma,
        wfslope: inUnit("1/ns", overall.slope),
        wfoffset: overall.offset,
        threshold: pulses.sigma,
        trig_pos: microsecondLists(pulses.times),
        trig_max: lists(pulses.maxima),
        threshold_DC: discharges.sigma,
        trig_pos_DC: microsecondLists(discharges.times),
        trig_max_DC: lists(discharges.maxima),
        threshold_trap: trapPulses.sigma,
        trig_pos_trap: microsecondLists(trapPulses.times),
        trig_pos_high_trap: microsecondLists(trapPulses.ends),
        trig_pos_tot_trap: microsecondLists(trapPulses.durations),
        trig_max_trap: lists(trapPulses.maxima),
        threshold_DC_trap: trapDischarges.sigma,
        trig_pos_DC_trap: microsecondLists(trapDischarges.times),
        trig_pos_high_DC_trap: microsecondLists(trapDischarges.ends),
        trig_pos_tot_DC_trap: microsecondLists(trapDischarges.durations),
        trig_max_DC_trap: lists(trapDischarges.maxima),
      };
    };
  },
};

/** Every sample that the SiPM thresholds are drawn from. */
export const sipmThresholds: Routine<Record<"bsl_deriv" | "bsl" | "bsl_flipped", Matrix>> = {
  reads: "sipm",
  prepare(settings) {
    const smooth = smoothing(settings);
    const rows = (trace: Trace): PerLane<Float64Array> => perLane((lane) => trace.lanes.row(lane));
    return ({ whole }) => {
      const { slope, sum } = smooth(whole);
      return {
        bsl_deriv: matrix(rows(slope)),
        bsl: matrix(rows(sum)),
        bsl_flipped: matrix(rows(sum.negated())),
      };
    };
  },
};
