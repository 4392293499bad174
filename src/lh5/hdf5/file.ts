import { HpgeError, locate } from "../../core/errors.js";
import { type Elements, product } from "../containers/elements.js";
import type { Attributes } from "../containers/lgdo.js";
import { createAttribute, readAttributes } from "./attributes.js";
import { type Cell, describeType, withPacked } from "./cells.js";
import { Dataset } from "./dataset.js";
import type { Hdf5Calls, Hdf5Library } from "./library.js";
import type { Medium } from "./medium.js";
import { ReadWindows } from "./windows.js";

/** By HDF5's numbers for them. A link is one that HDF5 could not follow. */
const ENTRY_KINDS = ["group", "dataset", "type", "link", "external"] as const;
export type EntryKind = (typeof ENTRY_KINDS)[number];

export interface Layout {
  readonly cell: Cell;
  readonly rowShape: readonly number[];
  /** The rows about to be written, from which the size of a chunk follows. */
  readonly expectedRows: number;
  readonly filter?: { readonly id: number; readonly level: number };
}

const [READ_ONLY, READ_WRITE, CREATE] = [0, 1, 2];
const UNLIMITED = 2n ** 64n - 1n;
const LEAST_CHUNK_BYTES = 2 ** 11;
const MOST_CHUNK_BYTES = 2 ** 18;

const sharedWindows = new WeakMap<Hdf5Library, ReadWindows>();

/** An open HDF5 file: groups, links, attributes and datasets, with no knowledge of LH5. */
export class Hdf5File {
  readonly library: Hdf5Library;
  readonly windows: ReadWindows;
  readonly medium: Medium;
  #id?: bigint;
  #mount = "";
  /** After a failed change, the file in HDF5's memory is not to be trusted. */
  #failure?: unknown;
  readonly #kinds = new Map<string, EntryKind>();
  readonly #attributes = new Map<string, Attributes>();
  readonly #datasets = new Map<string, Dataset>();
  /** Two paths to one dataset must share its unflushed rows. */
  readonly #datasetsByAddress = new Map<string, Dataset>();

  /** An empty writable medium becomes a new file. */
  constructor(library: Hdf5Library, medium: Medium) {
    this.library = library;
    this.medium = medium;
    this.windows = sharedWindows.get(library) ?? new ReadWindows(library);
    sharedWindows.set(library, this.windows);
    try {
      this.#open();
    } catch (error) {
      medium.close();
      throw locate(error, { file: medium.name });
    }
  }

