import { HpgeError } from "../../core/errors.js";
import { checkOutput, type OutputOptions } from "../../core/node/output.js";
import { withTurns } from "../../core/node/turns.js";
import type { Observer } from "../../core/observer.js";
import { provenance } from "../../core/provenance.js";
import type { Table } from "../../lh5/containers/table.js";
import { withStore } from "../../lh5/node/open.js";
import { saveStore } from "../../lh5/node/save.js";
import type { Store } from "../../lh5/store.js";
import type { JobResult } from "../flow/timing.js";
import { type Channel, withDistinctUids } from "../hit/hit-file.js";
import { type EvtFile, readEvtFile, writeLists } from "./evt-file.js";
import { convertOlderEvents, hasOlderEvents } from "./older-events.js";
import { checkDistinct, Totals } from "./totals.js";

// This bounds the memory, since each event may list every SiPM. Without SiPMs, four times is a third faster.
const EVENTS_AT_ONCE = 2 ** 14;

/**
 * The channels of several files. remage does not list a detector without a hit, so that a file
 * may know it by the array's uid alone. Only the uids of channels with hits must agree.
 */
class ChannelList {
  readonly #channels = new Map<string, Channel>();

  add({ file, channels, sipms }: EvtFile): void {
    for (const channel of [...channels, ...sipms]) {
      const inUse = [...this.#channels.values()].filter(({ hits }) => hits !== 0);
      const other = inUse.find(({ name, uid }) => (name === channel.name) !== (uid === channel.uid));
      if (other && channel.hits !== 0) {
        const problem = `${channel.name} has the uid ${channel.uid}, but ${other.name} has ${other.uid} in an earlier file`;
        throw new HpgeError(problem, { file, remedy: "Join only the jobs of one simulation." });
      }
      const known = this.#channels.get(channel.name);
      const hits = (known?.hits ?? 0) + channel.hits;
      this.#channels.set(channel.name, { ...(known && channel.hits === 0 ? known : channel), hits });
    }
  }

  get all(): Channel[] {
    return withDistinctUids([...this.#channels.values()], ({ hits }) => Number(hits !== 0));
  }
}

/** Rows of two files can be joined if they have the same columns, and `run_idx` counts the same runs. */
function layoutOf(from: Store, { shares }: EvtFile): string {
  return JSON.stringify([shares.map(({ id }) => id), from.has("evt/geds/psd/pulse_lib")]);
}

/** A table's rows in blocks. An empty table gives one empty block, so that its columns are written. */
function blocksOf(from: Store, path: string): Iterable<Table> {
  const table = from.table(path);
  return table.length === 0 ? [table.read()] : table.blocks({ rows: EVENTS_AT_ONCE });
}

/** The blocks of a file's tables `evt` and `tcm`, each with its path. */
function* eventBlocks(from: Store, { channels }: EvtFile): Generator<[path: string, rows: Table]> {
  if (hasOlderEvents(from)) {
    for (const rows of blocksOf(from, "evt")) yield* Object.entries(convertOlderEvents(rows, channels));
    return;
  }
  for (const path of ["evt", "tcm"]) for (const rows of blocksOf(from, path)) yield [path, rows];
}

/** The `cvt` tier: the events of a simulation's jobs in one file. */
export async function writeCvtTier(
  inputs: readonly string[],
  output: string,
  options: OutputOptions & Observer,
): Promise<JobResult> {
  checkOutput(output, options, inputs);
  checkDistinct(inputs);
  const [totals, channels] = [new Totals(), new ChannelList()];
  let layout: string | undefined;
  const append = async (store: Store, from: Store): Promise<void> => {
    const file = readEvtFile(from);
    totals.add(file);
    channels.add(file);
    layout ??= layoutOf(from, file);
    if (layout !== layoutOf(from, file)) {
      const remedy = "Build all files with the same runlist and settings.";
      throw new HpgeError(`its runs or columns are not those of ${inputs[0]}`, { file: from.name, remedy });
    }
    for await (const [path, rows] of withTurns(eventBlocks(from, file))) store.write(path, rows);
  };
  const origin = provenance("cvt", { inputs });
  const storage = {
    overwrite: options.overwrite,
    provenance: origin,
    compression: "zstd",
    level: 1,
  } as const;
  await saveStore(output, storage, async (store) => {
    for (const [index, input] of inputs.entries()) {
      await withStore(input, "r", (from) => append(store, from));
      options.onProgress?.({ task: "cvt", done: index + 1, total: inputs.length, unit: "files" });
    }
    const { all } = channels;
    const isGermanium = ({ name }: Channel): boolean => totals.channels.has(name);
    writeLists(
      store,
      [...totals.shares.values()],
      all.filter(isGermanium),
      all.filter((channel) => !isGermanium(channel)),
    );
  });
  totals.warnOfSharedSeeds(options);
  return { primaries: totals.primaries };
}
