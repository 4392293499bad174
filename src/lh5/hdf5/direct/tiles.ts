import { kernel } from "../../../generated/kernels/shuffle.js";

// The tiles and the joined rows together fit in the CPU's L2 cache. On waveforms in h5py's chunks, a quarter or
// four times any of these changes the time of reading by less than 20 %.
const MOST_HELD_BYTES = 5 * 2 ** 17;
const JOINED_BYTES = 2 ** 15;
const MOST_JOINED_ROWS = 64;

let instance: ReturnType<typeof kernel.instantiate> | undefined;

/** Chunks that split the same rows between them, each with some of the columns. */
export interface Tiles {
  /** The bytes of one row in each. */
  readonly width: number;
  /** The rows before the wanted ones. */
  readonly skippedRows: number;
  /** The size of each, once unpacked. */
  readonly bytes: number;
  /** They hold two-byte elements, and come still shuffled. */
  readonly shuffled: boolean;
  unpack(place: number): Uint8Array;
}

/** Fills whole `rows` from tiles. The pieces are too short to copy one by one from JavaScript, so a kernel joins them. */
export function joinTiles(rows: Uint8Array, rowBytes: number, tiles: Tiles): void {
  instance ??= kernel.instantiate();
  const memory = instance;
  const { width, skippedRows, bytes, shuffled } = tiles;
  const [rowCount, across] = [rows.length / rowBytes, Math.ceil(rowBytes / width)];
  const [plane, rowStride] = shuffled ? [bytes / 2, width / 2] : [0, width];
  const atOnce = Math.ceil(MOST_HELD_BYTES / bytes);
  for (let first = 0; first < across; first += atOnce) {
    const count = Math.min(atOnce, across - first);
    const [joinedWidth, wanted] = [count * width, Math.min(count * width, rowBytes - first * width)];
    const batch = Math.min(Math.ceil(JOINED_BYTES / joinedWidth), MOST_JOINED_ROWS);
    memory.scoped(() => {
      const [held, joined] = [count * bytes, batch * joinedWidth].map((size) => memory.allocate(size));
      const all = memory.view(Uint8Array, held, count * bytes);
      const pieces = Array.from({ length: batch }, (_, index) =>
        memory.view(Uint8Array, joined + index * joinedWidth, wanted),
      );
      for (let place = 0; place < count; place++) all.set(tiles.unpack(first + place), place * bytes);
      for (let row = 0; row < rowCount; row += batch) {
        const taken = Math.min(batch, rowCount - row);
        memory.exports.joinRows(
          held + (skippedRows + row) * rowStride,
          bytes,
          count,
          width,
          plane,
          taken,
          joined,
        );
        for (let index = 0; index < taken; index++)
          rows.set(pieces[index], (row + index) * rowBytes + first * width);
      }
    });
  }
}
