// Four waveforms lie interleaved, one in each SIMD lane: sample i of lane l is number 4 i + l of a trace. T is f32 or f64.
// Exports take `isFloat64`, which selects T, first. Per-lane results are four f64 in a row.

/** Access to the four lanes of a sample as two f64x2 halves, whatever the trace's type. */
// biome-ignore lint/complexity/noStaticOnlyClass: only methods can carry @inline for both compilers
export class Lane {
  /** Bytes from one sample to the next. */
  @inline static stride<T>(): usize {
    return <usize>(4 * sizeof<T>());
  }

  @inline static at<T>(trace: usize, index: i32): usize {
    return trace + <usize>index * Lane.stride<T>();
  }

  /** As `at`, but outside the trace it points at zeros. */
  @inline static padded<T>(trace: usize, index: i32, length: i32): usize {
    return select<usize>(Lane.at<T>(trace, index), ZEROS, <u32>index < <u32>length);
  }

  @inline static low<T>(sample: usize): v128 {
    return sizeof<T>() === 4 ? f64x2.promote_low_f32x4(v128.load64_zero(sample)) : v128.load(sample);
  }

  @inline static high<T>(sample: usize): v128 {
    return sizeof<T>() === 4 ? f64x2.promote_low_f32x4(v128.load64_zero(sample, 8)) : v128.load(sample, 16);
  }

  @inline static put<T>(sample: usize, low: v128, high: v128): void {
    if (sizeof<T>() === 4) {
      const halves = v128.shuffle<i64>(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high), 0, 2);
      v128.store(sample, halves);
    } else {
      v128.store(sample, low);
      v128.store(sample, high, 16);
    }
  }

  /** Stores one vector of T, which is four lanes of f32 or two of f64, as f64 results. */
  @inline static result<T>(target: usize, values: v128): void {
    if (sizeof<T>() === 4) {
      v128.store(target, f64x2.promote_low_f32x4(values));
      v128.store(target, f64x2.promote_low_f32x4(v128.shuffle<i64>(values, values, 1, 1)), 16);
    } else {
      v128.store(target, values);
    }
  }

  /** Two f64, rounded to the precision of T. */
  @inline static rounded<T>(values: v128): v128 {
    return sizeof<T>() === 4 ? f64x2.promote_low_f32x4(f32x4.demote_f64x2_zero(values)) : values;
  }

  /** sum + a b, in f64. */
  @inline static addProduct(sum: v128, a: v128, b: v128): v128 {
    return f64x2.add(sum, f64x2.mul(a, b));
  }
}

const ZEROS: usize = memory.data(32, 16);
