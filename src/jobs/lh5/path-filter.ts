import { HpgeError } from "../../core/errors.js";
import { namesIn } from "../../lh5/hdf5/paths.js";
import type { Store } from "../../lh5/store.js";
import { matchesWildcards } from "../../lh5/wildcards.js";

export interface PathFilter {
  /** Only these objects, with all that is in them (default: everything). Wildcards are allowed. */
  readonly include?: readonly string[];
  /** Not these. */
  readonly exclude?: readonly string[];
}

/** Whether a path and a pattern agree as far as the shorter goes. */
function agree(names: string[], pattern: string[]): boolean {
  return pattern.every(
    (step, index) => index >= names.length || step === names[index] || matchesWildcards(names[index], step),
  );
}

/** Tells the paths that pass the filter in this file, counting the groups that lead to them. */
export function passingPaths(store: Store, { include, exclude = [] }: PathFilter): (path: string) => boolean {
  const wanted = include?.flatMap((pattern) => store.find(pattern)).map(namesIn);
  const unwanted = exclude.map(namesIn);
  return (path) => {
    const names = namesIn(path);
    if (unwanted.some((pattern) => pattern.length <= names.length && agree(names, pattern))) return false;
    return (
      wanted?.some((match) => match.every((name, index) => index >= names.length || name === names[index])) ??
      true
    );
  };
}

/** Refuses a pattern that is probably mistyped. */
export function checkPatterns(store: Store, { include = [], exclude = [] }: PathFilter): void {
  const idle = [...include, ...exclude].find((pattern) => store.find(pattern).length === 0);
  if (idle !== undefined) throw new HpgeError("nothing matches", { file: store.name, field: idle });
}
