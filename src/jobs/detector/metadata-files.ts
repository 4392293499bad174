import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { isAssemblyConfig, isConfigPart } from "../../assembly/config/read-config.js";
import { HpgeError } from "../../core/errors.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import { explainFileError } from "../../core/node/file-errors.js";
import { readText } from "../../core/node/read-text.js";
import { isRecord, parseStructured } from "../../core/structured.js";
import { isLayout } from "../../metadata/layout.js";
import { isSiggenText } from "../../metadata/siggen-config.js";

export const EXAMPLE_PREFIX = "example:";
const METADATA_FILE = /\.(ya?ml|json|config)$/i;
const CRYSTAL_KEYS = ["slices", "impurity_curve", "impurity_measurements"];
const DIODE_KEYS = ["geometry", "production", "characterization"];

export const isExample = (spec: string): boolean => spec.startsWith(EXAMPLE_PREFIX);

export function isFolder(path: string): boolean {
  try {
    return !isExample(path) && statSync(path).isDirectory();
  } catch {
    // The caller goes on to read the path as a file, which reports the error.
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

/**
 * What a parsed file describes. If its keys do not tell, it is a crystal in a folder `crystals`, and
 * otherwise a diode.
 */
function kindOf(data: unknown, file: string): "diode" | "crystal" | "layout" | "assembly" | "part" {
  const has = (keys: string[]): boolean => isRecord(data) && keys.some((key) => key in data);
  if (isConfigPart(data)) return "part";
  if (has(DIODE_KEYS)) return "diode";
  if (isAssemblyConfig(data)) return "assembly";
  if (isLayout(data)) return "layout";
  return has(CRYSTAL_KEYS) || basename(dirname(resolve(file))) === "crystals" ? "crystal" : "diode";
}

/** A file's contents, and what they describe. An assembly is a config of SolidStateDetectors.jl, and may include parts. */
export type MetadataFile =
  | { readonly kind: "siggen"; readonly file: string; readonly text: string }
  | { readonly kind: ReturnType<typeof kindOf>; readonly file: string; readonly data: unknown };

/** Reads a file once and recognises it by its content. */
export function readMetadataFile(file: string): MetadataFile {
  const text = readText(file);
  if (isSiggenText(text, file)) return { kind: "siggen", file, text };
  const data = parseStructured(text, file);
  return { kind: kindOf(data, file), file, data };
}

export function kindOfFile(file: string): MetadataFile["kind"] {
  return isExample(file) || isFolder(file) || !existsSync(file) ? "diode" : readMetadataFile(file).kind;
}
