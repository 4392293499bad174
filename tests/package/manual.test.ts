import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { transformSync } from "esbuild";
import { expect, inject, it } from "vitest";
import { peerProgram, root } from "../support/environment.js";
import { run } from "./shell.js";

const consumer = inject("consumer");

const docs = readdirSync(join(root, "docs"), { recursive: true, encoding: "utf8" }).map(
  (name) => `docs/${name}`,
);
const pages = ["README.md", ...docs.filter((name) => name.endsWith(".md"))].map((name) => {
  const text = readFileSync(join(root, name), "utf8");
  const blocks = [...text.matchAll(/^```(\w+)(?: title="(.+)")?\n([\s\S]*?)^```$/gm)].map(
    ([, language, title, code]) => ({ language, title, code }),
  );
  return { name, text, blocks };
});

// The reference repeats doc comments, whose examples are fragments.
const withExamples = pages.filter(
  ({ name, blocks }) =>
    !name.startsWith("docs/reference/") && blocks.some(({ language }) => ["sh", "ts"].includes(language)),
);

it.each(withExamples)("runs the examples of $name in order", ({ blocks }) => {
  const folder = mkdtempSync(join(consumer, "page-"));
  cpSync(join(root, "metadata-examples"), join(folder, "metadata-examples"), { recursive: true });
  const PATH = [join(consumer, "node_modules/.bin"), process.env.PATH, dirname(peerProgram("snakemake"))];
  for (const { language, title, code } of blocks) {
    if (title) {
      mkdirSync(dirname(join(folder, title)), { recursive: true });
      writeFileSync(join(folder, title), code);
    } else if (language === "sh") {
      expect(() =>
        run(folder, "bash", ["-euo", "pipefail", "-c", code], { PATH: PATH.join(delimiter) }),
      ).not.toThrow();
    } else if (language === "ts") {
      writeFileSync(
        join(folder, "example.mjs"),
        transformSync(code, { loader: "ts", target: "node20" }).code,
      );
      expect(() => run(folder, process.execPath, ["example.mjs"]), code).not.toThrow();
    }
  }
});

it("links only to files that exist", () => {
  const broken = pages.flatMap(({ name, text }) =>
    [...text.replace(/```[\s\S]*?```|`[^`\n]*`/g, "").matchAll(/\]\((?!https?:|#)([^)#]+)/g)]
      .filter(([, target]) => !existsSync(join(root, dirname(name), target)))
      .map(([, target]) => `${name}: ${target}`),
  );
  expect(broken).toEqual([]);
});
