import * as fs from "node:fs";
import { HpgeError } from "../../core/errors.js";
import { checkNotInput, checkOutput, type OutputOptions } from "../../core/node/output.js";
import { Pool, type ThreadOptions } from "../../core/node/pool.js";
import type { Observer } from "../../core/observer.js";
import { provenance } from "../../core/provenance.js";
import { isRecord } from "../../core/structured.js";
import type { Block } from "../../dsp/block.js";
import { saveStore } from "../../lh5/node/save.js";
import type { Store } from "../../lh5/store.js";
import { BlockFeed } from "./block-feed.js";
import { BlockReader } from "./block-reader.js";
import { blockHandler, job, type Task, type TaskResult } from "./job.js";
import { type MethodOptions, Methods } from "./methods.js";
import { OpenFiles } from "./open-files.js";
import { planTable, type TablePlan } from "./plan-table.js";
import { findRawTables, isSideTable, noteSideTable, type RawTable } from "./raw-tables.js";
import { type KeptTable, keptTable, tableWriter } from "./table-writer.js";

/** Options of `processFile`. */
export interface ProcessOptions extends MethodOptions, OutputOptions, ThreadOptions, Observer {
  /** The tables to process, with wildcards. Default: every channel. */
  readonly groups?: readonly string[];
  /** At most this many rows of each table. */
  readonly maxRows?: number;
  /** Rows read at a time, if fewer than fill a few megabytes. */
  readonly chunk?: number;
  /** Keeps an existing output, and adds or replaces columns ("update") or adds rows ("append"). */
  readonly mode?: "update" | "append";
}

/** A table that `processFile` wrote. */
export interface ProcessedTable {
  /** Where it lies in the output. */
  readonly path: string;
  readonly rows: number;
}

interface Work extends RawTable, TablePlan {
  readonly reader: BlockReader;
  readonly rows: number;
  readonly warn: (message: string) => void;
  readonly kept?: KeptTable;
}

// A smaller job is finished before the workers have started. One needs about 0.2 s of CPU time for that, in which the
// germanium chain processes 2000 waveforms of 16 kB.
const BYTES_WORTH_WORKERS = 4 * 2 ** 20;
const ROWS_WORTH_WORKERS = 100;
// Holding every plan would take up to 1.6 MB a table, or 250 MB for 160 channels, so later tables are planned again
// when due, in about 25 ms each.
const MOST_KEPT_PROCESSORS = 8;

function checkOptions(raw: string, output: string, { mode, overwrite, ...options }: ProcessOptions): void {
  // An update or an append keeps what the file holds, so it may add its tables to the raw file itself.
  if (!mode) checkNotInput(output, [raw]);
  checkOutput(output, { overwrite: overwrite || mode !== undefined });
  for (const name of ["maxRows", "chunk"] as const) {
    const count = options[name] ?? 1;
    if (!Number.isInteger(count) || count < 1)
      throw new HpgeError(`${count} is not a whole number above 0`, { field: name });
  }
}

/** Gives each warning once, for the first table that has it. */
function warnerFor(path: string, given: Set<string>, { onWarning }: Observer): (message: string) => void {
  return (message) => {
    if (!given.has(message)) onWarning?.(`${path}: ${message}`);
    given.add(message);
  };
}

async function planFile(
  raw: string,
  methods: Methods,
  files: OpenFiles,
  options: ProcessOptions,
  onFirstTask: (task: Task) => void,
): Promise<Work[]> {
  const store = await files.open(raw);
  const warnings = new Set<string>();
  const work: Work[] = [];
  const tables = findRawTables(store, options.groups, options);
  for (const table of tables) {
    // What a routine or the default chain warns of depends on each table's own waveforms.
    const warn = warnerFor(
      table.path,
      options.chain || options.channelChains ? warnings : new Set(),
      options,
    );
    const method = methods.for(store, table, warn);
    if (!method) continue;
    try {
      const reader = new BlockReader(store.table(table.path));
      const rows = Math.min(reader.rows, options.maxRows ?? Infinity);
      if (rows === 0) {
        options.onWarning?.(`${table.path} has no rows, and is left out`);
        continue;
      }
      const onTask = work.length === 0 ? onFirstTask : undefined;
      const plan = await planTable(reader, { ...method, onTask }, files, methods.placeOf(raw, table));
      const processor = work.length < MOST_KEPT_PROCESSORS ? plan.processor : undefined;
      work.push({ ...table, ...plan, processor, reader, rows, warn });
    } catch (error) {
      // A chain may need no waveforms, so a table without them is tried first.
      if (!(error instanceof HpgeError && isSideTable(store, table, tables))) throw error;
      noteSideTable(table, options);
    }
  }
  if (work.length === 0) throw new HpgeError("it holds no rows to process", { file: raw });
  return work;
}

