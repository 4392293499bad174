import { HpgeError } from "../../core/errors.js";
import { releaseBuffers } from "../../core/node/block-job.js";
import type { Block } from "../../dsp/block.js";
import { bytesIn, joinBlocks } from "../../dsp/join-blocks.js";
import { Table } from "../../lh5/containers/table.js";
import type { Store } from "../../lh5/store.js";
import type { StoredTable } from "../../lh5/stored/stored-table.js";
import { tableOf } from "./columns.js";

// A write has a fixed cost for each column, so small blocks are joined up to this size. Half or twice this size
// changes the CPU time of a job that writes traces by less than 20 %.
const BYTES_AT_A_TIME = 2 ** 21;
const MOST_ROWS_AT_A_TIME = 2 ** 13;

/** A table of the output that `--update` rewrites. Its other columns are kept beside the new ones. */
export interface KeptTable {
  readonly table: StoredTable;
  /** What one of its rows takes in memory. */
  readonly rowBytes: number;
}

export function keptTable(updated: Store | undefined, path: string): KeptTable | undefined {
  if (!updated?.has(path)) return undefined;
  const table = updated.table(path);
  return { table, rowBytes: table.rowBytes({}) };
}

interface WriterOptions {
  readonly kept?: KeptTable;
  /** A file's first write is slow, and is best done while the workers are still starting. */
  readonly startsAtOnce: boolean;
}

/** Writes the blocks of one table. */
export function tableWriter(
  store: Store,
  path: string,
  rows: number,
  { kept, startsAtOnce }: WriterOptions,
): (block: Block) => void {
  const { table: earlier, rowBytes: keptRowBytes = 0 } = kept ?? {};
  if (earlier && earlier.length !== rows) {
    throw new HpgeError(`it has ${earlier.length} rows, and cannot be updated with ${rows}`, {
      file: store.name,
      field: path,
      remedy: "Process the same rows as before, or use --overwrite.",
    });
  }
  if (earlier) store.delete(path);
  const bytesOf = (block: Block): number => bytesIn(block) + keptRowBytes * block.rows;
  let stored: StoredTable | undefined;
  let written = 0;
  const write = (block: Block): void => {
    let table = tableOf(block);
    if (earlier) {
      const old = earlier.read({ start: written, count: block.rows });
      table = new Table([...new Map([...old.fields, ...table.fields])], { attrs: old.attrs });
    }
    if (written > 0) {
      stored ??= store.table(path);
      stored.append(table);
    } else {
      // The capacity sets the size of the chunks.
      const fitting = Math.ceil((BYTES_AT_A_TIME * block.rows) / bytesOf(block));
      table.reserve(Math.min(rows, MOST_ROWS_AT_A_TIME, fitting));
      store.write(path, table);
    }
    written += block.rows;
    if (written === rows) store.tree.file.flushDatasets();
  };
  const held: Block[] = [];
  let [heldRows, heldBytes] = [0, 0];
  return (block) => {
    held.push(block);
    heldRows += block.rows;
    heldBytes += bytesOf(block);
    const isDue =
      (startsAtOnce && written === 0) || heldRows >= Math.min(MOST_ROWS_AT_A_TIME, rows - written);
    if (!isDue && heldBytes < BYTES_AT_A_TIME) return;
    write(joinBlocks(held));
    for (const { columns } of held.splice(0))
      releaseBuffers(Object.values(columns).map(({ values }) => values));
    [heldRows, heldBytes] = [0, 0];
  };
}
