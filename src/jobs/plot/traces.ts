import { HpgeError, locate } from "../../core/errors.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import type { Observer } from "../../core/observer.js";
import { suggestFrom } from "../../core/suggest.js";
import type { Block, Column } from "../../dsp/block.js";
import { Quantity } from "../../dsp/chain/quantity.js";
import { withStore } from "../../lh5/node/open.js";
import { StoredTable } from "../../lh5/stored/stored-table.js";
import {
  plotWaveforms,
  type TimePoint,
  type Trace,
  type WaveformFigureOptions,
} from "../../plot/data/waveforms.js";
import { BlockReader } from "../dsp/block-reader.js";
import { job } from "../dsp/job.js";
import { type MethodOptions, Methods } from "../dsp/methods.js";
import { OpenFiles } from "../dsp/open-files.js";
import { planTable } from "../dsp/plan-table.js";
import { findRawTables } from "../dsp/raw-tables.js";
import { chooseOne, findObjects, nameOf, usualColumn } from "./find-objects.js";

function nanosecondsIn(unit: string | undefined, name: string): number {
  const time = Quantity.unit(unit);
  if (time?.timePower === 1) return time.over(Quantity.unit("ns") as Quantity);
  throw new HpgeError(`its unit is ${unit ? `"${unit}", which is no time` : "not given"}`, {
    field: name,
    remedy: "Name a column that is in a unit of time.",
  });
}

/** The first row of a column of waveforms. */
function traceOf({ values, axis }: Column, name: string): Trace {
  if (!axis) throw new HpgeError("this is no trace with a time axis", { field: name });
  const factor = nanosecondsIn(axis.unit ?? "ns", name);
  return {
    values: Float64Array.from(values as ArrayLike<number>, Number),
    period: factor * axis.dt,
    start: factor * Number(axis.t0[0]),
  };
}

function checkRow(row: number, { rows, table }: BlockReader): void {
  if (Number.isInteger(row) && row >= 0 && row < rows) return;
  throw table.fault(
    `there is no row ${row}`,
    rows > 0 ? `Give rows from 0 to ${rows - 1}.` : "The table is empty.",
  );
}

function amplitudeOf(columns: readonly Column[]): Pick<WaveformFigureOptions, "amplitude" | "yLabel"> {
  const units = [...new Set(columns.map(({ unit }) => unit ?? "ADC"))];
  return units.join() === "keV" ? { amplitude: "charge" } : { yLabel: `Amplitude (${units.join("; ")})` };
}

export interface WaveformFileOptions extends WaveformFigureOptions {
  /** The table or channel; needed when the file has several. */
  readonly group?: string;
  /** Default `waveform`, or else `waveform_presummed`. */
  readonly column?: string;
  /** Counted from 0 (default: the first five). */
  readonly rows?: readonly number[];
}

/** Beyond this many, colours repeat and a legend would say nothing. */
const MOST_LABELLED = 7;

/** Stored waveforms of an LH5 file. */
export function plotWaveformFile(path: string, options: WaveformFileOptions = {}): Promise<string> {
  return withStore(path, "r", (store) => {
    const groups = options.group === undefined ? undefined : [options.group];
    const column = options.column ?? usualColumn(store, ["waveform", "waveform_presummed"], groups);
    const table = findObjects(store, { groups, columns: [column] })[0].as(StoredTable);
    const reader = new BlockReader(table);
    const rows =
      options.rows ?? Array.from({ length: Math.max(1, Math.min(5, reader.rows)) }, (_, row) => row);
    checkLimit(rows.length, LIMITS.figureTraces, "waveforms");
    for (const row of rows) checkRow(row, reader);
    const columns = rows.map((row) => reader.read(row, 1, [column]).columns[column]);
    const traces = columns.map((each, index) => ({
      ...table.located(() => traceOf(each, column)),
      label: rows.length <= MOST_LABELLED ? `row ${rows[index]}` : undefined,
    }));
    return plotWaveforms(traces, {
      ...amplitudeOf(columns),
      ...options,
      title: options.title ?? `${nameOf(table)}: ${column}`,
    });
  });
}

export interface ChainTraceOptions
  extends Omit<WaveformFigureOptions, "timePoints">,
    Pick<MethodOptions, "chain" | "database">,
    Pick<Observer, "onWarning"> {
  readonly group?: string;
  /** Counted from 0 (default 0). */
  readonly row?: number;
  /** The chain's variables to draw. */
  readonly traces: readonly string[];
  /** Its time points to mark on the first of them. */
  readonly marks?: readonly string[];
}

function timePointOf({ values, unit, width }: Column, label: string): TimePoint[] {
  const factor = nanosecondsIn(unit, label);
  const times = Array.from(values as ArrayLike<number>, (time) => factor * Number(time));
  if (times.length === 1 && !width) return [{ label, time: times[0] }];
  // A list of time points is padded with NaN.
  return times.flatMap((time, index) => (Number.isNaN(time) ? [] : [{ label: `${label}[${index}]`, time }]));
}

function pick({ columns }: Block, name: string, known: readonly string[]): Column {
  if (Object.hasOwn(columns, name)) return columns[name];
  throw new HpgeError(`the chain has no variable "${name}"`, { remedy: suggestFrom(name, known) });
}

/** Runs a DSP chain on one row of a raw file, and draws any of its traces with its time points. */
export async function plotChainTraces(raw: string, options: ChainTraceOptions): Promise<string> {
  const { group, row = 0, traces, marks = [], chain, database, onWarning } = options;
  const methods = await Methods.load({ chain, database });
  const files = new OpenFiles();
  try {
    const store = await files.open(raw);
    const table = chooseOne(findRawTables(store, group === undefined ? undefined : [group]));
    const reader = new BlockReader(store.table(table.path));
    checkRow(row, reader);
    const method = { ...methods.for(table, (message) => onWarning?.(message)), onWarning: (): void => {} };
    const place = methods.placeOf(raw, table);
    // The first column keeps the plan from being empty when every name is misspelt.
    const inputs = Object.keys(reader.layout().columns);
    const { task, inputs: needed } = await planTable(
      reader,
      { ...method, outputs: [...traces, ...marks, ...inputs.slice(0, 1)] },
      files,
      place,
    );
    const process = await job.prepare("chain" in task ? "chain" : "routine");
    const { block, warnings } = await process({ table: 0, task, block: reader.read(row, 1, needed) });
    const known = [
      ...inputs,
      ...Object.keys("chain" in task ? task.chain.processors : {}).flatMap((names) => names.split(/[\s,]+/)),
    ];
    const columns = traces.map((name) => pick(block, name, known));
    const timePoints = marks.flatMap((name) => timePointOf(pick(block, name, known), name));
    for (const message of warnings) onWarning?.(message);
    const drawn = columns.map((column, index) => ({
      ...traceOf(column, traces[index]),
      label: traces[index],
    }));
    return plotWaveforms(drawn, {
      ...amplitudeOf(columns),
      ...options,
      timePoints,
      title: options.title ?? `${table.path}, row ${row}`,
    });
  } catch (error) {
    throw locate(error, { file: raw });
  } finally {
    files.close();
  }
}
