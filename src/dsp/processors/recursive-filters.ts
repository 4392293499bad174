import { type Definition, demand, type LaneProcessor, type Setup } from "../engine/processor.js";
import { arithmetic, OPERATIONS } from "../lanes/arithmetic.js";
import { type Recursion, recursive } from "../lanes/running.js";
import type { Lanes } from "../lanes/workspace.js";

const decayPerSample = (tau: number): number => Math.exp(-1 / tau);

function filtering(wIn: Lanes, wOut: Lanes, recursion: Recursion): () => void {
  return () => recursive(wIn, wOut, recursion);
}

function checkLength({ n }: Setup): void {
  demand(n > 3, "w_in", "it needs more than 3 samples");
}

/** `bl_subtract(waveform, baseline, wf_blsub)` subtracts a baseline, which is in the waveform's unit. */
const blSubtract: LaneProcessor = {
  name: "bl_subtract",
  signature: "w_in[n], each a_baseline, out w_out[n]",
  lanes(wIn: Lanes, baseline: Lanes, wOut: Lanes): () => void {
    const level = wIn.workspace.lanes(1, wIn.isFloat64);
    return () => {
      level.values.set(baseline.values);
      arithmetic(OPERATIONS.subtract, wIn, level, wOut);
    };
  },
};

/** `pole_zero(wf_blsub, 400*us, wf_pz)` undoes an exponential decay. The decay time is in samples. */
const poleZero: LaneProcessor = {
  name: "pole_zero",
  signature: "w_in[n], t_tau, out w_out[n]",
  lanes: (wIn: Lanes, tau: number, wOut: Lanes) =>
    filtering(wIn, wOut, { b: [1, -decayPerSample(tau)], a: [-1] }),
};

export function doublePoleZeroRecursion(tau1: number, tau2: number, fraction: number): Recursion {
  const [p, q] = [tau1, tau2].map(decayPerSample);
  const zero = q + fraction * (p - q);
  return { b: [1, -p - q, p * q], a: [-1 - zero, zero], passed: 2 };
}

/**
 * `double_pole_zero(wf_blsub, 400*us, 2*us, 0.02, wf_pz)` undoes two decays, the second of weight `frac`. The
 * decay times are in samples, and `frac` has no unit.
 */
const doublePoleZero: LaneProcessor = {
  name: "double_pole_zero",
  signature: "w_in[n], t_tau1, t_tau2, frac, out w_out[n]",
  check: checkLength,
  lanes: (wIn: Lanes, tau1: number, tau2: number, fraction: number, wOut: Lanes) =>
    filtering(wIn, wOut, doublePoleZeroRecursion(tau1, tau2, fraction)),
};

/**
 * `rc_cr2(wf_blsub, 300*ns, wf_bipolar)` integrates once and differentiates twice. The time constant is in
 * samples.
 */
const rcCr2: LaneProcessor = {
  name: "rc_cr2",
  signature: "w_in[n], t_tau, out w_out[n]",
  check(setup) {
    checkLength(setup);
    demand(setup.t_tau >= 0, "t_tau", "it must not be negative");
  },
  lanes(wIn: Lanes, tau: number, wOut: Lanes): () => void {
    const p = decayPerSample(tau);
    return filtering(wIn, wOut, { b: [1, -2, 1], a: [-3 * p, 3 * p * p, -(p ** 3)], passed: 3 });
  },
};

export const recursiveFilters: readonly Definition[] = [blSubtract, poleZero, doublePoleZero, rcCr2];
