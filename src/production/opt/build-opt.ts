import { existsSync } from "node:fs";
import { HpgeError } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { checkOutput, type OutputOptions } from "../../core/node/output.js";
import { withTurns } from "../../core/node/turns.js";
import type { Observer } from "../../core/observer.js";
import { provenance } from "../../core/provenance.js";
import { countScalar, linkByUid, unlistLinks } from "../../jobs/deposits/columns.js";
import { type Grouped, groupByTime } from "../../jobs/deposits/group.js";
import { BY_UID, PRIMARIES, readPrimaries, remageGroups } from "../../jobs/deposits/remage.js";
import { readRows } from "../../jobs/deposits/remage-columns.js";
import type { Steps } from "../../jobs/deposits/steps.js";
import { wholeEvents } from "../../jobs/deposits/whole-events.js";
import { withStore } from "../../lh5/node/open.js";
import { saveStore } from "../../lh5/node/save.js";
import type { Store } from "../../lh5/store.js";
import type { StoredTable } from "../../lh5/stored/stored-table.js";
import { FileNames } from "../config/file-names.js";
import type { Production } from "../config/production.js";
import { coincidenceTable } from "../evt/event-tables.js";
import type { JobResult } from "../flow/timing.js";
import { runFinder } from "../runs/partition.js";
import { type ListedRun, listRuns } from "../runs/runs.js";
import { ANY_SIPM, countVoxels, readOpticalMap } from "./map-file.js";
import { type ArgonHits, sipmTables } from "./opt-file.js";
import { type Light, LightSampler, noLight } from "./photoelectrons.js";
import { listSipms, type Sipm, sipmsInGdml } from "./sipms.js";

/** Options of the `opt` tier. */
export interface OptOptions extends OutputOptions, Observer {
  /** The number of simulated primaries, for a file that does not state it. */
  readonly primaries?: number;
  /** The simulated geometry, which gives the SiPMs' uids. Default: the config's `gdml`. */
  readonly gdml?: string;
  /** The seed of the photons; give each file its own. Default: 1. */
  readonly seed?: number;
}

// A larger share of the energy without light gives a warning, as it does in reboost.
const NOTABLE_SHARE = 0.01;
const NO_HITS = {
  rows: { event: new Float64Array(0), time: new Float64Array(0) },
  offsets: new Uint32Array(1),
};
/** Hits times SiPMs; about 24 MB. */
const COINCIDENCES_AT_ONCE = 2 ** 20;

/** The table of steps in the argon, and the number of primaries that the runs share. */
interface Argon {
  /** Absent if no energy was left there. */
  readonly table?: StoredTable;
  readonly file: string;
  readonly primaries: number;
}

function openArgon(steps: Store, volume: string, { primaries: given, onWarning }: OptOptions): Argon {
  const file = steps.name;
  const [root, ...others] = remageGroups(steps);
  if (root === undefined || others.length > 0) {
    throw new HpgeError("this is not one output of remage", { file, remedy: "Give an LH5 file with /stp." });
  }
  const primaries = readPrimaries(steps, root) ?? given;
  if (!primaries) {
    throw new HpgeError("it does not say how many primaries were simulated", {
      file,
      remedy: "Give --primaries.",
    });
  }
  const names = steps.has(`${root}/stp`) ? steps.list(`${root}/stp`).filter((name) => name !== BY_UID) : [];
  if (!names.includes(volume)) {
    // remage leaves out the table of a volume without a hit.
    onWarning?.(
      `${file} has no table ${volume}, and so no light. If it is one of ${names.join(", ")}, set opt.volume.`,
    );
    return { file, primaries };
  }
  const table = steps.table(`${root}/stp/${volume}`);
  const refuse = (problem: string, remedy: string): HpgeError =>
    new HpgeError(problem, { file, field: table.path, remedy });
  if (!table.fields.includes("edep"))
    throw refuse("the column edep is missing", "Name a scintillator in opt.volume.");
  if (!table.fields.includes("particle"))
    onWarning?.(`${file}: ${volume} names no particles; taking electrons.`);
  return { table, file, primaries };
}

async function* hitsIn(
  { table, file }: Argon,
  window: number,
  observer: Observer,
): AsyncGenerator<Grouped<Steps>> {
  if (!table) return;
  for await (const steps of wholeEvents(
    readRows(table, file, ["track", "depth", "detector"]),
    file,
    observer,
  )) {
    yield groupByTime(steps, window);
  }
}

/** Gives the function that adds rows to the tables of a group of SiPMs. The first rows set the size of their chunks. */
function sipmWriter(
  store: Store,
  sipms: readonly Sipm[],
  runs: readonly ListedRun[],
  primaries: number,
): (hits: Grouped<Pick<Steps, "event" | "time">>, light: Light) => void {
  const tables: StoredTable[] = [];
  const runOf = runFinder(primaries, runs);
  return ({ rows, offsets }, { start, end, sipms: pulses }) => {
    const firsts = offsets.subarray(start, end);
    const [event, time] = [rows.event, rows.time].map((column) =>
      Float64Array.from(firsts, (step) => column[step]),
    );
    const hits: ArgonHits = { event, time, run: Uint32Array.from(event, runOf) };
    const tableOf = sipmTables(hits, runs);
    for (const [index, { table: name }] of sipms.entries()) {
      const table = tableOf(name, pulses[index]);
      if (tables[index]) tables[index].append(table);
      else store.write(`hit/${name}`, table);
      tables[index] ??= store.table(`hit/${name}`);
    }
  };
}

