import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build, type Metafile } from "esbuild";
import { root } from "./files.js";
import { licences } from "./licences.js";

const source = (path: string): string => join(root, "src", "viewer", path);

interface Bundle {
  readonly code: string;
  readonly metafile: Metafile;
}

async function bundle(entry: string): Promise<Bundle> {
  const manifold = readFileSync(createRequire(import.meta.url).resolve("manifold-3d/manifold.wasm"));
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    metafile: true,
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
  return { code: outputFiles[0].text, metafile };
}

function packedWorker(name: string, { code }: Bundle): string {
  const packed = gzipSync(code, { level: 3 }).toString("base64");
  return `<script type="application/gzip" id="${name}-worker">${packed}</script>`;
}

/** Writes `dist/viewer/page.html`: the whole viewer in one file, lacking only its detector. */
export async function bundleViewer(): Promise<void> {
  const bundles = await Promise.all(["workers/solver.ts", "workers/lh5.ts", "page/main.ts"].map(bundle));
  const [solver, lh5, main] = bundles;
  const scripts = [packedWorker("solver", solver), packedWorker("lh5", lh5), `<script>${main.code}</script>`];
  const notices = licences(bundles.map(({ metafile }) => metafile));
  const page = readFileSync(source("page/page.html"), "utf8")
    .replace("<!-- style -->", () => `<style>${readFileSync(source("page/page.css"), "utf8")}</style>`)
    .replace("<!-- licences -->", () => notices.replaceAll("&", "&amp;").replaceAll("<", "&lt;"))
    .replace("<!-- scripts -->", () => ["<!-- study -->", ...scripts].join("\n"));
  mkdirSync(join(root, "dist", "viewer"), { recursive: true });
  writeFileSync(join(root, "dist", "viewer", "page.html"), page);
}
