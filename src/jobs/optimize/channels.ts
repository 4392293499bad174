import { HpgeError } from "../../core/errors.js";
import { readStructured } from "../../core/node/read-structured.js";
import type { Observer } from "../../core/observer.js";
import type { Block } from "../../dsp/block.js";
import { ROUTINE_SAMPLE_ROWS } from "../../dsp/routines/names.js";
import { parseRoutineSettings } from "../../dsp/routines/read-settings.js";
import type { RoutineSettings } from "../../dsp/routines/settings.js";
import { takeRows } from "../../dsp/routines/tables.js";
import { BlockReader } from "../dsp/block-reader.js";
import { OpenFiles } from "../dsp/open-files.js";
import { findWaveformTables } from "../dsp/raw-tables.js";

export interface ChannelOptions {
  /** The tables to use, with wildcards. Default: every channel. */
  readonly groups?: readonly string[];
  /** The routines' settings as a file holds them, or that file. */
  readonly routineConfig?: Readonly<Record<string, unknown>> | string;
}

/** A bound on the memory of a block: about 256 waveforms of 8192 samples. */
const BLOCK_BYTES = 4 * 2 ** 20;

/** The settings that are given, checked. */
export function loadSettings({ routineConfig: given = {} }: ChannelOptions): RoutineSettings {
  return typeof given === "string"
    ? parseRoutineSettings(readStructured(given), given)
    : parseRoutineSettings(given);
}

/** One channel's rows, counted on through its tables in several files. */
export class Channel {
  readonly readers: BlockReader[] = [];

  /** `name` is absent for a file's single table `raw`. */
  constructor(readonly name?: string) {}

  get rows(): number {
    return this.readers.reduce((sum, { rows }) => sum + rows, 0);
  }

  /** The first rows of the first file, with every column. */
  sample(): Block {
    return this.readers[0].firstRows(ROUTINE_SAMPLE_ROWS, BLOCK_BYTES);
  }

  /** The given rows, which ascend, of some columns. */
  *blocks(columns: readonly string[], rows: readonly number[]): Generator<Block> {
    let next = 0;
    let offset = 0;
    for (const reader of this.readers) {
      const step = Math.ceil(BLOCK_BYTES / reader.rowBytes(columns));
      while (rows[next] < offset + reader.rows) {
        const first = rows[next];
        const end = Math.min(first + step, offset + reader.rows);
        const wanted: number[] = [];
        while (rows[next] < end) wanted.push(rows[next++] - first);
        const block = reader.read(first - offset, wanted[wanted.length - 1] + 1, columns);
        yield wanted.length === block.rows ? block : takeRows(block, wanted);
      }
      offset += reader.rows;
    }
  }
}

/** Runs `action` on the channels of some raw files that have rows. */
export async function withChannels<T>(
  paths: readonly string[],
  options: ChannelOptions & Observer,
  action: (channels: Channel[]) => Promise<T>,
): Promise<T> {
  const files = new OpenFiles();
  try {
    const channels = new Map<string | undefined, Channel>();
    for (const path of paths) {
      const store = await files.open(path);
      for (const table of findWaveformTables(store, options.groups, options)) {
        const reader = new BlockReader(store.table(table.path));
        if (reader.rows === 0) continue;
        const channel = channels.get(table.channel) ?? new Channel(table.channel);
        channels.set(table.channel, channel);
        channel.readers.push(reader);
      }
    }
    if (channels.size === 0) throw new HpgeError("there are no waveforms", { file: paths.join(", ") });
    return await action([...channels.values()]);
  } finally {
    files.close();
  }
}
