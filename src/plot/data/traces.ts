import type { Polyline } from "../frame/clip.js";
import type { View } from "../frame/layer.js";

/**
 * The visible part of a line whose x rises, with at most two points, the lowest and the highest,
 * for each half pixel. Spikes and the width of noise survive.
 */
export function thinned(
  length: number,
  xAt: (index: number) => number,
  yAt: (index: number) => number,
  view: View,
): Polyline {
  const [left, right] = view.xLimits;
  const points: number[] = [];
  let index = 0;
  while (index + 1 < length && xAt(index + 1) < left) index++;
  while (index < length) {
    const start = index;
    const column = Math.floor(2 * view.x(xAt(start)));
    let [lowest, highest] = [start, start];
    for (index++; index < length && Math.floor(2 * view.x(xAt(index))) === column; index++) {
      if (yAt(index) < yAt(lowest) || Number.isNaN(yAt(lowest))) lowest = index;
      if (yAt(index) > yAt(highest) || Number.isNaN(yAt(highest))) highest = index;
    }
    for (const kept of new Set([Math.min(lowest, highest), Math.max(lowest, highest)]))
      points.push(xAt(kept), yAt(kept));
    if (xAt(start) > right) break;
  }
  return points;
}
