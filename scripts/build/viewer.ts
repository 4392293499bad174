import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { root } from "./files.js";

const source = (path: string): string => join(root, "src", "viewer", path);

async function bundle(entry: string): Promise<string> {
  const manifold = readFileSync(createRequire(import.meta.url).resolve("manifold-3d/manifold.wasm"));
  const { outputFiles } = await build({
    entryPoints: [source(entry)],
    bundle: true,
    // A page opened from disk may start only classic workers.
    format: "iife",
    target: "es2022",
    // Messages about LH5 objects use the names of their classes.
    minifySyntax: true,
    minifyWhitespace: true,
    external: ["node:*"],
    define: {
      "import.meta.url": '"file:///"',
      MANIFOLD_WASM_URL: JSON.stringify(`data:application/wasm;base64,${manifold.toString("base64")}`),
    },
    write: false,
  });
  return outputFiles[0].text;
}

async function packedWorker(name: string): Promise<string> {
  const packed = gzipSync(await bundle(`workers/${name}.ts`), { level: 3 }).toString("base64");
  return `<script type="application/gzip" id="${name}-worker">${packed}</script>`;
}

/** Writes `dist/viewer/page.html`: the whole viewer in one file, lacking only its detector. */
export async function bundleViewer(): Promise<void> {
  const [solver, lh5, main] = await Promise.all([
    packedWorker("solver"),
    packedWorker("lh5"),
    bundle("page/main.ts"),
  ]);
  const page = readFileSync(source("page/page.html"), "utf8")
    .replace("<!-- style -->", () => `<style>${readFileSync(source("page/page.css"), "utf8")}</style>`)
    .replace("<!-- scripts -->", () =>
      ["<!-- study -->", solver, lh5, `<script>${main}</script>`].join("\n"),
    );
  mkdirSync(join(root, "dist", "viewer"), { recursive: true });
  writeFileSync(join(root, "dist", "viewer", "page.html"), page);
}
