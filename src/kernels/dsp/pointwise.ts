import { Lane } from "./lane";

function affineOf<T>(source: usize, target: usize, length: i32, gain: v128, offsets: usize): void {
  const offsetLow = v128.load(offsets);
  const offsetHigh = v128.load(offsets, 16);
  for (let i = 0; i < length; i++) {
    const sample = Lane.at<T>(source, i);
    const low = Lane.addProduct(offsetLow, gain, Lane.low<T>(sample));
    Lane.put<T>(Lane.at<T>(target, i), low, Lane.addProduct(offsetHigh, gain, Lane.high<T>(sample)));
  }
}

/** gain x + offset, with an offset for each lane, rounded once. */
export function affine(
  isFloat64: bool,
  source: usize,
  target: usize,
  length: i32,
  gain: f64,
  offsets: usize,
): void {
  if (isFloat64) affineOf<f64>(source, target, length, f64x2.splat(gain), offsets);
  else affineOf<f32>(source, target, length, f64x2.splat(gain), offsets);
}

function haarOf<T>(source: usize, target: usize, length: i32, stride: i32): void {
  const scale = v128.splat<T>(<T>Math.SQRT1_2);
  for (let i = 0, p = target; i < length; i += stride, p += Lane.stride<T>()) {
    const next = v128.load(Lane.at<T>(source, min(i + 1, length - 1)));
    v128.store(p, v128.mul<T>(v128.add<T>(v128.load(Lane.at<T>(source, i)), next), scale));
  }
}

/** (x[i] + x[i + 1]) / sqrt(2) at every `stride`-th sample; the last sample follows itself. */
export function haar(isFloat64: bool, source: usize, target: usize, length: i32, stride: i32): void {
  if (isFloat64) {
    haarOf<f64>(source, target, length, stride);
    haarOf<f64>(source + 16, target + 16, length, stride);
  } else {
    haarOf<f32>(source, target, length, stride);
  }
}
