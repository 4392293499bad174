import { type Elements, product } from "../containers/elements.js";
import { type Cell, describeType, withPacked } from "./cells.js";
import type { Dataset } from "./dataset.js";
import type { Hdf5File } from "./file.js";
import { type FilterSetting, SHUFFLE } from "./filters.js";
import { ROOM_FOR_A_FILTER, setPipeline } from "./format/pipeline.js";
import { hasPlainAddresses } from "./format/superblock.js";

export interface Layout {
  readonly cell: Cell;
  readonly rowShape: readonly number[];
  /** The rows about to be written, from which the size of a chunk follows. */
  readonly expectedRows: number;
  readonly filter?: FilterSetting;
}

const UNLIMITED = 2n ** 64n - 1n;
// Each column takes a whole chunk. Four times this doubles a file of short columns; with a quarter,
// appending to them takes 1.8 times as long.
const LEAST_CHUNK_BYTES = 2 ** 11;
// On waveforms, a quarter of this writes 20 to 70 % more slowly. With four times, single compressed rows
// take four times as long to read, and the file is 0.1 % smaller.
const MOST_CHUNK_BYTES = 2 ** 18;

/** A dataset that never grows: a scalar, if `shape` is empty. */
export function createFixed(
  file: Hdf5File,
  path: string,
  cell: Cell,
  shape: readonly number[],
  values: Elements,
): void {
  withPacked(file.library, cell, values, (address) =>
    file.change((calls, id) => calls.create_dataset(id, path, address, describeType(cell, shape))),
  );
}

/** An empty dataset that can grow by rows. A chunk holds whole rows, so that it is read in one piece. */
export function createGrowable(
  file: Hdf5File,
  path: string,
  { cell, rowShape, expectedRows, filter }: Layout,
): Dataset {
  const chunkShape = rowShape.map((size) => Math.max(size, 1));
  const rowBytes = product(chunkShape) * cell.bytes;
  const chunkBytes = Math.min(Math.max(expectedRows * rowBytes, LEAST_CHUNK_BYTES), MOST_CHUNK_BYTES);
  if (filter) file.library.provideFilter(filter.id);
  // h5wasm can set only one filter, but without shuffle, waveforms compress more slowly and end up a third
  // larger. So the filter is created with spare parameters, whose room in the header is later given to
  // shuffle.
  const shuffles = filter && cell.dtype !== "string" && cell.bytes > 1 && hasPlainAddresses(file.medium);
  const description = {
    ...describeType(cell, [0, ...rowShape]),
    maxshape: [UNLIMITED, ...rowShape.map((size) => (size === 0 ? UNLIMITED : BigInt(size)))],
    chunks: [Math.ceil(chunkBytes / rowBytes), ...chunkShape].map(BigInt),
    compression: filter?.id,
    compression_opts: [filter?.level, ...(shuffles ? ROOM_FOR_A_FILTER : [])],
  };
  file.change((calls, id) => calls.create_dataset(id, path, 0n, description));
  const dataset = file.dataset(path);
  if (shuffles) {
    const address = file.address(path);
    const packing = [filter.id, filter.level] as const;
    file.undeclaredShuffles.set(dataset, (declared) =>
      setPipeline(file.medium, address, declared ? [[SHUFFLE, cell.bytes], packing] : [packing]),
    );
  }
  return dataset;
}
