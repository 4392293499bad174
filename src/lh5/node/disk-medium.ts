import * as fs from "node:fs";
import { dirname, resolve } from "node:path";
import { inflateSync } from "node:zlib";
import { HpgeError } from "../../core/errors.js";
import { explainFileError } from "../../core/node/file-errors.js";
import type { Medium } from "../hdf5/medium.js";

/** Reading, writing from scratch, or appending (which creates a missing file). */
export type OpenMode = "r" | "w" | "a";

const PAGE_BYTES = 4096;
const { O_RDONLY, O_RDWR, O_CREAT, O_NONBLOCK = 0 } = fs.constants;
// Opening a named pipe would wait for a writer.
const FLAGS = { r: O_RDONLY | O_NONBLOCK, w: O_RDWR | O_CREAT, a: O_RDWR | O_CREAT };

const beingWritten = new Set<string>();

function setSize(descriptor: number, size: number): void {
  // Emptying a file, even an empty one, makes ext4 start writing it out when it is closed.
  if (fs.fstatSync(descriptor).size !== size) fs.ftruncateSync(descriptor, size);
}

/**
 * A file on disk. New bytes go straight to its end; changes to committed bytes wait in memory until
 * `commit`. Until then, whatever happens, the file still reads as it did.
 */
export class DiskMedium implements Medium {
  readonly name: string;
  readonly writable: boolean;
  size: number;
  #descriptor?: number;
  #committedSize: number;
  #identity = "";
  readonly #isNew: boolean;
  readonly #changedPages = new Map<number, Uint8Array>();

  constructor(path: string, mode: OpenMode) {
    if (!Object.hasOwn(FLAGS, mode))
      throw new HpgeError(`unknown mode "${mode}"`, { remedy: "Choose from: r, w, a." });
    this.name = path;
    this.writable = mode !== "r";
    this.#isNew = this.writable && !fs.existsSync(path);
    this.#descriptor = this.#onDisk(() => fs.openSync(path, FLAGS[mode]));
    try {
      this.size = this.#committedSize = this.#onDisk((descriptor) => this.#claim(descriptor, mode));
    } catch (error) {
      fs.closeSync(this.#descriptor);
      throw error;
    }
  }

  #claim(descriptor: number, mode: OpenMode): number {
    const status = fs.fstatSync(descriptor, { bigint: true });
    if (!status.isFile())
      throw new HpgeError("this is not a regular file", { file: this.name, remedy: "Name a file." });
    if (mode === "r") return Number(status.size);
    const identity = `${status.dev}:${status.ino}`;
    if (beingWritten.has(identity)) {
      throw new HpgeError("the file is already open for writing", {
        file: this.name,
        remedy: "Close it first.",
      });
    }
    if (mode === "w") setSize(descriptor, 0);
    beingWritten.add(identity);
    this.#identity = identity;
    return mode === "w" ? 0 : Number(status.size);
  }

  #onDisk<T>(action: (descriptor: number) => T): T {
    try {
      return action(this.#descriptor as number);
    } catch (error) {
      const explained = explainFileError(error, this.name);
      throw explained instanceof HpgeError
        ? explained
        : new HpgeError((error as Error).message, { file: this.name });
    }
  }

  read(target: Uint8Array, position: number): number {
    const count = this.#onDisk((descriptor) => fs.readSync(descriptor, target, 0, target.length, position));
    if (this.#changedPages.size === 0) return count;
    const end = Math.min(position + count, this.#committedSize);
    for (let start = position - (position % PAGE_BYTES); start < end; start += PAGE_BYTES) {
      const changed = this.#changedPages.get(start)?.subarray(Math.max(position - start, 0), end - start);
      if (changed) target.set(changed, Math.max(start - position, 0));
    }
    return count;
  }

  write(source: Uint8Array, position: number): void {
    let done = 0;
    while (done < source.length && position + done < this.#committedSize) {
      const offset = (position + done) % PAGE_BYTES;
      const page = this.#changedPage(position + done - offset);
      const piece = source.subarray(done, done + page.length - offset);
      page.set(piece, offset);
      done += piece.length;
    }
    this.#writeThrough(source.subarray(done), position + done);
    this.size = Math.max(this.size, position + source.length);
  }

  #changedPage(start: number): Uint8Array {
    let page = this.#changedPages.get(start);
    if (page === undefined) {
      page = new Uint8Array(Math.min(PAGE_BYTES, this.#committedSize - start));
      this.read(page, start);
      this.#changedPages.set(start, page);
    }
    return page;
  }

  #writeThrough(bytes: Uint8Array, position: number): void {
    for (let done = 0; done < bytes.length; ) {
      done += this.#onDisk((descriptor) =>
        fs.writeSync(descriptor, bytes, done, bytes.length - done, position + done),
      );
    }
  }

  truncate(size: number): void {
    this.#onDisk((descriptor) => setSize(descriptor, Math.max(size, this.#committedSize)));
    this.size = size;
  }

  commit(): void {
    // Some file systems report a full disk only now; the new bytes must be safe before old ones point at them.
    if (this.#changedPages.size > 0) this.#onDisk(fs.fdatasyncSync);
    this.#committedSize = Math.max(this.#committedSize, this.size);
    // Backwards, so that the superblock and the oldest headers change last.
    for (const [start, page] of [...this.#changedPages].sort(([a], [b]) => b - a))
      this.#writeThrough(page, start);
    this.#changedPages.clear();
    this.#committedSize = this.size;
    this.truncate(this.size);
  }

  close(): void {
    if (this.#descriptor === undefined) return;
    beingWritten.delete(this.#identity);
    this.#onDisk((descriptor) => {
      this.#descriptor = undefined;
      try {
        if (this.writable) setSize(descriptor, this.#committedSize);
      } finally {
        fs.closeSync(descriptor);
      }
      if (this.#isNew && this.#committedSize === 0) fs.rmSync(this.name, { force: true });
    });
  }

  inflate(packed: Uint8Array, size: number): Uint8Array | undefined {
    try {
      return inflateSync(packed, { chunkSize: size + 64, maxOutputLength: size });
    } catch {
      return undefined;
    }
  }

  neighbour(name: string): Medium {
    return new DiskMedium(resolve(dirname(this.name), name), "r");
  }
}
