// A pipe gives its contents once. A second read finds it empty, or waits for ever if the pipe has a name.
// But a command may read an input several times: to recognise it, to check it, and for each of its outputs.
import { statSync } from "node:fs";
import { dirname } from "node:path";
import { HpgeError } from "../errors.js";

/** The pipes that have been read, each with its contents unless it was streamed. Absent until `keepPipes`. */
let pipes: Map<string, Uint8Array | undefined> | undefined;

/**
 * Keeps what is read from pipes until the process ends. This suits a command, but not a program that
 * calls the library, which may send new contents through the same pipe.
 */
export function keepPipes(): void {
  pipes ??= new Map();
}

/** Equal for all the paths that lead to one pipe or terminal, and undefined for any other path. */
function pipeIdentity(path: string): string | undefined {
  try {
    const stats = statSync(path, { bigint: true });
    return stats.isFIFO() || stats.isCharacterDevice() ? `${stats.dev}:${stats.ino}` : undefined;
  } catch {
    // The caller goes on to open the path, which reports the error.
    return undefined;
  }
}

export function isPipe(path: string): boolean {
  return pipeIdentity(path) !== undefined;
}

/** Records that a path is about to be read, and refuses a pipe that has been read before. */
export function claimPipe(path: string): void {
  const identity = pipes && pipeIdentity(path);
  if (identity === undefined) return;
  if (pipes?.has(identity)) {
    throw new HpgeError("this pipe would have to be read twice", {
      file: path,
      remedy: "Save its contents as a file.",
    });
  }
  pipes?.set(identity, undefined);
}

/** The bytes that `read` gives. For a pipe it is called only the first time. */
export function readOnce(path: string, read: () => Uint8Array): Uint8Array {
  const identity = pipes && pipeIdentity(path);
  if (identity === undefined) return read();
  const kept = pipes?.get(identity);
  if (kept) return kept;
  claimPipe(path);
  const bytes = read();
  pipes?.set(identity, bytes);
  return bytes;
}

/** Whether a path that a file's provenance names is a pipe of an earlier command, whose contents are gone. */
export function isLostPipe(path: string): boolean {
  const identity = pipes && pipeIdentity(path);
  return identity !== undefined && !pipes?.get(identity);
}

/** The folder from which the paths inside a file count. For `/dev/stdin` and `<(...)` it is the working one. */
export function folderOf(file: string): string {
  return /^\/(dev\/stdin|(dev|proc\/\w+)\/fd\/\d+)$/.test(file) ? "." : dirname(file);
}
