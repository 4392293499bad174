import { type HpgeError, within } from "../../core/errors.js";
import type { Attributes } from "../../lh5/containers/lgdo.js";
import { joinPath } from "../../lh5/hdf5/paths.js";
import type { Store } from "../../lh5/store.js";
import { type Stored, StoredColumn } from "../../lh5/stored/stored.js";
import { StoredArray } from "../../lh5/stored/stored-array.js";
import { StoredEncoded } from "../../lh5/stored/stored-encoded.js";
import { StoredVectors } from "../../lh5/stored/stored-vectors.js";
import { isGroup } from "./transfer.js";

export interface Entry {
  readonly path: string;
  /** Below the path at which the listing began. */
  readonly depth: number;
  /** For a link; nothing else is then known. */
  readonly link?: string;
  /** For a dataset of a kind that cannot be read; nothing else is then known. */
  readonly problem?: string;
  readonly datatype?: string;
  /** Only the rows, unless they are all alike. */
  readonly shape?: number[];
  readonly dtype?: string;
  readonly units?: string;
  /** HDF5 filters, or the waveform codec. */
  readonly packing?: string[];
  readonly attrs?: Attributes;
}

function storage(stored: Stored): Pick<Entry, "shape" | "dtype" | "packing"> {
  if (stored instanceof StoredArray)
    return { shape: stored.shape, dtype: stored.dtype, packing: stored.filters };
  if (stored instanceof StoredVectors) return { ...storage(stored.flattened), shape: [stored.length] };
  if (stored instanceof StoredEncoded) {
    const samples = typeof stored.decodedSize === "number" ? [stored.decodedSize] : [];
    return { shape: [stored.length, ...samples], packing: [String(stored.attrs.codec)] };
  }
  return stored instanceof StoredColumn ? { shape: [stored.length] } : {};
}

function unsupported({ tree: { file } }: Store, path: string): string | undefined {
  const metadata = within({ file: file.medium.name, field: path }, () => file.metadata(path));
  try {
    file.cell(path, metadata);
    return undefined;
  } catch (error) {
    return (error as HpgeError).problem;
  }
}

/** The object at `path` and those in it, down to `mostDepth`. Links are named, not followed. */
export function* listEntries(
  store: Store,
  path: string,
  mostDepth: number,
  depth: number = 0,
  visited: Map<number, string> = new Map(),
): Generator<Entry> {
  const { file } = store.tree;
  const absolute = joinPath(path);
  const kind = depth > 0 ? file.kind(absolute) : undefined;
  if (kind === "type") return;
  const link = depth > 0 ? store.linkTarget(absolute) : undefined;
  if (link !== undefined || kind === "external") {
    yield { path: absolute, depth, link: link ?? Object.values(file.externalLink(absolute)).join(":") };
    return;
  }
  const problem = kind === "dataset" ? unsupported(store, absolute) : undefined;
  if (problem !== undefined) {
    yield { path: absolute, depth, problem };
    return;
  }
  const stored = store.get(absolute);
  const { datatype, units, attrs, site } = stored;
  const address = isGroup(stored) ? site.file.address(site.path) : undefined;
  if (address !== undefined && visited.has(address)) {
    yield { path: absolute, depth, link: visited.get(address) };
    return;
  }
  yield { path: absolute, depth, datatype, ...storage(stored), units, attrs };
  if (address === undefined || depth >= mostDepth) return;
  visited.set(address, absolute);
  for (const name of store.list(absolute))
    yield* listEntries(store, joinPath(absolute, name), mostDepth, depth + 1, visited);
}
