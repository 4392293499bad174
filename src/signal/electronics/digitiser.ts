import { HpgeError } from "../../core/errors.js";
import type { Kernel } from "../../core/kernel.js";
import type { Random } from "../../core/random.js";
import { secondOrderCr } from "../../dsp/filters/circuits.js";
import { type Exports, kernel } from "../../generated/kernels/digitiser.js";
import type { Sampling } from "../drift/pulse.js";
import { seedKernelNoise } from "../seed-noise.js";
import { type NoiseSpectrum, noiseTables } from "./noise-spectrum.js";
import type { Electronics } from "./settings.js";

/** Traces without pulses, one after another, each with its mean taken off: in ADC counts. */
export interface Baselines {
  readonly values: Float32Array;
  /** The length of each. */
  readonly samples: number;
}

/** The length of the noise of a spectrum, and the addresses in the kernel that it is made with. */
type ColouredNoise = Record<"length" | "trace" | "scratch" | "weights" | "twiddles", number>;

/**
 * The charge is sampled at least this finely, in ns, before the preamplifier smooths it. With the default electronics
 * on the example ICPC, A/E is then within 0.09 % of its limit; 2 ns give 0.024 %, and 8 ns 0.35 %.
 */
const FINE_PERIOD = 4;
/** Bounds the memory for the charge, where the period is over 64 ns. */
const MOST_OVERSAMPLING = 16;
/** The 1/f noise is the sum of four noises of equal power, low-passed at these frequencies in GHz. */
const PINK_CORNERS = [1e-5, 1e-4, 1e-3, 1e-2];

/**
 * b0, b1 and a1 of one pole with the time constant `tau`, by the first-order hold: the filter is exact for a charge
 * that is linear between samples. Both times are ns.
 */
function riseSection(tau: number, period: number): number[] {
  const pole = Math.exp(-period / tau);
  const meanDecay = (tau / period) * -Math.expm1(-period / tau);
  return [1 - meanDecay, meanDecay - pole, -pole];
}

function sections(electronics: Electronics, finePeriod: number): Float64Array {
  const { rise_in_ns: rise, decay_in_ns: tau, second_decay: second } = electronics;
  // With no share in the second decay, a short one keeps its pole far from the first.
  const decay = secondOrderCr({ tau, tau2: second?.decay_in_ns ?? 1, fraction: second?.fraction ?? 0 });
  const { b0, b1, b2, a1, a2 } = decay.biquad(electronics.period_in_ns);
  return Float64Array.of(...riseSection(rise, finePeriod), b0, b1, b2, a1, a2);
}

/** Turns induced charge into ADC codes. */
export class Digitiser {
  /** How the charge must be sampled. */
  readonly chargeSampling: Sampling;
  readonly #kernel: Kernel<Exports> = kernel.instantiate();
  readonly #electronics: Electronics;
  readonly #baselines?: Baselines;
  readonly #oversampling: number;
  readonly #at: Record<"trace" | "codes" | "charge" | "sections" | "poles" | "scratch", number>;
  readonly #coloured?: ColouredNoise;

  constructor(electronics: Electronics, baselines?: Baselines) {
    const { period_in_ns: period, samples, trigger_in_samples: trigger } = electronics;
    if (baselines && !(baselines.samples >= samples && baselines.values.length >= baselines.samples)) {
      throw new HpgeError(`a trace of at least ${samples} samples is needed`, { field: "baselines" });
    }
    this.#electronics = electronics;
    this.#baselines = baselines;
    this.#oversampling = Math.min(Math.ceil(period / FINE_PERIOD), MOST_OVERSAMPLING);
    this.chargeSampling = {
      period: period / this.#oversampling,
      samples: (samples - trigger - 1) * this.#oversampling + 1,
    };
    this.#at = {
      trace: this.#kernel.allocate(4 * (samples + 8)),
      codes: this.#kernel.allocate(2 * (samples + 8)),
      charge: this.#kernel.allocate(4 * this.chargeSampling.samples),
      sections: this.#kernel.copyIn(sections(electronics, this.chargeSampling.period)),
      poles: this.#kernel.copyIn(
        Float32Array.from(PINK_CORNERS, (corner) => Math.exp(-2 * Math.PI * corner * period)),
      ),
      scratch: this.#kernel.allocate(32),
    };
    this.#coloured = electronics.noise_spectrum && this.#prepareSpectrum(electronics.noise_spectrum);
  }

  #prepareSpectrum(spectrum: NoiseSpectrum): ColouredNoise {
    const { period_in_ns: period, samples } = this.#electronics;
    const { length, weights, twiddles } = noiseTables(spectrum, period, samples);
    return {
      length,
      trace: this.#kernel.allocate(4 * length),
      scratch: this.#kernel.allocate(4 * length),
      weights: this.#kernel.copyIn(weights),
      twiddles: this.#kernel.copyIn(twiddles),
    };
  }

  #makeNoise(random: Random): void {
    const { samples, white_noise_in_adc: white, pink_noise_in_adc: pink } = this.#electronics;
    const run = this.#kernel.exports;
    const at = this.#at;
    seedKernelNoise(this.#kernel, random);
    const trace = this.#kernel.view(Float32Array, at.trace, samples);
    if (white > 0) run.fillNormal(at.trace, samples, white);
    else trace.fill(0);
    if (pink > 0)
      run.addPinkNoise(at.trace, samples, at.poles, pink / Math.sqrt(PINK_CORNERS.length), at.scratch);
    if (this.#coloured) {
      const { trace: noise, length, weights, twiddles, scratch } = this.#coloured;
      run.fillNormal(noise, length, 1);
      run.colourNoise(noise, length, weights, twiddles, scratch);
      run.addTrace(at.trace, samples, noise);
    }
    if (!this.#baselines) return;
    const { values, samples: length } = this.#baselines;
    const first =
      random.integer(Math.floor(values.length / length)) * length + random.integer(length - samples + 1);
    for (let i = 0; i < samples; i++) trace[i] += values[first + i];
  }

  /** Writes the trace of a charge in keV, which stays at its last value. Returns the pulse's height without noise. */
  digitise(charge: Float32Array, polarity: number, random: Random, codes: Uint16Array): number {
    const {
      samples,
      trigger_in_samples: trigger,
      baseline_in_adc: baseline,
      saturation_in_adc: highest,
    } = this.#electronics;
    const run = this.#kernel.exports;
    const at = this.#at;
    const gain = polarity * this.#electronics.gain_in_adc_per_keV;
    this.#makeNoise(random);
    this.#kernel.view(Float32Array, at.charge, charge.length).set(charge);
    const height = run.addResponse(
      at.trace + 4 * trigger,
      samples - trigger,
      at.charge,
      charge.length,
      this.#oversampling,
      at.sections,
      gain,
    );
    run.quantise(at.trace, samples, baseline, highest, at.codes);
    codes.set(this.#kernel.view(Uint16Array, at.codes, samples));
    return height;
  }
}
