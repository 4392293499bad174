import { isRecord } from "../core/structured.js";
import { likelySpelling } from "../core/suggest.js";
import { located } from "./findings.js";

/** The keys that we read in each part of a file that may also hold keys of any other name. */
export type KeysByPath = Readonly<Record<string, readonly string[]>>;

/** The keys of the part at a dotted path, where "" is the whole file. */
export function keysAt(data: unknown, path: string): string[] {
  const steps = path.split(".").filter(Boolean);
  const part = steps.reduce((outer, step) => (isRecord(outer) ? outer[step] : undefined), data);
  return isRecord(part) ? Object.keys(part) : [];
}

/** A warning for each key that is nearly one that we read and do not find. */
export function nearMisses(data: unknown, known: KeysByPath, file?: string): string[] {
  return Object.entries(known).flatMap(([path, wanted]) => {
    const present = keysAt(data, path);
    const absent = wanted.filter((key) => !present.includes(key));
    return present.flatMap((key) => {
      const meant = wanted.includes(key) ? undefined : likelySpelling(key, absent);
      const field = path ? `${path}.${key}` : key;
      return meant ? [located(file, field, `this key is not used. Did you mean "${meant}"?`)] : [];
    });
  });
}