/** The time-coincidence map: each hit in the argon is the same row of every SiPM's table. */
function writeCoincidences(store: Store, sipms: readonly Sipm[]): void {
  const hits = store.table(`hit/${sipms[0].table}`).length;
  const atOnce = Math.ceil(COINCIDENCES_AT_ONCE / sipms.length);
  const uids = sipms.map(({ uid }) => uid);
  for (let start = 0; start === 0 || start < hits; start += atOnce) {
    const ends = new Uint32Array(Math.min(atOnce, hits - start)).map((_, hit) => (hit + 1) * uids.length);
    const [keys, rows] = [0, 1].map(() => new Uint32Array(ends.length * uids.length));
    for (let hit = 0; hit < ends.length; hit++) {
      keys.set(uids, hit * uids.length);
      rows.fill(start + hit, hit * uids.length, ends[hit]);
    }
    store.write("tcm", coincidenceTable(keys, rows, ends));
  }
}

function warnOfLostEnergy(
  { all, outside, unmapped }: LightSampler["energies"],
  map: string,
  observer: Observer,
): void {
  const places = { [`outside ${map}`]: outside, [`where ${map} has no simulated photons`]: unmapped };
  for (const [place, energy] of Object.entries(places)) {
    if (energy <= NOTABLE_SHARE * all) continue;
    observer.onWarning?.(
      `${((100 * energy) / all).toFixed(1)} % of the energy in the argon lies ${place}, and gives no light.`,
    );
  }
}

export function neededOpticalMap({ opt, file }: Production): string {
  if (opt.map) return opt.map;
  throw new HpgeError("the opt tier needs an optical map", {
    file,
    field: "opt.map",
    remedy: "Name its file.",
  });
}

/** The `opt` tier: steps in the argon as pulses in each SiPM. */
export async function writeOptTier(
  production: Production,
  input: string,
  output: string,
  options: OptOptions,
): Promise<JobResult> {
  const { opt: settings, hit } = production;
  const { seed = 1, overwrite, gdml = production.gdml } = options;
  const mapFile = neededOpticalMap(production);
  checkOutput(output, options, [input, mapFile, gdml]);
  const runs = listRuns(production);
  const inGeometry = await sipmsInGdml(gdml).catch((error: unknown) => {
    if (!(error instanceof HpgeError && gdml && existsSync(gdml))) throw error;
    options.onWarning?.(`${error.message} The GDML's SiPMs are not used.`);
    return new Map<string, number>();
  });
  const origin = provenance("opt", {
    inputs: [input, new FileNames(production).local(mapFile)],
    settings: {
      ...settings,
      map: undefined,
      time_window_in_us: hit.time_window_in_us,
      runlist: runs.map(({ id }) => id),
    },
    seed,
  });
  const fill = async (store: Store, map: Store, argon: Argon): Promise<JobResult> => {
    const sipms = listSipms(production, map, inGeometry, options);
    const most = sipms[0].name === ANY_SIPM ? settings.max_pe_combined : settings.max_pe_per_sipm;
    // A map that is too large to hold takes one pass over the steps for each group of its SiPMs.
    const groupSize = Math.floor(LIMITS.opticalMapValues / countVoxels(map, sipms[0].name));
    for (let group = 0; group * groupSize < sipms.length; group++) {
      const members = sipms.slice(group * groupSize, (group + 1) * groupSize);
      const saturation = most > 0 ? most : Infinity;
      const sampler = new LightSampler({
        map: readOpticalMap(map, members),
        settings,
        saturation,
        seed,
        group,
      });
      const write = sipmWriter(store, members, runs, argon.primaries);
      let done = 0;
      for await (const hits of hitsIn(argon, 1000 * hit.time_window_in_us, group === 0 ? options : {})) {
        for await (const light of withTurns(sampler.sample(hits))) write(hits, light);
        done += hits.rows.event.length;
        options.onProgress?.({ task: "opt", done, unit: "steps" });
      }
      if (done === 0) write(NO_HITS, noLight(members.length));
      if (group === 0) warnOfLostEnergy(sampler.energies, mapFile, options);
    }
    for (const { table, uid } of sipms) linkByUid(store, "hit", table, uid);
    unlistLinks(store, "hit");
    writeCoincidences(store, sipms);
    store.write(PRIMARIES, countScalar(argon.primaries));
    return { primaries: argon.primaries };
  };
  return withStore(input, "r", (steps) =>
    withStore(mapFile, "r", (map) => {
      const argon = openArgon(steps, settings.volume, options);
      // Most of the columns repeat one value, or another SiPM's column.
      const storage = { overwrite, provenance: origin, compression: "zstd", level: 1 } as const;
      return saveStore(output, storage, (store) => fill(store, map, argon));
    }),
  );
}
