import { fillNormal, Noise } from "../shared/noise";
import { plusScaled } from "../shared/vector";

export { fillNormal, seedNoise } from "../shared/noise";
export { addTrace, colourNoise } from "./coloured-noise";

function nextState(state: v128, pole: v128, input: v128, gain: v128): v128 {
  return f32x4.add(f32x4.mul(state, pole), f32x4.mul(f32x4.convert_i32x4_s(input), gain));
}

/**
 * Adds the sum of four low-passed noises, each of width `sigma`; `poles` holds the factor by which
 * each decays in one sample. `count` is rounded up to a multiple of 4; `scratch` has room for 8 numbers.
 */
export function addPinkNoise(trace: usize, count: i32, poles: usize, sigma: f32, scratch: usize): void {
  fillNormal(scratch, 4, sigma);
  let state = v128.load(scratch);
  const pole = v128.load(poles);
  // Each random input is the sum of two random bytes, whose triangular distribution has this width.
  const inputWidth: f32 = 256 / sqrt<f32>(6);
  const lost = f32x4.sqrt(f32x4.sub(f32x4.splat(1), f32x4.mul(pole, pole)));
  const gain = f32x4.mul(lost, f32x4.splat(sigma / inputWidth));
  for (let i = 0; i < count; i += 4) {
    const early = i16x8.add(i16x8.extadd_pairwise_i8x16_s(Noise.bits()), i16x8.splat(1));
    const late = i16x8.add(i16x8.extadd_pairwise_i8x16_s(Noise.bits()), i16x8.splat(1));
    const a = nextState(state, pole, i32x4.extend_low_i16x8_s(early), gain);
    const b = nextState(a, pole, i32x4.extend_high_i16x8_s(early), gain);
    const c = nextState(b, pole, i32x4.extend_low_i16x8_s(late), gain);
    state = nextState(c, pole, i32x4.extend_high_i16x8_s(late), gain);
    const ab = f32x4.add(v128.shuffle<f32>(a, b, 0, 4, 1, 5), v128.shuffle<f32>(a, b, 2, 6, 3, 7));
    const cd = f32x4.add(v128.shuffle<f32>(c, state, 0, 4, 1, 5), v128.shuffle<f32>(c, state, 2, 6, 3, 7));
    const sums = f32x4.add(v128.shuffle<f32>(ab, cd, 0, 1, 4, 5), v128.shuffle<f32>(ab, cd, 2, 3, 6, 7));
    v128.store(trace + (i << 2), f32x4.add(v128.load(trace + (i << 2)), sums));
  }
}

/** The preamplifier's last eight outputs. */
const history = memory.data(64, 16);

/**
 * Continues the outputs in `history` without input, by y[n] = −a1·y[n−1] − a2·y[n−2], and returns the largest.
 * Every fourth output obeys the same rule with the poles' fourth powers, so four are made at once.
 */
function addDecay(trace: usize, count: i32, a1: f64, a2: f64): f64 {
  const squares = a1 * a1 - 2 * a2;
  const sum = f64x2.splat(squares * squares - 2 * a2 * a2);
  const product = f64x2.splat(a2 * a2 * a2 * a2);
  let olderLow = v128.load(history);
  let olderHigh = v128.load(history, 16);
  let low = v128.load(history, 32);
  let high = v128.load(history, 48);
  let peak = f64x2.splat(0);
  for (let i = 0; i < count; i += 4) {
    const nextLow = f64x2.sub(f64x2.mul(sum, low), f64x2.mul(product, olderLow));
    const nextHigh = f64x2.sub(f64x2.mul(sum, high), f64x2.mul(product, olderHigh));
    olderLow = low;
    olderHigh = high;
    low = nextLow;
    high = nextHigh;
    peak = f64x2.pmax(peak, f64x2.pmax(low, high));
    const outputs = v128.shuffle<f32>(
      f32x4.demote_f64x2_zero(low),
      f32x4.demote_f64x2_zero(high),
      0,
      1,
      4,
      5,
    );
    v128.store(trace + (i << 2), f32x4.add(v128.load(trace + (i << 2)), outputs));
  }
  return max(f64x2.extract_lane(peak, 0), f64x2.extract_lane(peak, 1));
}

/**
 * Adds the preamplifier's output to `count` samples. The charge has `oversampling` values a sample,
 * `known` in all, and then stays as its last. `sections` holds b0, b1 and a1 of the rise, at the charge's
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
  const riseB1 = load<f64>(sections, 8);
  const riseA1 = load<f64>(sections, 16);
  const b0 = load<f64>(sections, 24);
  const b1 = load<f64>(sections, 32);
  const b2 = load<f64>(sections, 40);
  const a1 = load<f64>(sections, 48);
  const a2 = load<f64>(sections, 56);
  const last = <f64>load<f32>(charge + ((known - 1) << 2));
  let chargeBefore: f64 = 0;
  let risen: f64 = 0;
  let x1: f64 = 0;
  let x2: f64 = 0;
  let y1: f64 = 0;
  let y2: f64 = 0;
  let peak: f64 = 0;
  let fine = 0;
  let settled = false;
  let remembered = 0;
  for (let i = 0; i < count; i++) {
    if (!settled) {
      for (; fine <= i * oversampling; fine++) {
        const chargeNow = <f64>load<f32>(charge + (min(fine, known - 1) << 2));
        risen = riseB0 * chargeNow + riseB1 * chargeBefore - riseA1 * risen;
        chargeBefore = chargeNow;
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
    // The decay passes no constant, so once the charge has settled the output only decays. `addDecay` does that faster.
    if (!settled || (remembered === 0 && (count - i) % 4 !== 0)) continue;
    store<f64>(history + (remembered++ << 3), y);
    if (remembered === 8) return max(peak, addDecay(trace + ((i + 1) << 2), count - i - 1, a1, a2));
  }
  return peak;
}

/** Rounds to codes from 0 to `highest`, above `baseline`; `count` is rounded up to a multiple of 8. */
export function quantise(trace: usize, count: i32, baseline: f32, highest: i32, codes: usize): void {
  // From 2^23 on, float32 holds only whole numbers. So adding 2^23 rounds, and leaves the code in the low bits.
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
