import { HpgeError } from "../../core/errors.js";
import { readStructured } from "../../core/node/read-structured.js";
import { checkFormatVersion, PROVENANCE_KEY } from "../../core/provenance.js";
import { isRecord } from "../../core/structured.js";
import { type ChainConfig, checkChainConfig } from "../../dsp/chain/config.js";

/** A chain, a JSON or YAML file with one, or several files of which later ones amend earlier ones. */
export type ChainSource = ChainConfig | string | readonly string[];

export type Database = Readonly<Record<string, unknown>>;

function merged(earlier: unknown, later: unknown): unknown {
  if (!isRecord(earlier) || !isRecord(later)) return later;
  const amended = Object.entries(later).map(([key, value]) => [
    key,
    merged(Object.hasOwn(earlier, key) ? earlier[key] : undefined, value),
  ]);
  return { ...earlier, ...Object.fromEntries(amended) };
}

export function chainFiles(source: ChainSource | undefined): string[] {
  return typeof source === "string" ? [source] : Array.isArray(source) ? source : [];
}

export function loadChain(source: ChainSource): ChainConfig {
  const files = chainFiles(source);
  // Published chains repeat keys, and Python lets the last one win.
  const config =
    files.length > 0
      ? files.map((file) => readStructured(file, { allowRepeatedKeys: true })).reduce(merged)
      : source;
  checkChainConfig(config, files.join(", ") || undefined);
  return config;
}

export function loadDatabase(source: Database | string): Database {
  const file = typeof source === "string" ? source : undefined;
  const database = file === undefined ? source : readStructured(file);
  if (isRecord(database)) {
    const origin = database[PROVENANCE_KEY];
    if (isRecord(origin)) checkFormatVersion(Number(origin.format_version), file);
    return database;
  }
  throw new HpgeError("a database must map each channel to its parameters", { file });
}
