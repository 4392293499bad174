import { availableParallelism } from "node:os";
import { setImmediate as nextTurn } from "node:timers/promises";
import type { Tinypool } from "tinypool";
import { HpgeError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { type BlockJob, compiledUrl, movableBuffers, type Outcome, outcomeOf } from "./block-job.js";

/** How many threads a job may use. */
export interface ThreadOptions {
  /** Threads that compute, of which the calling thread is one. Default: one for each core, up to 8. */
  readonly threads?: number;
}

// A cap for machines with many cores: one thread does all reading and writing, and each worker adds memory.
const MOST_DEFAULT_THREADS = 8;
// One block is computed and two wait, so that a worker stays busy while the caller computes one block
// and writes another.
const BLOCKS_PER_WORKER = 3;
// The next three constants limit the workers' heaps. On 8 threads they lower a simulation's peak memory from 375
// to 344 MB, for 6 % more CPU time. On 2 threads, a factor of 4 either way on `YOUNG_MEGABYTES` or `OLD_MEGABYTES`
// changes the peak by 5 % at most.

// The size of V8's young generation, shared out among the workers. By default each would get twice as much.
const YOUNG_MEGABYTES = 24;
const LEAST_YOUNG_MEGABYTES = 3;
// The limit of each worker's old generation. Typed arrays lie outside it, so a job needs far less. With a
// larger limit V8 collects garbage less often, and uses more memory.
const OLD_MEGABYTES = 1024;

type Blocks<Block> = Iterable<Block> | AsyncIterable<Block>;

const depthOf = ({ blocksPerWorker }: { blocksPerWorker?: number }): number =>
  blocksPerWorker ?? BLOCKS_PER_WORKER;

/** The number of threads to use, checked. */
export function threadCount({ threads }: ThreadOptions): number {
  if (threads === undefined) return Math.min(availableParallelism(), MOST_DEFAULT_THREADS);
  if (Number.isInteger(threads) && threads >= 1 && threads <= LIMITS.threads) return threads;
  throw new HpgeError(`${threads} is not a whole number from 1 to ${LIMITS.threads}`, { field: "threads" });
}

/** A block in the queue. `outcome` is set once its result has arrived. */
interface Pending<Result> {
  outcome?: Outcome<Result>;
  readonly arrival?: Promise<Outcome<Result>>;
}

async function resultOf<Result>(pending: Pending<Result>): Promise<Result> {
  const outcome = pending.outcome ?? ((await pending.arrival) as Outcome<Result>);
  if ("problem" in outcome) throw new HpgeError(outcome.problem, outcome.context);
  return outcome.result;
}

/**
 * Worker threads that share one job with the calling thread. Start the pool early, so that they load while
 * files are opened.
 */
export class Pool<Setup, Block, Result> {
  /** How many more blocks the workers can take. */
  #room = 0;
  #failure?: unknown;
  #stopping?: Promise<void>;

  private constructor(
    private readonly job: BlockJob<Setup, Block, Result>,
    private readonly setup: Setup,
    readonly threads: number,
    private readonly workers?: Tinypool,
  ) {
    for (let worker = 1; worker < threads; worker++) {
      workers?.run([]).then(
        () => {
          this.#room += depthOf(job);
        },
        (error) => {
          this.#failure = error;
        },
      );
    }
  }

  /** The caller must `stop` it. */
  static async start<Setup, Block, Result>(
    job: BlockJob<Setup, Block, Result>,
    setup: Setup,
    options: ThreadOptions = {},
  ): Promise<Pool<Setup, Block, Result>> {
    const threads = threadCount(options);
    if (threads === 1) return new Pool(job, setup, threads);
    const { Tinypool } = await import("tinypool");
    const workers = new Tinypool({
      filename: compiledUrl("bundle/node/worker.js"),
      workerData: { module: job.module, setup },
      minThreads: threads - 1,
      maxThreads: threads - 1,
      concurrentTasksPerWorker: depthOf(job),
      execArgv: [],
      resourceLimits: {
        maxOldGenerationSizeMb: OLD_MEGABYTES,
        maxYoungGenerationSizeMb: Math.max(YOUNG_MEGABYTES / (threads - 1), LEAST_YOUNG_MEGABYTES),
      },
    });
    return new Pool(job, setup, threads, workers);
  }

  /** Sends each worker a block whose result is dropped, so that the worker is ready for the real blocks. */
  warmUp(block: Block): void {
    for (let worker = 1; worker < this.threads; worker++) this.workers?.run([block]).catch(() => {});
  }

  #send(workers: Tinypool, block: Block): Pending<Result> {
    this.#room--;
    const arrival: Promise<Outcome<Result>> = workers.run([block], {
      transferList: [...movableBuffers(block)],
    });
    const pending: Pending<Result> = { arrival };
    const settle = (outcome: Outcome<Result>): void => {
      pending.outcome = outcome;
      this.#room++;
    };
    // A failure is raised when its result is due; until then it must not count as unhandled.
    arrival.then(settle, () => {});
    return pending;
  }

  /**
   * As `mapBlocks`. The calling thread takes the blocks for which no worker has room. The workers end with
   * the last block, unless `keepWorkers` saves them for another call. A caller that has prepared the job for
   * its own thread passes the result as `handle`.
   */
  async *map(
    blocks: Blocks<Block>,
    options: { keepWorkers?: boolean; handle?: (block: Block) => Result } = {},
  ): AsyncGenerator<Result> {
    const { workers, threads } = this;
    const { keepWorkers = false, handle = await this.job.prepare(this.setup) } = options;
    const mostHeld = threads * (depthOf(this.job) + 1);
    const queue: Pending<Result>[] = [];
    for await (const block of blocks) {
      if (this.#failure) throw this.#failure;
      queue.push(
        workers && this.#room > 0 ? this.#send(workers, block) : { outcome: outcomeOf(() => handle(block)) },
      );
      // Workers' results and signals, such as Ctrl-C, arrive only between turns of the event loop.
      await nextTurn();
      // The workers are filled up first, because the caller may take long over a result.
      while ((queue[0]?.outcome && this.#room === 0) || queue.length > mostHeld) {
        yield await resultOf(queue.shift() as Pending<Result>);
      }
    }
    await Promise.allSettled(queue.map(({ arrival }) => arrival));
    // Workers take a while to end, which they can do while the caller writes.
    if (!keepWorkers) this.stop().catch(() => {});
    for (const pending of queue) yield await resultOf(pending);
  }

  async stop(): Promise<void> {
    this.#stopping ??= this.workers?.destroy();
    await this.#stopping;
  }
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
  const rest = (async function* (): AsyncGenerator<Block> {
    yield* blocks;
  })();
  let pool: Pool<Setup, Block, Result> | undefined;
  try {
    const head: Block[] = [];
    while (threads > 1 && head.length < 2) {
      const next = await rest.next();
      if (next.done) break;
      head.push(next.value);
    }
    pool = await Pool.start(job, setup, { threads: head.length < 2 ? 1 : threads });
    yield* pool.map(prepend(head, rest));
  } finally {
    await pool?.stop();
    await rest.return(undefined);
  }
}

async function* prepend<Block>(head: Block[], rest: AsyncIterable<Block>): AsyncGenerator<Block> {
  while (head.length > 0) yield head.shift() as Block;
  yield* rest;
}
