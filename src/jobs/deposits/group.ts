import { pickRows } from "./steps.js";

/** ns. remage and reboost start a new hit after this gap. */
export const DEFAULT_TIME_WINDOW = 10_000;

// Events with more steps than this are sorted by the library, the others by insertion. On random times
// insertion is twice as fast for 24 steps, equal for 96, and 1.5 times slower for 192.
const SHORT_EVENT = 48;

interface Timed {
  readonly event: Float64Array;
  readonly time: Float64Array;
}

/** Rows in groups: group `i` holds the rows from `offsets[i]` up to `offsets[i + 1]`. */
export interface Grouped<Rows> {
  readonly rows: Rows;
  readonly offsets: Uint32Array;
}

/** A stable sort of a stretch of `order` by time. */
function sortByTime(order: Uint32Array, start: number, end: number, time: Float64Array): void {
  if (end - start > SHORT_EVENT) {
    order.subarray(start, end).sort((a, b) => time[a] - time[b] || a - b);
    return;
  }
  for (let row = start + 1; row < end; row++) {
    let place = row;
    for (; place > start && time[order[place - 1]] > time[row]; place--) order[place] = order[place - 1];
    order[place] = row;
  }
}

/**
 * Sorts each event's rows by time, and starts a group at each event and after each gap of more than
 * `window` ns since the previous row. The rows of an event must be together.
 */
export function groupByTime<Rows extends Timed & { [Name in keyof Rows]: Float64Array | undefined }>(
  rows: Rows,
  window: number,
): Grouped<Rows> {
  const { event, time } = rows;
  const count = event.length;
  const order = new Uint32Array(count);
  const offsets = new Uint32Array(count + 1);
  let groups = 0;
  let moved = false;
  for (let start = 0, end = 1; start < count; start = end++) {
    let sorted = true;
    order[start] = start;
    for (; end < count && event[end] === event[start]; end++) {
      order[end] = end;
      if (time[end] < time[end - 1]) sorted = false;
    }
    if (!sorted) sortByTime(order, start, end, time);
    moved ||= !sorted;
    for (let row = start + 1; row < end; row++) {
      if (time[order[row]] - time[order[row - 1]] > window) offsets[++groups] = row;
    }
    offsets[++groups] = end;
  }
  return { rows: moved ? pickRows(rows, order) : rows, offsets: offsets.slice(0, groups + 1) };
}
