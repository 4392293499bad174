import { Lane } from "./lane";

// Extremes are found for stretches of this many samples; only the winning stretch is searched for the index.
// n samples thus cost n/STRETCH updates and a search of up to STRETCH samples, which is least near √n: 64 for 4096.
const STRETCH = 64;

function firstEqual<T>(lane: usize, from: i32, length: i32, value: T): i32 {
  let i = from;
  while (i < length - 1 && load<T>(Lane.at<T>(lane, i)) !== value) i++;
  return i;
}

const found: usize = memory.data(32, 16);

function locate<T>(
  source: usize,
  length: i32,
  values: v128,
  stretches: v128,
  index: usize,
  value: usize,
): void {
  v128.store(found, values);
  v128.store(found, stretches, 16);
  for (let offset: usize = 0, result: usize = 0; offset < 16; offset += sizeof<T>(), result += 8) {
    const extreme = load<T>(found + offset);
    store<f64>(
      index + result,
      firstEqual<T>(source + offset, load<i32>(found + offset, 16), length, extreme),
    );
    store<f64>(value + result, extreme);
  }
}

function extremesOf<T>(source: usize, length: i32, results: usize): void {
  const stride = Lane.stride<T>();
  let least = v128.load(source);
  let most = least;
  let leastFrom = i32x4.splat(0);
  let mostFrom = leastFrom;
  for (let from = 0; from < length; from += STRETCH) {
    const end = Lane.at<T>(source, min(from + STRETCH, length));
    let low = least;
    let high = most;
    let p = Lane.at<T>(source, from);
    for (; p + 4 * stride <= end; p += 4 * stride) {
      const a = v128.load(p);
      const b = v128.load(p, 4 * sizeof<T>());
      const c = v128.load(p, 8 * sizeof<T>());
      const d = v128.load(p, 12 * sizeof<T>());
      low = v128.pmin<T>(low, v128.pmin<T>(v128.pmin<T>(a, b), v128.pmin<T>(c, d)));
      high = v128.pmax<T>(high, v128.pmax<T>(v128.pmax<T>(a, b), v128.pmax<T>(c, d)));
    }
    for (; p < end; p += stride) {
      low = v128.pmin<T>(low, v128.load(p));
      high = v128.pmax<T>(high, v128.load(p));
    }
    leastFrom = v128.bitselect(i32x4.splat(from), leastFrom, v128.lt<T>(low, least));
    mostFrom = v128.bitselect(i32x4.splat(from), mostFrom, v128.gt<T>(high, most));
    least = low;
    most = high;
  }
  locate<T>(source, length, least, leastFrom, results, results + 64);
  locate<T>(source, length, most, mostFrom, results + 32, results + 96);
}

/** Four results: the first index of the minimum, that of the maximum, the minimum, the maximum. */
export function extremes(isFloat64: bool, source: usize, length: i32, results: usize): void {
  if (isFloat64) {
    extremesOf<f64>(source, length, results);
    extremesOf<f64>(source + 16, length, results + 16);
  } else {
    extremesOf<f32>(source, length, results);
  }
}

function nanOf<T>(source: usize, length: i32): i32 {
  let seen = i32x4.splat(0);
  for (let p = source, end = Lane.at<T>(source, length); p < end; p += Lane.stride<T>()) {
    const x = v128.load(p);
    seen = v128.or(seen, v128.ne<T>(x, x));
  }
  return sizeof<T>() === 4 ? i32x4.bitmask(seen) : i64x2.bitmask(seen);
}

/** A bit for each lane that holds a NaN. */
export function nanLanes(isFloat64: bool, source: usize, length: i32): i32 {
  return isFloat64
    ? nanOf<f64>(source, length) | (nanOf<f64>(source + 16, length) << 2)
    : nanOf<f32>(source, length);
}
