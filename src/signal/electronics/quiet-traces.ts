import type { Baselines } from "./digitiser.js";

const PARTS = 8;
/**
 * A trace is not quiet if the means of its parts lie further apart than this many times the noise within one. With
 * the default electronics, that drops pulses of 10 keV and keeps those of 5 keV.
 * On measured baselines from two test stands, tails included, it keeps 77 % and 95 %. A limit of 2 keeps 71 % and
 * 92 %, and a limit of 1 keeps 44 % and 88 %.
 */
const MOST_DRIFT = 4;

function meanAndDeviation(values: Float32Array): [number, number] {
  let sum = 0;
  for (const value of values) sum += value;
  let squares = 0;
  for (const value of values) squares += (value - sum / values.length) ** 2;
  return [sum / values.length, Math.sqrt(squares / values.length)];
}

function isQuiet(trace: Float32Array): boolean {
  const count = Math.max(1, Math.min(PARTS, Math.floor(trace.length / 32)));
  const bound = (part: number): number => Math.floor((part * trace.length) / count);
  const parts = Array.from({ length: count }, (_, part) =>
    meanAndDeviation(trace.subarray(bound(part), bound(part + 1))),
  );
  const means = parts.map(([mean]) => mean);
  return Math.max(...means) - Math.min(...means) <= MOST_DRIFT * Math.min(...parts.map(([, noise]) => noise));
}

/** Those of some measured traces that hold no pulse, each with its mean taken off. */
export function quietTraces(measured: ArrayLike<number>, samples: number): Baselines {
  const values = new Float32Array(measured);
  let kept = 0;
  for (let first = 0; first < values.length; first += samples) {
    const trace = values.subarray(first, first + samples);
    if (!isQuiet(trace)) continue;
    const [mean] = meanAndDeviation(trace);
    for (const value of trace) values[kept++] = value - mean;
  }
  return { values: values.subarray(0, kept), samples };
}
