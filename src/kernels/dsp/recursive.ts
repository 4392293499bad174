import { Lane } from "./lane";

// y[i] = b0 x[i] + b1 x[i-1] + b2 x[i-2] - a1 y[i-1] - a2 y[i-2] - a3 y[i-3], with the state in f64.
// The first `passed` samples are copied, and are the history of the rest; before them lie zeros.

/** First order with the pole at 1, as in a pole-zero correction: each sample waits only for one addition of the one before. */
function integrating<T>(source: usize, target: usize, length: i32, b0: f64, b1: f64, passed: i32): void {
  const now = f64x2.splat(b0);
  const before = f64x2.splat(b1);
  const last = Lane.padded<T>(source, passed - 1, length);
  let xLow = Lane.low<T>(last);
  let xHigh = Lane.high<T>(last);
  let yLow = xLow;
  let yHigh = xHigh;
  for (let i = passed; i < length; i++) {
    const low = Lane.low<T>(Lane.at<T>(source, i));
    const high = Lane.high<T>(Lane.at<T>(source, i));
    yLow = f64x2.add(yLow, Lane.addProduct(f64x2.mul(now, low), before, xLow));
    yHigh = f64x2.add(yHigh, Lane.addProduct(f64x2.mul(now, high), before, xHigh));
    Lane.put<T>(Lane.at<T>(target, i), yLow, yHigh);
    xLow = low;
    xHigh = high;
  }
}

function general<T>(
  source: usize,
  target: usize,
  length: i32,
  b0: v128,
  b1: v128,
  b2: v128,
  a1: v128,
  a2: v128,
  a3: v128,
  passed: i32,
): void {
  let x1Low = Lane.low<T>(Lane.padded<T>(source, passed - 1, length));
  let x1High = Lane.high<T>(Lane.padded<T>(source, passed - 1, length));
  let x2Low = Lane.low<T>(Lane.padded<T>(source, passed - 2, length));
  let x2High = Lane.high<T>(Lane.padded<T>(source, passed - 2, length));
  let y1Low = x1Low;
  let y1High = x1High;
  let y2Low = x2Low;
  let y2High = x2High;
  let y3Low = Lane.low<T>(Lane.padded<T>(source, passed - 3, length));
  let y3High = Lane.high<T>(Lane.padded<T>(source, passed - 3, length));
  for (let i = passed; i < length; i++) {
    const xLow = Lane.low<T>(Lane.at<T>(source, i));
    const xHigh = Lane.high<T>(Lane.at<T>(source, i));
    let low = Lane.addProduct(Lane.addProduct(f64x2.mul(b0, xLow), b1, x1Low), b2, x2Low);
    let high = Lane.addProduct(Lane.addProduct(f64x2.mul(b0, xHigh), b1, x1High), b2, x2High);
    low = Lane.addProduct(Lane.addProduct(Lane.addProduct(low, a3, y3Low), a2, y2Low), a1, y1Low);
    high = Lane.addProduct(Lane.addProduct(Lane.addProduct(high, a3, y3High), a2, y2High), a1, y1High);
    Lane.put<T>(Lane.at<T>(target, i), low, high);
    x2Low = x1Low;
    x2High = x1High;
    x1Low = xLow;
    x1High = xHigh;
    y3Low = y2Low;
    y3High = y2High;
    y2Low = y1Low;
    y2High = y1High;
    y1Low = low;
    y1High = high;
  }
}

export function recursive(
  isFloat64: bool,
  source: usize,
  target: usize,
  length: i32,
  b0: f64,
  b1: f64,
  b2: f64,
  a1: f64,
  a2: f64,
  a3: f64,
  passed: i32,
): void {
  memory.copy(target, source, <usize>min(passed, length) * (isFloat64 ? 32 : 16));
  if (a1 === -1 && b2 === 0 && a2 === 0 && a3 === 0) {
    if (isFloat64) integrating<f64>(source, target, length, b0, b1, passed);
    else integrating<f32>(source, target, length, b0, b1, passed);
    return;
  }
  const f0 = f64x2.splat(b0);
  const f1 = f64x2.splat(b1);
  const f2 = f64x2.splat(b2);
  const g1 = f64x2.splat(-a1);
  const g2 = f64x2.splat(-a2);
  const g3 = f64x2.splat(-a3);
  if (isFloat64) general<f64>(source, target, length, f0, f1, f2, g1, g2, g3, passed);
  else general<f32>(source, target, length, f0, f1, f2, g1, g2, g3, passed);
}
