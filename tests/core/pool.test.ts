import { setTimeout as pause } from "node:timers/promises";
import { expect, it } from "vitest";
import { HpgeError } from "../../src/core/errors.js";
import { mapBlocks } from "../../src/core/node/pool.js";
import { job, packTask, type TaskBlock } from "../../src/jobs/dsp/job.js";

const blockOf = (values: Float64Array | Float32Array) => ({ rows: 1, columns: { x: { values } } });
const chain = { outputs: ["twice"], processors: { twice: "2 * x" } };
const task = packTask({ chain, sample: blockOf(new Float64Array(1)), arrays: new Map() });

/** Numbered blocks, until workers have taken ten of them, which empties their arrays; then `last`. */
async function* untilWorkersHelp(sent: Float64Array[], last: TaskBlock[] = []): AsyncGenerator<TaskBlock> {
  while (sent.filter(({ length }) => length === 0).length < 10) {
    sent.push(Float64Array.of(sent.length));
    yield { table: 0, task, block: blockOf(sent[sent.length - 1]) };
    await pause(5);
  }
  yield* last;
}

it("workers take blocks, and results keep their order", async () => {
  const [sent, results]: [Float64Array[], number[]] = [[], []];
  for await (const { block } of mapBlocks(job, "chain", untilWorkersHelp(sent), { threads: 3 })) {
    results.push(Number(block.columns.twice.values[0]));
  }
  expect(results).toEqual(sent.map((_, index) => 2 * index));
}, 120_000);

it("a refusal arrives as one, after the results before it", async () => {
  const sent: Float64Array[] = [];
  let results = 0;
  const run = async () => {
    const wrong = { table: 0, task, block: blockOf(new Float32Array(1)) };
    for await (const _ of mapBlocks(job, "chain", untilWorkersHelp(sent, [wrong]), { threads: 2 })) results++;
  };
  await expect(run()).rejects.toSatisfy((error) => error instanceof HpgeError && error.field === "x");
  expect(results).toBe(sent.length);
}, 120_000);
