import { Lane } from "./lane";

function lineOf<T>(
  source: usize,
  length: i32,
  mean: usize,
  spread: usize,
  slope: usize,
  intercept: usize,
): void {
  const one = v128.splat<T>(1);
  let count = v128.splat<T>(0);
  let average = count;
  let squares = count;
  let sumLow = count;
  let sumHigh = count;
  let sumsLow = count;
  let sumsHigh = count;
  for (let p = source, end = Lane.at<T>(source, length); p < end; p += Lane.stride<T>()) {
    const x = v128.load(p);
    const deviation = v128.sub<T>(x, average);
    count = v128.add<T>(count, one);
    average = v128.add<T>(average, v128.mul<T>(deviation, v128.div<T>(one, count)));
    squares = v128.add<T>(squares, v128.mul<T>(deviation, v128.sub<T>(x, average)));
    sumLow = f64x2.add(sumLow, Lane.low<T>(p));
    sumsLow = f64x2.add(sumsLow, sumLow);
    if (sizeof<T>() === 4) {
      sumHigh = f64x2.add(sumHigh, Lane.high<T>(p));
      sumsHigh = f64x2.add(sumsHigh, sumHigh);
    }
  }
  Lane.result<T>(mean, average);
  Lane.result<T>(spread, v128.sqrt<T>(v128.div<T>(squares, v128.sub<T>(count, one))));
  solveLine<T>(length, sumLow, sumsLow, slope, intercept);
  if (sizeof<T>() === 4) solveLine<T>(length, sumHigh, sumsHigh, slope + 16, intercept + 16);
}

/**
 * The least-squares line through n samples: slope = 12 sum of (i - (n - 1)/2) x[i] / (n (n^2 - 1)). `sums` is the sum
 * of (n - i) x[i].
 */
function solveLine<T>(n: f64, sum: v128, sums: v128, slope: usize, intercept: usize): void {
  const moment = f64x2.sub(f64x2.mul(sum, f64x2.splat((n + 1) / 2)), sums);
  const gradient = f64x2.div(moment, f64x2.splat((n * (n * n - 1)) / 12));
  v128.store(slope, Lane.rounded<T>(gradient));
  v128.store(
    intercept,
    Lane.rounded<T>(Lane.addProduct(f64x2.div(sum, f64x2.splat(n)), gradient, f64x2.splat((1 - n) / 2))),
  );
}

/**
 * Mean, standard deviation and least-squares line. The first two follow Welford's update in the trace's own
 * type: chains subtract this mean and use this spread as a threshold, so they round as dspeed's do.
 */
