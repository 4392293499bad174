import { Lane } from "./lane";

function item(list: usize, index: i32): f64 {
  return load<f64>(list + ((<usize>index) << 3));
}

function middleOfThree(list: usize, index: i32, apart: i32): f64 {
  const a = item(list, index);
  const b = item(list, index + apart);
  return max(min(a, b), min(max(a, b), item(list, index + 2 * apart)));
}

/** The median by quickselect, with a partition that has no branch. `spare` has room for 2 count. */
function median(values: usize, total: i32, spare: usize): f64 {
  const below = spare;
  const above = spare + ((<usize>total) << 3);
  let list = values;
  let count = total;
  let rank = (total - 1) >> 1;
  // The least value known to lie above the list.
  let ceiling: f64 = Infinity;
  while (true) {
    const ninth = count / 9;
    const a = middleOfThree(list, 0, ninth);
    const b = middleOfThree(list, 3 * ninth, ninth);
    const pivot = max(min(a, b), min(max(a, b), middleOfThree(list, 6 * ninth, ninth)));
    let low = below;
    let high = above;
    for (let p = list, end = list + ((<usize>count) << 3); p < end; p += 8) {
      const value = load<f64>(p);
      store<f64>(low, value);
      store<f64>(high, value);
      low += usize(value < pivot) << 3;
      high += usize(value > pivot) << 3;
    }
    const lower = <i32>((low - below) >> 3);
    const higher = <i32>((high - above) >> 3);
    if (rank < lower) {
      list = below;
      count = lower;
      ceiling = pivot;
    } else if (rank >= count - higher) {
      rank -= count - higher;
      list = above;
      count = higher;
    } else {
      if (total & 1 || rank + 1 < count - higher) return pivot;
      for (let i = 0; i < higher; i++) ceiling = min(ceiling, item(above, i));
      return (pivot + ceiling) / 2;
    }
  }
}

function deviationOf<T>(lane: usize, length: i32, from: f64, to: f64, spare: usize): f64 {
  let end = spare;
  for (let i = 0; i < length; i++) {
    const value = <f64>load<T>(Lane.at<T>(lane, i));
    store<f64>(end, value);
    end += (usize(value >= from) & usize(value <= to)) << 3;
  }
  const count = <i32>((end - spare) >> 3);
  if (count === 0) return 0;
  const centre = median(spare, count, end + 8);
  for (let p = spare; p < end; p += 8) store<f64>(p, abs(load<f64>(p) - centre));
  return median(spare, count, end + 8);
}

/** The median absolute deviation of the samples from `from` to `to`; `spare` is an f64 trace as long. */
export function medianDeviation(
  isFloat64: bool,
  source: usize,
  length: i32,
  from: f64,
  to: f64,
  spare: usize,
  results: usize,
): void {
  for (let lane: usize = 0; lane < 4; lane++) {
    const deviation = isFloat64
      ? deviationOf<f64>(source + 8 * lane, length, from, to, spare)
      : deviationOf<f32>(source + 4 * lane, length, from, to, spare);
    store<f64>(results + 8 * lane, deviation);
  }
}
