import { HpgeError } from "../../core/errors.js";
import { checkFormatVersion, PROVENANCE_KEY, type Provenance } from "../../core/provenance.js";
import { checkSchema } from "../../core/schema.js";
import { validate } from "../../generated/schemas/electronics.js";
import type { NoiseSpectrum } from "./noise-spectrum.js";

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
  /** The noise's power spectrum. By default a LEGEND channel's, unless another kind of noise is given. */
  readonly noise_spectrum?: NoiseSpectrum;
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
/** The median of what `hpge tune` finds for three germanium channels of LEGEND-200 (p03 r001, in legend-testdata). */
const LEGEND_NOISE: NoiseSpectrum = {
  band_ends_in_MHz: [0.1, 0.3, 1, 3, 5, 7, 9, 11, 13, 16, 19, 23, 31.25],
  density_in_adc2_per_MHz: [85, 19, 17, 16, 19, 14, 12, 10, 9.1, 8.3, 2.1, 1.1, 0.82],
};
/** If only one of these two is given, the other has this value, as in release 1.0.0. */
const WHITE_AND_PINK = { white_noise_in_adc: 12, pink_noise_in_adc: 4 } as const;
export const NO_NOISE = { white_noise_in_adc: 0, pink_noise_in_adc: 0, noise_spectrum: undefined } as const;
const SHARE_BEFORE_TRIGGER = 2880 / 8192;

function checkSpectrum(
  { band_ends_in_MHz: ends, density_in_adc2_per_MHz: densities }: NoiseSpectrum,
  file?: string,
): void {
  if (ends.length !== densities.length) {
    throw new HpgeError(`there are ${ends.length} bands and ${densities.length} densities`, {
      file,
      field: "noise_spectrum",
      remedy: "Give one density for each band.",
    });
  }
  const fall = ends.findIndex((end, band) => end <= ends[band - 1]);
  if (fall < 0) return;
  throw new HpgeError(`${ends[fall]} follows ${ends[fall - 1]}`, {
    file,
    field: "noise_spectrum.band_ends_in_MHz",
    remedy: "List the bands from low to high.",
  });
}

/** Refuses anything but electronics settings, and drops keys that are left undefined. */
export function checkElectronics(data: unknown, file?: string): Partial<Electronics> {
  checkSchema(validate, data, file);
  const { [PROVENANCE_KEY]: origin, ...settings } = data as Partial<Electronics> & {
    [PROVENANCE_KEY]?: Provenance;
  };
  if (origin) checkFormatVersion(origin.format_version, file);
  if (settings.noise_spectrum) checkSpectrum(settings.noise_spectrum, file);
  return Object.fromEntries(Object.entries(settings).filter(([, value]) => value !== undefined));
}

/** The kinds of noise add up, so the default spectrum applies only if none is given. */
function defaultNoise(given: Partial<Electronics>): Pick<Electronics, keyof typeof NO_NOISE> {
  const silent = { white_noise_in_adc: 0, pink_noise_in_adc: 0 };
  if (given.baselines || given.noise_spectrum) return silent;
  const isSet = "white_noise_in_adc" in given || "pink_noise_in_adc" in given;
  return isSet ? WHITE_AND_PINK : { ...silent, noise_spectrum: LEGEND_NOISE };
}

/** Checks settings, and fills in the defaults. */
export function completeElectronics(settings: Partial<Electronics>): Electronics {
  const given = checkElectronics(settings);
  const chosen = { ...DEFAULTS, ...defaultNoise(given), ...given };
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
