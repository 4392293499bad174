import { Random } from "../core/random.js";
import type { DepositBlock } from "./deposit-block.js";

/**
 * An event's own stream of random numbers. Its number alone would not do: the decays of one primary share it,
 * and so do the hits in several detectors. The second key outlasts reordering and clustering of the steps.
 */
export function eventRandom(seed: number, stream: number, block: DepositBlock, event: number): Random {
  let moment = 0;
  for (let step = block.offsets[event]; step < block.offsets[event + 1]; step++) {
    // π keeps sums of round numbers away from the halves, where rounding errors would decide the key.
    moment += block.energy[step] * (block.z[step] + Math.PI);
  }
  return new Random(seed, stream, block.eventNumbers[event], Math.round(moment));
}
