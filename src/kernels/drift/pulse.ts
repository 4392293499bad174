// Samples the curve of curve.ts, and sums the carriers of an event into one pulse for each channel.
import { plusScaled, scaled } from "../shared/vector";
import { pieceAt, pieceCount } from "./curve";
import { channels } from "./medium";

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

/** The pulses of all channels lie one after another, and share their sampling. */
function pulseAt(pulses: usize, channel: i32): Pulse {
  return changetype<Pulse>(pulses + channel * offsetof<Pulse>());
}

/** Adds a cubic to `count` samples, at s = `start`, `start` + `advance`, and so on. */
function addCubic(values: usize, count: i32, c: v128, start: f32, advance: f32): void {
  const c0 = v128.shuffle<f32>(c, c, 0, 0, 0, 0);
  const c1 = v128.shuffle<f32>(c, c, 1, 1, 1, 1);
  const c2 = v128.shuffle<f32>(c, c, 2, 2, 2, 2);
  const c3 = v128.shuffle<f32>(c, c, 3, 3, 3, 3);
  const end = f32x4.splat(<f32>count);
  let sample = f32x4(0, 1, 2, 3);
  for (let i = 0; i < count; i += 4) {
    const s = plusScaled(f32x4.splat(start), sample, advance);
    const value = f32x4.add(c0, f32x4.mul(s, f32x4.add(c1, f32x4.mul(s, f32x4.add(c2, f32x4.mul(s, c3))))));
    const at = values + (i << 2);
    v128.store(at, f32x4.add(v128.load(at), v128.and(value, f32x4.lt(sample, end))));
    sample = f32x4.add(sample, f32x4.splat(4));
  }
}

/**
 * Adds `weight` times the curve, delayed by `delay` ns. The carrier arrives after the centre of its cloud by `lag`
 * times the cloud's standard deviation in time.
 */
export function addCurve(pulses: usize, weight: f32, delay: f32, lag: f32): void {
  const sampling = pulseAt(pulses, 0);
  const last = pieceAt(pieceCount - 1);
  const end = sampling.sampleAt(delay + (last.time + lag * last.spread));
  for (let channel = 0; channel < channels; channel++) pulseAt(pulses, channel).fillTo(end);
  let from = delay;
  let first = sampling.sampleAt(from);
  for (let index = 1; index < pieceCount; index++) {
    const to = delay + (pieceAt(index).time + lag * pieceAt(index).spread);
    const next = min(sampling.sampleAt(to), end);
    if (next > first) {
      const piece = pieceAt(index - 1);
      const rate: f32 = 1 / max<f32>(to - from, 1e-6);
      const start = min<f32>((<f32>first * sampling.period - from) * rate, 1);
      for (let channel = 0; channel < channels; channel++) {
        const values = pulseAt(pulses, channel).values + (first << 2);
        addCubic(values, next - first, scaled(piece.cubic(channel), weight), start, sampling.period * rate);
      }
      first = next;
    }
    from = to;
  }
  for (let channel = 0; channel < channels; channel++)
    pulseAt(pulses, channel).raiseFrom(end, weight * last.charge(channel));
}

/** Sets the pulse at `address` to zero. */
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
