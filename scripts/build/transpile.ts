import { rmSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { root } from "./files.js";

/** Writes `dist/` as a file-for-file mirror of `src/`. */
export async function transpile(sources: string[]): Promise<void> {
  const outdir = join(root, "dist");
  rmSync(outdir, { recursive: true, force: true });
  await build({ entryPoints: sources, outbase: join(root, "src"), outdir, format: "esm", target: "node20" });
}
