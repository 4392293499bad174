import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { Ajv } from "ajv";
import standalone from "ajv/dist/standalone/index.js";
import { buildSync } from "esbuild";
import { generatedPath, readIfPresent, root, writeGenerated } from "./files.js";

const SUFFIX = ".schema.json";

/** Compiles each schema to a module ahead of time: start-up stays short, and no code is made at run time. */
export function compileSchemas(): void {
  const folder = join(root, "schemas");
  const files = readdirSync(folder).filter((file) => file.endsWith(SUFFIX));
  const texts = files.map((file) => readFileSync(join(folder, file), "utf8"));
  const stamp = `// @ts-nocheck ${createHash("sha1").update(texts.join()).digest("hex")}\n`;
  const ajv = new Ajv({
    allErrors: true,
    verbose: true,
    allowUnionTypes: true,
    code: { source: true, esm: true },
  });
  for (const [index, file] of files.entries()) ajv.addSchema(JSON.parse(texts[index]), file);
  for (const file of files) {
    const target = `schemas/${file.slice(0, -SUFFIX.length)}.ts`;
    if (readIfPresent(generatedPath(target)).startsWith(stamp)) continue;
    // Ajv's code requires small helpers, which bundling puts in place.
    const { outputFiles } = buildSync({
      stdin: { contents: standalone.default(ajv, { check: file }), resolveDir: root },
      bundle: true,
      format: "iife",
      globalName: "compiled",
      write: false,
    });
    const exported = 'export const validate: import("../../core/schema.js").Validator = compiled.check;\n';
    writeGenerated(target, stamp + outputFiles[0].text + exported);
  }
}
