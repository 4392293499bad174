import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root: string = fileURLToPath(new URL("../..", import.meta.url));

/** Every TypeScript file below a folder of the project, as sorted absolute paths. */
export function typeScriptFiles(folder: string): string[] {
  const base = join(root, folder);
  return readdirSync(base, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".ts") && !name.endsWith(".d.ts"))
    .map((name) => join(base, name))
    .sort();
}

/** The files that become JavaScript: all of `src/` but the AssemblyScript. */
export function globSources(): string[] {
  return typeScriptFiles("src").filter((file) => !file.startsWith(join(root, "src", "kernels")));
}

export function generatedPath(name: string): string {
  return join(root, "src", "generated", name);
}

export function readIfPresent(path: string): string {
  return existsSync(path) ? readFileSync(path, "utf8") : "";
}

export function writeGenerated(name: string, text: string): void {
  const path = generatedPath(name);
  mkdirSync(dirname(path), { recursive: true });
  if (readIfPresent(path) !== text) writeFileSync(path, text);
}
