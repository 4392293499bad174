import { Lane } from "./lane";

// All of these give outputs k = first .. first + count - 1 of y[k] = sum of h[j] x[k - j], with x = 0 outside.

function directOne<T>(source: usize, length: i32, taps: usize, tapCount: i32, k: i32): v128 {
  let sum = v128.splat<T>(0);
  for (let j = max(0, k - length + 1), end = min(tapCount, k + 1); j < end; j++) {
    const tap = v128.load_splat<T>(taps + <usize>j * sizeof<T>());
    sum = v128.add<T>(sum, v128.mul<T>(tap, v128.load(Lane.at<T>(source, k - j))));
  }
  return sum;
}

function directOf<T>(
  source: usize,
  length: i32,
  taps: usize,
  tapCount: i32,
  target: usize,
  first: i32,
  count: i32,
): void {
  const stride = Lane.stride<T>();
  const tapsEnd = taps + <usize>tapCount * sizeof<T>();
  for (let i = 0; i < count; ) {
    const k = first + i;
    const output = Lane.at<T>(target, i);
    if (k < tapCount - 1 || k + 6 > length || i + 6 > count) {
      v128.store(output, directOne<T>(source, length, taps, tapCount, k));
      i++;
      continue;
    }
    // Six sums at a time share each tap, and hide the latency of the additions.
    let s0 = v128.splat<T>(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    let s4 = s0;
    let s5 = s0;
    for (let t = taps, p = Lane.at<T>(source, k); t < tapsEnd; t += sizeof<T>(), p -= stride) {
      const tap = v128.load_splat<T>(t);
      s0 = v128.add<T>(s0, v128.mul<T>(tap, v128.load(p)));
      s1 = v128.add<T>(s1, v128.mul<T>(tap, v128.load(p, 4 * sizeof<T>())));
      s2 = v128.add<T>(s2, v128.mul<T>(tap, v128.load(p, 8 * sizeof<T>())));
      s3 = v128.add<T>(s3, v128.mul<T>(tap, v128.load(p, 12 * sizeof<T>())));
      s4 = v128.add<T>(s4, v128.mul<T>(tap, v128.load(p, 16 * sizeof<T>())));
      s5 = v128.add<T>(s5, v128.mul<T>(tap, v128.load(p, 20 * sizeof<T>())));
    }
    v128.store(output, s0);
    v128.store(output + stride, s1);
    v128.store(output + 2 * stride, s2);
    v128.store(output + 3 * stride, s3);
    v128.store(output + 4 * stride, s4);
    v128.store(output + 5 * stride, s5);
    i += 6;
  }
}

/** Any taps, which have the trace's type. */
export function convolveDirect(
  isFloat64: bool,
  source: usize,
  length: i32,
  taps: usize,
  tapCount: i32,
  target: usize,
  first: i32,
  count: i32,
): void {
  if (isFloat64) {
    directOf<f64>(source, length, taps, tapCount, target, first, count);
    directOf<f64>(source + 16, length, taps, tapCount, target + 16, first, count);
  } else {
    directOf<f32>(source, length, taps, tapCount, target, first, count);
  }
}

function accumulate(sums: usize, low: v128, high: v128): void {
  v128.store(sums, f64x2.add(v128.load(sums), low));
  v128.store(sums, f64x2.add(v128.load(sums, 16), high), 16);
}

function polynomialOf<T>(
  source: usize,
  length: i32,
  sums: usize,
  first: i32,
  count: i32,
  span: i32,
  c0: f64,
  c1: f64,
  c2: f64,
): void {
  // The moments are sums of 1, u and u (u - 1) / 2 times x[k - u]; each is the running sum of the one before.
  let m0Low = f64x2.splat(0);
  let m0High = m0Low;
  let m1Low = m0Low;
  let m1High = m0Low;
  let m2Low = m0Low;
  let m2High = m0Low;
  for (let k = max(first - span, 0); k < first; k++) {
    const x = Lane.padded<T>(source, k, length);
    m2Low = f64x2.add(m2Low, m1Low);
    m2High = f64x2.add(m2High, m1High);
    m1Low = f64x2.add(m1Low, m0Low);
    m1High = f64x2.add(m1High, m0High);
    m0Low = f64x2.add(m0Low, Lane.low<T>(x));
    m0High = f64x2.add(m0High, Lane.high<T>(x));
  }
  const w0 = f64x2.splat(c0);
  const w1 = f64x2.splat(c1 + c2);
  const w2 = f64x2.splat(2 * c2);
  const leave1 = f64x2.splat(-(<f64>span));
  const leave2 = f64x2.splat((-(<f64>span) * (span - 1)) / 2);
  for (let i = 0; i < count; i++) {
    const entering = Lane.padded<T>(source, first + i, length);
    const leaving = Lane.padded<T>(source, first + i - span, length);
    const oldLow = Lane.low<T>(leaving);
    const oldHigh = Lane.high<T>(leaving);
    m2Low = f64x2.add(m2Low, Lane.addProduct(m1Low, leave2, oldLow));
    m2High = f64x2.add(m2High, Lane.addProduct(m1High, leave2, oldHigh));
    m1Low = f64x2.add(m1Low, Lane.addProduct(m0Low, leave1, oldLow));
    m1High = f64x2.add(m1High, Lane.addProduct(m0High, leave1, oldHigh));
    m0Low = f64x2.add(m0Low, f64x2.sub(Lane.low<T>(entering), oldLow));
    m0High = f64x2.add(m0High, f64x2.sub(Lane.high<T>(entering), oldHigh));
    const low = Lane.addProduct(Lane.addProduct(f64x2.mul(w0, m0Low), w1, m1Low), w2, m2Low);
    const high = Lane.addProduct(Lane.addProduct(f64x2.mul(w0, m0High), w1, m1High), w2, m2High);
    inline.always(accumulate(Lane.at<f64>(sums, i), low, high));
  }
}

/** Adds to the f64 trace `sums` the response to the taps c0 + c1 u + c2 u^2, u < span. */
export function addPolynomialTaps(
  isFloat64: bool,
  source: usize,
  length: i32,
  sums: usize,
  first: i32,
  count: i32,
  span: i32,
  c0: f64,
  c1: f64,
  c2: f64,
): void {
  if (isFloat64) polynomialOf<f64>(source, length, sums, first, count, span, c0, c1, c2);
  else polynomialOf<f32>(source, length, sums, first, count, span, c0, c1, c2);
}

function exponentialOf<T>(
  source: usize,
  length: i32,
  sums: usize,
  first: i32,
  count: i32,
  span: i32,
  weight: f64,
  ratio: f64,
  ratioToSpan: f64,
  rising: bool,
): void {
  // Rising taps are applied from the end backward, where they decay. So rounding errors decay in both cases.
  const direction = rising ? -1 : 1;
  const begin = rising ? count - 1 : 0;
  const newest = rising ? first + count - span : first;
  const r = f64x2.splat(ratio);
  const rSquared = f64x2.mul(r, r);
  let low = f64x2.splat(0);
  let high = low;
  let k = newest - direction * span;
  if (span & 1) {
    low = Lane.low<T>(Lane.padded<T>(source, k, length));
    high = Lane.high<T>(Lane.padded<T>(source, k, length));
    k += direction;
  }
  for (; k !== newest; k += 2 * direction) {
    const older = Lane.padded<T>(source, k, length);
    const newer = Lane.padded<T>(source, k + direction, length);
    low = Lane.addProduct(Lane.addProduct(Lane.low<T>(newer), r, Lane.low<T>(older)), rSquared, low);
    high = Lane.addProduct(Lane.addProduct(Lane.high<T>(newer), r, Lane.high<T>(older)), rSquared, high);
  }
  const leave = f64x2.splat(-ratioToSpan);
  const w = f64x2.splat(weight);
  for (let i = begin, end = begin + direction * count; i !== end; i += direction, k += direction) {
    const entering = Lane.padded<T>(source, k, length);
    const leaving = Lane.padded<T>(source, k - direction * span, length);
    low = Lane.addProduct(Lane.addProduct(Lane.low<T>(entering), leave, Lane.low<T>(leaving)), r, low);
    high = Lane.addProduct(Lane.addProduct(Lane.high<T>(entering), leave, Lane.high<T>(leaving)), r, high);
    inline.always(accumulate(Lane.at<f64>(sums, i), f64x2.mul(w, low), f64x2.mul(w, high)));
  }
}

/** As `addPolynomialTaps`, for the taps weight ratio^u, or weight ratio^(span - 1 - u) if rising. */
export function addExponentialTaps(
  isFloat64: bool,
  source: usize,
  length: i32,
  sums: usize,
  first: i32,
  count: i32,
  span: i32,
  weight: f64,
  ratio: f64,
  ratioToSpan: f64,
  rising: bool,
): void {
  if (isFloat64)
    exponentialOf<f64>(source, length, sums, first, count, span, weight, ratio, ratioToSpan, rising);
  else exponentialOf<f32>(source, length, sums, first, count, span, weight, ratio, ratioToSpan, rising);
}

function differenceOf<T>(
  sums: usize,
  target: usize,
  count: i32,
  decay: f64,
  source: usize,
  length: i32,
  first: i32,
  excess: f64,
): void {
  const factor = f64x2.splat(-decay);
  const weight = f64x2.splat(-excess);
  for (let i = 0; i < count; i++) {
    const p = Lane.at<f64>(sums, i);
    const x = Lane.padded<T>(source, first + i, length);
    const low = Lane.addProduct(
      Lane.addProduct(v128.load(p, 32), factor, v128.load(p)),
      weight,
      Lane.low<T>(x),
    );
    const high = Lane.addProduct(
      Lane.addProduct(v128.load(p, 48), factor, v128.load(p, 16)),
      weight,
      Lane.high<T>(x),
    );
    Lane.put<T>(Lane.at<T>(target, i), low, high);
  }
}

/** target[i] = sums[i + 1] - decay sums[i] - excess source[first + i]. */
export function finishSums(
  isFloat64: bool,
  sums: usize,
  target: usize,
  count: i32,
  decay: f64,
  source: usize,
  length: i32,
  first: i32,
  excess: f64,
): void {
  if (isFloat64) differenceOf<f64>(sums, target, count, decay, source, length, first, excess);
  else differenceOf<f32>(sums, target, count, decay, source, length, first, excess);
}
