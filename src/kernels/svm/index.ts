function squaredDistance(a: usize, b: usize, bytes: usize): f64 {
  let low = f64x2.splat(0);
  let high = f64x2.splat(0);
  let at: usize = 0;
  for (; at + 32 <= bytes; at += 32) {
    const first = f64x2.sub(v128.load(a + at), v128.load(b + at));
    const second = f64x2.sub(v128.load(a + at, 16), v128.load(b + at, 16));
    low = f64x2.add(low, f64x2.mul(first, first));
    high = f64x2.add(high, f64x2.mul(second, second));
  }
  const both = f64x2.add(low, high);
  let sum = f64x2.extract_lane(both, 0) + f64x2.extract_lane(both, 1);
  for (; at < bytes; at += 8) {
    const difference = load<f64>(a + at) - load<f64>(b + at);
    sum += difference * difference;
  }
  return sum;
}

/** exp(−gamma·|vector − point|²) for each of `count` float64 vectors that lie row after row. */
export function radialBasis(
  vectors: usize,
  count: i32,
  width: i32,
  point: usize,
  gamma: f64,
  out: usize,
): void {
  const bytes = usize(width) << 3;
  for (let row: usize = 0; row < usize(count); row++) {
    store<f64>(out + (row << 3), Math.exp(-gamma * squaredDistance(vectors + row * bytes, point, bytes)));
  }
}
