import { Lane } from "./lane";

/**
 * Solves L L' y = x in place in an f64 trace. Row i of `factor` holds L[i, i], L[i, i - 1], ...,
 * L[i, i - band].
 */
export function solveBanded(trace: usize, length: i32, factor: usize, band: i32): void {
  const row = (<usize>(band + 1)) << 3;
  for (let sweep = 0; sweep < 2 * length; sweep++) {
    const forward = sweep < length;
    const i = forward ? sweep : 2 * length - 1 - sweep;
    const sample = Lane.at<f64>(trace, i);
    let low = Lane.low<f64>(sample);
    let high = Lane.high<f64>(sample);
    for (let k = min(band, forward ? i : length - 1 - i); k > 0; k--) {
      const entry = f64x2.neg(
        v128.load64_splat(factor + <usize>(forward ? i : i + k) * row + ((<usize>k) << 3)),
      );
      const known = Lane.at<f64>(trace, forward ? i - k : i + k);
      low = Lane.addProduct(low, entry, Lane.low<f64>(known));
      high = Lane.addProduct(high, entry, Lane.high<f64>(known));
    }
    const scale = f64x2.splat(1 / load<f64>(factor + <usize>i * row));
    Lane.put<f64>(sample, f64x2.mul(low, scale), f64x2.mul(high, scale));
  }
}
