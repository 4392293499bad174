import { fillNormal, Noise } from "../shared/noise";
import { plusScaled } from "../shared/vector";

export { fillNormal, seedNoise } from "../shared/noise";

function kicked(state: v128, pole: v128, kick: v128, gain: v128): v128 {
  return f32x4.add(f32x4.mul(state, pole), f32x4.mul(f32x4.convert_i32x4_s(kick), gain));
}

/**
 * Adds the sum of four low-passed noises, each of width `sigma`; `poles` holds the share of each that
 * outlasts a sample. `count` is rounded up to a multiple of 4; `scratch` has room for 8 numbers.
 */
export function addPinkNoise(trace: usize, count: i32, poles: usize, sigma: f32, scratch: usize): void {
  fillNormal(scratch, 4, sigma);
  let state = v128.load(scratch);
  const pole = v128.load(poles);
  // A kick is the sum of two random bytes, whose triangular distribution has this width.
  const kickWidth: f32 = 256 / sqrt<f32>(6);
  const lost = f32x4.sqrt(f32x4.sub(f32x4.splat(1), f32x4.mul(pole, pole)));
  const gain = f32x4.mul(lost, f32x4.splat(sigma / kickWidth));
  for (let i = 0; i < count; i += 4) {
    const early = i16x8.add(i16x8.extadd_pairwise_i8x16_s(Noise.bits()), i16x8.splat(1));
    const late = i16x8.add(i16x8.extadd_pairwise_i8x16_s(Noise.bits()), i16x8.splat(1));
    const a = kicked(state, pole, i32x4.extend_low_i16x8_s(early), gain);
    const b = kicked(a, pole, i32x4.extend_high_i16x8_s(early), gain);
    const c = kicked(b, pole, i32x4.extend_low_i16x8_s(late), gain);
    state = kicked(c, pole, i32x4.extend_high_i16x8_s(late), gain);
    const ab = f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
    const cd = f32x4.add(v128.shuffle<f32>(c, state, 0, 4, 1, 5), v128.shuffle<f32>(c, state, 2, 6, 3, 7));
    const sums = f32x4.add(v128.shuffle<f32>(ab, cd, 0, 1, 4, 5), v128.shuffle<f32>(ab, cd, 2, 3, 6, 7));
    v128.store(trace + (i << 2), f32x4.add(v128.load(trace + (i << 2)), sums));
  }
}

/**
 * Adds the preamplifier's output to `count` samples. The charge has `oversampling` values a sample,
 * `known` in all, and then stays as its last. `sections` holds b0 and a1 of the rise, at the charge's
 * sampling, and b0, b1, b2, a1, a2 of the decay, at the trace's. Returns the largest output.
 */
export function addResponse(
  trace: usize,
  count: i32,
  charge: usize,
  known: i32,
  oversampling: i32,
  sections: usize,
  gain: f64,
): f64 {
  const riseB0 = load<f64>(sections);
  const riseA1 = load<f64>(sections, 8);
  const b0 = load<f64>(sections, 16);
  const b1 = load<f64>(sections, 24);
  const b2 = load<f64>(sections, 32);
  const a1 = load<f64>(sections, 40);
  const a2 = load<f64>(sections, 48);
  const last = <f64>load<f32>(charge + ((known - 1) << 2));
  let risen: f64 = 0;
  let x1: f64 = 0;
  let x2: f64 = 0;
  let y1: f64 = 0;
  let y2: f64 = 0;
  let peak: f64 = 0;
  let fine = 0;
  let settled = false;
  for (let i = 0; i < count; i++) {
    if (!settled) {
      for (; fine <= i * oversampling; fine++) {
        risen = riseB0 * <f64>load<f32>(charge + (min(fine, known - 1) << 2)) - riseA1 * risen;
      }
      settled = fine >= known && abs(risen - last) <= 1e-8 * abs(last);
    }
    const x = gain * risen;
    const y = b0 * x + b1 * x1 + b2 * x2 - a2 * y2 - a1 * y1;
    x2 = x1;
    x1 = x;
    y2 = y1;
    y1 = y;
    if (y > peak) peak = y;
    store<f32>(trace + (i << 2), load<f32>(trace + (i << 2)) + <f32>y);
  }
  return peak;
}

/** Rounds to codes from 0 to `highest`, above `baseline`; `count` is rounded up to a multiple of 8. */
export function quantise(trace: usize, count: i32, baseline: f32, highest: i32, codes: usize): void {
  // Below 2^23 the floats are whole numbers, so adding this rounds and leaves the code in the low bits.
  const rounder = f32x4.splat(8388608);
  const ceiling = f32x4.splat(<f32>highest);
  const zero = f32x4.splat(0);
  const one = f32x4.splat(1);
  for (let i = 0; i < count; i += 8) {
    const low = f32x4.pmin(f32x4.pmax(plusScaled(v128.load(trace + (i << 2)), one, baseline), zero), ceiling);
    const high = f32x4.pmin(
      f32x4.pmax(plusScaled(v128.load(trace + (i << 2), 16), one, baseline), zero),
      ceiling,
    );
    const lowCodes = v128.xor(f32x4.add(low, rounder), rounder);
    v128.store(codes + (i << 1), i16x8.narrow_i32x4_u(lowCodes, v128.xor(f32x4.add(high, rounder), rounder)));
  }
}
