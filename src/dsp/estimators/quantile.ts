/** A quantile of ascending values, interpolated linearly as in NumPy; NaN if there are none. */
export function quantileOfSorted(sorted: ArrayLike<number>, share: number): number {
  if (sorted.length === 0) return Number.NaN;
  const place = share * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
  // The difference of two equal infinities would be NaN.
  return below === above ? below : below + (place % 1) * (above - below);
}
