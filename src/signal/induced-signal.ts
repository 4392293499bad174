import { HpgeError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import type { Field } from "../field/field.js";
import { ChargeSimulator, stepsInside } from "./charge.js";
import { inRange, wholeInRange } from "./check-range.js";
import { allocateDepositBlock, type DepositBlock } from "./deposit-block.js";
import type { Sampling } from "./drift/pulse.js";
import { LastUsed } from "./last-used.js";
import { type ChargeOptions, chargeSettings } from "./settings.js";

/** In the detector's frame: mm, keV and ns. */
export interface Deposit {
  readonly x: number;
  readonly y: number;
  readonly z: number;
  readonly energy: number;
  /** Default: 0. The signal starts at the earliest deposit. */
  readonly time?: number;
}

export interface SamplingOptions {
  /** ns. Default: 1. */
  readonly period?: number;
  /** Default: 5000. */
  readonly samples?: number;
}

/** How `inducedSignal` moves the charge and samples it. */
export interface SignalOptions extends ChargeOptions, SamplingOptions {}

/** Induced charge in keV; sample `i` is at `i·period` ns. */
export interface InducedSignal {
  readonly period: number;
  /** The sum of `electrons` and `holes`. */
  readonly charge: Float32Array;
  readonly electrons: Float32Array;
  readonly holes: Float32Array;
  /** The charge once every carrier has stopped, even if that is after the last sample. */
  readonly collected: number;
}

export function chargeSampling({ period = 1, samples = 5000 }: SamplingOptions): Sampling {
  return {
    period: inRange("period", period, 0.01, 1000),
    samples: wholeInRange("samples", samples, 2, LIMITS.waveformSamples),
  };
}

/** One event of deposits that must all lie in the crystal. */
export function eventInside(
  field: Field,
  deposits: readonly Deposit[],
): { block: DepositBlock; inside: Uint8Array } {
  const block = allocateDepositBlock(1, deposits.length);
  block.offsets[1] = deposits.length;
  for (const [step, deposit] of deposits.entries()) {
    for (const key of ["x", "y", "z", "energy"] as const) block[key][step] = deposit[key];
    block.time[step] = deposit.time ?? 0;
  }
  const inside = stepsInside(field, block);
  const stray = deposits[inside.indexOf(0)];
  if (!stray) return { block, inside };
  throw new HpgeError(`(${stray.x}, ${stray.y}, ${stray.z}) lies outside ${field.detector.name}`, {
    remedy: "Give mm from the centre of the p+ face, with z along the axis.",
  });
}

const simulators = new LastUsed<ChargeSimulator>();

/**
 * The charge that one event induces on a contact, without electronics. By default the deposits are
 * point charges, and the n+ layer is dead.
 *
 * ```ts
 * import { loadDetector } from "hpge";
 * import { solveField } from "hpge/field";
 * import { inducedSignal } from "hpge/signal";
 * const field = await solveField(await loadDetector("example:icpc"));
 * const { charge, holes } = inducedSignal(field, [{ x: 20, y: 0, z: 40, energy: 2039 }]);
 * ```
 */
export function inducedSignal(
  field: Field,
  deposits: readonly Deposit[],
  options: SignalOptions = {},
): InducedSignal {
  const sampling = chargeSampling(options);
  const setup = { settings: chargeSettings(options, field.detector), sampling, separate: true };
  const { block, inside } = eventInside(field, deposits);
  const simulator = simulators.get(field, setup, () => new ChargeSimulator(field, setup));
  simulator.simulate(block, 0, inside);
  const { electron, hole } = simulator.pulses;
  const electrons = electron.values(sampling.samples).slice();
  const holes = hole.values(sampling.samples).slice();
  const charge = new Float32Array(sampling.samples);
  for (let i = 0; i < charge.length; i++) charge[i] = electrons[i] + holes[i];
  return { period: sampling.period, charge, electrons, holes, collected: electron.level + hole.level };
}
