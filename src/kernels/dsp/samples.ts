import { Lane } from "./lane";

function operate<T>(operation: i32, a: v128, b: v128): v128 {
  if (operation === 0) return v128.add<T>(a, b);
  if (operation === 1) return v128.sub<T>(a, b);
  if (operation === 2) return v128.mul<T>(a, b);
  if (operation === 3) return v128.div<T>(a, b);
  return operation === 4 ? v128.neg<T>(a) : v128.abs<T>(a);
}

function sweep<T>(
  operation: i32,
  a: usize,
  aStep: usize,
  b: usize,
  bStep: usize,
  target: usize,
  length: i32,
): void {
  for (
    let p = target, end = Lane.at<T>(target, length);
    p < end;
    p += Lane.step<T>(), a += aStep, b += bStep
  ) {
    v128.store(p, inline.always(operate<T>(operation, v128.load(a), v128.load(b))));
  }
}

function arithmeticOf<T>(
  operation: i32,
  a: usize,
  aRuns: bool,
  b: usize,
  bRuns: bool,
  target: usize,
  length: i32,
): void {
  const aStep: usize = aRuns ? Lane.step<T>() : 0;
  const bStep: usize = bRuns ? Lane.step<T>() : 0;
  // Each inlined copy loses its branches.
  if (operation === 0) inline.always(sweep<T>(0, a, aStep, b, bStep, target, length));
  else if (operation === 1) inline.always(sweep<T>(1, a, aStep, b, bStep, target, length));
  else if (operation === 2) inline.always(sweep<T>(2, a, aStep, b, bStep, target, length));
  else sweep<T>(operation, a, aStep, b, bStep, target, length);
}

/** Sum, difference, product, quotient, negative or magnitude. An operand that does not run is one sample. */
export function arithmetic(
  wide: bool,
  operation: i32,
  a: usize,
  aRuns: bool,
  b: usize,
  bRuns: bool,
  target: usize,
  length: i32,
): void {
  if (wide) {
    arithmeticOf<f64>(operation, a, aRuns, b, bRuns, target, length);
    arithmeticOf<f64>(operation, a + 16, aRuns, b + 16, bRuns, target + 16, length);
  } else {
    arithmeticOf<f32>(operation, a, aRuns, b, bRuns, target, length);
  }
}

function repeatOf<T>(source: usize, length: i32, target: usize, count: i32, factor: f64): void {
  const missing = v128.splat<T>(<T>NaN);
  const lead = Math.floor(factor / 2);
  const last = Lane.at<T>(target, count);
  let p = target;
  for (let i = 0; i < length; i++) {
    const from = <i32>(<f64>i * factor - lead);
    if (from >= count) break;
    const start = Lane.at<T>(target, max(from, 0));
    for (; p < start; p += Lane.step<T>()) v128.store(p, missing);
    const x = v128.load(Lane.at<T>(source, i));
    const end = Lane.at<T>(target, min(max(from + <i32>factor, 0), count));
    for (p = start; p + 3 * Lane.step<T>() < end; p += 4 * Lane.step<T>()) {
      v128.store(p, x);
      v128.store(p, x, 4 * sizeof<T>());
      v128.store(p, x, 8 * sizeof<T>());
      v128.store(p, x, 12 * sizeof<T>());
    }
    for (; p < end; p += Lane.step<T>()) v128.store(p, x);
  }
  for (; p < last; p += Lane.step<T>()) v128.store(p, missing);
}

/** Repeats sample i `factor` times, centred on i * factor; what no sample reaches is NaN. */
export function repeatSamples(
  wide: bool,
  source: usize,
  length: i32,
  target: usize,
  count: i32,
  factor: f64,
): void {
  if (wide) {
    repeatOf<f64>(source, length, target, count, factor);
    repeatOf<f64>(source + 16, length, target + 16, count, factor);
  } else {
    repeatOf<f32>(source, length, target, count, factor);
  }
}

function runningMomentsOf<T>(source: usize, length: i32, results: usize): void {
  const one = v128.splat<T>(1);
  let count = v128.splat<T>(0);
  let mean = count;
  let squares = count;
  for (let p = source, end = Lane.at<T>(source, length); p < end; p += Lane.step<T>()) {
    const x = v128.load(p);
    const deviation = v128.sub<T>(x, mean);
    count = v128.add<T>(count, one);
    mean = v128.add<T>(mean, v128.mul<T>(deviation, v128.div<T>(one, count)));
    squares = v128.add<T>(squares, v128.mul<T>(deviation, v128.sub<T>(x, mean)));
  }
  Lane.result<T>(results, mean);
  Lane.result<T>(results + 32, squares);
}

/**
 * Two results by Welford's update in the trace's own type: the mean, and the sum of squares about it.
 * Chains subtract this mean and use this spread as a threshold, so it rounds as dspeed's does.
 */
export function runningMoments(wide: bool, source: usize, length: i32, results: usize): void {
  if (wide) {
    runningMomentsOf<f64>(source, length, results);
    runningMomentsOf<f64>(source + 16, length, results + 16);
  } else {
    runningMomentsOf<f32>(source, length, results);
  }
}

function weightedSumOf<T>(source: usize, length: i32, weights: usize, result: usize): void {
  let low = f64x2.splat(0);
  let high = low;
  for (let i = 0; i < length; i++) {
    const weight = v128.load_splat<f64>(weights + <usize>i * 8);
    low = Lane.addProduct(low, weight, Lane.low<T>(Lane.at<T>(source, i)));
    high = Lane.addProduct(high, weight, Lane.high<T>(Lane.at<T>(source, i)));
  }
  Lane.put<f64>(result, low, high);
}

/** The sum of the samples times f64 weights, which all lanes share. */
export function weightedSum(wide: bool, source: usize, length: i32, weights: usize, result: usize): void {
  if (wide) weightedSumOf<f64>(source, length, weights, result);
  else weightedSumOf<f32>(source, length, weights, result);
}
