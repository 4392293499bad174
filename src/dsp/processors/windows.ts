import { type Definition, demand, type LaneProcessor, type Setup } from "../engine/processor.js";
import { arithmetic, OPERATIONS } from "../lanes/arithmetic.js";
import { movingMean, trapezoid } from "../lanes/running.js";
import type { Lanes } from "../lanes/workspace.js";

/** Checks the lengths of a trapezoid, whose `fall` is its `rise` unless given. */
export function checkTrapezoid({ n, rise, flat, fall = rise }: Setup): void {
  demand(rise >= 1, "rise", `it must be at least 1 sample, not ${rise}`);
  demand(flat >= 0, "flat", "it must not be negative");
  demand(fall >= 1, "fall", `it must be at least 1 sample, not ${fall}`);
  const width = rise + flat + fall;
  demand(width <= n, "rise", `the trapezoid is ${width} samples wide, and the waveform has ${n}`);
}

/**
 * `trap_filter(wf_pz, 10*us, 3*us, wf_trap)` is the difference of two sums. The rise and the flat top are in
 * samples, and the result is in the waveform's unit times samples.
 */
const trapFilter: LaneProcessor = {
  name: "trap_filter",
  signature: "w_in[n], rise: i, flat: i, out w_out[n]",
  check: checkTrapezoid,
  lanes:
    ({ workspace, isFloat64, address, length }: Lanes, rise: number, flat: number, wOut: Lanes) =>
    () =>
      workspace.run.trapezoidSum(isFloat64, address, wOut.address, length, rise, flat),
};

/**
 * `trap_norm(wf_pz, 10*us, 3*us, wf_trap)` is the difference of two means. The rise and the flat top are in
 * samples.
 */
const trapNorm: LaneProcessor = {
  name: "trap_norm",
  signature: "w_in[n], rise: i, flat: i, out w_out[n]",
  check: checkTrapezoid,
  lanes: (wIn: Lanes, rise: number, flat: number, wOut: Lanes) => () =>
    trapezoid(wIn, wOut, rise, flat, rise),
};

/**
 * `asym_trap_filter(wf_pz, 128*ns, 64*ns, 2*us, wf_atrap)` is `trap_norm` with an older mean of another
 * length. All lengths are in samples.
 */
const asymTrapFilter: LaneProcessor = {
  name: "asym_trap_filter",
  signature: "w_in[n], rise: i, flat: i, fall: i, out w_out[n]",
  check: checkTrapezoid,
  lanes: (wIn: Lanes, rise: number, flat: number, fall: number, wOut: Lanes) => () =>
    trapezoid(wIn, wOut, rise, flat, fall),
};

/** Rounds a length or index that lies within 1e-9 of a whole number. A conversion of units leaves such errors. */
export function snapToWhole(length: number): number {
  return Math.abs(length - Math.round(length)) < 1e-9 ? Math.round(length) : length;
}

function checkWindow({ n, length }: Setup): void {
  demand(snapToWhole(length) >= 1 && length < n, "length", `${length} samples are not from 1 to ${n - 1}`);
}

/**
 * `moving_window_left(wf, 96*ns, wf_smooth)` averages the samples up to each; `moving_window_right` those
 * from it on. The length is in samples.
 */
function movingWindow(name: string, backward: boolean): LaneProcessor {
  return {
    name,
    signature: "w_in[n], length, out w_out[n]",
    check: checkWindow,
    lanes: (wIn: Lanes, length: number, wOut: Lanes) => () =>
      movingMean(wIn, wOut, snapToWhole(length), backward),
  };
}

/**
 * `moving_window_multi(curr, 48*ns, 3, 0, curr_av)` averages in alternating directions (type 0), forward (1) or backward
 * (2). The length is in samples, and `num_mw` counts the passes.
 */
const movingWindowMulti: LaneProcessor = {
  name: "moving_window_multi",
  signature: "w_in[n], length, num_mw, mw_type: i, out w_out[n]",
  check(setup) {
    const { length, num_mw, mw_type } = setup;
    checkWindow(setup);
    demand(Number.isInteger(snapToWhole(length)), "length", `${length} is not a whole number of samples`);
    demand(
      Number.isInteger(num_mw) && num_mw >= 1 && num_mw <= 1000,
      "num_mw",
      "it must be a whole number from 1 to 1000",
    );
    demand([0, 1, 2].includes(mw_type), "mw_type", "it must be 0, 1 or 2");
  },
  lanes: (wIn: Lanes, length: number, passes: number, type: number, wOut: Lanes) => () => {
    const spare = wIn.workspace.scratch(wIn.length, wIn.isFloat64);
    let source = wIn;
    for (let pass = 0; pass < passes; pass++) {
      const target = (passes - pass) % 2 === 1 ? wOut : spare;
      movingMean(source, target, snapToWhole(length), type === 2 || (type === 0 && pass % 2 === 1));
      source = target;
    }
  },
};

/**
 * `avg_current(wf_pz, 1, curr(len(wf_pz) - 1))` is the slope over `length` samples. It is in the waveform's
 * unit per sample.
 */
const avgCurrent: LaneProcessor = {
  name: "avg_current",
  signature: "w_in[n], length, out w_out[m]",
  check(setup) {
    checkWindow(setup);
    const needed = setup.n - Math.trunc(snapToWhole(setup.length));
    demand(setup.m === needed, "w_out", `it has ${setup.m} samples, where ${needed} are needed`);
  },
  lanes(wIn: Lanes, length: number, wOut: Lanes): () => void {
    const later = wIn.slice(wIn.length - wOut.length, wIn.length);
    const divisor = wIn.workspace.lanes(1, wIn.isFloat64);
    divisor.values.fill(length);
    return () => {
      arithmetic(OPERATIONS.subtract, later, wIn, wOut);
      if (length !== 1) arithmetic(OPERATIONS.divide, wOut, divisor, wOut);
    };
  },
};

export const windows: readonly Definition[] = [
  trapFilter,
  trapNorm,
  asymTrapFilter,
  movingWindow("moving_window_left", false),
  movingWindow("moving_window_right", true),
  movingWindowMulti,
  avgCurrent,
];
