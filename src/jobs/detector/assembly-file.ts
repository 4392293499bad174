import { existsSync } from "node:fs";
import { isAbsolute, join, normalize } from "node:path";
import type { Assembly } from "../../assembly/assembly.js";
import type { ParsedFile } from "../../assembly/config/includes.js";
import { readAssemblyConfig } from "../../assembly/config/read-config.js";
import { folderOf } from "../../core/node/pipes.js";
import { readStructured } from "../../core/node/read-structured.js";
import type { Observer } from "../../core/observer.js";

/** The assembly in a parsed config of SolidStateDetectors.jl, whose includes are read from disk. */
export function assemblyInFile(config: ParsedFile, { onWarning }: Observer): Assembly {
  const parsed = new Map<string, unknown>();
  const readInclude = (path: string, from: string): ParsedFile => {
    const file = isAbsolute(path) ? normalize(path) : join(folderOf(from), path.replaceAll("\\", "/"));
    if (!parsed.has(file) && existsSync(file)) parsed.set(file, readStructured(file));
    return { file, data: parsed.get(file) };
  };
  return readAssemblyConfig(config, { readInclude, onWarning });
}
