import { extname } from "node:path";
import { HpgeError } from "../../core/errors.js";
import { readText } from "../../core/node/read-text.js";
import { checkFormatVersion, PROVENANCE_KEY } from "../../core/provenance.js";
import { isRecord, overlay, parseStructured } from "../../core/structured.js";
import { type ChainConfig, checkChainConfig } from "../../dsp/chain/config.js";

/** A chain, a JSON or YAML file with one, or several files of which later ones amend earlier ones. */
export type ChainSource = ChainConfig | string | readonly string[];

export type Database = Readonly<Record<string, unknown>>;

// Text in quotes, which stays, or what dspeed reads although JSON forbids it.
const LOOSE_JSON = /"[^"\\]*(?:\\.[^"\\]*)*"?|NaN|-?Infinity|,(?=\s*[}\]])/gs;
const STRICT_JSON = new Map(
  Object.entries({ NaN: '"np.nan"', Infinity: '"np.inf"', "-Infinity": '"-np.inf"', ",": " " }),
);

/** Published chains repeat keys, of which the last wins, and Python writes NaN and Infinity into JSON. */
function readAsPython(file: string): unknown {
  const text = readText(file);
  // A pipe's name has no extension, so its text must tell.
  const isJson = extname(file) === "" ? /^\s*\{\s*"/.test(text) : /\.json$/i.test(file);
  const strict = isJson ? text.replace(LOOSE_JSON, (token) => STRICT_JSON.get(token) ?? token) : text;
  return parseStructured(strict, file, { allowRepeatedKeys: true });
}

export function chainFiles(source: ChainSource | undefined): string[] {
  return typeof source === "string" ? [source] : Array.isArray(source) ? source : [];
}

export function loadChain(source: ChainSource): ChainConfig {
  const files = chainFiles(source);
  const config = files.length > 0 ? files.map((file) => readAsPython(file)).reduce(overlay) : source;
  checkChainConfig(config, files.join(", ") || undefined);
  return config;
}

export function loadDatabase(source: Database | string): Database {
  const file = typeof source === "string" ? source : undefined;
  const database = file === undefined ? source : readAsPython(file);
  if (isRecord(database)) {
    const origin = database[PROVENANCE_KEY];
    if (isRecord(origin)) checkFormatVersion(Number(origin.format_version ?? 0), file);
    return database;
  }
  throw new HpgeError("a database must map each channel to its parameters", { file });
}
