import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll } from "vitest";

/** Call at the top of a file or suite; gives paths in a folder that is removed when it ends. */
export function scratchFolder(): (...parts: string[]) => string {
  const folder = mkdtempSync(join(tmpdir(), "hpge-test-"));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return (...parts) => join(folder, ...parts);
}
