import type { Observer } from "../../core/observer.js";
import type { Block } from "../block.js";
import type { ChainConfig } from "../chain/config.js";
import { germaniumChain } from "./chain.js";
import { type Decay, fitDecay } from "./decay.js";
import { type PulseSurvey, settlingTime, surveyPulses } from "./pulses.js";
import {
  baselineSamples,
  FLASHCAM_SATURATION,
  type Readout,
  USUAL_DECAY_NS,
  warnOfShortWindows,
} from "./readout.js";
import { findWaveforms, type Traces } from "./traces.js";

/** What is known of the electronics that recorded a table. */
export interface KnownElectronics {
  /** From the user. */
  readonly given?: Partial<Readout>;
  /** From the simulation that wrote the file. It counts only for traces of its own period and length. */
  readonly recorded?: Partial<Readout>;
}

/**
 * Where the trigger is assumed if the first rows hold no pulse, as a share of the trace. LEGEND's lies at 48 of 131 µs.
 */
const USUAL_TRIGGER_SHARE = 0.35;
/** A presummed trace hides saturation, so LEGEND's raw tier has the last two itself. */
const COPIED = ["eventnumber", "timestamp", "baseline", "daqenergy", "t_sat_lo", "t_sat_hi"];

/** The trigger as a sample of these traces, which may be presummed; nothing if it belongs to traces of another length. */
function knownTrigger(known: Partial<Readout>, { period, samples }: Traces): number | undefined {
  const { trigger_in_samples: trigger, period_in_ns: knownPeriod = period } = known;
  if (trigger === undefined) return undefined;
  const scale = knownPeriod / period;
  const isSameLength = Math.abs((known.samples ?? samples / scale) * scale - samples) < 1;
  return isSameLength && trigger * scale < samples - 2 ? Math.round(trigger * scale) : undefined;
}

function triggerOf(
  known: Partial<Readout>,
  traces: Traces,
  survey: PulseSurvey | undefined,
  { onWarning }: Observer,
): number {
  const trigger = knownTrigger(known, traces);
  if (trigger === undefined) {
    if (known.trigger_in_samples !== undefined) {
      onWarning?.("the electronics describe traces of another length, so their trigger is not used");
    }
    const assumed = Math.round(USUAL_TRIGGER_SHARE * traces.samples);
    if (!survey) {
      onWarning?.(
        `its first rows hold no pulse, so the trigger is taken as sample ${assumed}: set it with --electronics`,
      );
    }
    if (survey?.isUncertain) {
      onWarning?.(
        `few pulses in its first rows agree on the trigger, taken as sample ${survey.trigger}: set it with --electronics`,
      );
    }
    return Math.min(survey?.trigger ?? assumed, traces.samples - 8);
  }
  if (
    survey &&
    survey.middle < baselineSamples({ period_in_ns: traces.period, trigger_in_samples: trigger })
  ) {
    const middle = Math.round(survey.middle);
    onWarning?.(`most pulses rise near sample ${middle}, inside the baseline: lower trigger_in_samples`);
  }
  return trigger;
}

function assumedDecay({ onWarning }: Observer): Decay {
  const assumed = `a decay time of ${USUAL_DECAY_NS / 1000} us is assumed`;
  onWarning?.(`its first rows hold no pulse with a clean tail, so ${assumed}`);
  return { decay_in_ns: USUAL_DECAY_NS };
}

/** Completes what is known of the electronics by estimates from the traces. */
function estimateReadout(traces: Traces, known: Partial<Readout>, observer: Observer): Readout {
  const { period, samples } = traces;
  const survey = surveyPulses(traces);
  if (survey?.areFalling) {
    observer.onWarning?.(
      "its pulses fall, so only the baseline's columns are right: give a chain (-c) that inverts them",
    );
  }
  const pulses = survey?.clean ?? [];
  const rise = known.rise_in_ns ?? settlingTime(pulses, period);
  const decay =
    known.decay_in_ns === undefined ? (fitDecay(pulses, period, rise)?.decay ?? assumedDecay(observer)) : {};
  return {
    saturation_in_adc: traces.areCodes ? (survey?.saturation ?? FLASHCAM_SATURATION) : undefined,
    ...(decay as Decay),
    ...known,
    period_in_ns: period,
    samples,
    trigger_in_samples: triggerOf(known, traces, survey, observer),
    rise_in_ns: rise,
  };
}

/** The germanium chain for a table, of which `sample` holds the first rows. What is not known is estimated from them. */
export function defaultChain(
  sample: Block,
  { given, recorded, ...observer }: KnownElectronics & Observer = {},
): ChainConfig {
  const { columns, traces } = findWaveforms(sample);
  const applies = recorded && knownTrigger(recorded, traces) !== undefined;
  const readout = estimateReadout(traces, { ...(applies && recorded), ...given }, observer);
  warnOfShortWindows(readout, observer);
  return germaniumChain(
    readout,
    columns,
    COPIED.filter((name) => name in sample.columns),
  );
}
