import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { root } from "./files.js";
import { licences } from "./licences.js";

/** These find files beside themselves, or are a single file already. */
const LOADED_APART = ["h5wasm", "manifold-3d", "tinypool", "@resvg/resvg-wasm"];

/**
 * Bundles the command line and the pool's worker, as Node needs a third of a second to load them file by
 * file. What lies behind `import()` still loads on demand. The folder is as deep as `packagePath` assumes.
 */
export async function bundlePrograms(): Promise<void> {
  const { metafile } = await build({
    absWorkingDir: root,
    metafile: true,
    entryPoints: { cli: join(root, "src", "cli", "main.ts"), worker: join(root, "src", "worker.ts") },
    outdir: join(root, "dist", "bundle", "node"),
    bundle: true,
    splitting: true,
    platform: "node",
    format: "esm",
    target: "node20",
    mainFields: ["module", "main"],
    external: LOADED_APART,
    banner: {
      js: 'import { createRequire as requireFrom } from "node:module";\nconst require = requireFrom(import.meta.url);',
    },
  });
  writeFileSync(join(root, "dist", "LICENSES.txt"), licences([metafile]));
}
