import { norm, plusScaled } from "../shared/vector";
import { Carrier } from "./carrier";
import { nodeAt, nodeCount } from "./path";
import { extendCurve, pieceAt, pieceCount, startCurve } from "./pulse";

/** Makes the curve from the last path, by the Shockley-Ramo theorem. Trapped charge induces where it stopped. */
export function induce(carrierAddress: usize): void {
  const carrier = changetype<Carrier>(carrierAddress);
  const traps = carrier.perTime > 0 || carrier.perLength > 0;
  let charge = carrier.sign;
  startCurve();
  for (let index = 1; index < nodeCount; index++) {
    const from = nodeAt(index - 1);
    const to = nodeAt(index);
    const h = to.time - from.time;
    const change = f32x4.sub(to.state, from.state);
    const leaving = f32x4.extract_lane(from.leaving, 3) * h;
    const arriving = f32x4.extract_lane(to.arriving, 3) * h;
    let left = charge;
    let mean = charge;
    if (traps && h > 0) {
      const loss = carrier.trappingRate(norm(change) / h) * h;
      const lost = Mathf.expm1(-loss);
      left = charge * (1 + lost);
      mean = (-charge * lost) / loss;
    }
    const rise = mean * f32x4.extract_lane(change, 3) + ((left - charge) * (arriving - leaving)) / 12;
    extendCurve(to.time, rise, charge * leaving, left * arriving);
    charge = left;
  }
}

/** Moves `count` times by `share` towards a mixture of the two sets of times that `planes` holds. */
export function blendLevels(times: usize, planes: usize, count: i32, mixture: f32, share: f32): void {
  for (let at: usize = 0; at < <usize>(count << 2); at += 16) {
    const first = v128.load(planes + at);
    const mixed = plusScaled(first, f32x4.sub(v128.load(planes + at + (count << 2)), first), mixture);
    const before = share < 1 ? v128.load(times + at) : mixed;
    v128.store(times + at, plusScaled(before, f32x4.sub(mixed, before), share));
  }
}

/** Makes the curve from the times at which the charge reaches some levels. */
export function induceLevels(times: usize, levels: usize, count: i32): void {
  let level: f32 = 0;
  startCurve();
  for (let i = 0; i < count; i++) {
    const rise = load<f32>(levels + (i << 2)) - level;
    extendCurve(load<f32>(times + (i << 2)), rise, rise, rise);
    level += rise;
  }
}

/** A current counts if it lasts this long, in ns: at a sharp corner it has no bound, but moves no charge. */
const SHORTEST_PEAK: f32 = 1;

/** The time at which the curve is steepest. */
export function peakCurrentTime(): f32 {
  let peak: f32 = 0;
  let when: f32 = 0;
  for (let index = 1; index < pieceCount; index++) {
    const piece = pieceAt(index - 1);
    let end = index;
    while (end < pieceCount - 1 && pieceAt(end).time - piece.time < SHORTEST_PEAK) end++;
    const h = pieceAt(end).time - piece.time;
    let s: f32 = 0.5;
    let current = f32x4.extract_lane(f32x4.sub(pieceAt(end).cubic, piece.cubic), 0) / max(h, SHORTEST_PEAK);
    if (end === index && h >= SHORTEST_PEAK) {
      const c1 = f32x4.extract_lane(piece.cubic, 1);
      const c2 = f32x4.extract_lane(piece.cubic, 2);
      const c3 = f32x4.extract_lane(piece.cubic, 3);
      s = c3 < 0 ? min<f32>(max<f32>(-c2 / (3 * c3), 0), 1) : c2 * 2 + c3 * 3 > 0 ? 1 : 0;
      current = (c1 + s * (2 * c2 + 3 * c3 * s)) / h;
    }
    if (current > peak) {
      peak = current;
      when = piece.time + s * h;
    }
  }
  return when;
}
