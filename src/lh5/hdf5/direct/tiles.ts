import { kernel } from "../../../generated/kernels/shuffle.js";

const MOST_HELD_BYTES = 2 ** 23;
// Enough that each tile is read in long stretches, and little enough to stay in the CPU's cache.
const JOINED_BYTES = 2 ** 18;

let instance: ReturnType<typeof kernel.instantiate> | undefined;

/** Chunks that lie side by side. */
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
  const [plane, step] = shuffled ? [bytes / 2, width / 2] : [0, width];
  const atOnce = Math.ceil(MOST_HELD_BYTES / bytes);
  for (let first = 0; first < across; first += atOnce) {
    const count = Math.min(atOnce, across - first);
    const [joinedWidth, wanted] = [count * width, Math.min(count * width, rowBytes - first * width)];
    const batch = Math.ceil(JOINED_BYTES / joinedWidth);
    memory.scoped(() => {
      const [held, joined] = [count * bytes, batch * joinedWidth].map((size) => memory.allocate(size));
      const all = memory.view(Uint8Array, 0, joined + batch * joinedWidth);
      for (let place = 0; place < count; place++) all.set(tiles.unpack(first + place), held + place * bytes);
      for (let row = 0; row < rowCount; row += batch) {
        const taken = Math.min(batch, rowCount - row);
        memory.exports.joinRows(held + (skippedRows + row) * step, bytes, count, width, plane, taken, joined);
        for (let index = 0, from = joined; index < taken; index++, from += joinedWidth)
          rows.set(all.subarray(from, from + wanted), (row + index) * rowBytes + first * width);
      }
    });
  }
}
