import * as fs from "node:fs";
import { type OutputOptions, writeOutput } from "../../core/node/output.js";
import type { Provenance } from "../../core/provenance.js";
import type { Store } from "../store.js";
import type { StorageOptions } from "../write/create.js";
import { withStore } from "./open.js";

export interface SaveOptions extends OutputOptions, StorageOptions {
  /** Start from a copy of the file, if it exists, instead of an empty one. */
  readonly update?: boolean;
  readonly provenance?: Provenance;
}

/**
 * ```ts
 * await saveStore("hits.lh5", { overwrite: true }, (store) => store.write("hit", hits));
 * ```
 * Lets `fill` write a draft, which takes the place of `path` only once it is complete.
 * A failure, a full disk or a kill at any moment leaves an earlier file whole.
 */
export function saveStore<T>(
  path: string,
  options: SaveOptions,
  fill: (store: Store) => T | Promise<T>,
): Promise<T> {
  const { overwrite, update, provenance, compression, level, codec } = options;
  return writeOutput(path, { overwrite: overwrite || update }, (draft) => {
    const continues = update && fs.existsSync(path);
    if (continues) fs.copyFileSync(path, draft, fs.constants.COPYFILE_FICLONE);
    const stamped = (store: Store): T | Promise<T> => {
      if (provenance) store.provenance = provenance;
      return fill(store);
    };
    return withStore(draft, continues ? "a" : "w", stamped, { compression, level, codec });
  });
}
