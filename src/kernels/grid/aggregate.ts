// Pairwise aggregation: Napov and Notay, "An algebraic multigrid method with guaranteed convergence rate", 2012.
import { Ints } from "../fem/arrays";
import { Graph, invertDiagonal, Singles } from "./arrays";

/** The parent of a node that relaxation solves alone, or whose potential is fixed. */
const LEFT_OUT = -1;
const UNASSIGNED = -2;

/**
 * Joins nodes in pairs, writes each node's pair to `parentAt`, and returns the number of pairs. A pair's
 * quality is its conductance times (1/D + 1/D'), where D is the sum of the diagonals that a node stands for
 * and `inverseAt` holds 1/D. A node stays single if its best free partner is much worse than its best of all.
 * `pairInverseAt` takes the pairs' 1/D, and `bestAt` is scratch.
 */
export function aggregate(
  graphAt: usize,
  inverseAt: usize,
  parentAt: usize,
  pairInverseAt: usize,
  bestAt: usize,
  share: f32,
  enough: f32,
): i32 {
  const graph = changetype<Graph>(graphAt);
  const inverse = changetype<Singles>(inverseAt);
  const parent = changetype<Ints>(parentAt);
  const best = changetype<Singles>(bestAt);
  const start = graph.start;
  const other = graph.other;
  const conductance = graph.conductance;
  for (let i = 0; i < graph.count; i++) {
    // If over half of a node's conductance leads to fixed potentials, each sweep of relaxation halves its error.
    parent[i] = inverse[i] === 0 || graph.leak[i] * inverse[i] > 0.5 ? LEFT_OUT : UNASSIGNED;
    best[i] = 0;
  }
  let pairs = 0;
  for (let i = graph.count - 1; i >= 0; i--) {
    let bestOfAll = best[i];
    let bestFree: f32 = 0;
    let partner = -1;
    for (let k = start[i]; k < start[i + 1]; k++) {
      const j = other[k];
      const quality = conductance[k] * (inverse[i] + inverse[j]);
      if (quality > best[j]) best[j] = quality;
      if (quality > bestOfAll) bestOfAll = quality;
      if (parent[j] === UNASSIGNED && quality > bestFree) {
        bestFree = quality;
        partner = j;
      }
    }
    if (parent[i] !== UNASSIGNED) continue;
    if (partner >= 0 && (bestFree >= share * bestOfAll || bestFree >= enough)) parent[partner] = pairs;
    parent[i] = pairs++;
  }
  const sums = changetype<Singles>(pairInverseAt);
  memory.fill(pairInverseAt, 0, usize(pairs) << 2);
  for (let i = 0; i < graph.count; i++) {
    if (parent[i] === LEFT_OUT) continue;
    parent[i] = pairs - 1 - parent[i];
    sums[parent[i]] += 1 / inverse[i];
  }
  for (let pair = 0; pair < pairs; pair++) sums[pair] = 1 / sums[pair];
  return pairs;
}

/**
 * Fills `coarse`, which has room for as many links as `fine`, with the sums of the conductances between
 * pairs, and returns its number of links. `cursorAt` is scratch.
 */
export function coarsenGraph(fineAt: usize, parentAt: usize, coarseAt: usize, cursorAt: usize): i32 {
  const fine = changetype<Graph>(fineAt);
  const coarse = changetype<Graph>(coarseAt);
  const parent = changetype<Ints>(parentAt);
  const cursor = changetype<Ints>(cursorAt);
  const start = coarse.start;
  const other = coarse.other;
  const conductance = coarse.conductance;
  memory.fill(cursorAt, 0, usize(coarse.count) << 2);
  memory.fill(changetype<usize>(coarse.leak), 0, usize(coarse.count) << 2);
  // Each link is first counted, and then filed, under the later of its two pairs.
  for (let i = 0; i < fine.count; i++) {
    const own = parent[i];
    if (own !== LEFT_OUT) coarse.leak[own] += fine.leak[i];
    for (let k = fine.start[i], end = fine.start[i + 1]; k < end; k++) {
      const far = parent[fine.other[k]];
      if (far === own) continue;
      if (min(own, far) === LEFT_OUT) coarse.leak[max(own, far)] += fine.conductance[k];
      else cursor[max(own, far)]++;
    }
  }
  start[0] = 0;
  for (let pair = 0; pair < coarse.count; pair++) {
    start[pair + 1] = start[pair] + cursor[pair];
    cursor[pair] = start[pair];
  }
  for (let i = 0; i < fine.count; i++) {
    const own = parent[i];
    for (let k = fine.start[i], end = fine.start[i + 1]; k < end; k++) {
      const far = parent[fine.other[k]];
      if (far === own || min(own, far) === LEFT_OUT) continue;
      const at = cursor[max(own, far)]++;
      other[at] = min(own, far);
      conductance[at] = fine.conductance[k];
    }
  }
  // Links between the same two pairs become one. `cursor` now holds where a pair was last linked.
  memory.fill(cursorAt, 0xff, usize(coarse.count) << 2);
  let links = 0;
  for (let pair = 0, k = 0; pair < coarse.count; pair++) {
    const first = links;
    for (const end = start[pair + 1]; k < end; k++) {
      const far = other[k];
      if (cursor[far] >= first) conductance[cursor[far]] += conductance[k];
      else {
        cursor[far] = links;
        other[links] = far;
        conductance[links++] = conductance[k];
      }
    }
    start[pair] = first;
  }
  start[coarse.count] = links;
  invertDiagonal(coarse);
  return links;
}
