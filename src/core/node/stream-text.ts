import { createReadStream } from "node:fs";
import { checkLimit, LIMITS } from "../limits.js";
import { checkIsText, sniffEncoding } from "../text.js";
import { explainFileError } from "./file-errors.js";

const PIECE_BYTES = 2 ** 18;

/**
 * A text file of any size in pieces, without byte-order mark and with `\n` line ends. Bytes of a
 * legacy code page become U+FFFD, which does no harm in tables of numbers.
 */
async function* streamText(path: string): AsyncGenerator<string> {
  let decoder: TextDecoder | undefined;
  let afterReturn = false;
  try {
    for await (const bytes of createReadStream(path, { highWaterMark: PIECE_BYTES })) {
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
