import { csvLine } from "../../core/csv.js";
import { type Stored, StoredColumn } from "../../lh5/stored/stored.js";
import { csvHeader, csvRow, tableLines, valueLines } from "./text.js";
import { flatCells, plainRows, plainValue, toJson } from "./values.js";

export interface ShowOptions {
  readonly format: "table" | "json" | "csv";
  readonly start?: number;
  /** Default: a few for a table, all otherwise. */
  readonly count?: number;
  readonly fields?: readonly string[];
}

const ROWS_IN_A_TABLE = 10;
/** A 2-byte sample takes roughly 32 times its size as a JavaScript number, its string and its place in a line. */
const BLOCK_DIVISOR = 32;

/** An object's contents as text, in pieces that are whole lines. */
export function* showObject(stored: Stored, options: ShowOptions): Generator<string> {
  const { format, start = 0, count = format === "table" ? ROWS_IN_A_TABLE : undefined, fields } = options;
  const selection = { start, count, fields };
  if (!(stored instanceof StoredColumn)) {
    const value = plainValue(stored.read(selection));
    if (format === "csv")
      yield `${csvLine(flatCells(value).map(([name]) => name || "value"))}\n${csvRow(value)}`;
    else yield format === "json" ? toJson(value) : valueLines(value, stored.path).join("\n");
    return;
  }
  const empty = stored.buffer(selection);
  const blocks = stored.blocks({
    ...selection,
    rows: Math.ceil(stored.blockRows(selection) / BLOCK_DIVISOR),
  });
  if (format === "table") {
    const lines = tableLines(empty, blocks, stored.path, start);
    yield lines.join("\n");
    if (lines.length - 1 < stored.length) yield `(${lines.length - 1} of ${stored.length} rows)`;
  } else if (format === "csv") {
    yield csvHeader(empty, stored.path);
    for (const block of blocks) yield plainRows(block).map(csvRow).join("\n");
  } else {
    let pending = "[";
    for (const block of blocks) {
      yield pending === "[" ? pending : `${pending},`;
      pending = plainRows(block).map(toJson).join(",\n");
    }
    yield pending === "[" ? "[]" : `${pending}\n]`;
  }
}
