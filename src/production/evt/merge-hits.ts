import { checkLimit, LIMITS } from "../../core/limits.js";
import { joinRows, pickRows, sliceRows } from "../../jobs/deposits/steps.js";

/** Hits of several detectors, one a row. */
export interface HitRows {
  readonly event: Float64Array;
  /** ns, of the first step. */
  readonly time: Float64Array;
  /** keV, deposited. */
  readonly deposited: Float64Array;
  /** keV, after the dead layer. */
  readonly energy: Float64Array;
  readonly aoe: Float64Array;
  readonly correctedAoe: Float64Array;
  /** ns */
  readonly peakTime: Float64Array;
  /** The position of the detector's table in the list of tables. */
  readonly detector: Float64Array;
  /** The row in that table. */
  readonly row: Float64Array;
}

/** One detector's hits, read in pieces. */
export interface HitReader {
  readonly length: number;
  events(start: number, end: number): ArrayLike<number>;
  read(start: number, end: number): HitRows;
}

// These rows take about 9 MB. With a quarter as many the evt tier takes 1.5 times as long; four times as many are
// no faster.
const ROWS_HELD = 2 ** 17;
// The fewest rows that are read from a stretch at once, so that a file with very many stretches is not read row by
// row.
const FEWEST_ROWS = 64;

/** A stretch of a table in which the event numbers ascend. */
class Cursor {
  held: HitRows;
  readonly #reader: HitReader;
  readonly #end: number;
  #next: number;

  constructor(reader: HitReader, start: number, end: number) {
    this.#reader = reader;
    this.#next = start + 1;
    this.#end = end;
    this.held = reader.read(start, start + 1);
  }

  /** Reads until at least half of `rows` are held, and they belong to more than one event. */
  fill(rows: number): void {
    const needsMore = (event: Float64Array): boolean => event.length < rows / 2 || event[0] === event.at(-1);
    while (this.#next < this.#end && needsMore(this.held.event)) {
      const stop = Math.min(this.#next + rows, this.#end);
      this.held = joinRows([this.held, this.#reader.read(this.#next, stop)]);
      this.#next = stop;
    }
  }

  /** The first event of which rows may still be unread. */
  get firstIncomplete(): number {
    return this.#next < this.#end ? (this.held.event.at(-1) as number) : Infinity;
  }

  takeBefore(event: number): HitRows {
    let count = 0;
    while (count < this.held.event.length && this.held.event[count] < event) count++;
    const taken = sliceRows(this.held, 0, count);
    this.held = sliceRows(this.held, count);
    return taken;
  }
}

/** Where event numbers fall back, as they do between the threads of a merged remage file. */
function stretchStarts(reader: HitReader): number[] {
  const starts: number[] = [];
  let previous = Infinity;
  for (let start = 0; start < reader.length && starts.length <= LIMITS.hitStretches; start += ROWS_HELD) {
    const events = reader.events(start, Math.min(start + ROWS_HELD, reader.length));
    for (let row = 0; row < events.length; row++) {
      if (events[row] < previous) starts.push(start + row);
      previous = events[row];
    }
  }
  return starts;
}

function sortedByEvent(rows: HitRows): HitRows {
  const { event } = rows;
  // Each stretch is sorted already, which makes the merge sort of a plain array fast.
  const order = Array.from(event.keys()).sort((a, b) => event[a] - event[b]);
  return pickRows(rows, order);
}

/**
 * A k-way merge of all detectors' hits. It gives blocks of whole events, in order of their numbers, and
 * keeps about `held` rows in memory.
 */
export function* mergeHits(
  readers: readonly HitReader[],
  file: string,
  held: number = ROWS_HELD,
): Generator<HitRows> {
  const stretches = readers.flatMap((reader) =>
    stretchStarts(reader).map(
      (start, index, starts) => [reader, start, starts[index + 1] ?? reader.length] as const,
    ),
  );
  checkLimit(stretches.length, LIMITS.hitStretches, "stretches of ascending event numbers", {
    file,
    remedy: "Sort the steps by event before the hit tier.",
  });
  const rows = Math.max(FEWEST_ROWS, Math.floor(held / stretches.length));
  let cursors = stretches.map((stretch) => new Cursor(...stretch));
  while (cursors.length > 0) {
    let limit = Infinity;
    for (const cursor of cursors) {
      cursor.fill(rows);
      limit = Math.min(limit, cursor.firstIncomplete);
    }
    yield sortedByEvent(joinRows(cursors.map((cursor) => cursor.takeBefore(limit))));
    cursors = cursors.filter((cursor) => cursor.held.event.length > 0);
  }
}
