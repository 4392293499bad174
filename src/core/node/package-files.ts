import { fileURLToPath } from "node:url";

/** The path of a file that ships in the package, from either `src/` or `dist/`. */
export function packagePath(relative: string): string {
  return fileURLToPath(new URL(`../../../${relative}`, import.meta.url));
}
