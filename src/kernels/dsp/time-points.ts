import { Lane } from "./lane";
import { OneLane } from "./one-lane";

// A mode is the code of its letter. Functions that return a number give a bit for each lane that they refuse.

/** The first sample, from `start` toward `end`, that is at or short of the level while the next is beyond it. */
function lastBeforeCrossing<T>(trace: usize, level: f64, start: i32, end: i32, step: i32): f64 {
  if ((end - start) * step <= 0) return NaN;
  const stride = Lane.at<T>(0, step);
  const stop = Lane.at<T>(trace, end + step);
  let p = Lane.at<T>(trace, start);
  if (<f64>load<T>(p) < level) {
    do p += stride;
    while (p !== stop && <f64>load<T>(p) < level);
  } else if (<f64>load<T>(p) > level) {
    do p += stride;
    while (p !== stop && <f64>load<T>(p) > level);
  }
  while (p !== stop && <f64>load<T>(p) === level) p += stride;
  return p === stop ? NaN : <f64>(<i32>((p - trace) / Lane.stride<T>()) - step);
}

function crossingOf<T>(
  source: usize,
  length: i32,
  levels: usize,
  starts: usize,
  forward: bool,
  times: usize,
): i32 {
  let refused = 0;
  for (let lane = 0; lane < 4; lane++) {
    const start = OneLane.snapToWhole(OneLane.scalar(starts, lane));
    if (OneLane.isIndex(start, length)) {
      const trace = OneLane.of<T>(source, lane);
      const level = OneLane.scalar(levels, lane);
      const end = forward ? length - 1 : 0;
      OneLane.put<T>(times, lane, lastBeforeCrossing<T>(trace, level, <i32>start, end, forward ? 1 : -1));
    } else refused |= 1 << lane;
  }
  return refused;
}

/** Walks from each lane's start, which must be the index of a sample, to its level. */
export function crossing(
  isFloat64: bool,
  source: usize,
  length: i32,
  levels: usize,
  starts: usize,
  forward: bool,
  times: usize,
): i32 {
  return isFloat64
    ? crossingOf<f64>(source, length, levels, starts, forward, times)
    : crossingOf<f32>(source, length, levels, starts, forward, times);
}

const STRAIGHT_LINE = 0x6c;
const MIDDLE = 0x6e;
const NEARER = 0x72;
const AFTER = 0x61;
const FOLLOWING = 0x66;

function crossingTime<T>(trace: usize, length: i32, level: f64, start: f64, forward: bool, mode: i32): f64 {
  if (!(start >= 0 && start < <f64>length)) return NaN;
  const before = forward
    ? lastBeforeCrossing<T>(trace, level, <i32>start, length - 1, 1)
    : lastBeforeCrossing<T>(trace, level, <i32>start, 0, -1) - 1;
  if (!(before >= 0)) return NaN;
  const first = OneLane.sample<T>(trace, <i32>before);
  const fraction = (level - first) / (OneLane.sample<T>(trace, <i32>before + 1) - first);
  if (mode === STRAIGHT_LINE) return before + fraction;
  if (mode === MIDDLE) return before + 0.5;
  return mode === AFTER || mode === FOLLOWING || (mode === NEARER && fraction >= 0.5) ? before + 1 : before;
}

/** As `crossing`, from any time, and with the place between the two samples chosen by `mode`. */
export function interpolatedCrossing(
  isFloat64: bool,
  source: usize,
  length: i32,
  levels: usize,
  starts: usize,
  forward: bool,
  mode: i32,
  times: usize,
): void {
  for (let lane = 0; lane < 4; lane++) {
    const level = OneLane.scalar(levels, lane);
    const start = OneLane.scalar(starts, lane);
    if (isFloat64) {
      const time = crossingTime<f64>(OneLane.of<f64>(source, lane), length, level, start, forward, mode);
      OneLane.put<f64>(times, lane, time);
    } else {
      const time = crossingTime<f32>(OneLane.of<f32>(source, lane), length, level, start, forward, mode);
      OneLane.put<f32>(times, lane, time);
    }
  }
}

