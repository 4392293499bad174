import { readFileSync } from "node:fs";
import { join } from "node:path";
import { root, writeGenerated } from "./files.js";

/** Browsers cannot read package.json, so the version becomes a module. */
export function writeVersion(): void {
  const { version } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  writeGenerated(
    "version.ts",
    `/** The version of this package. */\nexport const version: string = ${JSON.stringify(version)};\n`,
  );
}
