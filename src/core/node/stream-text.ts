import { open } from "node:fs/promises";
import { checkLimit, LIMITS } from "../limits.js";
import { checkIsText, sniffEncoding } from "../text.js";
import { explainFileError } from "./file-errors.js";
import { claimPipe } from "./pipes.js";

/** The encoding, and a table's header and decimal mark, are found in the first piece. */
const PIECE_BYTES = 2 ** 18;

/** A file in full pieces, so that a pipe gives the same ones as a file, however slowly it is written. */
async function* streamBytes(path: string): AsyncGenerator<Uint8Array> {
  claimPipe(path);
  const file = await open(path);
  try {
    const piece = new Uint8Array(PIECE_BYTES);
    let filled = 0;
    for (;;) {
      const { bytesRead } = await file.read(piece, filled, PIECE_BYTES - filled);
      if (bytesRead === 0) break;
      filled = (filled + bytesRead) % PIECE_BYTES;
      if (filled === 0) yield piece;
    }
    if (filled > 0) yield piece.subarray(0, filled);
  } finally {
    await file.close();
  }
}

/**
 * A text file of any size in pieces, without byte-order mark and with `\n` line ends. Bytes of a
 * legacy code page become U+FFFD, which does no harm in tables of numbers.
 */
async function* streamText(path: string): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  let afterReturn = false;
  try {
    for await (const bytes of streamBytes(path)) {
      decoder ??= new TextDecoder(sniffEncoding(bytes));
      const text = decoder.decode(bytes, { stream: true });
      checkIsText(text, path);
      yield (afterReturn && text.startsWith("\n") ? text.slice(1) : text).replace(/\r\n?/g, "\n");
      afterReturn = text.endsWith("\r");
    }
  } catch (error) {
    throw explainFileError(error, path);
  }
}

/** A text file of any size as batches of whole lines. */
export async function* streamLines(path: string): AsyncGenerator<string[]> {
  let unfinished = "";
  let held: string[] = [];
  for await (const piece of streamText(path)) {
    const lines = (unfinished + piece).split("\n");
    unfinished = lines.pop() ?? "";
    checkLimit(unfinished.length, LIMITS.textLineCharacters, "characters in a line", {
      file: path,
      remedy: "Put each row on a line of its own.",
    });
    if (held.length > 0) yield held;
    held = lines;
  }
  // A last line without a line end joins its batch, so that a small file is always one batch.
  if (unfinished !== "") held.push(unfinished);
  if (held.length > 0) yield held;
}
