import { allocateDepositBlock, type DepositBlock, sliceDepositBlock } from "../../signal/deposit-block.js";
import type { Grouped } from "./group.js";
import type { Steps } from "./steps.js";

// Steps further apart in time than this are not merged, since that would change the shape of the pulse.
// In 1 ns a carrier drifts at most about 0.1 mm, which is the hit tier's default radius of a cluster.
const CLUSTER_NS = 1;

/**
 * Turns hits into deposits, with times counted from each hit's first step. Consecutive steps of one
 * track within `radius` mm of a cluster's first step merge at their centre of energy; 0 merges none.
 */
export function clusterSteps({ rows, offsets }: Grouped<Steps>, radius: number): DepositBlock {
  const { event, x, y, z, energy, time, track } = rows;
  const hits = offsets.length - 1;
  const block = allocateDepositBlock(hits, event.length);
  const joins = (step: number, first: number): boolean =>
    radius > 0 &&
    (x[step] - x[first]) ** 2 + (y[step] - y[first]) ** 2 + (z[step] - z[first]) ** 2 <= radius ** 2 &&
    time[step] - time[first] <= CLUSTER_NS &&
    track?.[step] === track?.[first];
  let cluster = -1;
  for (let hit = 0; hit < hits; hit++) {
    const start = offsets[hit];
    for (let step = start, first = start; step < offsets[hit + 1]; step++) {
      if (step === start || !joins(step, first)) {
        first = step;
        cluster++;
      }
      block.energy[cluster] += energy[step];
      // A running mean; a cluster without energy stays at its first step.
      const weight = step === first ? 1 : energy[step] / block.energy[cluster] || 0;
      block.x[cluster] += weight * (x[step] - block.x[cluster]);
      block.y[cluster] += weight * (y[step] - block.y[cluster]);
      block.z[cluster] += weight * (z[step] - block.z[cluster]);
      block.time[cluster] += weight * (time[step] - time[start] - block.time[cluster]);
    }
    block.eventNumbers[hit] = event[start];
    block.offsets[hit + 1] = cluster + 1;
  }
  return cluster + 1 === event.length ? block : sliceDepositBlock(block, 0, hits);
}