/** The next sample after which the trace rises above `high` or falls below `low`; -1 if there is none. */
function nextThresholdCrossing<T>(trace: usize, length: i32, from: i32, high: f64, low: f64): i32 {
  if (from >= length) return -1;
  let previous = OneLane.sample<T>(trace, from);
  for (let i = from + 1; i < length; i++) {
    const value = OneLane.sample<T>(trace, i);
    if ((value > high && previous <= high) || (value < low && previous >= low)) return i - 1;
    previous = value;
  }
  return -1;
}

/** The last sample in a range after which `sign` times the trace rises above zero; -1 if there is none. */
function lastZero<T>(trace: usize, from: i32, to: i32, sign: f64): i32 {
  for (let i = to; i >= from; i--) {
    if (sign * OneLane.sample<T>(trace, i) <= 0 && sign * OneLane.sample<T>(trace, i + 1) > 0) return i;
  }
  return -1;
}

// By polarity: where the first threshold was crossed (0 for not yet), and then zero.
const armedAt: usize = memory.data(8, 8);
const zeroAt: usize = memory.data(8, 8);

/**
 * dspeed's search for bipolar pulses, in one lane. It lists a zero crossing if the trace crosses one threshold,
 * then passes zero, and crosses the other threshold within `gate` samples.
 */
function gatedZerosOf<T>(
  trace: usize,
  length: i32,
  high: f64,
  low: f64,
  gate: f64,
  start: i32,
  polarities: usize,
  times: usize,
  room: i32,
): i32 {
  store<i64>(armedAt, 0);
  store<i64>(zeroAt, 0);
  let count = 0;
  let passedZero = false;
  for (let since = start, i = nextThresholdCrossing<T>(trace, length, since, high, low); i >= 0; ) {
    for (let kind = 0; kind < 2; kind++) {
      const zero = load<i32>(armedAt + 4 * kind) > 0 ? lastZero<T>(trace, since, i, kind === 0 ? 1 : -1) : -1;
      if (zero < 0) continue;
      store<i32>(zeroAt + 4 * kind, zero);
      passedZero = true;
    }
    const polarity = OneLane.sample<T>(trace, i + 1) > OneLane.sample<T>(trace, i) ? 0 : 1;
    const armed = load<i32>(armedAt + 4 * polarity);
    const completes = passedZero && armed > 0;
    if (completes && <f64>(i - armed) < trunc(gate)) {
      if (count < room) {
        store<T>(Lane.at<T>(polarities, count), <T>polarity);
        store<T>(Lane.at<T>(times, count), <T>load<i32>(zeroAt + 4 * polarity));
      }
      count++;
    } else store<i32>(armedAt + 4 * (1 - polarity), i);
    if (completes) {
      store<i32>(armedAt + 4 * polarity, 0);
      passedZero = false;
    }
    since = i + 1;
    i = nextThresholdCrossing<T>(trace, length, since, high, low);
  }
  return count;
}

/** Counts the zeros between crossings of two thresholds less than the gate apart, and lists the first `room`. */
export function gatedZeros(
  isFloat64: bool,
  source: usize,
  length: i32,
  highs: usize,
  lows: usize,
  gates: usize,
  starts: usize,
  counts: usize,
  polarities: usize,
  times: usize,
  room: i32,
): i32 {
  let refused = 0;
  for (let lane = 0; lane < 4; lane++) {
    const start = OneLane.scalar(starts, lane);
    if (OneLane.isIndex(start, length)) {
      const high = OneLane.scalar(highs, lane);
      const low = OneLane.scalar(lows, lane);
      const gate = OneLane.scalar(gates, lane);
      const at = <usize>(lane * (isFloat64 ? 8 : 4));
      const count = isFloat64
        ? gatedZerosOf<f64>(
            source + at,
            length,
            high,
            low,
            gate,
            <i32>start,
            polarities + at,
            times + at,
            room,
          )
        : gatedZerosOf<f32>(
            source + at,
            length,
            high,
            low,
            gate,
            <i32>start,
            polarities + at,
            times + at,
            room,
          );
      OneLane.put<f64>(counts, lane, count);
    } else refused |= 1 << lane;
  }
  return refused;
}
