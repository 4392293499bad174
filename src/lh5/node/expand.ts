import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { HpgeError } from "../../core/errors.js";
import { hasWildcards, matchesWildcards } from "../wildcards.js";

function matches(pattern: string): string[] {
  if (fs.existsSync(pattern)) return [pattern];
  if (!hasWildcards(pattern)) return [];
  const name = basename(pattern);
  return matches(dirname(pattern)).flatMap((folder) => {
    if (!fs.statSync(folder).isDirectory()) return [];
    // As in a shell, a hidden file, such as an unfinished output, must be asked for.
    const visible = fs.readdirSync(folder).filter((entry) => !entry.startsWith(".") || name.startsWith("."));
    return visible
      .filter((entry) => matchesWildcards(entry, name))
      .sort()
      .map((entry) => join(folder, entry));
  });
}

/** The files that some paths or shell patterns name: in the order given, and each pattern's by name. */
export function expandFiles(files: string | readonly string[]): string[] {
  const patterns = [files].flat();
  if (patterns.length === 0) throw new HpgeError("no file is named");
  return patterns.flatMap((pattern) => {
    const found = hasWildcards(pattern) ? matches(pattern) : [pattern];
    if (found.length > 0) return found;
    throw new HpgeError("no file matches", { file: pattern, remedy: "Check the path." });
  });
}
