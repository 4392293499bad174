import { HpgeError } from "../core/errors.js";
import type { Block, Column } from "../dsp/block.js";
import { type HitOperation, parseOperation } from "./hit/config.js";
import { runOperation } from "./hit/plan.js";
import { columnOfValue, type Value, valueOfColumn } from "./hit/value.js";
import { pick, rowsWhere } from "./rows.js";

/**
 * The events of one channel, and the record of its calibration so far. Each step adds its columns as operations
 * of a hit config, so the numbers that later steps fit are exactly those that `hpge hit` will give.
 */
export class EventTable {
  readonly operations = new Map<string, HitOperation>();
  /** Why a step was left out, by its name. */
  readonly skipped: Record<string, string> = {};
  readonly warnings: string[] = [];
  #rows: number;
  #columns: Record<string, Column>;

  constructor({ rows, columns }: Block) {
    this.#rows = rows;
    this.#columns = { ...columns };
  }

  get rows(): number {
    return this.#rows;
  }

  /** The first of these columns that the table has. */
  find(names: readonly string[]): string | undefined {
    return names.find((name) => Object.hasOwn(this.#columns, name));
  }

  /** As `find`, but refuses if there is none. */
  need(names: readonly string[]): string {
    const found = this.find(names);
    if (found) return found;
    throw new HpgeError(`there is no column ${names.join(" or ")}`);
  }

  #value(name: string): Value {
    return valueOfColumn(this.#columns[name], this.#rows);
  }

  values(name: string): Float64Array {
    return this.#value(name).data;
  }

  /** Adds a column, and returns its values. */
  define(
    name: string,
    expression: string,
    parameters: Record<string, number> = {},
    units?: string,
  ): Float64Array {
    const operation = { expression, parameters, ...(units && { lgdo_attrs: { units } }) };
    const value = runOperation(parseOperation(name, operation), (read) => this.#value(read));
    this.#columns[name] = columnOfValue(value, this.#rows);
    this.operations.set(name, operation);
    return value.data;
  }

  /** Drops the events for which a boolean column is false. */
  keepWhere(name: string): void {
    const rows = rowsWhere(this.values(name), (flag) => flag !== 0);
    for (const column of Object.keys(this.#columns)) {
      const value = this.#value(column);
      this.#columns[column] = columnOfValue({ ...value, data: pick(value.data, rows) }, rows.length);
    }
    this.#rows = rows.length;
  }

  /** Runs a step that the calibration can do without. If it refuses, its reason is noted and its columns are dropped. */
  optional<T>(step: string, action: () => T): T | undefined {
    const before = this.operations.size;
    try {
      return action();
    } catch (error) {
      if (!(error instanceof HpgeError)) throw error;
      for (const name of [...this.operations.keys()].slice(before)) {
        this.operations.delete(name);
        delete this.#columns[name];
      }
      this.skipped[step] = error.problem;
      return undefined;
    }
  }
}
