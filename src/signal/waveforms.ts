import type { Contact } from "../assembly/assembly.js";
import { checkLimit, LIMITS } from "../core/limits.js";
import type { AnyField } from "../field/any-field.js";
import { ChargeSimulator } from "./charge.js";
import { STREAM } from "./constants.js";
import type { DepositBlock } from "./deposit-block.js";
import type { Pulses } from "./drift/pulse.js";
import { Digitiser } from "./electronics/digitiser.js";
import { presummed, windowed } from "./electronics/reduced-traces.js";
import type { Electronics } from "./electronics/settings.js";
import { eventRandom } from "./event-random.js";
import type { Channel } from "./readout.js";
import { stepsInside } from "./sensor.js";
import { allocateTruth, describeSteps, type Truth } from "./truth.js";
import { planWaveforms, type WaveformOptions, type WaveformPlan } from "./waveform-plan.js";

/** Counts of the steps and events that the waveforms do not show in full. */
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

/**
 * A row for each event of a `DepositBlock`. Where several contacts are read, the traces and `heights` hold all
 * events of the first contact, then all of the next.
 */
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
  /** The contacts that are read, in the order of their traces; absent for the one contact of a LEGEND or siggen detector. */
  readonly contacts?: readonly Contact[];
  /**
   * An event's waveform depends on its steps, its number and the seed, and on nothing else.
   * The `values` of an earlier result that is no longer needed, given as `reuse`, save an allocation.
   */
  simulate(block: DepositBlock, reuse?: WaveformBlock["values"]): WaveformBlock;
}

/** It defines `unfinishedEvents`. */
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

/** The charge that the contacts collect, in keV: that of the holes or of the electrons, whichever is more. */
function collectedEnergy(pulses: Pulses, channels: readonly Channel[]): number {
  let [holes, electrons] = [0, 0];
  for (let channel = 0; channel < channels.length; channel++) {
    const charge = channels[channel].polarity * pulses.level(channel);
    if (channels[channel].collects === "hole") holes += charge;
    else electrons += charge;
  }
  return Math.abs(holes) >= Math.abs(electrons) ? holes : electrons;
}

/** The first channel whose final charge is the largest, within 1 %. */
function leadingChannel(pulses: Pulses, channels: readonly Channel[]): number {
  let leading = 0;
  for (let channel = 1; channel < channels.length; channel++)
    if (Math.abs(pulses.level(channel)) > 1.01 * Math.abs(pulses.level(leading))) leading = channel;
  return leading;
}

export function simulatorFor(field: AnyField, plan: WaveformPlan): WaveformSimulator {
  const { settings, readout, period, samples, electronics, levels } = plan;
  const { channels } = readout;
  const digitiser = electronics && new Digitiser(electronics, plan.baselines);
  const sampling = digitiser?.chargeSampling ?? { period, samples };
  const charges = new ChargeSimulator(field, { settings, readout, sampling, levels });
  const pulses = charges.pulses.hole;
  const headroom = electronics ? electronics.saturation_in_adc - electronics.baseline_in_adc : Infinity;

  /** Writes each channel's trace of the last event. Returns whether one saturates. */
  function record(
    block: DepositBlock,
    event: number,
    values: WaveformBlock["values"],
    heights: Float32Array,
  ): boolean {
    const random = digitiser && eventRandom(settings.seed, STREAM.noise, block, event);
    let saturates = false;
    for (let channel = 0; channel < channels.length; channel++) {
      const { polarity } = channels[channel];
      const row = channel * block.eventNumbers.length + event;
      if (digitiser && random) {
        const codes = (values as Uint16Array).subarray(row * samples, (row + 1) * samples);
        heights[row] = digitiser.digitise(pulses.values(channel), polarity, random, codes);
      } else {
        const charge = pulses.values(channel, samples);
        values.set(charge, row * samples);
        heights[row] = polarity * charge[samples - 1];
      }
      saturates ||= heights[row] > headroom;
    }
    return saturates;
  }

  function simulate(block: DepositBlock, reuse?: WaveformBlock["values"]): WaveformBlock {
    const inside = stepsInside(field, block);
    const events = block.eventNumbers.length;
    const size = channels.length * events * samples;
    checkLimit(size, LIMITS.samplesInMemory, "samples", {
      remedy: "Simulate fewer events at a time, or use simulateFile.",
    });
    const Values = digitiser ? Uint16Array : Float32Array;
    const values =
      reuse instanceof Values && reuse.length >= size ? reuse.subarray(0, size) : new Values(size);
    const heights = new Float32Array(channels.length * events);
    const truth = allocateTruth(events);
    const losses = countOutside(block, inside);
    for (let event = 0; event < events; event++) {
      const { active, bulk, late } = charges.simulate(block, event, inside);
      if (record(block, event, values, heights)) losses.saturatedEvents++;
      const leading = leadingChannel(pulses, channels);
      const missing = pulses.level(leading) - (pulses.values(leading).at(-1) as number);
      describeSteps(truth, block, event, inside);
      truth.active_energy[event] = active;
      truth.bulk_energy[event] = bulk;
      truth.collected_energy[event] = collectedEnergy(pulses, channels);
      truth.drift_time[event] = sampling.period * pulses.crossing(leading, 0.9);
      if (late + Math.abs(missing) > UNFINISHED_SHARE * active) losses.unfinishedEvents++;
    }
    const reduced = electronics && reducedTraces(values as Uint16Array, electronics);
    return { ...reduced, eventNumbers: block.eventNumbers.slice(), values, heights, truth, losses };
  }

  const contacts = readout.numbered ? channels.map(({ contact }) => contact) : undefined;
  return { period, samples, electronics, contacts, simulate };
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
export function waveformSimulator(field: AnyField, options: WaveformOptions = {}): WaveformSimulator {
  return simulatorFor(field, planWaveforms(field, options));
}
