import type { ParsedConfig } from "../../calibration/hit/config.js";
import { planHit } from "../../calibration/hit/plan.js";
import { HpgeError } from "../../core/errors.js";
import type { Column } from "../../dsp/block.js";
import type { Column as Container } from "../../lh5/containers/column.js";
import { Table } from "../../lh5/containers/table.js";
import { StoredColumn } from "../../lh5/stored/stored.js";
import { StoredTable } from "../../lh5/stored/stored-table.js";
import { columnOf, containerOf } from "../dsp/columns.js";

/** Makes the hit table of a stored dsp table, a block of rows at a time. */
export interface HitConverter {
  readonly rows: number;
  /** How many rows to convert at a time. */
  readonly blockRows: number;
  convert(start: number, count: number): Table;
}

// A block is small enough for the processor's cache, and large enough that the fixed cost of a read or write is small.
// For a calibration's config, an eighth of these rows takes 70 % more CPU time, and twice as many 10 % less.
const MOST_BLOCK_ROWS = 2 ** 14;
const BLOCK_BYTES = 2 ** 22;

/** Each column by its name in expressions. As in pygama, `a__b` is the column b of the inner table a. */
function namedColumns(table: StoredTable, prefix = ""): [string, StoredColumn][] {
  return table.fields.flatMap((name): [string, StoredColumn][] => {
    const column = table.get(name).as(StoredColumn);
    const inner = column instanceof StoredTable ? namedColumns(column, `${prefix}${name}__`) : [];
    return [[prefix + name, column], ...inner];
  });
}

/** Plans a config for a table. `file` is where the config came from, for messages. */
export function hitConverter(table: StoredTable, config: ParsedConfig, file?: string): HitConverter {
  function namingTable<T>(action: () => T): T {
    try {
      return action();
    } catch (error) {
      if (!(error instanceof HpgeError)) throw error;
      throw new HpgeError(`in ${table.path}, ${error.problem}`, {
        file,
        field: error.field,
        remedy: error.remedy,
      });
    }
  }

  const columns = namedColumns(table);
  const plan = namingTable(() =>
    planHit(
      config,
      table.fields,
      columns.map(([name]) => name),
    ),
  );
  const isCopied = (name: string): boolean =>
    plan.outputs.includes(name) && !config.operations.has(name) && !config.aggregations.has(name);
  const stored = columns.filter(([name]) => plan.inputs.includes(name) || isCopied(name));
  table.checkLengths(table.fields.filter((field) => stored.some(([name]) => name === field)));

  function convert(start: number, count: number): Table {
    const containers = new Map<string, Container>();
    const inputs: [string, Column][] = [];
    for (const [name, storedColumn] of stored) {
      const container = storedColumn.read({ start, count });
      containers.set(name, container);
      if (!plan.inputs.includes(name)) continue;
      const column = columnOf(container);
      if (!column) throw storedColumn.fault("it does not hold numbers, and cannot stand in an expression");
      inputs.push([name, column]);
    }
    const results = namingTable(() => plan.compute({ rows: count, columns: Object.fromEntries(inputs) }));
    for (const [name, column] of results) containers.set(name, containerOf(column, count));
    return new Table(plan.outputs.map((name) => [name, containers.get(name) as Container] as const));
  }

  // Converting no rows shows each fault of the config before anything is written.
  convert(0, 0);
  const rowBytes = stored.reduce((bytes, [, column]) => bytes + column.rowBytes({}), 1);
  return {
    rows: table.length,
    blockRows: Math.min(MOST_BLOCK_ROWS, Math.ceil(BLOCK_BYTES / rowBytes)),
    convert,
  };
}
