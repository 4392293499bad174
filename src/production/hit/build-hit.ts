import { existsSync } from "node:fs";
import { HpgeError } from "../../core/errors.js";
import { checkOutput, type OutputOptions } from "../../core/node/output.js";
import { mapBlocks, type ThreadOptions } from "../../core/node/pool.js";
import type { Observer } from "../../core/observer.js";
import { type Provenance, provenance } from "../../core/provenance.js";
import { countScalar, linkByUid, unlistLinks } from "../../jobs/deposits/columns.js";
import { PRIMARIES } from "../../jobs/deposits/remage.js";
import { openStepFile, stepsByDetector } from "../../jobs/deposits/step-file.js";
import type { StepFile, StepTable } from "../../jobs/deposits/steps.js";
import { Scalar } from "../../lh5/containers/scalar.js";
import { saveStore } from "../../lh5/node/save.js";
import type { Store } from "../../lh5/store.js";
import type { StoredTable } from "../../lh5/stored/stored-table.js";
import { arrayInputs, arrayOf, type ProductionArray, placedInGdml } from "../array.js";
import type { Production } from "../config/production.js";
import type { JobResult } from "../flow/timing.js";
import { loadSchedule, type Schedule } from "../runs/operation.js";
import { DetectorMatcher } from "./detector-matcher.js";
import { hitTable } from "./hit-file.js";
import { type HitResult, type HitSetup, type HitTask, job } from "./hit-job.js";
import { RunPulses } from "./run-pulses.js";

/** Options of the `hit` tier. */
export interface HitOptions extends OutputOptions, ThreadOptions, Observer {
  /** The number of simulated primaries, for a file that does not state it. */
  readonly primaries?: number;
  /** The folder of saved fields. Without it they are solved. */
  readonly fields?: string;
  /** The simulated geometry, which gives the detectors' places and uids. Default: the config's `gdml`. */
  readonly gdml?: string;
  /** The seed of the charge clouds and the noise. Default: 1. */
  readonly seed?: number;
}

// If a larger share of the steps lies outside a crystal, the file was simulated in another geometry.
// For evenly spread steps in the example detectors, that takes a shift of 5 to 6 mm sideways, or 3 to 8 mm along z.
const MOST_OUTSIDE = 0.1;

/** Writes each detector's table of hits, and counts its steps. */
class HitWriter {
  readonly #store: Store;
  readonly #open = new Map<string, { table: StoredTable; steps: number; outside: number }>();
  steps = 0;
  lastEvent = -1;

  constructor(store: Store) {
    this.#store = store;
  }

  add({ name, hits, steps, outside }: HitResult): void {
    if (!this.#open.has(name)) {
      this.#store.write(`hit/${name}`, hitTable());
      this.#open.set(name, { table: this.#store.table(`hit/${name}`), steps: 0, outside: 0 });
    }
    const open = this.#open.get(name) as { table: StoredTable; steps: number; outside: number };
    open.table.append(hitTable(hits));
    open.steps += steps;
    open.outside += outside;
    this.steps += steps;
    for (const event of hits.event) this.lastEvent = Math.max(this.lastEvent, event);
  }

