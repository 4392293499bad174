import type { Metadata } from "h5wasm";
import { HpgeError } from "../../core/errors.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import {
  bytesOf,
  copyElements,
  dtypeOf,
  type Elements,
  type NumericArray,
  part,
  product,
} from "../containers/elements.js";
import { type Cell, pack, unpack, withPacked } from "./cells.js";
import { type DirectReader, directReader } from "./direct/reader.js";
import { unpackersFor } from "./direct/unpack.js";
import { checkReadable, type Filter, SHUFFLE } from "./filters.js";
import type { Hdf5Calls, Hdf5Library } from "./library.js";
import type { Medium } from "./medium.js";
import { reorderBytes } from "./shuffle.js";
import type { ReadWindows, Window } from "./windows.js";

// A transfer is long enough to hide the cost of a call, and short enough to stay in the CPU's cache.
// With a quarter of either, small appends or long reads take at least 1.5 times as long; four times gains under 10 %.
const LEAST_TRANSFER_BYTES = 2 ** 16;
const MOST_TRANSFER_BYTES = 2 ** 20;
// Reads of 2 kB are twice as fast from a window as from the disk. At 32 kB the two are equal.
const LEAST_DIRECT_BYTES = 2 ** 13;
// A guard against files with huge chunks.
const MOST_BAND_BYTES = 2 ** 26;

type Extent = bigint[] | null;

/** What a dataset needs of the file that holds it. `Hdf5File` explains each member. */
interface DatasetFile {
  readonly library: Hdf5Library;
  readonly windows: ReadWindows;
  readonly medium: Medium;
  readonly undeclaredShuffles: Map<Dataset, (declared: boolean) => void>;
  call<T>(action: (calls: Hdf5Calls, id: bigint) => T): T;
  change(action: (calls: Hdf5Calls, id: bigint) => unknown): void;
  address(path: string): number;
  cell(path: string, metadata: Metadata): Cell;
  declareShuffles(): void;
  whileClosed(edit: () => void): void;
}

/** One HDF5 dataset, read and extended by rows. A scalar counts as one row. */
export class Dataset {
  readonly cell: Cell;
  readonly scalar: boolean;
  readonly rowShape: readonly number[];
  /** Whether rows can be added without limit. */
  readonly growable: boolean;
  readonly #file: DatasetFile;
  readonly #path: string;
  readonly #metadata: Metadata;
  readonly #rowSize: number;
  readonly #rowBytes: number;
  /**
   * The rows of one band, which is normally one chunk. Transfers start at multiples of this, so that no chunk
   * is decompressed or compressed twice.
   */
  readonly #bandRows: number;
  #storedRows: number;
  /** A write buffer of appended rows. They are passed to HDF5 when they reach its `stop`. */
  #tail?: Window;
  #tailRows = 0;

  #filtersReady = false;
  /** Null once it is known that HDF5 must do the reading. */
  #directReader?: DirectReader | null;

