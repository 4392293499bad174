import { HpgeError } from "../../core/errors.js";
import { suggestFrom } from "../../core/suggest.js";
import type { Store } from "../../lh5/store.js";
import { StoredTable } from "../../lh5/stored/stored-table.js";

export interface RawTable {
  readonly path: string;
  /** Its key in a parameter database; absent for a file's single table `raw`, which takes the whole database. */
  readonly channel?: string;
  /** Where its results go. */
  readonly output: string;
}

function rawTable(path: string): RawTable {
  const names = path.split("/");
  return {
    path,
    channel: names.find((name) => name !== "raw"),
    // dspeed replaces the letters wherever they stand, which would also rename a detector called "drawing".
    output: names.includes("raw")
      ? names.map((name) => (name === "raw" ? "dsp" : name)).join("/")
      : path.replaceAll("raw", "dsp"),
  };
}

/**
 * The tables to process, as dspeed finds them: the members of a root group `raw` if there is one, else the
 * root's, each standing for its own member `raw` if it has one. Beside tables named `raw`, others (such as a
 * digitiser's settings) count only if `groups`, which picks by wildcards, asks for them.
 */
export function findRawTables(store: Store, groups?: readonly string[]): RawTable[] {
  const isTable = (path: string): boolean => store.has(path) && store.get(path) instanceof StoredTable;
  const tablesAt = (pattern: string): string[] =>
    store
      .find(pattern)
      .flatMap(
        (path) => [`${path}/raw`, path].filter((each) => each === path || !isTable(path)).find(isTable) ?? [],
      );
  const base = store.has("raw") && !isTable("raw") ? "raw/" : "";
  const all = (): string[] => {
    const paths = tablesAt(`${base}*`);
    const named = paths.filter((path) => path.split("/").includes("raw"));
    return named.length > 0 ? named : paths;
  };
  const picked = groups?.flatMap((pattern) => {
    const found = [base + pattern, pattern].map(tablesAt).find((paths) => paths.length > 0);
    if (found) return found;
    const names = all().map((path) => rawTable(path).channel ?? path);
    throw new HpgeError(`no table matches "${pattern}"`, {
      file: store.name,
      remedy: suggestFrom(pattern, names),
    });
  });
  const paths = [...new Set(picked ?? all())];
  if (paths.length === 0) {
    throw new HpgeError("it holds no raw table", {
      file: store.name,
      remedy: "Name the tables with -g; hpge lh5 ls lists them.",
    });
  }
  return paths.map(rawTable);
}
