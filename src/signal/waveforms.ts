import { checkLimit, LIMITS } from "../core/limits.js";
import type { Field } from "../field/field.js";
import { ChargeSimulator, stepsInside } from "./charge.js";
import { STREAM } from "./constants.js";
import type { DepositBlock } from "./deposit-block.js";
import type { DriftField } from "./drift/drifter.js";
import { Digitiser } from "./electronics/digitiser.js";
import { presummed, windowed } from "./electronics/reduced-traces.js";
import type { Electronics } from "./electronics/settings.js";
import { eventRandom } from "./event-random.js";
import { allocateTruth, describeSteps, type Truth } from "./truth.js";
import { planWaveforms, type WaveformOptions, type WaveformPlan } from "./waveform-plan.js";

/** Counts of what a user may not expect. */
export interface Losses {
  /** All steps, inside the crystal or not. */
  steps: number;
  /** Steps outside the crystal, which are left out. */
  outsideSteps: number;
  /** Their energy in keV. */
  outsideEnergy: number;
  /** Events of whose charge more than 1 % comes after the trace's end. */
  unfinishedEvents: number;
  /** Events whose pulse exceeds the digitiser's range. */
  saturatedEvents: number;
}

/** A row for each event of a `DepositBlock`. */
export interface WaveformBlock {
  readonly eventNumbers: Float64Array;
  /** The traces, one after another: ADC codes, or keV if ideal. */
  readonly values: Uint16Array | Float32Array;
  /** If the electronics ask for them. */
  readonly presummed?: Uint32Array;
  readonly windowed?: Uint16Array;
  /** Each pulse's height without noise, in the unit of `values`. */
  readonly heights: Float32Array;
  readonly truth: Truth;
  readonly losses: Losses;
}

/** Simulates block after block with the same field and settings. */
export interface WaveformSimulator {
  /** ns. */
  readonly period: number;
  readonly samples: number;
  /** With the defaults filled in; absent for ideal waveforms. */
  readonly electronics?: Electronics;
  /**
   * An event's waveform depends on its steps, its number and the seed, and on nothing else.
   * The `values` of an earlier result that is no longer needed, given as `reuse`, save an allocation.
   */
  simulate(block: DepositBlock, reuse?: WaveformBlock["values"]): WaveformBlock;
}

const UNFINISHED_SHARE = 0.01;

export function noLosses(): Losses {
  return { steps: 0, outsideSteps: 0, outsideEnergy: 0, unfinishedEvents: 0, saturatedEvents: 0 };
}

function countOutside({ energy }: DepositBlock, inside: Uint8Array): Losses {
  const losses = { ...noLosses(), steps: inside.length };
  for (let step = inside.indexOf(0); step >= 0; step = inside.indexOf(0, step + 1)) {
    losses.outsideSteps++;
    losses.outsideEnergy += energy[step];
  }
  return losses;
}

function reducedTraces(codes: Uint16Array, { samples, presum, window }: Electronics): Partial<WaveformBlock> {
  return {
    presummed: presum === undefined ? undefined : presummed(codes, samples, presum),
    windowed: window && windowed(codes, samples, window),
  };
}

export function simulatorFor(field: DriftField, plan: WaveformPlan): WaveformSimulator {
  const { settings, period, samples, electronics, levels } = plan;
  const digitiser = electronics && new Digitiser(electronics, plan.baselines);
  const sampling = digitiser?.chargeSampling ?? { period, samples };
  const charges = new ChargeSimulator(field, { settings, sampling, levels });
  const pulse = charges.pulses.hole;
  // The amplifier on the n+ contact inverts, so that its pulses rise too.
  const polarity = settings.contact === "pplus" ? 1 : -1;
  const headroom = electronics ? electronics.saturation_in_adc - electronics.baseline_in_adc : Infinity;

  function simulate(block: DepositBlock, reuse?: WaveformBlock["values"]): WaveformBlock {
    const inside = stepsInside(field, block);
    const events = block.eventNumbers.length;
    checkLimit(events * samples, LIMITS.samplesInMemory, "samples", {
      remedy: "Simulate fewer events at a time, or use simulateFile.",
    });
    const Values = digitiser ? Uint16Array : Float32Array;
    const fits = reuse instanceof Values && reuse.length >= events * samples;
    const values = fits ? reuse.subarray(0, events * samples) : new Values(events * samples);
    const heights = new Float32Array(events);
    const truth = allocateTruth(events);
    const losses = countOutside(block, inside);
    for (let event = 0; event < events; event++) {
      const { active, bulk, late } = charges.simulate(block, event, inside);
      const { level } = pulse;
      const charge = pulse.values(digitiser ? 0 : samples);
      const last = charge[charge.length - 1];
      if (digitiser) {
        const random = eventRandom(settings.seed, STREAM.noise, block, event);
        const row = (values as Uint16Array).subarray(event * samples, (event + 1) * samples);
        heights[event] = digitiser.digitise(charge, polarity, random, row);
      } else {
        values.set(charge, event * samples);
        heights[event] = polarity * last;
      }
      describeSteps(truth, block, event, inside);
      truth.active_energy[event] = active;
      truth.bulk_energy[event] = bulk;
      truth.collected_energy[event] = polarity * level;
      truth.drift_time[event] = sampling.period * pulse.crossing(0.9);
      if (late + Math.abs(level - last) > UNFINISHED_SHARE * active) losses.unfinishedEvents++;
      if (heights[event] > headroom) losses.saturatedEvents++;
    }
    const reduced = electronics && reducedTraces(values as Uint16Array, electronics);
    return { ...reduced, eventNumbers: block.eventNumbers.slice(), values, heights, truth, losses };
  }

  return { period, samples, electronics, simulate };
}

/**
 * Prepares the simulation of many events in memory.
 *
 * ```ts
 * import { loadDetector } from "hpge";
 * import { solveField } from "hpge/field";
 * import { generateEvents, waveformSimulator } from "hpge/signal";
 * const field = await solveField(await loadDetector("example:icpc"));
 * const simulator = waveformSimulator(field, { samples: 1024, electronics: { white_noise_in_adc: 5 } });
 * const { values, truth } = simulator.simulate(generateEvents(field.detector, 100));
 * ```
 */
export function waveformSimulator(field: Field, options: WaveformOptions = {}): WaveformSimulator {
  return simulatorFor(field, planWaveforms(field, options));
}
