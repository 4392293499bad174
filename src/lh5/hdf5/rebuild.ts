import { allocate, convert, part, product } from "../containers/elements.js";
import type { Cell } from "./cells.js";
import { createGrowable } from "./create-dataset.js";
import type { Hdf5File } from "./file.js";
import { compressionAmong, filterFor } from "./filters.js";
import { relink, resolveLinks, scratchPath } from "./relink.js";

const BLOCK_ELEMENTS = 2 ** 20;

/** Replaces a dataset by a copy that can grow and has cells of the type given. */
export function rebuildDataset(file: Hdf5File, path: string, cell: Cell): void {
  const { rows, rowShape, filters, cell: oldCell } = file.dataset(path);
  const scratch = scratchPath(file);
  const filter = cell.variable ? undefined : filterFor(compressionAmong(filters));
  const copy = createGrowable(file, scratch, { cell, rowShape, expectedRows: rows, filter });
  file.setAttributes(scratch, file.attributes(path));
  const rowSize = product(rowShape);
  const blockRows = Math.min(rows, Math.ceil(BLOCK_ELEMENTS / rowSize));
  const block = allocate(oldCell.dtype, blockRows * rowSize);
  for (let start = 0; start < rows; start += blockRows) {
    const count = Math.min(blockRows, rows - start);
    file.dataset(path).read(start, start + count, block, 0);
    copy.append(convert(part(block, 0, count * rowSize), cell.dtype), count);
  }
  relink(file, resolveLinks(file, path), scratch);
}
