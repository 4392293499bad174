import { HpgeError } from "../core/errors.js";
import type { ChainConfig } from "../dsp/chain/config.js";
import type { Electronics } from "./electronics/settings.js";

const RISE_NS = 8000;
/** Half of this must outlast the drift on either side of the pulse's centre. */
const FLAT_NS = 5000;
/** The current is smoothed by three moving averages of this length. */
const SMOOTHING_NS = 48;
/** The current's peak is looked for this far on either side of the pulse's centre. */
const CURRENT_REACH_NS = 2000;
const FEWEST_SAMPLES = 8;

const OUTPUTS = [
  "bl_mean",
  "bl_std",
  "bl_slope",
  "trapEmax",
  "trapEftp",
  "tp_0",
  "tp_10",
  "tp_50",
  "tp_90",
  "A_max",
];

/** The filters' lengths in samples, shortened where the trace leaves them too little room. */
function lengths({
  period_in_ns: period,
  samples,
  trigger_in_samples: trigger,
}: Electronics): Record<string, number> {
  const room = Math.min(trigger, samples - trigger) * period;
  if (Math.min(room / FLAT_NS, room / period / FEWEST_SAMPLES) < 1) {
    throw new HpgeError(`${room} ns on one side of the trigger are too little to reconstruct an energy`, {
      field: "samples",
      remedy: `Leave at least ${FLAT_NS} ns and ${FEWEST_SAMPLES} samples on each side, or use hpge simulate.`,
    });
  }
  const inSamples = (ns: number): number => Math.max(1, Math.round(ns / period));
  return {
    rise: inSamples(Math.min(RISE_NS, room / 3)),
    flat: inSamples(Math.min(FLAT_NS, (2 * room) / 3)),
    smoothing: inSamples(SMOOTHING_NS),
    reach: inSamples(CURRENT_REACH_NS),
  };
}

/**
 * The DSP chain, in dspeed's format, for waveforms of known electronics. Beside the usual
 * parameters in ADC and ns it gives `energy` in keV, and `aoe`, the peak current over the charge, in 1/µs.
 *
 * ```ts
 * const { electronics } = await simulateFile(field, 100, "raw.lh5");
 * await processFile("raw.lh5", "dsp.lh5", { chain: reconstructionChain(electronics) });
 * ```
 */
export function reconstructionChain(electronics: Electronics): ChainConfig {
  const {
    period_in_ns: period,
    trigger_in_samples: trigger,
    decay_in_ns: decay,
    second_decay: second,
  } = electronics;
  const { rise, flat, smoothing, reach } = lengths(electronics);
  const step = (name: string, args: (string | number)[], unit: string | string[]): object => ({
    function: `dspeed.processors.${name}`,
    args,
    unit,
  });
  const crossing = (name: string, threshold: string, from: string, forwards: 0 | 1): object =>
    step("time_point_thresh", ["wf_pz", threshold, from, forwards, name], "ns");
  const poles = second ? [decay / period, second.decay_in_ns / period, second.fraction] : [decay / period];
  const processors = {
    "bl_mean, bl_std, bl_slope, bl_intercept": step(
      "linear_slope_fit",
      [`waveform[0:${trigger - 1}]`, "bl_mean", "bl_std", "bl_slope", "bl_intercept"],
      ["ADC", "ADC", "ADC", "ADC"],
    ),
    wf_blsub: step("bl_subtract", ["waveform", "bl_mean", "wf_blsub"], "ADC"),
    wf_pz: step(second ? "double_pole_zero" : "pole_zero", ["wf_blsub", ...poles, "wf_pz"], "ADC"),
    wf_trap: step("trap_norm", ["wf_pz", rise, flat, "wf_trap"], "ADC"),
    "tp_trap_min, tp_trap_max, trapEmin, trapEmax": step(
      "min_max",
      ["wf_trap", "tp_trap_min", "tp_trap_max", "trapEmin", "trapEmax"],
      ["ns", "ns", "ADC", "ADC"],
    ),
    tp_50: crossing("tp_50", "0.5 * trapEmax", "tp_trap_max", 0),
    tp_90: crossing("tp_90", "0.9 * trapEmax", "tp_50", 1),
    tp_10: crossing("tp_10", "0.1 * trapEmax", "tp_50", 0),
    tp_0: crossing("tp_0", "bl_std + 0.5", "tp_50", 0),
    // The trapezoid's flank times the pulse's centre also where noise hides the edge itself.
    tp_flank: step("time_point_thresh", ["wf_trap", "0.5 * trapEmax", "tp_trap_max", 0, "tp_flank"], "ns"),
    // Noise pulls a maximum up, so the energy is read at a fixed time.
    trapEftp: step(
      "fixed_time_pickoff",
      ["wf_trap", `tp_flank + ${Math.round((rise + flat) / 2)}`, "'l'", "trapEftp"],
      "ADC",
    ),
    wf_edge: step(
      "windower",
      ["wf_pz", `tp_flank - ${Math.round(rise / 2) + reach}`, `wf_edge(${2 * reach + 1}, 'f')`],
      "ADC",
    ),
    // A trace of noise alone may have no flank that leaves room to read it.
    height: "where(isnan(trapEftp), trapEmax, trapEftp)",
    wf_current: step("avg_current", ["wf_edge", 1, `wf_current(${2 * reach}, 'f')`], "ADC/sample"),
    wf_smooth: step("moving_window_multi", ["wf_current", smoothing, 3, 0, "wf_smooth"], "ADC/sample"),
    A_max: {
      function: "numpy.amax",
      args: ["wf_smooth", 1, "A_max"],
      signature: "(n),()->()",
      types: ["fi->f"],
      unit: "ADC/sample",
    },
    energy: {
      function: "numpy.divide",
      args: ["height", electronics.gain_in_adc_per_keV, "energy"],
      unit: "keV",
    },
    aoe: { function: "numpy.divide", args: [`A_max * ${1000 / period}`, "trapEftp", "aoe"], unit: "1/us" },
  };
  return { outputs: ["eventnumber", "energy", "aoe", ...OUTPUTS], processors } as ChainConfig;
}
