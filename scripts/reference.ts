import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { readIfPresent, root } from "./build/files.js";
import { commandsPage } from "./reference/commands.js";
import { exportPages } from "./reference/exports.js";

// Writes docs/reference/, the record of the public surface. With --check it only compares.
const folder = join(root, "docs", "reference");
const pages = new Map([["commands.md", await commandsPage()], ...exportPages()]);
const links = [...pages].map(
  ([name, text]) => `- [${text.slice("# ".length, text.indexOf("\n"))}](${name})\n`,
);
pages.set(
  "README.md",
  `# Reference\n\nThe whole public surface, made by \`npm run reference\`.\n\n${links.join("")}`,
);

if (process.argv.includes("--check")) {
  const changed = [...pages].filter(([name, text]) => readIfPresent(join(folder, name)) !== text);
  for (const [name] of changed) {
    console.error(`docs/reference/${name} is out of date. Run "npm run reference", and review the change.`);
  }
  process.exitCode = changed.length > 0 ? 1 : 0;
} else {
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of pages) writeFileSync(join(folder, name), text);
}
