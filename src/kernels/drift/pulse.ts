import { plusScaled, scaled } from "../shared/vector";

/** Sampled charge. Only the first `filled` values are stored: all later ones equal `level`. */
@unmanaged
export class Pulse {
  /** With room for 4 more than `capacity`. */
  values: usize;
  capacity: i32;
  filled: i32;
  period: f32;
  level: f32;

  /** The first sample at or after a time. */
  sampleAt(time: f32): i32 {
    return <i32>min(ceil<f32>(time / this.period), <f32>this.capacity);
  }

  fillTo(end: i32): void {
    const level = f32x4.splat(this.level);
    for (let i = this.filled; i < end; i += 4) v128.store(this.values + (i << 2), level);
    this.filled = max(this.filled, end);
  }

  /** Adds a charge to every sample from `start` on. */
  raiseFrom(start: i32, charge: f32): void {
    const raise = f32x4.splat(charge);
    for (let i = start; i < this.filled; i += 4) {
      const at = this.values + (i << 2);
      v128.store(at, f32x4.add(v128.load(at), raise));
    }
    this.level += charge;
  }
}

/** A piece of the charge that one carrier induces, from `time` to the next piece's. */
@unmanaged
export class Piece {
  /** The coefficients of a cubic over the interval from 0 to 1. The last piece has only the first. */
  cubic: v128;
  time: f32;
  /** The cloud's standard deviation in time. */
  spread: f32;
}

let pieces: usize = 0;
export let pieceRoom = 0;
export let pieceCount = 0;

export function useCurve(address: usize, room: i32): void {
  pieces = address;
  pieceRoom = room;
}

export function pieceAt(index: i32): Piece {
  return changetype<Piece>(pieces + (index << 5));
}

export function startCurve(): void {
  const first = pieceAt(0);
  first.cubic = f32x4.splat(0);
  first.time = 0;
  first.spread = 0;
  pieceCount = 1;
}

/** Extends the curve to `time`, by a rise with the given slopes at its ends, in rise per interval. */
export function extendCurve(time: f32, rise: f32, leaving: f32, arriving: f32): void {
  const last = pieceAt(pieceCount - 1);
  const next = pieceAt(pieceCount++);
  const base = f32x4.extract_lane(last.cubic, 0);
  last.cubic = f32x4(base, leaving, 3 * rise - 2 * leaving - arriving, leaving + arriving - 2 * rise);
  next.cubic = f32x4(base + rise, 0, 0, 0);
  next.time = time;
  next.spread = 0;
}

/** Adds `weight` times the curve, `delay` ns late, for a carrier `lag` spreads behind its cloud's centre. */
export function addCurve(pulse: Pulse, weight: f32, delay: f32, lag: f32): void {
  const last = pieceAt(pieceCount - 1);
  const end = pulse.sampleAt(delay + (last.time + lag * last.spread));
  pulse.fillTo(end);
  const values = pulse.values;
  let from = delay;
  let first = pulse.sampleAt(from);
  for (let index = 1; index < pieceCount; index++) {
    const to = delay + (pieceAt(index).time + lag * pieceAt(index).spread);
    const next = min(pulse.sampleAt(to), end);
    if (next > first) {
      const c = scaled(pieceAt(index - 1).cubic, weight);
      const c0 = v128.shuffle<f32>(c, c, 0, 0, 0, 0);
      const c1 = v128.shuffle<f32>(c, c, 1, 1, 1, 1);
      const c2 = v128.shuffle<f32>(c, c, 2, 2, 2, 2);
      const c3 = v128.shuffle<f32>(c, c, 3, 3, 3, 3);
      const rate: f32 = 1 / max<f32>(to - from, 1e-6);
      const start = f32x4.splat(min<f32>((<f32>first * pulse.period - from) * rate, 1));
      const count = f32x4.splat(<f32>(next - first));
      const advance = pulse.period * rate;
      let sample = f32x4(0, 1, 2, 3);
      for (let i = first; i < next; i += 4) {
        const s = plusScaled(start, sample, advance);
        const value = f32x4.add(
          c0,
          f32x4.mul(s, f32x4.add(c1, f32x4.mul(s, f32x4.add(c2, f32x4.mul(s, c3))))),
        );
        const at = values + (i << 2);
        v128.store(at, f32x4.add(v128.load(at), v128.and(value, f32x4.lt(sample, count))));
        sample = f32x4.add(sample, f32x4.splat(4));
      }
      first = next;
    }
    from = to;
  }
  pulse.raiseFrom(end, weight * f32x4.extract_lane(last.cubic, 0));
}

export function clearPulse(address: usize): void {
  changetype<Pulse>(address).filled = 0;
  changetype<Pulse>(address).level = 0;
}

export function pulseLevel(address: usize): f32 {
  return changetype<Pulse>(address).level;
}

/** Stores at least `count` samples, and one at the final level if it fits. Returns how many are stored. */
export function finishPulse(address: usize, count: i32): i32 {
  const pulse = changetype<Pulse>(address);
  pulse.fillTo(min(max(count, pulse.filled + 1), pulse.capacity));
  return pulse.filled;
}

/** The time, in samples, at which the stored charge first reaches a share of the level; else NaN. */
export function pulseCrossing(address: usize, share: f32): f32 {
  const pulse = changetype<Pulse>(address);
  if (pulse.level === 0) return f32.NaN;
  const scale: f32 = 1 / pulse.level;
  for (let i = 0; i < pulse.filled; i += 4) {
    const reached = i32x4.bitmask(
      f32x4.ge(scaled(v128.load(pulse.values + (i << 2)), scale), f32x4.splat(share)),
    );
    if (reached === 0) continue;
    const first = i + ctz(reached);
    if (first >= pulse.filled) break;
    if (first === 0) return 0;
    const above = load<f32>(pulse.values + (first << 2));
    return (
      <f32>first - (above - share * pulse.level) / (above - load<f32>(pulse.values + ((first - 1) << 2)))
    );
  }
  return f32.NaN;
}
