import { inRange } from "../../core/check-range.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import type { Detector } from "../../geometry/detector.js";
import { distanceToSurface } from "../../geometry/distance.js";

/** Uneven axes, in mm. Values on them are stored with z running fastest. */
export interface MapGrid {
  readonly r: Float64Array;
  readonly z: Float64Array;
}

/** A node lies this far, in mm, on each side of the crystal's bounds. */
const MARGIN = 2e-5;
/** The layers of nodes outside the crystal. Both numbers are legend-simflow's. */
const PADDING = 3;

function axis(low: number, high: number, intervals: number, padLow: boolean): Float64Array {
  const spacing = (high - low - 2 * MARGIN) / intervals;
  const run = (count: number, first: number): number[] =>
    Array.from({ length: count }, (_, i) => first + i * spacing);
  const below = padLow ? PADDING : 0;
  return Float64Array.from([
    ...run(below + 1, low - MARGIN - below * spacing),
    ...run(intervals + 1, low + MARGIN),
    ...run(PADDING + 1, high + MARGIN),
  ]);
}

/** The extent of a crystal in the half-planes of a map, in mm. */
export interface MapExtent {
  readonly radius: number;
  readonly bottom: number;
  readonly height: number;
}

/** legend-simflow's grid, for `width` values at each node. */
export function mapGrid({ radius, bottom, height }: MapExtent, spacing: number, width: number): MapGrid {
  inRange("spacing", spacing, 0.01, 1000);
  const [across, along] = [radius, height - bottom].map((extent) =>
    Math.max(1, Math.round(extent / spacing)),
  );
  const nodes = (across + 3 + PADDING) * (along + 3 + 2 * PADDING);
  const context = { field: "spacing", remedy: "Use a wider spacing." };
  checkLimit(nodes, LIMITS.mapNodes, "nodes", context);
  checkLimit(nodes * width, LIMITS.librarySamples, "samples", context);
  return { r: axis(0, radius, across, false), z: axis(bottom, height, along, true) };
}

/** For the nodes at one radius: the distance to the surface of the crystal without any crack, positive inside. */
export function depthsAt(detector: Detector, radius: number, z: Float64Array): Float64Array {
  const x = new Float64Array(z.length).fill(radius);
  return distanceToSurface({ ...detector, cut: undefined }, { x, y: new Float64Array(z.length), z });
}

/** Fills three layers of NaN nodes, one after another, with the mean of their known neighbours. */
export function padOutside({ r, z }: MapGrid, values: Float32Array | Float64Array): void {
  const width = values.length / (r.length * z.length);
  for (let layer = 0; layer < PADDING; layer++) {
    const known = new Uint8Array(r.length * z.length).map((_, node) =>
      Number(!Number.isNaN(values[node * width])),
    );
    for (let node = known.indexOf(0); node >= 0; node = known.indexOf(0, node + 1)) {
      const [column, row] = [Math.floor(node / z.length), node % z.length];
      const neighbours: number[] = [];
      for (let i = Math.max(column - 1, 0); i <= Math.min(column + 1, r.length - 1); i++) {
        for (let j = Math.max(row - 1, 0); j <= Math.min(row + 1, z.length - 1); j++) {
          if (known[i * z.length + j]) neighbours.push((i * z.length + j) * width);
        }
      }
      for (let k = 0; k < width && neighbours.length > 0; k++) {
        let sum = 0;
        for (const first of neighbours) sum += values[first + k];
        values[node * width + k] = sum / neighbours.length;
      }
    }
  }
}
