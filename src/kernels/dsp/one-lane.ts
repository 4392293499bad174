import { Lane } from "./lane";

/** Scalar access to one lane, for searches that take another path in each. `trace` is the address of one lane's first sample. */
// biome-ignore lint/complexity/noStaticOnlyClass: only methods can carry @inline for both compilers
export class OneLane {
  @inline static of<T>(lanes: usize, lane: i32): usize {
    return lanes + <usize>lane * sizeof<T>();
  }

  @inline static sample<T>(trace: usize, index: i32): f64 {
    return <f64>load<T>(Lane.at<T>(trace, index));
  }

  @inline static scalar(scalars: usize, lane: i32): f64 {
    return load<f64>(OneLane.of<f64>(scalars, lane));
  }

  /** Stores a scalar result, rounded to the precision of T. */
  @inline static put<T>(scalars: usize, lane: i32, value: f64): void {
    store<f64>(OneLane.of<f64>(scalars, lane), <f64>(<T>value));
  }

  /** Rounds an index that lies within 1e-9 of a whole number. A conversion of units leaves such errors. */
  @inline static snapToWhole(index: f64): f64 {
    return select<f64>(nearest(index), index, abs(index - nearest(index)) < 1e-9);
  }

  @inline static isIndex(index: f64, length: i32): bool {
    return index >= 0 && index < <f64>length && index === trunc(index);
  }
}

/** Sets every sample of the lanes whose bits are in `mask`. */
export function fillLanes(isFloat64: bool, target: usize, length: i32, mask: i32, value: f64): void {
  const bits = i32x4.splat(mask);
  const low = i32x4.ne(v128.and(bits, isFloat64 ? i32x4(1, 1, 2, 2) : i32x4(1, 2, 4, 8)), i32x4.splat(0));
  const high = isFloat64 ? i32x4.ne(v128.and(bits, i32x4(4, 4, 8, 8)), i32x4.splat(0)) : low;
  const filler = isFloat64 ? f64x2.splat(value) : f32x4.splat(<f32>value);
  const end = isFloat64 ? Lane.at<f64>(target, length) : Lane.at<f32>(target, length);
  for (let p = target; p < end; p += 32) v128.store(p, v128.bitselect(filler, v128.load(p), low));
  for (let p = target + 16; p < end; p += 32) v128.store(p, v128.bitselect(filler, v128.load(p), high));
}
