import type { Metadata } from "h5wasm";
import { checkLimit, LIMITS } from "../../core/limits.js";
import { copyElements, type Elements, part, product } from "../containers/elements.js";
import { type Cell, cellOf, pack, unpack, withPacked } from "./cells.js";
import type { Hdf5File } from "./file.js";
import { checkReadable, type Filter } from "./filters.js";
import type { Window } from "./windows.js";

// A transfer is long enough to hide the cost of a call, and short enough to stay in the CPU's cache.
const LEAST_TRANSFER_BYTES = 2 ** 16;
const MOST_TRANSFER_BYTES = 2 ** 20;
const MOST_BAND_BYTES = 2 ** 26;

type Extent = bigint[] | null;

/** One HDF5 dataset, read and extended by rows. A scalar counts as one row. */
export class Dataset {
  readonly cell: Cell;
  readonly scalar: boolean;
  readonly rowShape: readonly number[];
  /** Whether rows can be added without limit. */
  readonly growable: boolean;
  readonly #file: Hdf5File;
  readonly #path: string;
  readonly #rowSize: number;
  readonly #rowBytes: number;
  /** Transfers start at multiples of this, so that no chunk is unpacked or packed twice. */
  readonly #bandRows: number;
  #storedRows: number;
  /** Appended rows that HDF5 has not yet seen; `stop` is where they must be handed over. */
  #tail?: Window;
  #tailRows = 0;
  #filters?: readonly Filter[];
  #filtersReady = false;

