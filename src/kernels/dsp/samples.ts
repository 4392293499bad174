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
    p += Lane.stride<T>(), a += aStep, b += bStep
  ) {
    v128.store(p, inline.always(operate<T>(operation, v128.load(a), v128.load(b))));
  }
}

function arithmeticOf<T>(
  operation: i32,
  a: usize,
  aIsTrace: bool,
  b: usize,
  bIsTrace: bool,
  target: usize,
  length: i32,
): void {
  const aStep: usize = aIsTrace ? Lane.stride<T>() : 0;
  const bStep: usize = bIsTrace ? Lane.stride<T>() : 0;
  // With a constant operation, the compiler removes the branches from each inlined loop.
  if (operation === 0) inline.always(sweep<T>(0, a, aStep, b, bStep, target, length));
  else if (operation === 1) inline.always(sweep<T>(1, a, aStep, b, bStep, target, length));
  else if (operation === 2) inline.always(sweep<T>(2, a, aStep, b, bStep, target, length));
  else sweep<T>(operation, a, aStep, b, bStep, target, length);
}

/** Sum, difference, product, quotient, negative or magnitude. An operand that is not a trace is one sample. */
export function arithmetic(
  isFloat64: bool,
  operation: i32,
  a: usize,
  aIsTrace: bool,
  b: usize,
  bIsTrace: bool,
  target: usize,
  length: i32,
): void {
  if (isFloat64) {
    arithmeticOf<f64>(operation, a, aIsTrace, b, bIsTrace, target, length);
    arithmeticOf<f64>(operation, a + 16, aIsTrace, b + 16, bIsTrace, target + 16, length);
  } else {
    arithmeticOf<f32>(operation, a, aIsTrace, b, bIsTrace, target, length);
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
    for (; p < start; p += Lane.stride<T>()) v128.store(p, missing);
    const x = v128.load(Lane.at<T>(source, i));
    const end = Lane.at<T>(target, min(max(from + <i32>factor, 0), count));
    for (p = start; p + 3 * Lane.stride<T>() < end; p += 4 * Lane.stride<T>()) {
      v128.store(p, x);
      v128.store(p, x, 4 * sizeof<T>());
      v128.store(p, x, 8 * sizeof<T>());
      v128.store(p, x, 12 * sizeof<T>());
    }
    for (; p < end; p += Lane.stride<T>()) v128.store(p, x);
  }
  for (; p < last; p += Lane.stride<T>()) v128.store(p, missing);
}

/** Repeats sample i `factor` times, centred on i * factor; what no sample reaches is NaN. */
export function repeatSamples(
  isFloat64: bool,
  source: usize,
  length: i32,
  target: usize,
  count: i32,
  factor: f64,
): void {
  if (isFloat64) {
    repeatOf<f64>(source, length, target, count, factor);
    repeatOf<f64>(source + 16, length, target + 16, count, factor);
  } else {
    repeatOf<f32>(source, length, target, count, factor);
  }
}

/** `arithmetic` on one f64 a lane, rounded to f32 if `single`. */
export function scalarArithmetic(single: bool, operation: i32, a: usize, b: usize, target: usize): void {
  for (let half: usize = 0; half < 32; half += 16) {
    const result = operate<f64>(operation, v128.load(a + half), v128.load(b + half));
    v128.store(target + half, single ? Lane.rounded<f32>(result) : result);
  }
}

/**
 * Converts times between two axes: (x + from·before)·ratio − to·after on an f64 trace,
 * where `before` and `after` hold one f64 a lane. Then it rounds to the nearest whole number (1), down (2),
 * up (3), toward zero (4) or not (0); and to f32 if `single`.
 */
export function rebase(
  single: bool,
  rounding: i32,
  source: usize,
  target: usize,
  length: i32,
  before: usize,
  from: f64,
  ratio: f64,
  after: usize,
  to: f64,
): void {
  for (let p: usize = 0, end = Lane.at<f64>(0, length); p < end; p += 16) {
    const time = Lane.addProduct(v128.load(source + p), v128.load(before + (p & 16)), f64x2.splat(from));
    let x = Lane.addProduct(
      f64x2.mul(time, f64x2.splat(ratio)),
      v128.load(after + (p & 16)),
      f64x2.splat(-to),
    );
    const nearest = f64x2.nearest(x);
    // A time on the grid must not lose or gain a whole step by a rounding error.
    const isOnGrid = f64x2.lt(f64x2.abs(f64x2.sub(x, nearest)), f64x2.splat(1e-9));
    if (rounding > 1) x = v128.bitselect(nearest, x, isOnGrid);
    if (rounding === 1) x = nearest;
    else if (rounding === 2) x = f64x2.floor(x);
    else if (rounding === 3) x = f64x2.ceil(x);
    else if (rounding === 4) x = f64x2.trunc(x);
    v128.store(target + p, single ? Lane.rounded<f32>(x) : x);
  }
}

function windowOf<T>(
  source: usize,
  length: i32,
  start: i32,
  target: usize,
  count: i32,
  repeatFirst: bool,
): void {
  const lead = repeatFirst ? load<T>(source) : <T>NaN;
  let i = 0;
  for (const end = min(-start, count); i < end; i++) store<T>(Lane.at<T>(target, i), lead);
  for (const end = min(length - start, count); i < end; i++) {
    store<T>(Lane.at<T>(target, i), load<T>(Lane.at<T>(source, start + i)));
  }
  for (; i < count; i++) store<T>(Lane.at<T>(target, i), <T>NaN);
}

/** Copies one lane from `start` on. Beyond the trace lies NaN, and before it too unless `repeatFirst`. */
export function copyWindow(
  isFloat64: bool,
  lane: i32,
  source: usize,
  length: i32,
  start: i32,
  target: usize,
  count: i32,
  repeatFirst: bool,
): void {
  if (isFloat64)
    windowOf<f64>(source + 8 * <usize>lane, length, start, target + 8 * <usize>lane, count, repeatFirst);
  else windowOf<f32>(source + 4 * <usize>lane, length, start, target + 4 * <usize>lane, count, repeatFirst);
}
