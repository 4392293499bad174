import type { Electronics } from "./settings.js";

/** The sums of `factor` neighbouring samples of each trace; a shorter rest is dropped. */
export function presummed(traces: Uint16Array, samples: number, factor: number): Uint32Array {
  const length = Math.floor(samples / factor);
  const sums = new Uint32Array((traces.length / samples) * length);
  for (let first = 0, out = 0; first < traces.length; first += samples) {
    for (let at = first; at < first + length * factor; out++) {
      let sum = 0;
      for (const end = at + factor; at < end; at++) sum += traces[at];
      sums[out] = sum;
    }
  }
  return sums;
}

/** The same part of each trace. */
export function windowed(
  traces: Uint16Array,
  samples: number,
  window: NonNullable<Electronics["window"]>,
): Uint16Array {
  const parts = new Uint16Array((traces.length / samples) * window.samples);
  for (let row = 0; row * samples < traces.length; row++) {
    const first = row * samples + window.start_in_samples;
    parts.set(traces.subarray(first, first + window.samples), row * window.samples);
  }
  return parts;
}