  finish(matcher: DetectorMatcher, file: string, { onWarning }: Observer): void {
    const detectors = matcher.finish(file);
    for (const { name, uid, placement } of detectors) {
      const { steps = 0, outside = 0 } = this.#open.get(name) ?? {};
      const problem = `${outside} of ${steps} steps lie outside ${name}`;
      const remedy = "Check that the array is the geometry that was simulated.";
      if (outside > MOST_OUTSIDE * steps) throw new HpgeError(problem, { file, remedy });
      if (outside > 0) onWarning?.(`${file}: ${problem}. ${remedy}`);
      if (steps === 0) this.#store.write(`hit/${name}`, hitTable());
      if (placement) this.#store.setAttributes(`hit/${name}`, { detector_type: placement.detector.type });
      linkByUid(this.#store, "hit", name, uid);
    }
    if (detectors.length > 0) unlistLinks(this.#store, "hit");
  }
}

function countPrimaries(
  file: StepFile,
  lastEvent: number,
  path: string,
  { primaries, onWarning }: HitOptions,
): number {
  const counted = file.primaries ?? primaries ?? lastEvent + 1;
  if (counted < 1)
    throw new HpgeError("the file holds no events", { file: path, remedy: "Give --primaries." });
  if (file.primaries === undefined && primaries === undefined) {
    onWarning?.(
      `${path} does not say how many primaries were simulated; taking ${counted}. Give --primaries.`,
    );
  } else if (counted !== (primaries ?? counted)) {
    onWarning?.(`${path} holds ${counted} primaries, not the ${primaries} that were asked for.`);
  } else if (file.primaries === undefined && lastEvent > counted) {
    onWarning?.(`${path} holds event ${lastEvent}, but --primaries counts only ${counted}.`);
  }
  return counted;
}

async function* tasksOf(
  table: StepTable,
  path: string,
  matcher: DetectorMatcher,
  observer: Observer,
): AsyncGenerator<HitTask> {
  for await (const [source, steps] of stepsByDetector(table, path, observer)) {
    yield { detector: matcher.resolve(source, steps.depth !== undefined), steps };
  }
}

/** A fault in the GDML only gives a warning: the file of steps may give the positions, and steps outside are refused. */
async function simulatedArray(
  production: Production,
  options: HitOptions,
): Promise<ProductionArray | undefined> {
  const array = await arrayOf(production, production.hit.pulses ? "crystals" : "shapes", options);
  const warn = ({ message }: HpgeError): void =>
    options.onWarning?.(`${message} The GDML's placement is not used.`);
  try {
    return array && (await placedInGdml(production, array, options.gdml ?? production.gdml, warn));
  } catch (error) {
    if (!(error instanceof HpgeError) || (options.gdml && !existsSync(options.gdml))) throw error;
    warn(error);
    return array;
  }
}

function sharingOf(
  { runs = [] }: Schedule,
  primaries: number | undefined,
  file: string,
): HitSetup["sharing"] {
  if (runs.length < 2) return undefined;
  if (primaries) return { primaries, runs: runs.map(({ livetime }) => ({ livetime })) };
  throw new HpgeError("the runs share the primaries, but the file does not say how many there are", {
    file,
    remedy: "Give --primaries.",
  });
}

/** The `hit` tier: each detector's steps in groups of time, with their energy after the dead layer, and A/E. */
export async function writeHitTier(
  production: Production,
  input: string,
  output: string,
  options: HitOptions,
): Promise<JobResult> {
  checkOutput(output, options, [input]);
  const settings = production.hit;
  const array = await simulatedArray(production, options);
  const schedule = loadSchedule(production, options);
  const pulses = new RunPulses(production, array, schedule, options);
  const file = await openStepFile(input);
  const origin = (): Provenance =>
    provenance("hit", {
      inputs: [input, ...arrayInputs(production), ...(options.fields ? [options.fields] : [])],
      settings: {
        ...settings,
        ...production.field,
        fields: pulses.fieldRecords,
        runlist: schedule.runs?.map(({ id }) => id),
      },
      seed: options.seed ?? 1,
    });
  try {
    const sharing = sharingOf(schedule, file.primaries ?? options.primaries, input);
    return await saveStore(output, { overwrite: options.overwrite, provenance: origin() }, async (store) => {
      const matcher = new DetectorMatcher(array, file, options);
      const writer = new HitWriter(store);
      for (const table of file.tables) {
        const present = table.mixed
          ? (array?.placements ?? [])
          : [matcher.placementOf(table.detectorOf(undefined)) ?? []].flat();
        const setup = { settings, sharing, pulses: await pulses.prepare(present) };
        for await (const result of mapBlocks(job, setup, tasksOf(table, input, matcher, options), options)) {
          writer.add(result);
          options.onProgress?.({ task: "hit", done: writer.steps, unit: "steps" });
        }
      }
      writer.finish(matcher, input, options);
      const primaries = countPrimaries(file, writer.lastEvent, input, options);
      store.write(PRIMARIES, countScalar(primaries));
      store.write(
        "time_window",
        new Scalar(1000 * settings.time_window_in_us, { dtype: "float64", units: "ns" }),
      );
      // Only now are the conditions of all fields known.
      store.provenance = origin();
      return { primaries };
    });
  } finally {
    file.close?.();
  }
}
