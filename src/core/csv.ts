type Cell = string | number | bigint | boolean | null | undefined;

function csvCell(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  // Spreadsheets run text that starts like a formula.
  const text = /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",;\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** One line of CSV, without its line end. Text stays text; pass numbers as numbers. */
export function csvLine(cells: readonly Cell[]): string {
  return cells.map(csvCell).join(",");
}

/** Records with the same keys as CSV, under a header. */
export function csvTable(rows: readonly Readonly<Record<string, Cell>>[]): string {
  return [Object.keys(rows[0]), ...rows.map(Object.values)].map((cells) => csvLine(cells)).join("\n");
}
