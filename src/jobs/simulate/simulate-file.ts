import { wholeInRange } from "../../core/check-range.js";
import { HpgeError, within } from "../../core/errors.js";
import { LIMITS } from "../../core/limits.js";
import { releaseBuffers } from "../../core/node/block-job.js";
import { checkOutput, type OutputOptions } from "../../core/node/output.js";
import { mapBlocks, type ThreadOptions } from "../../core/node/pool.js";
import type { Observer } from "../../core/observer.js";
import { provenance } from "../../core/provenance.js";
import { type AnyField, isAssemblyField } from "../../field/any-field.js";
import { saveStore } from "../../lh5/node/save.js";
import type { Store } from "../../lh5/store.js";
import { checkDepositBlock, type DepositBlock, sliceDepositBlock } from "../../signal/deposit-block.js";
import type { Electronics } from "../../signal/electronics/settings.js";
import { type LibraryError, libraryError } from "../../signal/maps/library-error.js";
import { describeExtent, type Sensor, sensorOf } from "../../signal/sensor.js";
import {
  planElectronics,
  planWaveforms,
  type WaveformOptions,
  type WaveformPlan,
} from "../../signal/waveform-plan.js";
import { type Losses, noLosses } from "../../signal/waveforms.js";
import { type SourceOptions, type SourceSettings, sourceSettings } from "../../transport/source-settings.js";
import { checkGroupName } from "../detector/group-name.js";
import { loadPulseLibrary } from "../maps/load-library.js";
import { DepletionLosses } from "./depletion-warning.js";
import { type DriftFileOption, loadDrift } from "./drift-file.js";
import { readBaselines, readElectronics } from "./electronics-file.js";
import { type EventBlock, job } from "./job.js";
import { rawPaths, rawTable, truthTable } from "./tables.js";

/** A number of events to make up (see `generateEvents`), or deposits, as from `readDeposits`. */
export type EventSource = number | DepositBlock | Iterable<DepositBlock> | AsyncIterable<DepositBlock>;

/** A radioactive source (see `sourceEvents`), which decays until `events` have left energy in the crystal. */
export interface SourceRun extends SourceOptions {
  readonly events: number;
}

const isSourceRun = (given: EventSource | SourceRun): given is SourceRun =>
  typeof given === "object" && "events" in given && typeof given.events === "number";

/** As `WaveformOptions`, with files in place of their contents where wanted. */
export interface SimulateOptions
  extends Omit<WaveformOptions, "drift" | "electronics" | "library">,
    DriftFileOption,
    OutputOptions,
    ThreadOptions,
    Observer {
  /** Settings, or the path of a JSON or YAML file of them. */
  readonly electronics?: WaveformOptions["electronics"] | string;
  /** A library, or the path of one from `hpge maps --library`. */
  readonly library?: WaveformOptions["library"] | string;
  /** Default: none. */
  readonly compression?: "none" | "gzip" | "zstd";
  /** Where the deposits came from and how they were read, for the file's record of its origin. */
  readonly origin?: { readonly file: string; readonly settings?: unknown };
}

/** What `simulateFile` wrote, and what it had to leave out. */
export interface Simulation extends Readonly<Losses> {
  readonly events: number;
  /** The paths of the raw tables `<name>/contact<id>/raw`; absent where the file has `<name>/raw`. */
  readonly contactTables?: readonly string[];
  /** With a radioactive source: its settings, and how many of its decays the events took. */
  readonly source?: SourceSettings & { readonly decays: number };
  /** With the defaults filled in; absent for ideal waveforms. */
  readonly electronics?: Electronics;
  /** Present if the pulses came from a library. */
  readonly libraryError?: LibraryError;
}

/** The samples of a block: 2 MB of codes for one contact, and 32 MB for all together. Results do not depend on them. */
const SAMPLES_PER_TABLE = 2 ** 20;
const SAMPLES_PER_BLOCK = 2 ** 24;
const MOST_EVENTS_PER_BLOCK = 512;
/** The cloud model `carriers` takes a thousand times longer, and progress is shown only between blocks. */
const SWARMS_PER_BLOCK = 8;

async function* eventBlocks(
  given: EventSource,
  { samples, settings, readout }: WaveformPlan,
  spares: EventBlock["spare"][],
): AsyncGenerator<EventBlock> {
  const most = settings.cloud === "carriers" ? SWARMS_PER_BLOCK : MOST_EVENTS_PER_BLOCK;
  const perTable = Math.min(SAMPLES_PER_TABLE, SAMPLES_PER_BLOCK / readout.channels.length);
  const size = Math.min(most, Math.ceil(perTable / samples));
  if (typeof given === "number") {
    for (let first = 0; first < given; first += size) {
      yield { events: { first, count: Math.min(size, given - first) }, spare: spares.pop() };
    }
    return;
  }
  for await (const block of "offsets" in given ? [given] : given) {
    checkDepositBlock(block);
    const events = block.eventNumbers.length;
    for (let first = 0; first < events; first += size) {
      yield { events: sliceDepositBlock(block, first, Math.min(first + size, events)), spare: spares.pop() };
    }
  }
}

function givenElectronics({ electronics }: SimulateOptions): WaveformOptions["electronics"] {
  return typeof electronics === "string" ? readElectronics(electronics) : electronics;
}

/** The electronics that `simulateFile` will use. */
export function electronicsFor(field: AnyField, options: SimulateOptions): Electronics {
  const { period, samples, noise, baselines } = options;
  const file = typeof options.electronics === "string" ? options.electronics : undefined;
  const electronics = givenElectronics(options);
  return within({ file }, () => planElectronics(field, { period, samples, noise, baselines, electronics }));
}

