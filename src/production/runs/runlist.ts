import { join } from "node:path";
import { HpgeError } from "../../core/errors.js";
import { readStructured } from "../../core/node/read-structured.js";
import { isRecord, ownEntry } from "../../core/structured.js";
import { suggestFrom } from "../../core/suggest.js";
import { findStructured } from "../config/config-file.js";
import type { Production } from "../config/production.js";

const QUERY = "~runlists:";
const RUN_ID = /^([a-z0-9]+)-(p\d{1,4})-r(\d{1,4})(?:\.\.r(\d{1,4}))?-([a-z]+)$/;

/** The parts of a run's id, as in l200-p03-r000-phy. */
export interface RunId {
  readonly id: string;
  readonly period: string;
  readonly run: string;
  readonly type: string;
}

/** The folders in which either generation of LEGEND's metadata keeps what it knows of runs. */
export function runFolders({ paths }: Production): string[] {
  if (paths.runs) return [paths.runs];
  return [join(paths.metadata, "datasets"), join(paths.metadata, "dataprod"), paths.metadata];
}

/** The runs under a key of `runlists.yaml`: `valid.phy.p03`, or `valid.phy` for all periods. */
function queriedRuns(production: Production, query: string): string[] {
  const file =
    findStructured(runFolders(production), "runlists") ?? join(runFolders(production)[0], "runlists.yaml");
  const keys = query.split(".");
  if (keys.length < 2 || keys.length > 3) {
    const remedy = `Write it as in ${QUERY}valid.phy.p03.`;
    throw new HpgeError(`"${query}" names no runs`, { file: production.file, field: "runlist", remedy });
  }
  const found = keys.reduce((node, key) => {
    const inner = ownEntry(node, key);
    if (inner !== undefined) return inner;
    const remedy = suggestFrom(key, isRecord(node) ? Object.keys(node) : []);
    throw new HpgeError(`there is no "${key}"`, { file, field: query, remedy });
  }, readStructured(file));
  const periods = isRecord(found) ? Object.entries(found) : [[keys[2], found]];
  const experiment = /^[a-z]\d+/.exec(production.experiment)?.[0] ?? "l200";
  return periods.flatMap(([period, runs]) =>
    [runs].flat().map((run) => `${experiment}-${period}-${run}-${keys[1]}`),
  );
}

/** The runlist with its queries and ranges written out, sorted, and each run once. */
export function resolveRunlist(production: Production): RunId[] {
  const runs = new Map<string, RunId>();
  const entries = production.runlist.flatMap((entry) =>
    entry.startsWith(QUERY) ? queriedRuns(production, entry.slice(QUERY.length)) : entry,
  );
  for (const entry of entries) {
    const [, experiment, period, first, last = first, type] = RUN_ID.exec(entry.toLowerCase()) ?? [];
    if (!(Number(first) <= Number(last))) {
      throw new HpgeError(`"${entry}" is not a run`, {
        file: production.file,
        field: "runlist",
        remedy: "Write it as in l200-p03-r000-phy, or l200-p03-r000..r005-phy.",
      });
    }
    for (let number = Number(first); number <= Number(last); number++) {
      const run = `r${String(number).padStart(3, "0")}`;
      runs.set(`${period}-${run}-${type}`, {
        id: `${experiment}-${period}-${run}-${type}`,
        period,
        run,
        type,
      });
    }
  }
  return [...runs.keys()].sort().map((key) => runs.get(key) as RunId);
}
