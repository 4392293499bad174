import type { Table } from "../../src/lh5/containers/table.js";
import { withStore } from "../../src/lh5/node/open.js";
import { sharedData } from "../../tests/support/environment.js";

const ROWS_AT_A_TIME = 500;

/** Writes a file of one channel that repeats the measured rows of a real file, uncompressed. */
export async function repeatMeasuredRows(source: string, target: string, rows: number): Promise<void> {
  const measured = await withStore(sharedData("lh5", source), "r", (store) => {
    const [first, ...others] = store.find("ch*/raw").map((path) => store.table(path).read());
    for (const table of others) first.append(table);
    return first;
  });
  const block = measured.slice(0, 0) as Table;
  while (block.length < Math.min(rows, ROWS_AT_A_TIME)) block.append(measured);
  await withStore(target, "w", (store) => {
    for (let done = 0; done < rows; done += block.length) {
      store.write("ch1/raw", block.slice(0, Math.min(block.length, rows - done)));
    }
  });
}
