import { bisector } from "d3-array";

const byFallingRise = bisector(({ rise }: { rise: number }, other: number) => (rise >= other ? -1 : 1));

/** Where carriers spill out of a potential well as it is filled. */
export interface Spill {
  /** How far its level must rise for that. */
  readonly rise: number;
  readonly saddle: number;
  /** The nodes behind the saddle. */
  readonly flooded: readonly number[];
}

/**
 * Finds the lowest pass from `start` to an outlet, by the priority-flood algorithm (Barnes, Lehman and Mulla,
 * Computers & Geosciences 62, 117). It always visits the node that needs the least rise next. The highest
 * node on the way is the saddle.
 */
export function spillFrom(
  start: number,
  neighboursOf: (node: number) => Iterable<number>,
  riseToReach: (node: number) => number,
  isOutlet: (node: number) => boolean,
): Spill {
  const seen = new Set([start]);
  // The lowest comes last.
  const frontier = [{ node: start, rise: -Infinity }];
  const flooded: number[] = [];
  let [rise, saddle, behindSaddle] = [-Infinity, start, 0];
  for (let next = frontier.pop(); next; next = frontier.pop()) {
    if (next.rise > rise) [rise, saddle, behindSaddle] = [next.rise, next.node, flooded.length];
    if (isOutlet(next.node)) break;
    flooded.push(next.node);
    for (const node of neighboursOf(next.node)) {
      if (seen.has(node)) continue;
      seen.add(node);
      const entry = { node, rise: riseToReach(node) };
      frontier.splice(byFallingRise.right(frontier, entry.rise), 0, entry);
    }
  }
  return { rise, saddle, flooded: flooded.slice(0, behindSaddle) };
}
