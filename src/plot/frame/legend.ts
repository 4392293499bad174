import { DASHES, type LegendEntry } from "./layer.js";
import { element, INK, shortened, text, textWidth } from "./svg.js";

const SIZE = 12;
const ROW = 18;
const MARK = 20;
const GAP = 16;

function mark({ mark: kind, colour }: LegendEntry, x: number, y: number): string {
  if (kind === "dot")
    return element("circle", {
      cx: x + MARK / 2,
      cy: y,
      r: 3.5,
      fill: colour,
      stroke: INK,
      "stroke-width": 0.8,
    });
  if (kind === "area") {
    const edge = { stroke: INK, "stroke-width": 0.5 };
    return element("rect", { x, y: y - 5, width: MARK, height: 10, fill: colour, ...edge });
  }
  const dashes = kind === "dashed" ? DASHES : undefined;
  const style = { stroke: colour, "stroke-width": kind === "dashed" ? 1.5 : 2.2, "stroke-dasharray": dashes };
  return element("line", { x1: x, x2: x + MARK, y1: y, y2: y, ...style });
}

interface Row {
  readonly entries: [entry: LegendEntry, label: string, x: number][];
  width: number;
}

function wrapped(entries: readonly [LegendEntry, string][], room: number): Row[] {
  const rows: Row[] = [];
  for (const [entry, label] of entries) {
    const width = MARK + 6 + textWidth(label, SIZE);
    if ((rows.at(-1)?.width ?? Infinity) + GAP + width > room) rows.push({ entries: [], width: -GAP });
    const row = rows[rows.length - 1];
    row.entries.push([entry, label, row.width + GAP]);
    row.width += GAP + width;
  }
  return rows;
}

/** A legend in as few centred rows as fit, of about equal length. It stands below the frame, where it can cover no data. */
export function legendRows(
  entries: readonly LegendEntry[],
  pageWidth: number,
  centre: number,
  top: number,
): { markup: string; width: number; height: number } {
  const room = pageWidth - 2 * GAP;
  const labelled = [...new Map(entries.map((each) => [each.label, each])).values()].map(
    (entry): [LegendEntry, string] => [entry, shortened(entry.label, room - MARK - 6, SIZE)],
  );
  let rows = wrapped(labelled, room);
  for (let tried = room - GAP; rows.length > 1 && tried > 0; tried -= GAP) {
    const narrower = wrapped(labelled, tried);
    if (narrower.length > rows.length) break;
    rows = narrower;
  }
  const markup = rows.flatMap((row, index) => {
    const left = Math.max(GAP, Math.min(centre - row.width / 2, pageWidth - GAP - row.width));
    const y = top + (index + 0.5) * ROW;
    return row.entries.map(
      ([entry, label, x]) =>
        mark(entry, left + x, y) + text(left + x + MARK + 6, y + 4, label, { "font-size": SIZE }),
    );
  });
  return {
    markup: markup.join(""),
    width: Math.max(0, ...rows.map((row) => row.width + 2 * GAP + 0.01)),
    height: rows.length * ROW,
  };
}