  constructor(file: Hdf5File, path: string, metadata: Metadata) {
    this.#file = file;
    this.#path = path;
    this.cell = cellOf(metadata);
    const shape = metadata.shape ?? [0];
    this.scalar = shape.length === 0;
    this.#storedRows = shape[0] ?? 1;
    this.rowShape = shape.slice(1);
    this.#rowSize = product(this.rowShape);
    this.#rowBytes = this.#rowSize * this.cell.bytes;
    checkLimit(this.#rowBytes, LIMITS.lh5RowBytes, "bytes in a row");
    this.growable = (metadata.maxshape?.[0] ?? 0) > Number.MAX_SAFE_INTEGER;
    const mostRows = Math.max(1, Math.floor(MOST_BAND_BYTES / this.#rowBytes));
    this.#bandRows = Math.min(metadata.chunks?.[0] || 1, mostRows);
  }

  get rows(): number {
    return this.#storedRows + this.#tailRows;
  }

  get filters(): readonly Filter[] {
    this.#filters ??= this.#file.call((calls, id) => calls.get_dataset_filters(id, this.#path));
    return this.#filters;
  }

  #prepareFilters(): void {
    if (this.#filtersReady) return;
    for (const filter of this.filters) {
      checkReadable(filter);
      this.#file.library.provideFilter(filter.id);
    }
    this.#filtersReady = true;
  }

  /** The rows of one transfer that starts a band, when `wanted` rows are to come. */
  #transferRows(wanted: number): number {
    const bytes = Math.min(Math.max(wanted * this.#rowBytes, LEAST_TRANSFER_BYTES), MOST_TRANSFER_BYTES);
    return this.#bandRows * Math.ceil(bytes / (this.#bandRows * this.#rowBytes));
  }

  /** The count, offset and stride of some whole rows. */
  #slab(start: number, rows: number): [Extent, Extent, Extent] {
    if (this.scalar) return [null, null, null];
    const count = [rows, ...this.rowShape].map(BigInt);
    return [count, count.map((_, axis) => BigInt(axis === 0 ? start : 0)), count.map(() => 1n)];
  }

  /** Copies the rows from `start` up to `stop` into `target`, from its row `at` on. */
  read(start: number, stop: number, target: Elements, at: number): void {
    if (this.#rowBytes === 0 || start >= stop) return;
    if (stop > this.#storedRows) this.flush();
    const { library, windows } = this.#file;
    for (let row = start; row < stop; ) {
      const window = windows.find(this, row) ?? this.#load(row, stop);
      const end = Math.min(stop, window.stop);
      const address = window.address + (row - window.start) * this.#rowBytes;
      const values = unpack(library, this.cell, address, (end - row) * this.#rowSize);
      if (this.cell.variable) this.#reclaim(window);
      copyElements(values, target, (at + row - start) * this.#rowSize);
      row = end;
    }
    if (stop === this.#storedRows) windows.release(this);
  }

  #load(row: number, stop: number): Window {
    this.#prepareFilters();
    const start = row - (row % this.#bandRows);
    const rows = Math.min(this.#transferRows(stop - start), this.#storedRows - start);
    const window = this.#file.windows.claim(this, rows * this.#rowBytes);
    // Some fill settings leave the rows that were never written untouched.
    if (!this.growable || this.cell.variable)
      this.#file.library.bytesAt(window.address, window.bytes).fill(0);
    const slab = this.#slab(start, rows);
    this.#file.call((calls, id) => calls.get_dataset_data(id, this.#path, ...slab, BigInt(window.address)));
    return Object.assign(window, { start, stop: start + rows });
  }

  /** Frees the texts of variable length that HDF5 allocated while it filled a window. */
  #reclaim({ address, start, stop }: Window): void {
    const count = this.#slab(start, stop - start)[0] ?? [];
    this.#file.call((calls, id) =>
      calls.reclaim_vlen_memory_count(id, this.#path, "", BigInt(address), count),
    );
    this.#file.windows.release(this);
  }

  /** Adds rows whose values fit the cell. They reach HDF5 in whole chunks, or at `flush`. */
  append(values: Elements, rows: number): void {
    if (this.#rowBytes === 0 || this.cell.variable) {
      this.resize(this.rows + rows);
      if (values.length > 0) this.overwrite(values, this.rows - rows, rows);
      return;
    }
    for (let done = 0; done < rows; ) {
      this.#tail ??= this.#startTail(rows - done);
      const count = Math.min(rows - done, this.#tail.stop - this.rows);
      const piece = part(values, done * this.#rowSize, (done + count) * this.#rowSize);
      pack(this.#file.library, this.cell, piece, this.#tail.address + this.#tailRows * this.#rowBytes);
      this.#tailRows += count;
      done += count;
      if (this.rows === this.#tail.stop) this.flush();
    }
  }

  #startTail(wanted: number): Window {
    const start = this.#storedRows;
    const stop = start - (start % this.#bandRows) + this.#transferRows(wanted);
    const bytes = (stop - start) * this.#rowBytes;
    return { address: this.#file.library.allocate(bytes), bytes, start, stop };
  }

  flush(): void {
    if (this.#tail === undefined) return;
    const { address, start } = this.#tail;
    const rows = this.#tailRows;
    try {
      this.#setExtent(start + rows);
      this.#store(BigInt(address), start, rows);
    } finally {
      this.release();
    }
  }

  /** Replaces stored rows by values that fit the cell. */
  overwrite(values: Elements, start: number, rows: number): void {
    this.flush();
    withPacked(this.#file.library, this.cell, values, (address) => this.#store(address, start, rows));
  }

  #store(address: bigint, start: number, rows: number): void {
    this.#file.windows.release(this);
    const slab = this.#slab(start, rows);
    this.#file.change((calls, id) => calls.set_dataset_data(id, this.#path, ...slab, address));
  }

  resize(rows: number): void {
    this.flush();
    this.#setExtent(rows);
  }

  #setExtent(rows: number): void {
    this.#prepareFilters();
    this.#file.windows.release(this);
    const shape = [rows, ...this.rowShape].map(BigInt);
    this.#file.change((calls, id) => calls.resize_dataset(id, this.#path, shape));
    this.#storedRows = rows;
  }

  /** Frees the memory held, with any rows not flushed. */
  release(): void {
    if (this.#tail) this.#file.library.free(this.#tail.address);
    this.#tail = undefined;
    this.#tailRows = 0;
    this.#file.windows.release(this);
  }
}
