import { closeSync, openSync, readSync } from "node:fs";
import { HpgeError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { decodeText } from "../text.js";
import { explainFileError } from "./file-errors.js";
import { readOnce } from "./pipes.js";

/** The capacity of a pipe on Linux. */
const PIECE_BYTES = 65536;

/** The contents of a file of at most `limit` bytes. */
export function readSmallFile(path: string, limit: number = LIMITS.textFileBytes): Uint8Array {
  return readOnce(path, () => readUpTo(path, limit));
}

/** Reading in pieces keeps the limit also for pipes, which have no size. */
function readUpTo(path: string, limit: number): Uint8Array {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    const pieces: Buffer[] = [];
    for (let total = 0; total <= limit; ) {
      const piece = Buffer.allocUnsafe(PIECE_BYTES);
      const count = readSync(descriptor, piece);
      if (count === 0) return Buffer.concat(pieces);
      pieces.push(piece.subarray(0, count));
      total += count;
    }
    throw new HpgeError(`the file is larger than the limit of ${limit / 2 ** 20} MB (${limit} bytes)`, {
      file: path,
      remedy: "Check that this is the file you meant.",
    });
  } catch (error) {
    throw explainFileError(error, path);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** A metadata, settings or table file's text, however it was saved. */
export function readText(path: string): string {
  return decodeText(readSmallFile(path), path);
}
