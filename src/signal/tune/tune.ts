import { HpgeError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { Random } from "../../core/random.js";
import type { Block } from "../../dsp/block.js";
import type { FineColumn } from "../../dsp/germanium/chain.js";
import { type DecayFit, fitDecay } from "../../dsp/germanium/decay.js";
import {
  type PulseSurvey,
  pulseOf,
  settlingTime,
  surveyPulses,
  withQuietBaseline,
} from "../../dsp/germanium/pulses.js";
import { baselineSamples } from "../../dsp/germanium/readout.js";
import { findWaveforms, meanOf, type Traces, tracesOf } from "../../dsp/germanium/traces.js";
import { quantile } from "../../dsp/routines/robust.js";
import type { Field } from "../../field/field.js";
import { Digitiser } from "../electronics/digitiser.js";
import type { NoiseSpectrum } from "../electronics/noise-spectrum.js";
import { checkElectronics, completeElectronics, type Electronics } from "../electronics/settings.js";
import type { DriftOptions } from "../settings.js";
import {
  joinSpectra,
  measureSpectrum,
  type NoiseFigures,
  noiseFigures,
  type QuietStretches,
  toSettings,
} from "./measure-noise.js";
import { fitRise, type RiseFit } from "./rise.js";

/** What the waveforms alone cannot tell. */
export interface TuningOptions extends DriftOptions, Observer {
  /** ADC counts for each keV, as from a calibration. Without it, simulations use the default gain. */
  readonly gain?: number;
  /** The field of the detector that gave the pulses. With it, the preamplifier's rise is fitted too. */
  readonly field?: Field;
}

/** The same quantity from the measured waveforms, and from waveforms simulated with the fitted electronics. */
export interface Compared<T> {
  readonly measured: T;
  readonly simulated: T;
}

/** Fitted electronics, and how well they reproduce the waveforms. */
export interface Tuning {
  /** Only what was fitted or given. */
  readonly electronics: Partial<Electronics>;
  /** How many baselines gave the noise, and how many pulses the decay. */
  readonly baselines: number;
  readonly pulses: number;
  readonly noise: Compared<NoiseFigures>;
  /** @internal */
  readonly spectrum: Compared<NoiseSpectrum>;
  /** @internal */
  readonly tail?: DecayFit["tail"];
  /** @internal */
  readonly rise?: RiseFit;
}

/** Stated limits: below the first the noise is not measured, and below the second a warning is given. */
const FEWEST_QUIET_SAMPLES = 16;
const FEW_PULSES = 5;
/** The comparison simulates baselines of this many samples in all, which give the RMS of white noise to 0.1 %. */
const SIMULATED_SAMPLES = 2 ** 19;
/**
 * The spectrum of a presummed trace is used up to this share x of its sampling rate. There the summing leaves
 * sinc²(x) = 95 % of the power.
 */
const PRESUMMED_RANGE = 1 / 8;
const HIGHEST_CODE = 65535;

function quietStretches({ rows, period }: Traces, samples: number): QuietStretches {
  if (!(samples >= FEWEST_QUIET_SAMPLES)) {
    throw new HpgeError(
      `fewer than ${FEWEST_QUIET_SAMPLES} samples lie before the pulses, too few to measure the noise`,
      {
        remedy: "Record a longer baseline.",
      },
    );
  }
  const finite = rows.filter((row) => Number.isFinite(meanOf(row, 0, samples)));
  if (finite.length === 0) throw new HpgeError("every waveform holds a NaN");
  return { rows: withQuietBaseline(finite, samples).map((row) => row.subarray(0, samples)), period };
}

/** The sampling of a table that keeps a presummed trace and a window is that of the window. */
function samplingOf(
  { period, samples }: Traces,
  fine?: FineColumn,
): Pick<Electronics, "period_in_ns" | "samples" | "presum" | "window"> {
  if (!fine) return { period_in_ns: period, samples };
  const presum = Math.round(period / fine.period);
  const window = { start_in_samples: Math.round(fine.start / fine.period), samples: fine.samples };
  return {
    period_in_ns: fine.period,
    samples: Math.max(samples * presum, window.start_in_samples + window.samples),
    presum,
    window,
  };
}

/** The baselines at the full sampling rate and their spectrum; and that spectrum with the low end from a presummed trace. */
function measureNoise(
  whole: QuietStretches,
  edges: Traces,
  fine?: FineColumn,
): { baselines: QuietStretches; spectrum: NoiseSpectrum; joined: NoiseSpectrum } {
  const spectrum = measureSpectrum(whole);
  if (!fine) return { baselines: whole, spectrum, joined: spectrum };
  const quiet = Math.floor((whole.rows[0].length * whole.period - fine.start) / fine.period);
  const baselines = quietStretches(edges, Math.min(quiet, fine.samples));
  const high = measureSpectrum(baselines);
  return {
    baselines,
    spectrum: high,
    joined: joinSpectra(spectrum, (1000 * PRESUMMED_RANGE) / whole.period, high),
  };
}

function levelsOf(
  { rows }: QuietStretches,
  survey: PulseSurvey | undefined,
  { onWarning }: Observer,
): Partial<Electronics> {
  const means = rows.map((row) => meanOf(row, 0, row.length));
  const baseline = Math.round(quantile(means, 0.5));
  const saturation = Math.round(survey?.saturation ?? HIGHEST_CODE);
  if (baseline > 0 && baseline < saturation && saturation <= HIGHEST_CODE) {
    return { baseline_in_adc: baseline, ...(survey?.saturation && { saturation_in_adc: saturation }) };
  }
  onWarning?.(
    `simulated codes lie from 0 to ${HIGHEST_CODE}, so the baseline of ${baseline} is not taken over`,
  );
  return {};
}

/** Baselines of these electronics, each as long as the measured ones. */
function simulatedBaselines(electronics: Electronics, samples: number): QuietStretches {
  const digitiser = new Digitiser(electronics);
  const [random, codes] = [new Random(1), new Uint16Array(electronics.samples)];
  const count = Math.ceil(SIMULATED_SAMPLES / Math.max(samples, electronics.samples / 16));
  const rows = Array.from({ length: count }, () => {
    digitiser.digitise(Float32Array.of(0), 1, random, codes);
    return Float32Array.from(codes.subarray(0, samples));
  });
  return { rows, period: electronics.period_in_ns };
}

/** Fits the electronics to the waveforms of a block. */
export function tuneElectronics(block: Block, options: TuningOptions = {}): Tuning {
  const { gain, field, onWarning } = options;
  const { columns, traces } = findWaveforms(block);
  const { fine } = columns;
  const edges = fine ? tracesOf(block.columns[fine.name], block.rows) : traces;
  const sampling = samplingOf(traces, fine);
  const { period_in_ns: period } = sampling;

  const survey = surveyPulses(traces);
  const pulses = survey?.clean ?? [];
  const { decay, tail } = fitDecay(pulses, traces.period, settlingTime(pulses, traces.period)) ?? {};
  if (!decay) onWarning?.("no waveform has a clean rising pulse, so the decay time is not fitted");
  else if (pulses.length < FEW_PULSES)
    onWarning?.(`the decay time comes from fewer than ${FEW_PULSES} clean pulses`);

  const quiet = survey
    ? baselineSamples({ period_in_ns: traces.period, trigger_in_samples: survey.trigger })
    : traces.samples;
  const whole = quietStretches(traces, quiet);
  const { baselines: measured, spectrum, joined } = measureNoise(whole, edges, fine);
  const quietEdge = measured.rows[0].length;

  const edgePulses = pulses.map(({ trace }) => pulseOf(edges.rows[traces.rows.indexOf(trace)], quietEdge));
  const edgeTrace = { period_in_ns: period, samples: edges.samples, trigger_in_samples: quietEdge };
  const rise = field && decay && fitRise(edgePulses, { ...edgeTrace, ...decay }, field, options);
  // With the simulated delay, simulated pulses reach half of their height where the measured ones do.
  const triggerTime =
    survey && (rise ? survey.middle * traces.period - rise.delay : survey.trigger * traces.period);

  const electronics = checkElectronics({
    ...sampling,
    trigger_in_samples: triggerTime && Math.max(Math.round(triggerTime / period), 0),
    rise_in_ns: rise && Number(rise.rise.toFixed(1)),
    ...decay,
    gain_in_adc_per_keV: gain,
    ...levelsOf(whole, survey, options),
    noise_spectrum: toSettings(joined, edges.areCodes ? period : undefined),
  });
  const simulated = simulatedBaselines(completeElectronics(electronics), quietEdge);
  return {
    electronics,
    baselines: measured.rows.length,
    pulses: pulses.length,
    noise: { measured: noiseFigures(measured), simulated: noiseFigures(simulated) },
    spectrum: { measured: spectrum, simulated: measureSpectrum(simulated) },
    tail,
    rise,
  };
}
