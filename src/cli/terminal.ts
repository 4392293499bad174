import { setImmediate } from "node:timers/promises";
import type { Observer, Progress } from "../core/observer.js";

// Progress is shown only for work that takes longer than this. A terminal gets one line that is redrawn, and a log
// file gets a new line every two seconds.
const SILENT_MS = 500;
const REDRAW_MS = process.stderr.isTTY ? 100 : 2000;

interface Task {
  readonly startedAt: number;
  readonly doneAtStart: number;
  shownAt?: number;
}

const tasks = new Map<string, Task>();
let lineIsOpen = false;

/** Removes a progress line, so that other text starts on a clean one. */
export function clearProgress(): void {
  if (lineIsOpen) process.stderr.write("\r\x1b[K");
  lineIsOpen = false;
}

/** Prints a result on standard output. */
export function print(text: string): void {
  clearProgress();
  process.stdout.write(`${text}\n`);
}

/** Prints results no faster than they are read, and stops when the reader closes the pipe. */
export async function printAll(texts: Iterable<string>): Promise<void> {
  clearProgress();
  for (const text of texts) {
    const failure = await new Promise((resolve) => process.stdout.write(`${text}\n`, resolve));
    if (failure) return;
    // A write to a file calls back without a turn of the event loop, which Ctrl-C needs.
    await setImmediate();
  }
}

/** Prints a remark on standard error. */
export function note(text: string): void {
  clearProgress();
  process.stderr.write(`${text}\n`);
}

/** Such as "1 event" or "2 events". */
export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;

function duration(seconds: number): string {
  if (seconds < 90) return `${Math.ceil(seconds)} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

function describeProgress({ task, done, total, unit }: Progress, perSecond: number): string {
  const rate = `${perSecond < 10 ? perSecond.toFixed(1) : Math.round(perSecond)} ${unit}/s`;
  if (total === undefined) return `${task}: ${done} ${unit}, ${rate}`;
  const left = done < total && perSecond > 0 ? `, ${duration((total - done) / perSecond)} left` : "";
  return `${task}: ${done}/${total} ${unit}, ${rate}${left}`;
}

function showProgress(progress: Progress): void {
  const now = performance.now();
  const task = tasks.get(progress.task) ?? { startedAt: now, doneAtStart: progress.done };
  const finished = progress.done === progress.total;
  if (finished) tasks.delete(progress.task);
  else tasks.set(progress.task, task);
  const due =
    task.shownAt === undefined
      ? now - task.startedAt > SILENT_MS
      : finished || now - task.shownAt > REDRAW_MS;
  if (!due) return;
  task.shownAt = now;
  const line = describeProgress(
    progress,
    (1000 * (progress.done - task.doneAtStart)) / (now - task.startedAt),
  );
  if (finished || !process.stderr.isTTY) {
    note(line);
  } else {
    process.stderr.write(`\r\x1b[K${line}`);
    lineIsOpen = true;
  }
}

/** Spread this into a library call's options to show its warnings and progress. */
export const terminal: Required<Observer> = {
  onWarning: (message) => note(`warning: ${message}`),
  onProgress: showProgress,
};
