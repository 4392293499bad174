import { HpgeError } from "../../core/errors.js";
import type { OutputOptions } from "../../core/node/output.js";
import { withTurns } from "../../core/node/turns.js";
import type { Observer } from "../../core/observer.js";
import { provenance } from "../../core/provenance.js";
import { withStore } from "../../lh5/node/open.js";
import { saveStore } from "../../lh5/node/save.js";
import type { Store } from "../../lh5/store.js";
import { FileNames } from "../config/file-names.js";
import type { Production } from "../config/production.js";
import type { JobResult } from "../flow/timing.js";
import { type HitFile, readHitFile } from "../hit/hit-file.js";
import { type OptFile, readOptFile } from "../opt/opt-file.js";
import { dependsOnRuns } from "../runs/operation.js";
import { partition } from "../runs/partition.js";
import { loadRuns, type Run } from "../runs/runs.js";
import { eventCoincidences, eventTable } from "./event-tables.js";
import { type Events, emptyEvents, eventBuilder } from "./events.js";
import { writeLists } from "./evt-file.js";
import { mergeHits } from "./merge-hits.js";
import { sipmEventBuilder } from "./sipm-events.js";

/** Options of the `evt` tier. */
export interface EvtOptions extends OutputOptions, Observer {
  /** The seed of the energy smearing; give each file its own. Default: 1. */
  readonly seed?: number;
  /** The same job's file of the `opt` tier, which adds the SiPMs and the argon veto. */
  readonly opt?: string;
}

// Events times SiPMs, and events, that are held at once. A quarter is 20 % slower, and four times is no faster.
const SIPM_ROWS_HELD = 2 ** 19;
const MOST_EVENTS_HELD = 2 ** 16;

function checkSameJob(hits: HitFile, input: string, { file, primaries, sipms }: OptFile): void {
  if (primaries !== hits.primaries) {
    const remedy = "Give the opt and hit files of one job.";
    throw new HpgeError(`it holds ${primaries} primaries, but ${input} holds ${hits.primaries}`, {
      file,
      remedy,
    });
  }
  for (const { name, uid } of sipms) {
    const other = hits.channels.find((channel) => channel.uid === uid || channel.name === name);
    if (!other) continue;
    const remedy = "Give each its own name and uid, in the array or the GDML.";
    throw new HpgeError(`the SiPM ${name} (${uid}) clashes with ${other.name} (${other.uid})`, {
      file,
      remedy,
    });
  }
}

/** Pulses that were simulated at each run's voltages must stay in those runs. */
function checkSameRuns(
  production: Production,
  ids: string[],
  { runlist }: HitFile,
  file: string,
  options: Observer,
): void {
  const remedy = "Give `flow hit` and `flow evt` the same runlist.";
  if (runlist && runlist.join() !== ids.join()) {
    throw new HpgeError(`its pulses are for the runs ${runlist.join(", ")}, not ${ids.join(", ")}`, {
      file,
      remedy,
    });
  }
  if (!runlist && dependsOnRuns(production)) {
    options.onWarning?.(`${file} was made without the runs' voltages and skip lists. ${remedy}`);
  }
}

async function fillEvents(
  store: Store,
  { hits, opt, runs, input }: { hits: HitFile; opt?: OptFile; runs: Run[]; input: string },
  { evt: settings }: Production,
  options: EvtOptions,
): Promise<JobResult> {
  const { primaries, window, channels } = hits;
  const { seed = 1, onWarning, onProgress } = options;
  const layout = { runs, channels, sipms: opt?.sipms ?? [], pulseLib: settings.pulse_lib };
  const build = eventBuilder({ runs, detectors: channels, primaries, window, settings, seed, onWarning });
  const lightOf = opt && sipmEventBuilder(opt, channels.length, runs, settings);
  const write = (events: Events): void => {
    store.write("evt", eventTable(events, lightOf?.(events), layout));
    store.write("tcm", eventCoincidences(events, layout));
  };
  const readers = [...hits.readers, ...(opt ? [opt.hits(channels.length)] : [])];
  const total = readers.reduce((sum, { length }) => sum + length, 0);
  const held = opt && Math.min(MOST_EVENTS_HELD, SIPM_ROWS_HELD / opt.sipms.length);
  let done = 0;
  for await (const rows of withTurns(mergeHits(readers, input, held))) {
    write(build(rows));
    done += rows.event.length;
    onProgress?.({ task: "evt", done, total, unit: "hits" });
  }
  if (done === 0) write(emptyEvents(0, 0));
  const shares = partition(primaries, runs).map((share, index) => ({ ...runs[index], primaries: share }));
  writeLists(store, shares, channels, layout.sipms);
  return { primaries };
}

/** The `evt` tier: hits of all detectors as events, each under the conditions of one run. */
export function writeEvtTier(
  production: Production,
  input: string,
  output: string,
  options: EvtOptions,
): Promise<JobResult> {
  const { seed = 1, overwrite } = options;
  const settings = production.evt;
  const runs = loadRuns(production);
  const runlist = runs.map(({ id }) => id);
  if (
    production.runlist.length === 0 &&
    !(settings.resolution ?? settings.calibration ?? settings.fallback_resolution)
  ) {
    options.onWarning?.("energies are not smeared, since there is neither a runlist nor evt.resolution.");
  }
  const calibration = settings.calibration && new FileNames(production).local(settings.calibration);
  const origin = provenance("evt", {
    inputs: [input, options.opt, calibration].filter((path) => path !== undefined),
    settings: { ...settings, calibration, runlist },
    seed,
  });
  const save = (hitStore: Store, opt?: OptFile): Promise<JobResult> => {
    const hits = readHitFile(hitStore);
    checkSameRuns(production, runlist, hits, input, options);
    if (opt) checkSameJob(hits, input, opt);
    // Each event lists every SiPM, which would take kilobytes without compression.
    const storage = opt && ({ compression: "zstd", level: 1 } as const);
    return saveStore(output, { overwrite, provenance: origin, ...storage }, (store) =>
      fillEvents(store, { hits, opt, runs, input }, production, options),
    );
  };
  return withStore(input, "r", (hitStore) =>
    options.opt === undefined
      ? save(hitStore)
      : withStore(options.opt, "r", (light) => save(hitStore, readOptFile(light))),
  );
}
