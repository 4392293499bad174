import type { Observer } from "../../core/observer.js";

/** What the germanium chain needs to know of the electronics. The keys are those of an electronics file. */
export interface Readout {
  readonly period_in_ns: number;
  readonly samples: number;
  /** The sample at which the earliest pulses begin. */
  readonly trigger_in_samples: number;
  /** The time constant of the preamplifier's rise. */
  readonly rise_in_ns: number;
  readonly decay_in_ns: number;
  readonly second_decay?: { readonly decay_in_ns: number; readonly fraction: number };
  /** The highest code. Without it, the chain counts no saturated samples. */
  readonly saturation_in_adc?: number;
  /** Without it, the chain gives no `energy`. */
  readonly gain_in_adc_per_keV?: number;
}

/** The windows and the energy filter that fit into a trace, in samples. */
export interface Windows {
  /** The baseline is the samples before this one. */
  readonly baselineEnd: number;
  /** The tail is the samples from this one on. */
  readonly tailStart: number;
  /** Of the trapezoid. */
  readonly rise: number;
  readonly flat: number;
}

/** FlashCam stops 16 codes short of the full scale. */
export const FLASHCAM_SATURATION = 65_520;
/**
 * The decay time that is assumed if none is given and none can be measured. Pulses from period 3 of LEGEND decay
 * with about 500 µs.
 */
export const USUAL_DECAY_NS = 400_000;

/**
 * A default for any detector: the best rise depends on its noise, and `hpge dsp optimize` finds it. On baselines of
 * three LEGEND channels, 4 or 8 µs gives the least noise, and 16 µs gives 14 to 84 % more than that.
 */
const RISE_NS = 8000;
/**
 * Half of the flat top must outlast the drift on either side of the pulse's centre, so this allows for 2.5 µs. A faster
 * detector pays for that in noise: on a measured Th-228 run, half this length gives lines that are 10 % narrower.
 */
const FLAT_NS = 5000;
/**
 * With a slow preamplifier, half of the flat top is this much drift, plus that many time constants: exp(−7) is 0.1 %.
 * Simulated pulses of the four examples end within 1.4 µs of their middle. Behind time constants of 0.3 and 1 µs, they
 * lose at most 1.1e-5 of their energy, and 2.4e-5 with half the drift.
 */
const SLOW_PREAMPLIFIER = { driftNs: 1500, timeConstants: 7 };
/**
 * The rise and the flat top take at most these fractions of the time after the trigger. The energy is read a rise and
 * half a flat top after the pulse's centre, so that leaves 3/8 of the time for the drift. On a measured Th-228 run with
 * 16 µs after the trigger, half the rise's share gives lines at 239 and 583 keV that are 10 % narrower, and double
 * 20 to 35 % wider.
 */
const MOST_SHARE = { rise: 1 / 4, flat: 3 / 4 };
/** Measured pulses are aligned on their edge, so slow ones begin early. The baseline ends this long before the trigger. */
const GUARD = { ns: 2000, mostShare: 1 / 4 };

// Where a window gets a warning. The mean of 16 samples has a quarter of their noise. A flat top of 2 µs allows for
// only 1 µs of drift on either side. A deficit of 5e-4 is 1 keV at Qββ, about half of a line's width.
const FEW_BASELINE_SAMPLES = 16;
const SHORT_FLAT_NS = 2000;
const NOTABLE_DEFICIT = 5e-4;

function wantedFlat(riseTime: number): number {
  const { driftNs, timeConstants } = SLOW_PREAMPLIFIER;
  return Math.max(FLAT_NS, 2 * (driftNs + timeConstants * riseTime));
}

/** The least time after the trigger, in ns, that leaves the flat top its full length. */
export function timeForFullFlatTop({ rise_in_ns }: Pick<Readout, "rise_in_ns">): number {
  return wantedFlat(rise_in_ns) / MOST_SHARE.flat;
}

/** The number of samples at the start of a trace that hold no part of its pulse; at least 2. */
export function baselineSamples({
  period_in_ns: period,
  trigger_in_samples: trigger,
}: Pick<Readout, "period_in_ns" | "trigger_in_samples">): number {
  return Math.max(2, Math.round(trigger - Math.min(GUARD.ns / period, GUARD.mostShare * trigger)));
}

/**
 * The trapezoid takes the samples before a trace as lying on its baseline. So only the time after the trigger limits
 * its length.
 */
export function windowsOf(readout: Readout): Windows {
  const { period_in_ns: period, samples, trigger_in_samples: trigger } = readout;
  const after = samples - trigger;
  const flat = Math.round(Math.min(wantedFlat(readout.rise_in_ns) / period, MOST_SHARE.flat * after));
  const rise = Math.round(Math.min(RISE_NS / period, MOST_SHARE.rise * after, (samples - flat - 1) / 2));
  return {
    baselineEnd: baselineSamples(readout),
    tailStart: Math.min(trigger + Math.min(flat, Math.round(after / 2)), samples - 2),
    rise: Math.max(rise, 1),
    flat,
  };
}

/**
 * The share of a step that the trapezoid misses behind a preamplifier with one pole τ (the ballistic deficit): the mean
 * of exp(−t/τ) over the later of its two windows. That window opens half a flat top after the pulse's centre, t = τ.
 */
function ballisticDeficit(tau: number, rise: number, flat: number): number {
  return (tau / rise) * Math.exp(-1 - flat / (2 * tau)) * -Math.expm1(-rise / tau);
}

/** Warns of each window that the trace leaves too short for a right result. */
export function warnOfShortWindows(readout: Readout, { onWarning }: Observer): void {
  const { period_in_ns: period, rise_in_ns: tau } = readout;
  const { baselineEnd, rise, flat } = windowsOf(readout);
  if (baselineEnd < FEW_BASELINE_SAMPLES) {
    onWarning?.(`only ${baselineEnd} samples lie before the pulses, so baselines and energies are noisy`);
  }
  const deficit = ballisticDeficit(tau, rise * period, flat * period);
  const top = `the traces leave room for a flat top of only ${Math.round(flat * period)} ns`;
  if (deficit > NOTABLE_DEFICIT) {
    const percent = (100 * deficit).toPrecision(2);
    onWarning?.(`${top}, so with a rise of ${Math.round(tau)} ns energies are about ${percent} % low`);
  } else if (flat * period < SHORT_FLAT_NS) {
    onWarning?.(`${top}, so slow pulses give too low an energy`);
  }
}