  constructor(file: DatasetFile, path: string, metadata: Metadata) {
    this.#file = file;
    this.#path = path;
    this.#metadata = metadata;
    this.cell = file.cell(path, metadata);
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
    // Only chunks can have filters.
    if (!this.#metadata.chunks) return [];
    this.#declareShuffle();
    return this.#file.call((calls, id) => calls.get_dataset_filters(id, this.#path));
  }

  #prepareFilters(): void {
    if (this.#filtersReady || this.#file.undeclaredShuffles.has(this)) return;
    for (const filter of this.filters) {
      checkReadable(filter);
      if (filter.id === SHUFFLE && !this.cell.variable && filter.cd_values[0] !== this.cell.bytes) {
        throw new HpgeError("the file is damaged: the shuffle filter is set for values of another size");
      }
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
  #hyperslab(start: number, rows: number): [Extent, Extent, Extent] {
    if (this.scalar) return [null, null, null];
    const count = [rows, ...this.rowShape].map(BigInt);
    return [count, count.map((_, axis) => BigInt(axis === 0 ? start : 0)), count.map(() => 1n)];
  }

  /** Copies the rows from `start` up to `stop` into `target`, from its row `at` on. */
  read(start: number, stop: number, target: Elements, at: number): void {
    if (this.#rowBytes === 0 || start >= stop) return;
    const { windows, medium } = this.#file;
    if (!medium.writable && this.#storedRows * this.#rowBytes > LIMITS.lh5Expansion * medium.size) {
      throw new HpgeError(
        `a file of ${medium.size} bytes cannot hold ${this.#storedRows} rows: it is damaged, or they were never written`,
      );
    }
    for (let row = start; row < stop; ) {
      const offset = (at + row - start) * this.#rowSize;
      const held = row < this.#storedRows ? windows.find(this, row) : this.#tail;
      const directRows = held ? 0 : this.#readDirectly(row, stop, target, offset);
      row += directRows || this.#copyFrom(held ?? this.#load(row, stop), row, stop, target, offset);
    }
    if (stop === this.#storedRows) windows.release(this);
  }

  get #direct(): DirectReader | undefined {
    if (this.#directReader === undefined) {
      const { medium, library } = this.#file;
      const numeric = this.cell.dtype !== "string" && (this.#metadata.littleEndian || this.cell.bytes === 1);
      const unpackers =
        !medium.writable && numeric
          ? unpackersFor(this.filters, this.cell.bytes, library, medium.inflate)
          : undefined;
      const reader =
        unpackers && directReader(medium, this.#file.address(this.#path), this.#metadata, unpackers);
      this.#directReader = reader ?? null;
    }
    return this.#directReader ?? undefined;
  }

  /**
   * Reads as many rows as possible directly into `target`, without HDF5 or a window. Returns their number.
   */
  #readDirectly(row: number, stop: number, target: Elements, offset: number): number {
    const direct = this.#direct;
    if (!direct || dtypeOf(target) !== this.cell.dtype || row % direct.rowAlignment !== 0) return 0;
    const end = stop === this.#storedRows ? stop : stop - (stop % direct.rowAlignment);
    if ((end - row) * this.#rowBytes < LEAST_DIRECT_BYTES) return 0;
    const values = part(target as NumericArray, offset, offset + (end - row) * this.#rowSize);
    if (direct.read(row, end, bytesOf(values))) return end - row;
    this.#directReader = null;
    return 0;
  }

  /** Copies the wanted rows that a window holds, and returns their number. */
  #copyFrom(window: Window, row: number, stop: number, target: Elements, offset: number): number {
    const { library, windows } = this.#file;
    const rows = Math.min(stop, window.stop) - row;
    const address = window.address + (row - window.start) * this.#rowBytes;
    try {
      copyElements(unpack(library, this.cell, address, rows * this.#rowSize), target, offset);
    } finally {
      if (this.cell.variable) windows.release(this);
    }
    return rows;
  }

  #load(row: number, stop: number): Window {
    // Strings of variable length are freed as they are unpacked, so reading more rows than are wanted would
    // leak memory.
    const start = this.cell.variable ? row : row - (row % this.#bandRows);
    const rows = Math.min(
      this.#transferRows(stop - start),
      (this.cell.variable ? stop : this.#storedRows) - start,
    );
    const window = this.#file.windows.claim(this, rows * this.#rowBytes);
    const bytes = (): Uint8Array => this.#file.library.bytesAt(window.address, window.bytes);
    if (!this.#direct?.read(start, start + rows, bytes())) {
      this.#prepareFilters();
      this.#declareShuffle();
      // Some fill settings leave the rows that were never written untouched.
      bytes().fill(0);
      const hyperslab = this.#hyperslab(start, rows);
      this.#file.call((calls, id) =>
        calls.get_dataset_data(id, this.#path, ...hyperslab, BigInt(window.address)),
      );
    }
    return Object.assign(window, { start, stop: start + rows });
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
      if (rows % this.#bandRows !== 0) this.#declareShuffle();
      const setFilters = this.#file.undeclaredShuffles.get(this);
      // gzip refuses the spare parameters that the dataset was created with.
      if (setFilters && start === 0) this.#file.whileClosed(() => setFilters(false));
      if (setFilters) this.#shuffleChunks(address, rows);
      this.#setExtent(start + rows);
      this.#store(BigInt(address), start, rows);
    } finally {
      this.release();
    }
  }

  #shuffleChunks(address: number, rows: number): void {
    const chunkBytes = this.#bandRows * this.#rowBytes;
    for (let at = address; at < address + rows * this.#rowBytes; at += chunkBytes) {
      const chunk = this.#file.library.bytesAt(at, chunkBytes);
      chunk.set(reorderBytes("shuffle", chunk, this.cell.bytes));
    }
  }

  /** HDF5 must know of the shuffle before it reads a chunk, or writes part of one. */
  #declareShuffle(): void {
    if (this.#file.undeclaredShuffles.has(this)) this.#file.declareShuffles();
  }

  /** Replaces stored rows by values that fit the cell. */
  overwrite(values: Elements, start: number, rows: number): void {
    this.flush();
    withPacked(this.#file.library, this.cell, values, (address) => this.#store(address, start, rows));
  }

  #store(address: bigint, start: number, rows: number): void {
    this.#file.windows.release(this);
    const hyperslab = this.#hyperslab(start, rows);
    this.#file.change((calls, id) => calls.set_dataset_data(id, this.#path, ...hyperslab, address));
  }

  resize(rows: number): void {
    this.#declareShuffle();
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
