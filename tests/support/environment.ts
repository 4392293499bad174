import { existsSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/** A path in the folder of real files and reference results, which lies outside the repository. */
export function sharedData(...parts: string[]): string {
  return join(process.env.HPGE_DATA ?? resolve(root, "../shared/data"), ...parts);
}

/** A program in the virtual environment that holds the Python peers. */
export function peerProgram(name: string): string {
  return join(process.env.HPGE_VENV ?? join(root, ".venv"), "bin", name);
}

export const chromiumPath: string | undefined =
  process.env.HPGE_CHROMIUM ??
  (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((folder) => [join(folder, "chromium"), join(folder, "chromium-browser")])
    .find((path) => existsSync(path));
