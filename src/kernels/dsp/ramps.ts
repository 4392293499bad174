import { Lane } from "./lane";

// Taps that are linear from tap 0 to `rampEnd`, and constant from there to `middle` and on to `end`, change the
// output from one sample to the next only by their four jumps and by the slope times the sum under the ramp.

function rampsOf<T>(
  source: usize,
  length: i32,
  target: usize,
  first: i32,
  count: i32,
  rampEnd: i32,
  middle: i32,
  end: i32,
  weights: usize,
): void {
  const slope = v128.load_splat<f64>(weights);
  const jump0 = v128.load_splat<f64>(weights, 8);
  const jump1 = v128.load_splat<f64>(weights, 16);
  const jump2 = v128.load_splat<f64>(weights, 24);
  const jump3 = v128.load_splat<f64>(weights, 32);
  const hasFourth = middle !== end;
  let underLow = f64x2.splat(0);
  let underHigh = underLow;
  let low = underLow;
  let high = underLow;
  for (let k = 0, stop = first + count; k < stop; k++) {
    let p0 = Lane.at<T>(source, k);
    let p1 = Lane.at<T>(source, k - rampEnd);
    let p2 = Lane.at<T>(source, k - middle);
    if (k < end || k >= length) {
      p0 = Lane.padded<T>(source, k, length);
      p1 = Lane.padded<T>(source, k - rampEnd, length);
      p2 = Lane.padded<T>(source, k - middle, length);
    }
    const x0Low = Lane.low<T>(p0);
    const x1Low = Lane.low<T>(p1);
    let stepLow = Lane.addProduct(f64x2.mul(slope, underLow), jump0, x0Low);
    stepLow = Lane.addProduct(Lane.addProduct(stepLow, jump1, x1Low), jump2, Lane.low<T>(p2));
    underLow = f64x2.add(underLow, f64x2.sub(x0Low, x1Low));
    const x0High = Lane.high<T>(p0);
    const x1High = Lane.high<T>(p1);
    let stepHigh = Lane.addProduct(f64x2.mul(slope, underHigh), jump0, x0High);
    stepHigh = Lane.addProduct(Lane.addProduct(stepHigh, jump1, x1High), jump2, Lane.high<T>(p2));
    underHigh = f64x2.add(underHigh, f64x2.sub(x0High, x1High));
    if (hasFourth) {
      const p3 = Lane.padded<T>(source, k - end, length);
      stepLow = Lane.addProduct(stepLow, jump3, Lane.low<T>(p3));
      stepHigh = Lane.addProduct(stepHigh, jump3, Lane.high<T>(p3));
    }
    low = f64x2.add(low, stepLow);
    high = f64x2.add(high, stepHigh);
    if (k >= first) Lane.put<T>(Lane.at<T>(target, k - first), low, high);
  }
}

/** Outputs `first` onward of the convolution. `weights` holds five f64: the slope and the jumps. */
export function convolveRamps(
  isFloat64: bool,
  source: usize,
  length: i32,
  target: usize,
  first: i32,
  count: i32,
  rampEnd: i32,
  middle: i32,
  end: i32,
  weights: usize,
): void {
  if (isFloat64) rampsOf<f64>(source, length, target, first, count, rampEnd, middle, end, weights);
  else rampsOf<f32>(source, length, target, first, count, rampEnd, middle, end, weights);
}
