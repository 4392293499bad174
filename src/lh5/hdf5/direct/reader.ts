import type { Metadata } from "h5wasm";
import { HpgeError } from "../../../core/errors.js";
import { product } from "../../containers/elements.js";
import { type Chunk, ChunkIndex } from "../format/chunk-index.js";
import { liesWithin, numberAt } from "../format/fields.js";
import { findMessage, MESSAGE_TYPES } from "../format/object-header.js";
import { hasPlainAddresses } from "../format/superblock.js";
import type { Medium, Unpack } from "../medium.js";
import { joinTiles } from "./tiles.js";
import { unshufflePairs } from "./unpack.js";

/**
 * Reads the usual layouts of datasets straight into the caller's memory, which HDF5 in
 * WebAssembly cannot reach. Whatever is unusual is left to HDF5. A chunk of the wrong size is
 * refused here, because HDF5 would fill it up with whatever lies in its memory.
 */
export interface DirectReader {
  /** Reads are efficient between multiples of this many rows. */
  readonly rowAlignment: number;
  /** Fills `target` with the rows from `start` up to `stop`, or returns false. */
  read(start: number, stop: number, target: Uint8Array): boolean;
}

const LAYOUT_VERSION = 3;
const [CONTIGUOUS, CHUNKED] = [1, 2];
// Limits of memory, and of one call to read. Larger compressed chunks are left to HDF5.
const MOST_PACKED_CHUNK_BYTES = 2 ** 26;
const MOST_READ_BYTES = 2 ** 30;

export function directReader(
  medium: Medium,
  address: number,
  metadata: Metadata,
  unpackers: readonly Unpack[],
): DirectReader | undefined {
  const layout = hasPlainAddresses(medium) && findMessage(medium, address, MESSAGE_TYPES.layout)?.body;
  const { shape, chunks, size } = metadata;
  if (!layout || layout[0] !== LAYOUT_VERSION || !shape) return undefined;
  const rowBytes = size * product(shape.slice(1));
  if (layout[1] === CONTIGUOUS) {
    const first = numberAt(layout, 2, 8);
    return {
      rowAlignment: 1,
      read: (start, _, target) => readFully(medium, target, first + start * rowBytes),
    };
  }
  // Chunks may split the second dimension, but no later one.
  if (layout[1] !== CHUNKED || !chunks || chunks.slice(2).join() !== shape.slice(2).join()) return undefined;
  const index = new ChunkIndex(medium, numberAt(layout, 3, 8), shape.length);
  const reader = new ChunkReader(medium, index, chunks, size, rowBytes, unpackers);
  return reader.verbatim || size * product(chunks) <= MOST_PACKED_CHUNK_BYTES ? reader : undefined;
}

function readFully(medium: Medium, target: Uint8Array, position: number): boolean {
  if (!liesWithin(medium, position, target.length)) return false;
  for (let done = 0; done < target.length; done += MOST_READ_BYTES) {
    const piece = target.subarray(done, done + MOST_READ_BYTES);
    if (medium.read(piece, position + done) < piece.length) return false;
  }
  return true;
}

let packed = new Uint8Array(0);

class ChunkReader implements DirectReader {
  readonly rowAlignment: number;
  readonly #medium: Medium;
  readonly #index: ChunkIndex;
  readonly #unpackers: readonly Unpack[];
  readonly #rowBytes: number;
  readonly #chunkRows: number;
  readonly #chunkColumns: number;
  /** The bytes of one row that lie in one chunk. */
  readonly #width: number;
  /** Whether chunks hold whole rows without filters, so that any row can be read alone. */
  readonly verbatim: boolean;

  constructor(
    medium: Medium,
    index: ChunkIndex,
    chunk: number[],
    size: number,
    rowBytes: number,
    unpackers: readonly Unpack[],
  ) {
    this.#medium = medium;
    this.#index = index;
    this.#unpackers = unpackers;
    this.#rowBytes = rowBytes;
    [this.#chunkRows, this.#chunkColumns = 1] = chunk;
    this.#width = size * product(chunk.slice(1));
    this.verbatim = unpackers.length === 0 && this.#width === rowBytes;
    this.rowAlignment = this.verbatim ? 1 : this.#chunkRows;
  }

  read(start: number, stop: number, target: Uint8Array): boolean {
    const first = start - (start % this.#chunkRows);
    const across = Math.ceil(this.#rowBytes / this.#width);
    const chunks = this.#index.find(first, stop);
    if (chunks.length !== across * Math.ceil((stop - first) / this.#chunkRows)) return false;
    const inPlace = ({ row, column }: Chunk, index: number): boolean =>
      row === first + Math.floor(index / across) * this.#chunkRows &&
      column === (index % across) * this.#chunkColumns;
    if (!chunks.every(inPlace)) return false;
    for (let index = 0; index < chunks.length; index += across) {
      const { row } = chunks[index];
      const [from, to] = [Math.max(row, start), Math.min(row + this.#chunkRows, stop)];
      const rows = target.subarray((from - start) * this.#rowBytes, (to - start) * this.#rowBytes);
      const skipped = from - row;
      if (this.verbatim) this.#readVerbatim(chunks[index], skipped, rows);
      else if (this.#width !== this.#rowBytes)
        this.#readTiles(chunks.slice(index, index + across), skipped, rows);
      else rows.set(this.#unpack(chunks[index]).subarray(skipped * this.#width, (to - row) * this.#width));
    }
    return true;
  }

  #readVerbatim(chunk: Chunk, skippedRows: number, rows: Uint8Array): void {
    const whole = chunk.bytes === this.#chunkRows * this.#width;
    if (!whole || !readFully(this.#medium, rows, chunk.address + skippedRows * this.#width))
      throw damaged(chunk);
  }

  #readTiles(chunks: readonly Chunk[], skippedRows: number, rows: Uint8Array): void {
    // Waveforms are unshuffled as they are joined, which saves two passes.
    const shuffled =
      this.#unpackers[0] === unshufflePairs && chunks.every((chunk) => !(chunk.skippedFilters & 1));
    joinTiles(rows, this.#rowBytes, {
      width: this.#width,
      skippedRows,
      bytes: this.#chunkRows * this.#width,
      shuffled,
      unpack: (place) => this.#unpack(chunks[place], shuffled ? 1 : 0),
    });
  }

  /** Reads a chunk and undoes its filters, last first. The first `left` filters stay applied. */
  #unpack(chunk: Chunk, left: number = 0): Uint8Array {
    const size = this.#chunkRows * this.#width;
    if (chunk.bytes > 2 * MOST_PACKED_CHUNK_BYTES) throw damaged(chunk);
    if (packed.length < chunk.bytes) packed = new Uint8Array(2 * chunk.bytes);
    let bytes: Uint8Array | undefined = packed.subarray(0, chunk.bytes);
    if (!readFully(this.#medium, bytes, chunk.address)) throw damaged(chunk);
    for (let filter = this.#unpackers.length - 1; bytes && filter >= left; filter--) {
      if (!(chunk.skippedFilters & (1 << filter))) bytes = this.#unpackers[filter](bytes, size);
    }
    if (bytes?.length !== size) throw damaged(chunk);
    return bytes;
  }
}

function damaged({ row }: Chunk): HpgeError {
  return new HpgeError(`the file is damaged: the chunk at row ${row} cannot be unpacked`);
}
