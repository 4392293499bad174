import type { Column } from "../containers/column.js";
import { addRun, type Runs, rowsIn, selectRuns, sliceRuns } from "./selection.js";
import { type ContentSelection, type Plan, type Request, type Site, StoredColumn } from "./stored.js";
import { StoredArray } from "./stored-array.js";

/** Python's `view{...}`: some rows of another object, listed as `entries` beside a link to it. */
export class StoredView extends StoredColumn {
  readonly #data: StoredColumn;
  readonly #runs: Runs;

  constructor(site: Site, slices: boolean) {
    super(site);
    this.#data = site.below("data").as(StoredColumn);
    const entries = site.below("entries").as(StoredArray).read().numbers();
    const { length } = this.#data;
    const runs: [number, number][] = [];
    for (let i = 0; slices && i < entries.length; i += 2) {
      const [start, stop] = [entries[i], entries[i + 1]];
      if (!(start >= 0 && start <= stop && stop <= length)) {
        throw this.fault(`rows ${start} to ${stop} are not among the ${length} that the view refers to`);
      }
      addRun(runs, start, stop);
    }
    this.#runs = slices ? runs : selectRuns({ indices: entries }, length);
  }

  get length(): number {
    return rowsIn(this.#runs);
  }

  buffer(options?: ContentSelection): Column {
    return this.#data.buffer(options);
  }

  rowBytes(request: Request): number {
    return this.#data.rowBytes(request);
  }

  protected load(runs: Runs, into: Column, at: number, request: Request): void {
    const inData = runs.flatMap(([start, stop]) => sliceRuns(this.#runs, start, stop - start));
    this.#data.fill(inData, into, at, request);
  }

  protected planRows(): Plan {
    throw this.fault("a view cannot be changed");
  }

  resize(): void {
    this.planRows();
  }
}
