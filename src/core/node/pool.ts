import { availableParallelism } from "node:os";
import { setImmediate as nextTurn } from "node:timers/promises";
import { HpgeError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { type BlockJob, compiledUrl, movableBuffers } from "./block-job.js";
import type { Outcome } from "./pool-worker.js";

export interface ThreadOptions {
  /** Threads that compute; 1 keeps all work in the calling thread. Default: one for each core, up to 8. */
  readonly threads?: number;
}

// One thread does all reading and writing, and cannot feed more workers than this.
const MOST_DEFAULT_THREADS = 8;
// A second block waits at each worker, so that none idles while the caller reads or writes.
const BLOCKS_PER_WORKER = 2;

type Blocks<Block> = Iterable<Block> | AsyncIterable<Block>;

function threadCount({ threads }: ThreadOptions): number {
  if (threads === undefined) return Math.min(availableParallelism(), MOST_DEFAULT_THREADS);
  if (Number.isInteger(threads) && threads >= 1 && threads <= LIMITS.threads) return threads;
  throw new HpgeError(`${threads} is not a whole number from 1 to ${LIMITS.threads}`, { field: "threads" });
}

/**
 * Applies a job to blocks and yields the results in order, holding only a few blocks at a time.
 * Typed arrays that span their whole buffer are moved between threads: neither the source of the
 * blocks nor the job may reuse them. A single block starts no worker.
 */
export async function* mapBlocks<Setup, Block, Result>(
  job: BlockJob<Setup, Block, Result>,
  setup: Setup,
  blocks: Blocks<Block>,
  options: ThreadOptions = {},
): AsyncGenerator<Result> {
  const threads = threadCount(options);
  if (threads === 1) return yield* mapHere(job, setup, blocks);
  const rest = (async function* (): AsyncGenerator<Block> {
    yield* blocks;
  })();
  try {
    const first = await rest.next();
    if (first.done) return;
    const second = await rest.next();
    if (second.done) return yield* mapHere(job, setup, [first.value]);
    yield* mapOnWorkers(job, setup, prepend([first.value, second.value], rest), threads);
  } finally {
    await rest.return(undefined);
  }
}

async function* prepend<Block>(head: Block[], rest: AsyncIterable<Block>): AsyncGenerator<Block> {
  yield* head.splice(0);
  yield* rest;
}

async function* mapHere<Setup, Block, Result>(
  job: BlockJob<Setup, Block, Result>,
  setup: Setup,
  blocks: Blocks<Block>,
): AsyncGenerator<Result> {
  const handle = await job.prepare(setup);
  for await (const block of blocks) {
    yield handle(block);
    // Signal handlers, such as that of Ctrl-C, run only between turns of the event loop.
    await nextTurn();
  }
}

async function* mapOnWorkers<Setup, Block, Result>(
  job: BlockJob<Setup, Block, Result>,
  setup: Setup,
  blocks: Blocks<Block>,
  threads: number,
): AsyncGenerator<Result> {
  const { Tinypool } = await import("tinypool");
  const pool = new Tinypool({
    filename: compiledUrl("core/node/pool-worker.js"),
    workerData: { module: job.module, setup },
    minThreads: threads,
    maxThreads: threads,
    concurrentTasksPerWorker: BLOCKS_PER_WORKER,
    execArgv: [],
  });
  const pending: Promise<Outcome<Result>>[] = [];
  const oldest = async (): Promise<Result> => {
    const outcome = await (pending.shift() as Promise<Outcome<Result>>);
    if ("problem" in outcome) throw new HpgeError(outcome.problem, outcome.context);
    return outcome.result;
  };
  try {
    for await (const block of blocks) {
      const task = pool.run(block, { transferList: [...movableBuffers(block)] });
      // A failure is raised when its turn comes; until then it must not count as unhandled.
      task.catch(() => {});
      pending.push(task);
      if (pending.length > threads * BLOCKS_PER_WORKER) yield await oldest();
    }
    while (pending.length > 0) yield await oldest();
  } finally {
    await pool.destroy();
  }
}
