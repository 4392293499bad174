import { HpgeError } from "../../core/errors.js";
import { checkSchema } from "../../core/schema.js";
import { validate } from "../../generated/schemas/electronics.js";

/** The preamplifier, noise and digitiser, with the keys of `schemas/electronics.schema.json`. */
export interface Electronics {
  readonly period_in_ns: number;
  readonly samples: number;
  /** The sample at which an event's first deposit is made. */
  readonly trigger_in_samples: number;
  /** The time constant of the rise. */
  readonly rise_in_ns: number;
  readonly decay_in_ns: number;
  readonly second_decay?: { readonly decay_in_ns: number; readonly fraction: number };
  readonly gain_in_adc_per_keV: number;
  readonly baseline_in_adc: number;
  readonly saturation_in_adc: number;
  /** RMS. */
  readonly white_noise_in_adc: number;
  readonly pink_noise_in_adc: number;
  /** Measured traces in place of the generated noise, which then defaults to none. */
  readonly baselines?: { readonly file: string; readonly waveform: string };
  /** Also give the sums of this many samples. */
  readonly presum?: number;
  /** Also give this part of the trace. */
  readonly window?: { readonly start_in_samples: number; readonly samples: number };
}

/** A LEGEND-like channel. The decay and the trigger are those that dspeed's ICPC test chain expects. */
const DEFAULTS = {
  period_in_ns: 16,
  samples: 8192,
  rise_in_ns: 30,
  decay_in_ns: 27460.5 * 16,
  gain_in_adc_per_keV: 6.5,
  baseline_in_adc: 15000,
  saturation_in_adc: 65535,
} as const;
const DEFAULT_NOISE = { white_noise_in_adc: 12, pink_noise_in_adc: 4 } as const;
export const NO_NOISE = { white_noise_in_adc: 0, pink_noise_in_adc: 0 } as const;
const SHARE_BEFORE_TRIGGER = 2880 / 8192;

/** Refuses anything but electronics settings, and drops keys that are left undefined. */
export function checkElectronics(data: unknown, file?: string): Partial<Electronics> {
  checkSchema(validate, data, file);
  return Object.fromEntries(Object.entries(data as object).filter(([, value]) => value !== undefined));
}

/** Checks settings, and fills in the defaults. */
export function completeElectronics(given: Partial<Electronics>): Electronics {
  const chosen = { ...DEFAULTS, ...(given.baselines ? NO_NOISE : DEFAULT_NOISE), ...checkElectronics(given) };
  const {
    samples,
    window,
    presum = 1,
    trigger_in_samples = Math.floor(samples * SHARE_BEFORE_TRIGGER),
  } = chosen;
  const lastSamples = {
    trigger_in_samples: trigger_in_samples + 1,
    window: window ? window.start_in_samples + window.samples - 1 : 0,
    presum: presum - 1,
  };
  for (const [field, last] of Object.entries(lastSamples)) {
    if (last < samples) continue;
    throw new HpgeError(`this does not fit into ${samples} samples`, {
      field,
      remedy: "Lower it, or add samples.",
    });
  }
  if (chosen.baseline_in_adc >= chosen.saturation_in_adc) {
    throw new HpgeError(
      `${chosen.baseline_in_adc} is not below the saturation, ${chosen.saturation_in_adc}`,
      {
        field: "baseline_in_adc",
        remedy: "Lower it.",
      },
    );
  }
  return { ...chosen, trigger_in_samples };
}
