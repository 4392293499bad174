import { constants } from "node:os";
import { clearProgress } from "./terminal.js";

const SIGNALS = ["SIGHUP", "SIGINT", "SIGTERM"] as const;

/** Leaving through `exit` stops the workers and removes unfinished outputs. */
function leave(signal: NodeJS.Signals): void {
  clearProgress();
  process.exit(128 + constants.signals[signal]);
}

/**
 * Catches signals from the moment that something needs cleaning up at exit. Until then they keep their
 * default action, which unlike a handler ends even a long calculation at once.
 */
export function cleanUpOnSignals(): void {
  process.on("newListener", (event) => {
    if (event !== "exit") return;
    for (const signal of SIGNALS) if (process.listenerCount(signal) === 0) process.on(signal, leave);
  });
}
