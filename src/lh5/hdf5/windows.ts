import type { Hdf5Library } from "./library.js";

/** Some rows of a dataset, held in HDF5's memory. */
export interface Window {
  readonly address: number;
  readonly bytes: number;
  start: number;
  stop: number;
}

/** A limit of memory for all files together: 128 columns that are read 1 MB at a time. */
const MOST_BYTES_HELD = 128 * 2 ** 20;

/**
 * A cache of the rows last read from each dataset. h5wasm closes a dataset after every call, which empties
 * HDF5's own chunk cache. Without this cache, each small read would decompress whole chunks again.
 */
export class ReadWindows {
  readonly #library: Hdf5Library;
  readonly #held = new Map<object, Window>();
  #bytes = 0;

  constructor(library: Hdf5Library) {
    this.#library = library;
  }

  find(owner: object, row: number): Window | undefined {
    const window = this.#held.get(owner);
    return window && row >= window.start && row < window.stop ? window : undefined;
  }

  /** An empty window of at least this size, in place of the owner's last one. */
  claim(owner: object, bytes: number): Window {
    this.release(owner);
    for (const oldest of this.#held.keys()) {
      if (this.#bytes + bytes <= MOST_BYTES_HELD) break;
      this.release(oldest);
    }
    const window = { address: this.#library.allocate(bytes), bytes, start: 0, stop: 0 };
    this.#held.set(owner, window);
    this.#bytes += bytes;
    return window;
  }

  release(owner: object): void {
    const window = this.#held.get(owner);
    if (window === undefined) return;
    this.#library.free(window.address);
    this.#bytes -= window.bytes;
    this.#held.delete(owner);
  }
}
