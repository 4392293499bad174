import { existsSync } from "node:fs";
import type { FaultContext } from "../../core/errors.js";
import { readText } from "../../core/node/read-text.js";
import { expandPath } from "./config-file.js";

function entriesOf(text: string): string[] {
  return text
    .replace(/#.*/g, "")
    .split(/[\s,;]+/)
    .map((entry) => entry.replace(/^"(.*)"$/, "$1"))
    .filter((entry) => entry !== "");
}

/** The entries of a simlist or runlist: a list, a string with commas, or a text file with one a line. */
export function listEntries(
  list: string | readonly string[],
  folder: string,
  context: FaultContext,
): string[] {
  if (typeof list !== "string") return list.flatMap(entriesOf);
  if (list === "all" || list.trim() === "") return entriesOf(list);
  const path = expandPath(list, folder, context);
  return entriesOf(existsSync(path) || /\/|\.txt$/.test(list) ? readText(path) : list);
}
