import { readdirSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { HpgeError } from "../../core/errors.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import { explainFileError } from "../../core/node/file-errors.js";
import { readStructured } from "../../core/node/read-structured.js";
import { isRecord } from "../../core/structured.js";
import { isLayout } from "../../metadata/layout.js";
import { isSiggenConfig } from "./siggen-file.js";

export const EXAMPLE_PREFIX = "example:";
const METADATA_FILE = /\.(ya?ml|json|config)$/i;
const CRYSTAL_KEYS = ["slices", "impurity_curve", "impurity_measurements"];
const DIODE_KEYS = ["geometry", "production", "characterization"];

export const isExample = (spec: string): boolean => spec.startsWith(EXAMPLE_PREFIX);

export function isFolder(path: string): boolean {
  try {
    return !isExample(path) && statSync(path).isDirectory();
  } catch {
    // Whoever reads the path says what is wrong with it.
    return false;
  }
}

function collect(folder: string, found: string[]): void {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (entry.name.startsWith(".") || entry.name === "node_modules") continue;
    // Links to folders are not followed, since they can form loops.
    if (entry.isDirectory()) collect(join(folder, entry.name), found);
    else if (METADATA_FILE.test(entry.name)) found.push(join(folder, entry.name));
    checkLimit(found.length, LIMITS.metadataFiles, "metadata files", {
      file: folder,
      remedy: "Name a smaller folder.",
    });
  }
}

/** The JSON, YAML and config files in a folder and below it, sorted. */
export function metadataFilesIn(folder: string): string[] {
  const found: string[] = [];
  try {
    collect(folder, found);
  } catch (error) {
    throw explainFileError(error);
  }
  if (found.length > 0) return found.sort();
  throw new HpgeError("the folder holds no .yaml, .json or .config file", {
    file: folder,
    remedy: "Check the path.",
  });
}

/** What a parsed file describes. One that is too broken to tell counts as what its folder holds. */
export function kindOf(data: unknown, file: string): "diode" | "crystal" | "layout" {
  const has = (keys: string[]): boolean => isRecord(data) && keys.some((key) => key in data);
  if (has(DIODE_KEYS)) return "diode";
  if (isLayout(data)) return "layout";
  return has(CRYSTAL_KEYS) || basename(dirname(resolve(file))) === "crystals" ? "crystal" : "diode";
}

export function kindOfFile(file: string): ReturnType<typeof kindOf> {
  // A pipe can be read only once, and has no extension.
  const isStructured = METADATA_FILE.test(file) && !isSiggenConfig(file);
  return isStructured ? kindOf(readStructured(file), file) : "diode";
}
