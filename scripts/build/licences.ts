import { readdirSync, readFileSync } from "node:fs";
import { join, resolve } from "node:path";
import type { Metafile } from "esbuild";
import { root } from "./files.js";

/** The folders of the packages that went into some bundles. */
function packagesIn(bundles: readonly Metafile[]): string[] {
  const inputs = bundles.flatMap(({ inputs }) => Object.keys(inputs));
  const folders = inputs.flatMap((input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? []);
  // These reach the bundles through `src/generated/`.
  const embedded = ["ajv", "h5wasm-plugins"].map((name) => join(root, "node_modules", name));
  return [...new Set([...folders.map((folder) => resolve(root, folder)), ...embedded])];
}

function licenceOf(folder: string): string {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));
  const texts = readdirSync(folder)
    .filter((file) => /^(licen[cs]e|copying|notice)/i.test(file))
    .map((file) => readFileSync(join(folder, file), "utf8").trim());
  return [`## ${name} ${version} (${license})`, ...texts].join("\n\n");
}

/** Our notices, and the licence texts of every package in the bundles. */
export function licences(bundles: readonly Metafile[]): string {
  const own = ["LICENSE", "NOTICES.md"].map((file) => readFileSync(join(root, file), "utf8"));
  return `${[...own, ...new Set(packagesIn(bundles).map(licenceOf).sort())].join("\n\n")}\n`;
}
