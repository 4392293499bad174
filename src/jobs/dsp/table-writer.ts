import { HpgeError } from "../../core/errors.js";
import type { Block } from "../../dsp/block.js";
import { Table } from "../../lh5/containers/table.js";
import type { Store } from "../../lh5/store.js";
import type { StoredTable } from "../../lh5/stored/stored-table.js";
import { tableOf } from "./columns.js";

/** Writes the blocks of one table. With `earlier`, that table's other columns are kept beside the new ones. */
export function tableWriter(
  store: Store,
  path: string,
  rows: number,
  earlier?: StoredTable,
): (block: Block) => void {
  if (earlier && earlier.length !== rows) {
    throw new HpgeError(`it has ${earlier.length} rows, and cannot be updated with ${rows}`, {
      file: store.name,
      field: path,
      remedy: "Process the same rows as before, or use --overwrite.",
    });
  }
  if (earlier) store.delete(path);
  let stored: StoredTable | undefined;
  let written = 0;
  return (block) => {
    let table = tableOf(block);
    if (earlier) {
      const kept = earlier.read({ start: written, count: block.rows });
      table = new Table([...new Map([...kept.fields, ...table.fields])], { attrs: kept.attrs });
    }
    if (written > 0) stored ??= store.table(path);
    if (stored) stored.append(table);
    else store.write(path, table);
    written += block.rows;
  };
}