  #open(): void {
    const { library, medium } = this;
    const mode = medium.writable ? (medium.size === 0 ? CREATE : READ_WRITE) : READ_ONLY;
    this.#mount = library.mount(medium);
    let id = -1n;
    try {
      this.#id = library.attempt((calls) => (id = calls.open(this.#mount, mode, false, -1, -1)));
    } catch (error) {
      this.#id = id < 0n ? undefined : id;
      this.#failure = error;
      this.#shut();
      throw error;
    }
  }

  get isOpen(): boolean {
    return this.#id !== undefined;
  }

  get #handle(): bigint {
    if (this.#failure !== undefined) throw this.#failure;
    if (this.#id === undefined) throw new HpgeError("the file is closed");
    return this.#id;
  }

  call<T>(action: (calls: Hdf5Calls, id: bigint) => T): T {
    const id = this.#handle;
    return this.library.attempt((calls) => action(calls, id));
  }

  checkWritable(): void {
    if (this.#handle < 0n || this.medium.writable) return;
    throw new HpgeError("the file is open for reading only", { remedy: 'Open it in mode "a" or "w".' });
  }

  /** A call that alters the file. */
  change(action: (calls: Hdf5Calls, id: bigint) => unknown): void {
    this.indivisibly(() => this.call(action));
  }

  /** Runs changes that make sense only together: if one fails, nothing more can be done or committed. */
  indivisibly(changes: () => void): void {
    this.checkWritable();
    try {
      changes();
    } catch (error) {
      this.#failure ??= error;
      throw error;
    }
  }

  /** What lies at an absolute path, through any soft links. */
  kind(path: string): EntryKind | undefined {
    const id = this.#handle;
    const kind =
      this.#kinds.get(path) ?? ENTRY_KINDS[this.library.attempt((calls) => calls.get_type(id, path))];
    if (kind === "group" || kind === "dataset") this.#kinds.set(path, kind);
    return kind;
  }

  children(path: string): string[] {
    return this.call((calls, id) => calls.get_names(id, path, false));
  }

  softLink(path: string): string | undefined {
    return path === "/"
      ? undefined
      : (this.call((calls, id) => calls.get_symbolic_link(id, path)) ?? undefined);
  }

  externalLink(path: string): { file: string; path: string } {
    const link = this.call((calls, id) => calls.get_external_link(id, path));
    return { file: link.filename, path: link.obj_path };
  }

  /** The place of an object's header in the file, which all links to it share. */
  address(path: string): Uint8Array {
    return Uint8Array.from(this.call((calls, id) => calls.create_object_reference(id, path)));
  }

  attributes(path: string): Readonly<Attributes> {
    const attributes = this.#attributes.get(path) ?? readAttributes(this.library, this.#handle, path);
    this.#attributes.set(path, attributes);
    return attributes;
  }

  /** Sets attributes; an undefined value deletes one. */
  setAttributes(path: string, attributes: Partial<Attributes>): void {
    const present = this.call((calls, id) => calls.get_attribute_names(id, path));
    this.#attributes.clear();
    this.indivisibly(() => {
      for (const [name, value] of Object.entries(attributes)) {
        if (present.includes(name)) this.call((calls, id) => calls.delete_attribute(id, path, name));
        if (value !== undefined) createAttribute(this.library, this.#handle, path, name, value);
      }
    });
  }

  dataset(path: string): Dataset {
    const known = this.#datasets.get(path);
    if (known) return known;
    const key = this.medium.writable ? this.address(path).join() : path;
    const dataset =
      this.#datasetsByAddress.get(key) ??
      new Dataset(
        this,
        path,
        this.call((calls, id) => calls.get_dataset_metadata(id, path)),
      );
    this.#datasetsByAddress.set(key, dataset);
    this.#datasets.set(path, dataset);
    return dataset;
  }

  createGroup(path: string): void {
    this.change((calls, id) => calls.create_group(id, path, false));
  }

  /** A dataset that never grows: a scalar, if `shape` is empty. */
  createFixed(path: string, cell: Cell, shape: readonly number[], values: Elements): void {
    withPacked(this.library, cell, values, (address) =>
      this.change((calls, id) => calls.create_dataset(id, path, address, describeType(cell, shape))),
    );
  }

  /** An empty dataset that can grow by rows. A chunk holds whole rows, so that it is read in one piece. */
  createGrowable(path: string, { cell, rowShape, expectedRows, filter }: Layout): Dataset {
    const chunkShape = rowShape.map((size) => Math.max(size, 1));
    const rowBytes = product(chunkShape) * cell.bytes;
    const chunkBytes = Math.min(Math.max(expectedRows * rowBytes, LEAST_CHUNK_BYTES), MOST_CHUNK_BYTES);
    if (filter) this.library.provideFilter(filter.id);
    const description = {
      ...describeType(cell, [0, ...rowShape]),
      maxshape: [UNLIMITED, ...rowShape.map((size) => (size === 0 ? UNLIMITED : BigInt(size)))],
      chunks: [Math.ceil(chunkBytes / rowBytes), ...chunkShape].map(BigInt),
      compression: filter?.id,
      compression_opts: [filter?.level],
    };
    this.change((calls, id) => calls.create_dataset(id, path, 0n, description));
    return this.dataset(path);
  }

  /** Writes out all that is pending, and makes it lasting. */
  commit(): void {
    for (const dataset of this.#datasetsByAddress.values()) dataset.flush();
    this.change((calls, id) => calls.flush(id));
    this.indivisibly(() => this.medium.commit());
  }

  /** Lets `edit` work on the bytes while HDF5 has let go of them. */
  reopen(edit: () => void): void {
    this.indivisibly(() => {
      for (const dataset of this.#datasetsByAddress.values()) dataset.flush();
      this.#shut();
      edit();
      this.#open();
    });
  }

  /** Closes the file, and commits the changes if `keep` is set. */
  close(keep: boolean): void {
    if (this.#mount === "" && this.#failure === undefined) return;
    const commits = keep && this.medium.writable;
    try {
      if (commits) {
        this.checkWritable();
        for (const dataset of this.#datasetsByAddress.values()) dataset.flush();
        this.#shut();
        this.medium.commit();
      }
    } finally {
      this.#failure = new HpgeError("the file is closed");
      this.#shut();
      this.#failure = undefined;
      this.medium.close();
    }
  }

  #shut(): void {
    for (const dataset of this.#datasetsByAddress.values()) dataset.release();
    for (const cache of [this.#kinds, this.#attributes, this.#datasets, this.#datasetsByAddress])
      cache.clear();
    const [id, mount] = [this.#id, this.#mount];
    [this.#id, this.#mount] = [undefined, ""];
    try {
      if (id !== undefined) this.library.attempt((calls) => calls.close_file(id));
    } catch (error) {
      // An earlier failure is the one to report.
      if (this.#failure === undefined) throw error;
    } finally {
      if (mount !== "") this.library.unmount(mount);
    }
  }
}
