// Filters that are running sums over windows of samples: trapezoids and moving means. Lengths are in samples.
import { Lane } from "./lane";

// Running sums stay in the trace's own type, as dspeed's do, so that thresholds are crossed at the same samples.
// A vector holds only two f64 lanes, so f64 traces take two passes, 16 bytes apart.

function trapezoidOf<T>(source: usize, target: usize, length: i32, rise: i32, flat: i32, fall: i32): void {
  const perRise = v128.splat<T>(<T>1 / <T>rise);
  const perFall = v128.splat<T>(<T>1 / <T>fall);
  const span = rise + flat + fall;
  let sum = v128.splat<T>(0);
  let i = 0;
  for (; i < min(span, length); i++) {
    const newer = v128.sub<T>(
      v128.load(Lane.at<T>(source, i)),
      v128.load(Lane.padded<T>(source, i - rise, length)),
    );
    const older = v128.load(Lane.padded<T>(source, i - rise - flat, length));
    sum = v128.add<T>(sum, v128.sub<T>(v128.mul<T>(newer, perRise), v128.mul<T>(older, perFall)));
    v128.store(Lane.at<T>(target, i), sum);
  }
  const second = source - <usize>rise * Lane.stride<T>();
  const third = second - <usize>flat * Lane.stride<T>();
  const fourth = third - <usize>fall * Lane.stride<T>();
  const end = Lane.at<T>(0, length);
  for (let p = Lane.at<T>(0, i); p < end; p += Lane.stride<T>()) {
    const newer = v128.sub<T>(v128.load(source + p), v128.load(second + p));
    const older = v128.sub<T>(v128.load(third + p), v128.load(fourth + p));
    sum = v128.add<T>(sum, v128.sub<T>(v128.mul<T>(newer, perRise), v128.mul<T>(older, perFall)));
    v128.store(target + p, sum);
  }
}

/** Mean of the newest `rise` samples minus that of the `fall` samples before the gap; zeros lie before 0. */
export function trapezoid(
  isFloat64: bool,
  source: usize,
  target: usize,
  length: i32,
  rise: i32,
  flat: i32,
  fall: i32,
): void {
  if (isFloat64) {
    trapezoidOf<f64>(source, target, length, rise, flat, fall);
    trapezoidOf<f64>(source + 16, target + 16, length, rise, flat, fall);
  } else {
    trapezoidOf<f32>(source, target, length, rise, flat, fall);
  }
}

function trapezoidSumOf<T>(source: usize, target: usize, length: i32, rise: i32, flat: i32): void {
  let sum = v128.splat<T>(0);
  for (let i = 0; i < length; i++) {
    sum = v128.add<T>(sum, v128.load(Lane.at<T>(source, i)));
    sum = v128.sub<T>(sum, v128.load(Lane.padded<T>(source, i - rise, length)));
    sum = v128.sub<T>(sum, v128.load(Lane.padded<T>(source, i - rise - flat, length)));
    sum = v128.add<T>(sum, v128.load(Lane.padded<T>(source, i - 2 * rise - flat, length)));
    v128.store(Lane.at<T>(target, i), sum);
  }
}

/** The symmetric trapezoid of sums instead of means. */
export function trapezoidSum(
  isFloat64: bool,
  source: usize,
  target: usize,
  length: i32,
  rise: i32,
  flat: i32,
): void {
  if (isFloat64) {
    trapezoidSumOf<f64>(source, target, length, rise, flat);
    trapezoidSumOf<f64>(source + 16, target + 16, length, rise, flat);
  } else {
    trapezoidSumOf<f32>(source, target, length, rise, flat);
  }
}

function movingMeanOf<T>(source: usize, target: usize, length: i32, width: f64, backward: bool): void {
  const divisor = v128.splat<T>(<T>width);
  const step: usize = backward ? <usize>0 - Lane.stride<T>() : Lane.stride<T>();
  const start = Lane.at<T>(0, backward ? length - 1 : 0);
  const edge = v128.load(source + start);
  const filled = start + <usize>min(<i32>width, length) * step;
  const end = start + <usize>length * step;
  const oldest = source - <usize>(<i32>width) * step;
  let mean = edge;
  let p = start;
  for (; p !== filled; p += step) {
    mean = v128.add<T>(mean, v128.div<T>(v128.sub<T>(v128.load(source + p), edge), divisor));
    v128.store(target + p, mean);
  }
  for (; p !== end; p += step) {
    mean = v128.add<T>(mean, v128.div<T>(v128.sub<T>(v128.load(source + p), v128.load(oldest + p)), divisor));
    v128.store(target + p, mean);
  }
}

/** Trailing mean of `width` samples, the history filled with the first; or the same from the end. */
export function movingMean(
  isFloat64: bool,
  source: usize,
  target: usize,
  length: i32,
  width: f64,
  backward: bool,
): void {
  if (isFloat64) {
    movingMeanOf<f64>(source, target, length, width, backward);
    movingMeanOf<f64>(source + 16, target + 16, length, width, backward);
  } else {
    movingMeanOf<f32>(source, target, length, width, backward);
  }
}
