import { OneLane } from "./one-lane";

// A mode is the code of its letter.
const WHOLE = 0x69;
const STRAIGHT_LINE = 0x6c;
const NEAREST = 0x6e;
const FLOOR = 0x66;

function valueAt<T>(trace: usize, time: f64, mode: i32): f64 {
  const i = <i32>time;
  const u = time - <f64>i;
  if (u === 0 || mode === FLOOR || (mode === NEAREST && u < 0.5)) return OneLane.sample<T>(trace, i);
  const next = OneLane.sample<T>(trace, i + 1);
  return mode === STRAIGHT_LINE ? (1 - u) * OneLane.sample<T>(trace, i) + u * next : next;
}

function pickOffOf<T>(source: usize, length: i32, times: usize, mode: i32, values: usize): i32 {
  let refused = 0;
  for (let lane = 0; lane < 4; lane++) {
    const given = OneLane.scalar(times, lane);
    const time = mode === WHOLE ? OneLane.snapToWhole(given) : given;
    const isInside = time >= 0 && time <= <f64>(length - 1);
    if (isInside && mode === WHOLE && time !== trunc(time)) refused |= 1 << lane;
    OneLane.put<T>(values, lane, isInside ? valueAt<T>(OneLane.of<T>(source, lane), time, mode) : NaN);
  }
  return refused;
}

/** Each lane at its time, or NaN outside the trace. Returns a bit for each lane whose time the mode refuses. */
export function pickOff(
  isFloat64: bool,
  source: usize,
  length: i32,
  times: usize,
  mode: i32,
  values: usize,
): i32 {
  return isFloat64
    ? pickOffOf<f64>(source, length, times, mode, values)
    : pickOffOf<f32>(source, length, times, mode, values);
}

function differenceAt<T>(trace: usize, i: i32, distance: i32): f64 {
  return OneLane.sample<T>(trace, i) - OneLane.sample<T>(trace, i - distance);
}

function trapezoidAtOf<T>(
  source: usize,
  length: i32,
  rise: i32,
  flat: i32,
  times: usize,
  values: usize,
): void {
  const distance = rise + flat;
  for (let lane = 0; lane < 4; lane++) {
    const time = OneLane.scalar(times, lane);
    let sum: f64 = NaN;
    if (time >= <f64>(rise + distance) && time <= <f64>(length - 1)) {
      const trace = OneLane.of<T>(source, lane);
      const last = <i32>time;
      const u = time - <f64>last;
      sum =
        u > 0
          ? u *
            (differenceAt<T>(trace, last + 1, distance) - differenceAt<T>(trace, last + 1 - rise, distance))
          : 0;
      for (let i = last - rise + 1; i <= last; i++) sum += inline.always(differenceAt<T>(trace, i, distance));
    }
    OneLane.put<T>(values, lane, sum / <f64>rise);
  }
}

/** The trapezoid of means at each lane's time, or NaN where it does not fit. */
export function trapezoidAt(
  isFloat64: bool,
  source: usize,
  length: i32,
  rise: i32,
  flat: i32,
  times: usize,
  values: usize,
): void {
  if (isFloat64) trapezoidAtOf<f64>(source, length, rise, flat, times, values);
  else trapezoidAtOf<f32>(source, length, rise, flat, times, values);
}
