import { Lane } from "./lane";

function momentsOf<T>(source: usize, length: i32, results: usize): void {
  // Measuring from the first sample keeps a large offset out of the squares.
  const originLow = Lane.low<T>(source);
  const originHigh = Lane.high<T>(source);
  let sumLow = f64x2.splat(0);
  let sumHigh = sumLow;
  let squaresLow = sumLow;
  let squaresHigh = sumLow;
  let sumsLow = sumLow;
  let sumsHigh = sumLow;
  for (let p = source, end = Lane.at<T>(source, length); p < end; p += Lane.stride<T>()) {
    const low = f64x2.sub(Lane.low<T>(p), originLow);
    const high = f64x2.sub(Lane.high<T>(p), originHigh);
    sumLow = f64x2.add(sumLow, low);
    sumHigh = f64x2.add(sumHigh, high);
    squaresLow = Lane.addProduct(squaresLow, low, low);
    squaresHigh = Lane.addProduct(squaresHigh, high, high);
    sumsLow = f64x2.add(sumsLow, sumLow);
    sumsHigh = f64x2.add(sumsHigh, sumHigh);
  }
  Lane.put<f64>(results, sumLow, sumHigh);
  Lane.put<f64>(results + 32, squaresLow, squaresHigh);
  Lane.put<f64>(results + 64, sumsLow, sumsHigh);
}

/** Three results: with d[i] = x[i] - x[0], the sums of d, of d^2 and of (length - i) d. */
export function moments(isFloat64: bool, source: usize, length: i32, results: usize): void {
  if (isFloat64) momentsOf<f64>(source, length, results);
  else momentsOf<f32>(source, length, results);
}

// The bits of sqrt(1/2) and of 2^52.
const HALF_ROOT: i64 = i64(0x3fe6a09e) << 32;
const TWO_TO_52: i64 = i64(0x43300000) << 32;

/** ln x = k ln 2 + 2 atanh((m - 1) / (m + 1)), where x = 2^k m and m lies within a factor sqrt(2) of 1. */
function logOf(x: v128): v128 {
  const one = f64x2.splat(1);
  const biased = i64x2.shr_u(i64x2.add(i64x2.sub(x, i64x2.splat(HALF_ROOT)), one), 52);
  const m = i64x2.add(i64x2.sub(x, i64x2.shl(biased, 52)), one);
  const k = f64x2.sub(v128.or(biased, i64x2.splat(TWO_TO_52)), f64x2.splat(4503599627370496 + 1023));
  const s = f64x2.div(f64x2.sub(m, one), f64x2.add(m, one));
  const s2 = f64x2.mul(s, s);
  const s4 = f64x2.mul(s2, s2);
  let even = Lane.addProduct(f64x2.splat(2.0 / 13), s4, f64x2.splat(2.0 / 17));
  let odd = Lane.addProduct(f64x2.splat(2.0 / 15), s4, f64x2.splat(2.0 / 19));
  even = Lane.addProduct(f64x2.splat(2.0 / 9), s4, even);
  odd = Lane.addProduct(f64x2.splat(2.0 / 11), s4, odd);
  even = Lane.addProduct(f64x2.splat(2.0 / 5), s4, even);
  odd = Lane.addProduct(f64x2.splat(2.0 / 7), s4, odd);
  even = Lane.addProduct(f64x2.splat(2), s4, even);
  odd = Lane.addProduct(f64x2.splat(2.0 / 3), s4, odd);
  return Lane.addProduct(f64x2.mul(k, f64x2.splat(Math.LN2)), s, Lane.addProduct(even, s2, odd));
}

function logarithmOf<T>(source: usize, target: usize, length: i32): void {
  for (let i = 0; i < length; i++) {
    const sample = Lane.at<T>(source, i);
    const low = inline.always(logOf(Lane.low<T>(sample)));
    const high = inline.always(logOf(Lane.high<T>(sample)));
    Lane.put<f64>(Lane.at<f64>(target, i), low, high);
  }
}

/** The natural logarithm, into an f64 trace. It means nothing for a sample that is not positive and finite. */
export function logarithm(isFloat64: bool, source: usize, target: usize, length: i32): void {
  if (isFloat64) logarithmOf<f64>(source, target, length);
  else logarithmOf<f32>(source, target, length);
}
