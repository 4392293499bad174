import { HpgeError } from "../../core/errors.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import type { Observer } from "../../core/observer.js";
import { joinRows, pickRows, rowsByValue, type Steps, sliceRows } from "./steps.js";

/**
 * Rows that are gathered before events are formed; within so many, they may come in any order.
 * A quarter or four times as many change the time of the hit tier by 5 % at most.
 */
export const BLOCK_STEPS = 2 ** 16;

const PAGE_EVENTS = 2 ** 10;
// Numbers far apart, such as timestamps, take a page each. Forgetting them keeps the memory constant.
const MOST_PAGES = 2 ** 18;

/** The event numbers met so far, at one bit each. */
export class SeenEvents {
  readonly #pages = new Map<number, Int32Array>();

  /** Records an event, and tells whether it is new. */
  add(event: number): boolean {
    const key = Math.floor(event / PAGE_EVENTS);
    let page = this.#pages.get(key);
    if (!page) {
      if (this.#pages.size === MOST_PAGES) this.#pages.clear();
      page = new Int32Array(PAGE_EVENTS / 32);
      this.#pages.set(key, page);
    }
    const place = event - key * PAGE_EVENTS;
    const before = page[place >> 5];
    page[place >> 5] |= 1 << place;
    return page[place >> 5] !== before;
  }
}

function checkValues(steps: Steps, file: string): void {
  const { event, x, y, z, energy, time, detector } = steps;
  const refuse = (row: number, problem: string): HpgeError =>
    new HpgeError(problem, { file, field: `event ${event[row]}`, remedy: "Correct or remove the step." });
  for (let row = 0; row < event.length; row++) {
    if (detector && !Number.isSafeInteger(detector[row])) {
      throw refuse(row, "a detector's number must be a whole number");
    }
    if (!(Number.isSafeInteger(event[row]) && event[row] >= 0)) {
      throw refuse(row, "an event's number must be a whole number, from 0 up to 2^53 - 1");
    }
    if (energy[row] < 0) throw refuse(row, `a step has the negative energy ${energy[row]} keV`);
    if (!Number.isFinite(x[row] + y[row] + z[row] + energy[row] + time[row])) {
      throw refuse(row, "a step's position, energy or time is not a finite number");
    }
  }
}

function ascends(event: Float64Array): boolean {
  for (let row = 1; row < event.length; row++) if (event[row] < event[row - 1]) return false;
  return true;
}

/** Brings each event's rows together, in the order in which the events first appear. */
function gatherEvents(steps: Steps, onScattered: (event: number) => void): Steps {
  if (ascends(steps.event)) return steps;
  const groups = [...rowsByValue(steps.event)];
  const scattered = groups.find(([, rows]) => rows[rows.length - 1] - rows[0] >= rows.length);
  if (!scattered) return steps;
  onScattered(scattered[0]);
  return pickRows(
    steps,
    groups.flatMap(([, rows]) => rows),
  );
}

function checkEventsAreNew({ event }: Steps, seen: SeenEvents, file: string): void {
  for (let row = 0; row < event.length; row++) {
    if (event[row] === event[row - 1] || seen.add(event[row])) continue;
    throw new HpgeError("the steps of this event lie far apart in the file", {
      file,
      field: `event ${event[row]}`,
      remedy: "Sort the rows by event; if the file joins several runs, give their events distinct numbers.",
    });
  }
}

/** Checks rows, and cuts them into blocks in which each event is whole and its steps are together. */
export async function* wholeEvents(
  rows: AsyncIterable<Steps> | Iterable<Steps>,
  file: string,
  { onWarning }: Observer,
): AsyncGenerator<Steps> {
  const seen = new SeenEvents();
  let warned = false;
  const checked = (steps: Steps): Steps => {
    checkValues(steps, file);
    const gathered = gatherEvents(steps, (event) => {
      const remedy = "If the file joins several runs, give their events distinct numbers.";
      if (!warned)
        onWarning?.(`${file}: rows of event ${event} lie apart, and count as one event. ${remedy}`);
      warned = true;
    });
    checkEventsAreNew(gathered, seen, file);
    return gathered;
  };
  let held: Steps[] = [];
  let count = 0;
  for await (const part of rows) {
    held.push(part);
    count += part.event.length;
    if (count <= BLOCK_STEPS) continue;
    const steps = joinRows(held);
    const last = steps.event[count - 1];
    let cut = count - 1;
    while (cut > 0 && steps.event[cut - 1] === last) cut--;
    if (cut > 0) yield checked(sliceRows(steps, 0, cut));
    held = [sliceRows(steps, cut)];
    count -= cut;
    checkLimit(count, LIMITS.stepsPerEvent, "steps in one event", {
      file,
      field: `event ${last}`,
      remedy: "Check that the event column numbers the events.",
    });
  }
  if (count > 0) yield checked(joinRows(held));
}