/** Reads the files that the options name. */
async function prepare(
  field: AnyField,
  options: SimulateOptions,
): Promise<{ loaded: WaveformOptions; inputs: string[] }> {
  const sensor = sensorOf(field);
  const { drift, inputs } = loadDrift(options, field.detector);
  const library =
    typeof options.library === "string"
      ? await loadPulseLibrary(options.library, sensor.name)
      : options.library;
  const loaded = { ...options, drift, electronics: givenElectronics(options), library };
  const planned = options.ideal ? undefined : electronicsFor(field, options);
  const baselines = options.baselines ?? (planned && (await readBaselines(planned, options)));
  const files = [options.origin?.file, options.electronics, planned?.baselines?.file, options.library];
  return {
    loaded: { ...loaded, baselines },
    inputs: [...sensor.inputs, ...inputs, ...files.filter((file) => typeof file === "string")],
  };
}

function warnOfLosses(sensor: Sensor, result: Simulation, { onWarning }: Observer): void {
  const { events, steps, outsideSteps, outsideEnergy, unfinishedEvents, saturatedEvents } = result;
  if (outsideSteps > 0) {
    onWarning?.(
      `${outsideSteps} of ${steps} deposits (${outsideEnergy.toFixed(1)} keV) lie outside ${sensor.name} and are left out. ` +
        `${describeExtent(sensor)}; --offset moves deposits.`,
    );
  }
  if (unfinishedEvents > 0) {
    onWarning?.(
      `in ${unfinishedEvents} of ${events} events some of the charge comes after the end of the trace`,
    );
  }
  if (saturatedEvents > 0) onWarning?.(`${saturatedEvents} of ${events} events saturate the digitiser`);
}

/**
 * Simulates waveforms into the tables `<name>/raw` and `<name>/truth` of an LH5 file, in constant memory.
 * For a SolidStateDetectors.jl config, or with `contacts`, each contact has a table `<name>/contact<id>/raw`.
 *
 * ```ts
 * import { loadDetector, simulateFile } from "hpge";
 * import { solveField } from "hpge/field";
 * const field = await solveField(await loadDetector("example:icpc"));
 * const { electronics } = await simulateFile(field, { source: "Co-60", events: 100 }, "raw.lh5", { overwrite: true });
 * ```
 */
export async function simulateFile(
  field: AnyField,
  given: EventSource | SourceRun,
  output: string,
  options: SimulateOptions = {},
): Promise<Simulation> {
  if (typeof given === "string") {
    throw new HpgeError("the events are given as text", {
      remedy: "Give their number, or readDeposits(file).",
    });
  }
  const source = isSourceRun(given) ? sourceSettings(field.detector, given) : undefined;
  const input = isSourceRun(given) ? given.events : given;
  const total = typeof input === "number" ? wholeInRange("events", input, 1, LIMITS.events) : undefined;
  checkOutput(output, options);
  const sensor = sensorOf(field);
  checkGroupName(field.detector);
  const { loaded, inputs } = await prepare(field, options);
  const plan = planWaveforms(field, loaded);
  const { period, samples, electronics, settings: signal, readout } = plan;
  const tables = rawPaths(sensor.name, readout);
  const contacts = readout.channels.map(({ contact }) => contact);
  const contactTables = readout.numbered ? tables : undefined;
  const error =
    loaded.library && !isAssemblyField(field) ? libraryError(field, loaded.library, loaded) : undefined;
  const settings = {
    field: field.settings,
    signal: { ...signal, ...(readout.numbered ? { contacts } : { contact: options.contact ?? "pplus" }) },
    period,
    samples,
    electronics,
    events: total,
    deposits: options.origin?.settings,
    library_error: error,
  };
  const origin = provenance("raw", { inputs, settings, seed: signal.seed });

  const depletionLosses = new DepletionLosses(field);

  async function fill(store: Store): Promise<Simulation> {
    const losses = noLosses();
    const spares: EventBlock["spare"][] = [];
    let [events, decays] = [0, 0];
    options.onProgress?.({ task: "simulate", done: 0, total, unit: "events" });
    for await (const block of mapBlocks(
      job,
      { field, plan, source },
      eventBlocks(input, plan, spares),
      options,
    )) {
      for (const [channel, path] of tables.entries()) store.write(path, rawTable(block, plan, channel));
      depletionLosses.add(block.truth);
      store.write(`${field.detector.name}/truth`, truthTable(block));
      spares.push(block.values);
      for (const key of Object.keys(losses) as (keyof Losses)[]) losses[key] += block.losses[key];
      events += block.eventNumbers.length;
      for (const taken of block.decays ?? []) decays += taken;
      releaseBuffers({ ...block, values: undefined });
      options.onProgress?.({ task: "simulate", done: events, total, unit: "events" });
    }
    if (events === 0) throw new HpgeError("there are no events to simulate", { file: options.origin?.file });
    if (total === undefined)
      options.onProgress?.({ task: "simulate", done: events, total: events, unit: "events" });
    const decayed = source && { ...source, decays: Math.ceil(decays) };
    if (decayed) store.provenance = { ...origin, settings: { ...settings, source: decayed } };
    return { ...losses, events, contactTables, source: decayed, electronics, libraryError: error };
  }

  const result = await saveStore(
    output,
    { overwrite: options.overwrite, compression: options.compression, provenance: origin },
    fill,
  );
  const undepleted = depletionLosses.warning(result.events);
  if (undepleted) options.onWarning?.(undepleted);
  warnOfLosses(sensor, result, options);
  return result;
}
