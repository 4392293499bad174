import { setImmediate as nextTurn } from "node:timers/promises";

// A user notices no delay of this length, and a turn costs only about 1 ms.
const LONGEST_TURN_MS = 50;

/**
 * Passes blocks on, and yields to the event loop every 50 ms. Otherwise Ctrl-C would wait for the last block.
 */
export async function* withTurns<T>(blocks: Iterable<T>): AsyncGenerator<T> {
  let turnedAt = performance.now();
  for (const block of blocks) {
    yield block;
    if (performance.now() - turnedAt < LONGEST_TURN_MS) continue;
    await nextTurn();
    turnedAt = performance.now();
  }
}
