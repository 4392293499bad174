import { tickStep } from "d3-array";
import { HpgeError } from "../../core/errors.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import { checkLimits, type Limits, padded } from "../frame/scale.js";

/** Counts in bins; `edges` has one entry more than `counts`. */
export interface BinnedCounts {
  readonly edges: ArrayLike<number>;
  readonly counts: ArrayLike<number>;
}

/** Edges that cover `range` in bins of `width`, or in about `count` bins of a round width. */
export function binEdges(range: Limits, count: number, width?: number): Float64Array {
  const [low, high] = padded(range, 0);
  const step = width ?? tickStep(low, high, count);
  checkLimits([0, step], "bin width");
  const first = Math.floor(low / step + 1e-9);
  const bins = Math.floor(high / step + 1e-9) + 1 - first;
  checkLimit(bins, LIMITS.figureBins, "bins", { remedy: "Use wider bins or a narrower range." });
  return Float64Array.from({ length: bins + 1 }, (_, index) => (first + index) * step);
}

/** The bin of evenly spaced `edges` that holds `value`, or −1. */
export function binOf(value: number, edges: ArrayLike<number>): number {
  const bins = edges.length - 1;
  if (!(value >= edges[0] && value < edges[bins])) return -1;
  const near = Math.min(bins - 1, Math.floor(((value - edges[0]) / (edges[bins] - edges[0])) * bins));
  return value < edges[near] ? near - 1 : value >= edges[near + 1] ? near + 1 : near;
}

/** Refuses edges that do not rise, or do not fit their counts. */
export function checkEdges(edges: ArrayLike<number>, bins: number): void {
  if (edges.length !== bins + 1 || bins < 1) {
    throw new HpgeError(`${edges.length} edges do not fit ${bins} bins`, {
      remedy: "Give one edge more than bins.",
    });
  }
  for (let index = 0; index < bins; index++) {
    if (edges[index + 1] > edges[index] && Number.isFinite(edges[index + 1] - edges[index])) continue;
    throw new HpgeError(`bin ${index} runs from ${edges[index]} to ${edges[index + 1]}`, {
      remedy: "Give rising edges.",
    });
  }
}
