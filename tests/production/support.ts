import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { loadProduction } from "../../src/production/config/production.js";

/** Writes files into a folder; what is not text goes as JSON, which is also YAML. */
export function writeFiles(folder: string, files: Record<string, unknown>): string {
  for (const [name, contents] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    const raw = typeof contents === "string" || contents instanceof Uint8Array;
    writeFileSync(join(folder, name), raw ? contents : JSON.stringify(contents, null, 1));
  }
  return folder;
}

export const RAW = "inputs/simprod/config/tier/raw/test";
export const VER = "inputs/simprod/config/tier/ver/test";

/** A production of the experiment "test". */
export function makeProduction(folder: string, config: object = {}, files: Record<string, unknown> = {}) {
  writeFiles(folder, { "simflow-config.yaml": { experiment: "test", ...config }, ...files });
  return loadProduction({ file: join(folder, "simflow-config.yaml") });
}

export async function collect<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const item of items) all.push(item);
  return all;
}
