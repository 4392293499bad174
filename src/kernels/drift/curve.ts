// The curve: the charge that one carrier induces on each channel, as cubics in time.
import { plusScaled } from "../shared/vector";
import { channels } from "./medium";

/** The curve from `time` to the next piece's. A cubic for each channel follows this record. */
@unmanaged
export class Piece {
  time: f32;
  /** The cloud's standard deviation in time. */
  spread: f32;

  /** The coefficients of a cubic over the interval from 0 to 1. The last piece has only the first. */
  cubic(channel: i32): v128 {
    return v128.load(changetype<usize>(this) + (channel << 4), 16);
  }

  setCubic(channel: i32, coefficients: v128): void {
    v128.store(changetype<usize>(this) + (channel << 4), coefficients, 16);
  }

  /** The charge at the piece's start. */
  charge(channel: i32): f32 {
    return f32x4.extract_lane(this.cubic(channel), 0);
  }
}

let pieces: usize = 0;
export let pieceRoom = 0;
export let pieceCount = 0;

export function useCurve(address: usize, room: i32): void {
  pieces = address;
  pieceRoom = room;
}

export function pieceAt(index: i32): Piece {
  return changetype<Piece>(pieces + ((index * (channels + 1)) << 4));
}

export function startCurve(): void {
  pieceCount = 0;
  extendCurve(0, 0);
  for (let channel = 0; channel < channels; channel++) pieceAt(0).setCubic(channel, f32x4.splat(0));
}

/** Extends the curve to `time`. `setRise` must follow for each channel. */
export function extendCurve(time: f32, spread: f32): void {
  const next = pieceAt(pieceCount++);
  next.time = time;
  next.spread = spread;
}

/** Gives the newest interval its rise, and the slopes at its ends in rise per interval. */
export function setRise(channel: i32, rise: f32, leaving: f32, arriving: f32): void {
  const piece = pieceAt(pieceCount - 2);
  const base = piece.charge(channel);
  piece.setCubic(
    channel,
    f32x4(base, leaving, 3 * rise - 2 * leaving - arriving, leaving + arriving - 2 * rise),
  );
  pieceAt(pieceCount - 1).setCubic(channel, f32x4(base + rise, 0, 0, 0));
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

/** Makes the curve of one channel from the times at which the charge reaches some levels. */
export function induceLevels(times: usize, levels: usize, count: i32): void {
  let level: f32 = 0;
  startCurve();
  for (let i = 0; i < count; i++) {
    const rise = load<f32>(levels + (i << 2)) - level;
    extendCurve(load<f32>(times + (i << 2)), 0);
    setRise(0, rise, rise, rise);
    level += rise;
  }
}

/**
 * ns: the period at which legend-simflow samples the current. A shorter peak is ignored: at a sharp corner the
 * current has no bound, but carries no charge.
 */
const SHORTEST_PEAK: f32 = 1;

/** The time at which the first channel's curve rises most steeply. */
export function peakCurrentTime(): f32 {
  let peak: f32 = 0;
  let when: f32 = 0;
  for (let index = 1; index < pieceCount; index++) {
    const piece = pieceAt(index - 1);
    let end = index;
    while (end < pieceCount - 1 && pieceAt(end).time - piece.time < SHORTEST_PEAK) end++;
    const h = pieceAt(end).time - piece.time;
    let s: f32 = 0.5;
    let current = (pieceAt(end).charge(0) - piece.charge(0)) / max(h, SHORTEST_PEAK);
    if (end === index && h >= SHORTEST_PEAK) {
      const c1 = f32x4.extract_lane(piece.cubic(0), 1);
      const c2 = f32x4.extract_lane(piece.cubic(0), 2);
      const c3 = f32x4.extract_lane(piece.cubic(0), 3);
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
