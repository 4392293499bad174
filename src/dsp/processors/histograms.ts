import { demand, type Processor, type Setup } from "../engine/processor.js";
import type { Samples } from "../lanes/workspace.js";

/** Rounds an intermediate result as arithmetic in the type of `samples` would. */
export function roundingOf(samples: Samples): (value: number) => number {
  return samples instanceof Float32Array ? Math.fround : Number;
}

export function checkEdges({ bins, edges }: Setup): void {
  demand(edges === bins + 1, "edges", `${bins} bins need ${bins + 1} edges, not ${edges}`);
}

/** Counts the samples below the greatest in equal bins from the least to the greatest; with a NaN, none. */
export function fillHistogram(wIn: Samples, weights: Samples, edges: Samples): void {
  const round = roundingOf(wIn);
  weights.fill(0);
  let least = Infinity;
  let most = -Infinity;
  for (let i = 0; i < wIn.length; i++) {
    least = Math.min(least, wIn[i]);
    most = Math.max(most, wIn[i]);
  }
  for (let i = 0; i < weights.length; i++) edges[i] = least + i * ((most - least) / weights.length);
  edges[weights.length] = most;
  const width = round(most - least) / weights.length;
  for (let i = 0; i < wIn.length; i++) {
    if (wIn[i] < most) weights[Math.min(Math.floor(round(wIn[i] - least) / width), weights.length - 1)]++;
  }
}

/** `histogram(curr, weights(100), edges(101))` */
const histogram: Processor = {
  name: "histogram",
  signature: "w_in[n]?, out weights_out[bins], out borders_out[edges]",
  check: checkEdges,
  row: fillHistogram,
};

/**
 * `histogram_stats(weights, edges, mode_bin, mode_edge, width, np.nan)` finds the fullest bin, or that nearest
 * `max_in`. The width is the larger distance from it to where the weights pass half of its own.
 */
const histogramStats: Processor = {
  name: "histogram_stats",
  signature: "weights_in[bins], edges_in[edges]?, out mode_out, out max_out, out fwhm_out, max_in?",
  check: checkEdges,
  row(
    weights: Samples,
    edges: Samples,
    mode: Samples,
    position: Samples,
    width: Samples,
    near: number,
  ): void {
    const merit = Number.isNaN(near)
      ? (bin: number): number => weights[bin]
      : (bin: number): number => -Math.abs(near - edges[bin]);
    let peak = 0;
    for (let bin = 1; bin < weights.length; bin++) if (merit(bin) > merit(peak)) peak = bin;
    if (near > edges[weights.length - 1]) peak = weights.length - 1;
    mode[0] = peak;
    position[0] = edges[peak];
    const half = weights[peak] / 2;
    const right = weights.findIndex((weight, bin) => bin >= peak && weight !== 0 && weight <= half);
    const left = weights.findIndex((weight, bin) => bin < peak && weight !== 0 && weight >= half);
    const distance = (bin: number): number => (bin < 0 ? 0 : Math.abs(edges[bin] - edges[peak]));
    if (right >= 0) width[0] = Math.max(distance(left), distance(right));
  },
};

export const histograms: readonly Processor[] = [histogram, histogramStats];