export function fitLine(
  isFloat64: bool,
  source: usize,
  length: i32,
  mean: usize,
  spread: usize,
  slope: usize,
  intercept: usize,
): void {
  if (isFloat64) {
    lineOf<f64>(source, length, mean, spread, slope, intercept);
    lineOf<f64>(source + 16, length, mean + 16, spread + 16, slope + 16, intercept + 16);
  } else {
    lineOf<f32>(source, length, mean, spread, slope, intercept);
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
  Lane.put<T>(result, low, high);
}

/** The sum of the samples times f64 weights, which all lanes share, as one sample of the trace's type. */
export function weightedSum(
  isFloat64: bool,
  source: usize,
  length: i32,
  weights: usize,
  result: usize,
): void {
  if (isFloat64) weightedSumOf<f64>(source, length, weights, result);
  else weightedSumOf<f32>(source, length, weights, result);
}

// Adding 1.5 * 2^52 rounds to a whole number, and leaves it in the low bits.
const SHIFTER: f64 = 6755399441055744;

/** e^x = 2^k e^r, where |r| <= ln(2) / 2; the series for e^r is good to 1e-14. */
function exponential(argument: v128): v128 {
  const x = f64x2.pmax(f64x2.pmin(argument, f64x2.splat(710)), f64x2.splat(-708));
  const shifted = Lane.addProduct(f64x2.splat(SHIFTER), x, f64x2.splat(Math.LOG2E));
  const r = Lane.addProduct(x, f64x2.sub(shifted, f64x2.splat(SHIFTER)), f64x2.splat(-Math.LN2));
  const r2 = f64x2.mul(r, r);
  let even = Lane.addProduct(f64x2.splat(1.0 / 40320), r2, f64x2.splat(1.0 / 3628800));
  let odd = Lane.addProduct(f64x2.splat(1.0 / 362880), r2, f64x2.splat(1.0 / 39916800));
  even = Lane.addProduct(f64x2.splat(1.0 / 720), r2, even);
  odd = Lane.addProduct(f64x2.splat(1.0 / 5040), r2, odd);
  even = Lane.addProduct(f64x2.splat(1.0 / 24), r2, even);
  odd = Lane.addProduct(f64x2.splat(1.0 / 120), r2, odd);
  even = Lane.addProduct(f64x2.splat(0.5), r2, even);
  odd = Lane.addProduct(f64x2.splat(1.0 / 6), r2, odd);
  even = Lane.addProduct(f64x2.splat(1), r2, even);
  odd = Lane.addProduct(f64x2.splat(1), r2, odd);
  return f64x2.mul(Lane.addProduct(even, r, odd), i64x2.add(i64x2.shl(shifted, 52), f64x2.splat(1)));
}

function residualsOf<T>(
  source: usize,
  length: i32,
  powers: usize,
  terms: i32,
  exponentiate: bool,
  mean: usize,
  rms: usize,
): void {
  const one = f64x2.splat(1);
  const highest = Lane.at<f64>(powers, terms - 1);
  let index = f64x2.splat(0);
  let weightedLow = index;
  let weightedHigh = index;
  let squaresLow = index;
  let squaresHigh = index;
  for (let p = source, end = Lane.at<T>(source, length); p < end; p += Lane.stride<T>()) {
    let low = v128.load(highest);
    let high = v128.load(highest, 16);
    for (let q = highest; q > powers; ) {
      q -= 32;
      low = Lane.addProduct(v128.load(q), index, low);
      high = Lane.addProduct(v128.load(q, 16), index, high);
    }
    if (exponentiate) {
      low = inline.always(exponential(low));
      high = inline.always(exponential(high));
    }
    low = f64x2.sub(Lane.low<T>(p), low);
    high = f64x2.sub(Lane.high<T>(p), high);
    index = f64x2.add(index, one);
    const weight = f64x2.div(one, index);
    weightedLow = Lane.addProduct(weightedLow, weight, low);
    weightedHigh = Lane.addProduct(weightedHigh, weight, high);
    squaresLow = Lane.addProduct(squaresLow, low, low);
    squaresHigh = Lane.addProduct(squaresHigh, high, high);
  }
  const freedom = f64x2.sub(index, one);
  Lane.put<f64>(mean, Lane.rounded<T>(weightedLow), Lane.rounded<T>(weightedHigh));
  Lane.put<f64>(
    rms,
    Lane.rounded<T>(f64x2.sqrt(f64x2.div(squaresLow, freedom))),
    Lane.rounded<T>(f64x2.sqrt(f64x2.div(squaresHigh, freedom))),
  );
}

/**
 * Compares with a polynomial in the index, or its exponential; `powers` is an f64 trace of coefficients.
 * Gives the sum of the residuals with weights 1, 1/2, 1/3 and so on, which dspeed calls their mean, and their rms.
 */
export function residuals(
  isFloat64: bool,
  source: usize,
  length: i32,
  powers: usize,
  terms: i32,
  exponentiate: bool,
  mean: usize,
  rms: usize,
): void {
  if (isFloat64) residualsOf<f64>(source, length, powers, terms, exponentiate, mean, rms);
  else residualsOf<f32>(source, length, powers, terms, exponentiate, mean, rms);
}