async function writeResults(
  store: Store,
  results: AsyncIterable<TaskResult>,
  work: readonly Work[],
  feed: BlockFeed,
  { onProgress }: Observer,
): Promise<void> {
  const total = work.reduce((sum, { rows }) => sum + rows, 0);
  const writers: ((block: Block) => void)[] = [];
  let done = 0;
  for await (const { table, block, warnings, memory } of results) {
    if (memory) feed.takeBack(memory);
    const { output, rows, warn, kept } = work[table];
    warnings.forEach(warn);
    writers[table] ??= tableWriter(store, output, rows, { kept, startsAtOnce: table === 0 });
    writers[table](block);
    done += block.rows;
    onProgress?.({ task: "dsp", done, total, unit: "waveforms" });
  }
}

/** The provenance of each run that wrote a file, oldest first. It is a flat list, so that it nests no deeper with each run. */
function historyOf({ provenance: last }: Store): unknown[] {
  if (!last) return [];
  const { earlier, ...settings } = isRecord(last.settings) ? last.settings : { earlier: [] };
  return [...(Array.isArray(earlier) ? earlier : []), { ...last, settings }];
}

function threadsFor(raw: string, { threads, processors, maxRows = Infinity }: ProcessOptions): ThreadOptions {
  const bytes = fs.existsSync(raw) ? fs.statSync(raw).size : 0;
  return { threads: processors || bytes < BYTES_WORTH_WORKERS || maxRows < ROWS_WORTH_WORKERS ? 1 : threads };
}

/**
 * Runs a chain or a routine on the raw tables of an LH5 file, and writes a `dsp` table for each.
 *
 * ```ts
 * await processFile("raw.lh5", "dsp.lh5", { chain: "icpc.yaml", database: { ch1: { pz: { tau: "430*us" } } } });
 * ```
 * With neither, it runs the germanium chain, for electronics that are known or estimated from each table's first rows.
 */
export async function processFile(
  raw: string,
  output: string,
  options: ProcessOptions = {},
): Promise<ProcessedTable[]> {
  checkOptions(raw, output, options);
  const kind = options.routine ? "routine" : "chain";
  const pool = await Pool.start(job, kind, threadsFor(raw, options));
  const files = new OpenFiles();
  try {
    const methods = await Methods.load(options);
    const work = await planFile(raw, methods, files, options, (task) =>
      pool.warmUp({ table: 0, task, block: task.sample }),
    );
    const inputs = [...files.paths, ...methods.files];
    const earlier = options.mode && fs.existsSync(output) ? await files.open(output) : undefined;
    const tables = Object.fromEntries(
      work.map(({ output, path, rows, record }) => [output, { source: path, rows, ...record }]),
    );
    const settings = {
      ...methods.record,
      tables,
      mode: options.mode,
      earlier: earlier && historyOf(earlier),
    };
    const saving = {
      overwrite: options.overwrite,
      update: earlier !== undefined,
      provenance: provenance("dsp", { inputs, settings }),
    };
    const updated = options.mode === "update" ? earlier : undefined;
    // The columns that an update keeps pass through memory too.
    const sized = work.map((table) => {
      const kept = keptTable(updated, table.output);
      return { ...table, kept, rowBytes: table.rowBytes + (kept?.rowBytes ?? 0) };
    });
    const feed = new BlockFeed(sized, pool.threads, options);
    const handle = await blockHandler(
      kind,
      work.map(({ processor }) => processor),
    );
    await saveStore(output, saving, (store) =>
      writeResults(store, pool.map(feed, { handle }), sized, feed, options),
    );
    return work.map(({ output, rows }) => ({ path: output, rows }));
  } finally {
    files.close();
    await pool.stop();
  }
}
