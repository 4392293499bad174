import { setImmediate as nextTurn } from "node:timers/promises";

/** Lets the event loop turn between blocks, without which Ctrl-C would wait for the last. */
export async function* withTurns<T>(blocks: Iterable<T>): AsyncGenerator<T> {
  for (const block of blocks) {
    yield block;
    await nextTurn();
  }
}
