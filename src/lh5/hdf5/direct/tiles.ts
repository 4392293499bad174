import { kernel } from "../../../generated/kernels/shuffle.js";

const MOST_HELD_BYTES = 2 ** 23;
const OVERRUN = 16;

let instance: ReturnType<typeof kernel.instantiate> | undefined;

/**
 * Fills whole `rows` from chunks that lie side by side, each with `width` bytes of every row.
 * The pieces are too short to copy one by one from JavaScript, so a kernel joins them first.
 */
export function joinTiles(
  rows: Uint8Array,
  rowBytes: number,
  width: number,
  tile: (place: number) => Uint8Array,
): void {
  instance ??= kernel.instantiate();
  const memory = instance;
  const rowCount = rows.length / rowBytes;
  const [across, tileBytes] = [Math.ceil(rowBytes / width), rowCount * width];
  const atOnce = Math.ceil(MOST_HELD_BYTES / tileBytes);
  for (let first = 0; first < across; first += atOnce) {
    const count = Math.min(atOnce, across - first);
    memory.scoped(() => {
      const [tiles, row] = [tileBytes, width].map((bytes) => memory.allocate(count * bytes + OVERRUN));
      const held = memory.view(Uint8Array, tiles, count * tileBytes);
      for (let place = 0; place < count; place++) held.set(tile(first + place), place * tileBytes);
      const joined = memory.view(Uint8Array, row, Math.min(count * width, rowBytes - first * width));
      for (let index = 0; index < rowCount; index++) {
        memory.exports.joinPieces(tiles + index * width, tileBytes, count, width, row);
        rows.set(joined, index * rowBytes + first * width);
      }
    });
  }
}
