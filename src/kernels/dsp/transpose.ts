import { Lane } from "./lane";

function storeTransposed(a: v128, b: v128, c: v128, d: v128, target: usize, stride: usize): void {
  const abLow = v128.shuffle<f32>(a, b, 0, 4, 1, 5);
  const abHigh = v128.shuffle<f32>(a, b, 2, 6, 3, 7);
  const cdLow = v128.shuffle<f32>(c, d, 0, 4, 1, 5);
  const cdHigh = v128.shuffle<f32>(c, d, 2, 6, 3, 7);
  v128.store(target, v128.shuffle<f64>(abLow, cdLow, 0, 2));
  v128.store(target + stride, v128.shuffle<f64>(abLow, cdLow, 1, 3));
  v128.store(target + 2 * stride, v128.shuffle<f64>(abHigh, cdHigh, 0, 2));
  v128.store(target + 3 * stride, v128.shuffle<f64>(abHigh, cdHigh, 1, 3));
}

function fourAsFloat<S>(source: usize): v128 {
  if (isFloat<S>()) return v128.load(source);
  return f32x4.convert_i32x4_s(isSigned<S>() ? v128.load16x4_s(source) : v128.load16x4_u(source));
}

function interleaveFrom<S, T>(rows: usize, target: usize, length: i32): void {
  const row = <usize>length * sizeof<S>();
  let i = 0;
  if (sizeof<T>() === 4) {
    for (; i + 4 <= length; i += 4) {
      const p = rows + <usize>i * sizeof<S>();
      inline.always(
        storeTransposed(
          inline.always(fourAsFloat<S>(p)),
          inline.always(fourAsFloat<S>(p + row)),
          inline.always(fourAsFloat<S>(p + 2 * row)),
          inline.always(fourAsFloat<S>(p + 3 * row)),
          Lane.at<T>(target, i),
          16,
        ),
      );
    }
  }
  for (; i < length; i++) {
    const p = rows + <usize>i * sizeof<S>();
    const sample = Lane.at<T>(target, i);
    store<T>(sample, <T>load<S>(p));
    store<T>(sample, <T>load<S>(p + row), sizeof<T>());
    store<T>(sample, <T>load<S>(p + 2 * row), 2 * sizeof<T>());
    store<T>(sample, <T>load<S>(p + 3 * row), 3 * sizeof<T>());
  }
}

/** Four consecutive rows, of the trace's own type, into lanes. */
export function interleave(isFloat64: bool, rows: usize, target: usize, length: i32): void {
  if (isFloat64) interleaveFrom<f64, f64>(rows, target, length);
  else interleaveFrom<f32, f32>(rows, target, length);
}

/** Four consecutive rows of 16-bit ADC samples into f32 lanes. */
export function interleaveShorts(signed: bool, rows: usize, target: usize, length: i32): void {
  if (signed) interleaveFrom<i16, f32>(rows, target, length);
  else interleaveFrom<u16, f32>(rows, target, length);
}

function separateAs<T>(source: usize, rows: usize, length: i32): void {
  const row = <usize>length * sizeof<T>();
  let i = 0;
  if (sizeof<T>() === 4) {
    for (; i + 4 <= length; i += 4) {
      const p = Lane.at<T>(source, i);
      const target = rows + <usize>i * 4;
      inline.always(
        storeTransposed(v128.load(p), v128.load(p, 16), v128.load(p, 32), v128.load(p, 48), target, row),
      );
    }
  }
  for (; i < length; i++) {
    const sample = Lane.at<T>(source, i);
    const p = rows + <usize>i * sizeof<T>();
    store<T>(p, load<T>(sample));
    store<T>(p + row, load<T>(sample, sizeof<T>()));
    store<T>(p + 2 * row, load<T>(sample, 2 * sizeof<T>()));
    store<T>(p + 3 * row, load<T>(sample, 3 * sizeof<T>()));
  }
}

/** Lanes into four consecutive rows of the same type. */
export function separate(isFloat64: bool, source: usize, rows: usize, length: i32): void {
  if (isFloat64) separateAs<f64>(source, rows, length);
  else separateAs<f32>(source, rows, length);
}

function convertTo<S, T>(source: usize, target: usize, length: i32): void {
  for (let i = 0; i < length; i++) {
    const sample = Lane.at<S>(source, i);
    Lane.put<T>(Lane.at<T>(target, i), Lane.low<S>(sample), Lane.high<S>(sample));
  }
}

/** Copies a trace into one of the other precision. `isFloat64` describes the source. */
export function changePrecision(isFloat64: bool, source: usize, target: usize, length: i32): void {
  if (isFloat64) convertTo<f64, f32>(source, target, length);
  else convertTo<f32, f64>(source, target, length);
}
