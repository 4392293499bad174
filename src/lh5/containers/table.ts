import { HpgeError, within } from "../../core/errors.js";
import { Column, checkCount } from "./column.js";
import type { Elements, NumberArray } from "./elements.js";
import type { Described, Kind } from "./lgdo.js";
import { NdArray } from "./nd-array.js";
import { checkFieldName, type Members, memberOf, pairsOf } from "./struct.js";

/**
 * Named columns of one length. A typed or plain array becomes an `NdArray`.
 *
 * ```ts
 * const hits = new Table({ channel: new Uint16Array([3, 7]), energy: new NdArray([583.2, 2614.5], { units: "keV" }) });
 * hits.append({ channel: 3, energy: 1460.8 });
 * hits.numbers("energy");
 * ```
 */
export class Table extends Column {
  readonly #fields = new Map<string, Column>();

  constructor(columns: Members<Column | Elements | number[]> = {}, options: Described = {}) {
    super(options);
    for (const [name, column] of pairsOf(columns)) this.set(name, column);
  }

  get datatype(): string {
    return `table{${[...this.#fields.keys()].join(",")}}`;
  }

  get fields(): ReadonlyMap<string, Column> {
    return this.#fields;
  }

  get length(): number {
    return this.#fields.values().next().value?.length ?? 0;
  }

  get capacity(): number {
    const capacities = [...this.#fields.values()].map((column) => column.capacity);
    return capacities.length === 0 ? 0 : Math.min(...capacities);
  }

  /** A column; refuses a missing one, or one that is not of the class given. */
  get<T = Column>(name: string, kind?: Kind<T>): T {
    return memberOf(this.#fields, name, kind);
  }

  /** A numeric column's values; see `NdArray.numbers`. */
  numbers(name: string): NumberArray {
    const column = this.get(name, NdArray);
    return within({ field: name }, () => column.numbers());
  }

  /** Adds or replaces a column, which must be as long as the others. */
  set(name: string, values: Column | Elements | number[]): void {
    checkFieldName(name);
    const bare = Array.isArray(values) || ArrayBuffer.isView(values);
    const column = bare ? new NdArray(values) : values;
    if (!(column instanceof Column)) throw new HpgeError("a column must have rows", { field: name });
    const alone = this.#fields.size === (this.#fields.has(name) ? 1 : 0);
    if (!alone) checkColumnLength(name, column.length, this.length);
    this.#fields.set(name, column);
  }

  delete(name: string): boolean {
    return this.#fields.delete(name);
  }

  reserve(rows: number): void {
    for (const column of this.#fields.values()) column.reserve(rows);
  }

  trim(): void {
    for (const column of this.#fields.values()) column.trim();
  }

  resize(rows: number): void {
    for (const column of this.#fields.values()) column.resize(rows);
  }

  row(index: number): Record<string, unknown> {
    checkCount(index, "the row", this.length - 1);
    return Object.fromEntries([...this.#fields].map(([name, column]) => [name, column.row(index)]));
  }

  slice(start: number, stop: number = this.length): Table {
    this.checkRange(start, stop);
    return this.#mapped((column) => column.slice(start, stop));
  }

  #mapped(change: (column: Column, name: string) => Column): Table {
    const columns = [...this.#fields].map(
      ([name, column]) => [name, within({ field: name }, () => change(column, name))] as const,
    );
    return this.withColumns(columns);
  }

  /** @internal A table of this class and attributes. */
  protected withColumns(columns: (readonly [string, Column])[]): Table {
    return new Table(columns, { attrs: this.attrs });
  }

  /** @internal */
  fromRow(row: unknown): Table {
    const cells = Object(row) as Record<string, unknown>;
    checkSameColumns(Object.keys(cells), [...this.#fields.keys()]);
    return this.#mapped((column, name) => column.fromRow(cells[name]));
  }

  /** @internal */
  conform(rows: Column): Table {
    const table = rows.as(Table);
    checkSameColumns([...table.fields.keys()], [...this.#fields.keys()]);
    return this.#mapped((column, name) => column.conform(table.get(name)));
  }

  /** @internal */
  place(index: number, rows: Table): void {
    for (const [name, column] of this.#fields) column.place(index, rows.get(name));
  }
}

export function checkColumnLength(name: string, rows: number, tableRows: number): void {
  if (rows !== tableRows)
    throw new HpgeError(`column "${name}" has ${rows} rows, but the table has ${tableRows}`);
}

export function checkSameColumns(given: readonly string[], held: readonly string[]): void {
  const lacking = held.find((name) => !given.includes(name));
  if (lacking !== undefined) throw new HpgeError(`the new rows lack the column "${lacking}"`);
  const extra = given.find((name) => !held.includes(name));
  if (extra !== undefined) throw new HpgeError(`the new rows have a column "${extra}" that the table lacks`);
}
