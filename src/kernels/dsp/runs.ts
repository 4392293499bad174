import { Lane } from "./lane";

/** Two f64x2 masks as one i32x4 mask. */
function joined(low: v128, high: v128): v128 {
  return v128.shuffle<i32>(low, high, 0, 2, 4, 6);
}

function runsOf<T>(
  source: usize,
  length: i32,
  thresholds: usize,
  least: i32,
  backward: bool,
  most: i32,
  results: usize,
): void {
  const thresholdLow = v128.load(thresholds);
  const thresholdHigh = v128.load(thresholds, 16);
  const step: usize = backward ? <usize>0 - Lane.stride<T>() : Lane.stride<T>();
  const wanted = i32x4.splat(least);
  // A run that is under way at the first sample has no crossing: it starts out too long to count.
  let run = wanted;
  let open = 15;
  let p = Lane.at<T>(source, backward ? length - 1 : 0);
  memory.fill(results, 0, 32);
  for (let i = 0; i < length; i++, p += step) {
    const above = joined(f64x2.ge(Lane.low<T>(p), thresholdLow), f64x2.ge(Lane.high<T>(p), thresholdHigh));
    run = v128.and(i32x4.sub(run, above), above);
    let found = i32x4.bitmask(i32x4.eq(run, wanted)) & open;
    if (found === 0) continue;
    for (; found !== 0; found &= found - 1) {
      const lane = ctz(found);
      const counter = results + 8 * <usize>lane;
      const count = <i32>load<f64>(counter) + 1;
      store<f64>(counter, count);
      store<f64>(Lane.at<f64>(counter, count), i - least + 1);
      if (count === most) open &= ~(1 << lane);
    }
    if (open === 0) return;
  }
}

/**
 * Finds in each lane up to `most` runs of at least `least` samples at or above its threshold. The
 * first result is their number; the others are their first samples, counted along the search.
 */
export function runsAbove(
  isFloat64: bool,
  source: usize,
  length: i32,
  thresholds: usize,
  least: i32,
  backward: bool,
  most: i32,
  results: usize,
): void {
  if (isFloat64) runsOf<f64>(source, length, thresholds, least, backward, most, results);
  else runsOf<f32>(source, length, thresholds, least, backward, most, results);
}

function withinOf<T>(source: usize, length: i32, from: v128, to: v128, results: usize): void {
  let count = i32x4.splat(0);
  let run = count;
  let longest = count;
  for (let p = source, end = Lane.at<T>(source, length); p < end; p += Lane.stride<T>()) {
    const low = Lane.low<T>(p);
    const high = Lane.high<T>(p);
    const inside = joined(
      v128.and(f64x2.ge(low, from), f64x2.le(low, to)),
      v128.and(f64x2.ge(high, from), f64x2.le(high, to)),
    );
    count = i32x4.sub(count, inside);
    run = v128.and(i32x4.sub(run, inside), inside);
    longest = i32x4.max_s(longest, run);
  }
  Lane.result<f32>(results, f32x4.convert_i32x4_s(count));
  Lane.result<f32>(results + 32, f32x4.convert_i32x4_s(longest));
}

/** Two results: the number of samples from `from` to `to`, and their longest run. */
export function runsWithin(
  isFloat64: bool,
  source: usize,
  length: i32,
  from: f64,
  to: f64,
  results: usize,
): void {
  if (isFloat64) withinOf<f64>(source, length, f64x2.splat(from), f64x2.splat(to), results);
  else withinOf<f32>(source, length, f64x2.splat(from), f64x2.splat(to), results);
}
