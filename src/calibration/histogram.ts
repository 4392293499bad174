import { type FittedHistogram, type Goodness, goodnessOf } from "./goodness.js";

/** Edges of `count` bins of `width`, from `low`. */
export function equalEdges(low: number, width: number, count: number): Float64Array {
  return Float64Array.from({ length: count + 1 }, (_, index) => low + index * width);
}

/** Finds the bin of a value among equal bins. Outside them, and for NaN, it gives −1. */
export function binFinder(edges: Float64Array): (value: number) => number {
  const [low, count] = [edges[0], edges.length - 1];
  const perUnit = count / (edges[count] - low);
  return (value) => {
    const place = (value - low) * perUnit;
    return place >= 0 && place < count ? Math.floor(place) : -1;
  };
}

/** Counts values in equal bins; with weights, it sums those. */
export function countInBins(values: Float64Array, edges: Float64Array, weights?: Float64Array): Float64Array {
  const counts = new Float64Array(edges.length - 1);
  const binOf = binFinder(edges);
  for (let i = 0; i < values.length; i++) {
    const bin = binOf(values[i]);
    if (bin >= 0) counts[bin] += weights ? weights[i] : 1;
  }
  return counts;
}

/** Pearson's χ² follows its distribution only in bins that expect about this many counts. */
const LEAST_EXPECTED = 5;

/** Pearson's χ² test. Neighbouring bins are joined until they expect enough counts. */
export function pearsonTest({ counts, expected }: FittedHistogram, freeParameters: number): Goodness {
  let left = expected.reduce((sum, value) => sum + value, 0);
  let [chiSquared, groups, seen, due] = [0, 0, 0, 0];
  for (const [bin, count] of counts.entries()) {
    seen += count;
    due += expected[bin];
    left -= expected[bin];
    if (bin < counts.length - 1 && Math.min(due, left) < LEAST_EXPECTED) continue;
    chiSquared += (seen - due) ** 2 / due;
    groups++;
    [seen, due] = [0, 0];
  }
  return goodnessOf(chiSquared, Math.max(0, groups - freeParameters));
}
