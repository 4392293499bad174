import { HpgeError, locate } from "../../core/errors.js";
import { isRecord } from "../../core/structured.js";
import type { Block, BlockProcessor } from "../../dsp/block.js";
import { planChain } from "../../dsp/chain/chain.js";
import { type ChainConfig, fromDatabase, readsFrom } from "../../dsp/chain/config.js";
import type { StoredArray } from "../../dsp/chain/functions.js";
import { copiedColumn } from "../../dsp/chain/output-columns.js";
import type { Processor } from "../../dsp/engine/processor.js";
import type { KnownElectronics } from "../../dsp/germanium/default-chain.js";
import type { QcModel } from "../../dsp/qc/classifier.js";
import { ROUTINE_SAMPLE_ROWS } from "../../dsp/routines/names.js";
import type { BlockReader } from "./block-reader.js";
import { arrayKey, type Task } from "./job.js";
import type { OpenFiles } from "./open-files.js";

/** What to do with one table. */
export interface Method {
  readonly chain?: ChainConfig;
  readonly routine?: string;
  readonly routineConfig?: unknown;
  readonly qcModel?: QcModel;
  /** For the germanium chain, which runs if there is neither a chain nor a routine. */
  readonly electronics?: KnownElectronics;
  /** This table's part of the database. */
  readonly parameters?: unknown;
  readonly outputs?: readonly string[];
  readonly processors?: readonly Processor[];
  readonly onWarning: (message: string) => void;
  /** Gets a chain's task before it is planned here, so that other threads can plan it meanwhile. */
  readonly onTask?: (task: Task) => void;
}

export interface TablePlan {
  readonly task: Task;
  /** The task as planned in this thread. */
  readonly processor?: BlockProcessor;
  readonly inputs: readonly string[];
  /** What a row takes in memory, read and processed. */
  readonly rowBytes: number;
  /** What the output's provenance says of this table. */
  readonly record: Record<string, unknown>;
}

/** A bound on the memory of the first rows. It holds all 256 of them up to 65,536 samples of 16 bits. */
const SAMPLE_BYTES = 2 ** 25;
const MOST_NAMES_LISTED = 5;

const firstRows = (reader: BlockReader): Block => reader.firstRows(ROUTINE_SAMPLE_ROWS, SAMPLE_BYTES);

function head({ columns }: Block, rows: number): Block {
  return {
    rows,
    columns: Object.fromEntries(
      Object.entries(columns).map(([name, column]) => [name, copiedColumn(column, rows)]),
    ),
  };
}

function planOf(
  reader: BlockReader,
  task: Task,
  processor: BlockProcessor,
  record: TablePlan["record"],
): TablePlan {
  const written = Object.values(processor.process(head(task.sample, 0)).columns);
  const writtenBytes = written.reduce(
    (bytes, { values, width = 1 }) => bytes + width * values.BYTES_PER_ELEMENT,
    0,
  );
  return {
    task,
    processor,
    inputs: processor.inputs,
    rowBytes: reader.rowBytes(processor.inputs) + writtenBytes,
    record,
  };
}

async function routinePlan(reader: BlockReader, routine: string, method: Method): Promise<TablePlan> {
  const { planRoutine } = await import("../../dsp/routines/plan.js");
  const sample = firstRows(reader);
  const processor = planRoutine(routine, sample, { ...method, config: method.routineConfig });
  const { settings } = processor;
  const task = {
    routine,
    settings,
    sample: head(sample, 1),
    qcModel: method.qcModel,
    outputs: method.outputs,
  };
  return planOf(reader, task, processor, { settings });
}

/** Adds the tables under the chain's `inputs`, whose file and group can come from the database. */
async function joinInputs(
  reader: BlockReader,
  chain: ChainConfig,
  parameters: unknown,
  files: OpenFiles,
): Promise<void> {
  const resolved = (text: string): string => {
    const value = /^db(\.\w+)+$/.test(text) ? fromDatabase(text, parameters) : text;
    if (typeof value === "string") return value;
    throw new HpgeError(`${text} is not in the database`, { field: "inputs" });
  };
  for (const { file, group, prefix, suffix } of [chain.inputs ?? []].flat()) {
    reader.join((await files.open(resolved(file))).table(resolved(group)), prefix, suffix);
  }
}

/** Planning is synchronous. If `loadlh5` needs a file, it throws this, and starts again once the array is read. */
class ArrayWanted extends Error {
  constructor(
    readonly file: string,
    readonly path: string,
  ) {
    super(path);
  }
}

async function chainPlan(reader: BlockReader, method: Method, files: OpenFiles): Promise<TablePlan> {
  const { parameters: database, outputs, processors, onWarning } = method;
  const chain =
    method.chain ??
    (await import("../../dsp/germanium/default-chain.js")).defaultChain(firstRows(reader), {
      ...method.electronics,
      onWarning,
    });
  if (isRecord(database) && Object.keys(database).length > 0 && !readsFrom(chain, database)) {
    const names = Object.keys(database).slice(0, MOST_NAMES_LISTED).join(", ");
    onWarning(`the chain reads none of the database's parameters (${names}), so defaults apply`);
  }
  await joinInputs(reader, chain, database, files);
  const arrays = new Map<string, StoredArray>();
  const task = { chain, sample: reader.layout(), database, outputs, processors, arrays };
  method.onTask?.(task);
  const loadArray = (file: string, path: string): StoredArray => {
    const array = arrays.get(arrayKey(file, path));
    if (!array) throw new ArrayWanted(file, path);
    return array;
  };
  for (;;) {
    try {
      const processor = planChain(chain, task.sample, {
        database,
        outputs,
        processors,
        loadArray,
        onWarning,
      });
      return planOf(reader, task, processor, { database, ...(!method.chain && { chain }) });
    } catch (error) {
      if (!(error instanceof ArrayWanted)) throw error;
      arrays.set(arrayKey(error.file, error.path), await files.readArray(error.file, error.path));
    }
  }
}

/** Plans a table's chain or routine, and so finds errors in its set-up. `place` names the table in such an error. */
export async function planTable(
  reader: BlockReader,
  method: Method,
  files: OpenFiles,
  place: string,
): Promise<TablePlan> {
  try {
    return await (method.routine
      ? routinePlan(reader, method.routine, method)
      : chainPlan(reader, method, files));
  } catch (error) {
    throw locate(error, { file: place });
  }
}
