import { LANES } from "../../dsp/lanes/workspace.js";
import type { BlockReader } from "./block-reader.js";
import { packTask, type TaskBlock } from "./job.js";
import type { TablePlan } from "./plan-table.js";

interface FedTable extends TablePlan {
  readonly reader: BlockReader;
  readonly rows: number;
}

// Each thread holds a few blocks, so with more threads they get smaller. On one thread, the germanium chain takes
// 75 % more CPU time in blocks of 256 kB than of 2 MB, and no less in blocks of 4 MB.
const BYTES_FOR_ALL_THREADS = 6 * 2 ** 20;
const MOST_BLOCK_BYTES = 2 * 2 ** 20;
// This binds for rows below 512 bytes. For traces of 16 samples, an eighth takes twice the CPU time, and no limit 20 % less.
const MOST_BLOCK_ROWS = 4096;
// Toward the end blocks shrink, so that all threads finish at about the same time. A block has a fixed cost
// of about 0.3 ms, so the last ones keep some rows.
const LAST_BLOCKS_PER_THREAD = 4;
const LEAST_LAST_ROWS = 32;

/** Cuts tables into blocks for the threads, and reuses the memory of finished blocks. */
export class BlockFeed implements Iterable<TaskBlock> {
  readonly #spares: Uint8Array[] = [];

  constructor(
    private readonly tables: readonly FedTable[],
    private readonly threads: number,
    private readonly options: { readonly chunk?: number; readonly processors?: unknown },
  ) {}

  takeBack(memory: Uint8Array): void {
    this.#spares.push(memory);
  }

  #memoryFor(bytes: number): Uint8Array {
    const spare = this.#spares.pop();
    return spare && spare.length >= bytes ? spare : new Uint8Array(bytes);
  }

  #rowsOfBlock(rowBytes: number, rowsToCome: number): number {
    const { threads, options } = this;
    const fitting = Math.min(BYTES_FOR_ALL_THREADS / threads, MOST_BLOCK_BYTES) / rowBytes;
    const share =
      threads > 1 ? Math.max(rowsToCome / threads / LAST_BLOCKS_PER_THREAD, LEAST_LAST_ROWS) : Infinity;
    const rows = LANES * Math.ceil(Math.min(fitting, share, MOST_BLOCK_ROWS) / LANES);
    return Math.min(rows, options.chunk ?? Infinity);
  }

  *[Symbol.iterator](): Generator<TaskBlock> {
    let rowsToCome = this.tables.reduce((sum, { rows }) => sum + rows, 0);
    for (const [table, { reader, rows, rowBytes, inputs, task: plain }] of this.tables.entries()) {
      const task = this.options.processors ? plain : packTask(plain);
      for (let start = 0; start < rows; ) {
        const count = Math.min(this.#rowsOfBlock(rowBytes, rowsToCome), rows - start);
        const memory = this.#memoryFor(reader.bytesFor(count, inputs));
        yield { table, task, memory, block: reader.read(start, count, inputs, memory) };
        start += count;
        rowsToCome -= count;
      }
    }
  }
}
