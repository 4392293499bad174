import { Random } from "../../../src/core/random.js";

export const PERIOD = 16;
export const SAMPLES = 8192;

/** A charge that arrives evenly from `start` for `duration` ns. */
export interface Ramp {
  start: number;
  duration: number;
  height: number;
}

export interface Electronics {
  tau?: number;
  baseline?: number;
  /** Sigma of the independent noise on each sample. */
  white?: number;
  /** Sigma of the charge that the leakage current adds in each sample. */
  leakage?: number;
  samples?: number;
}

/** Waveforms with a known truth, from a preamplifier whose output decays exactly exponentially. */
export function synthesize(events: Ramp[][], electronics: Electronics = {}) {
  const { tau = 4e5, baseline = 15_000, white = 0, leakage = 0, samples = SAMPLES } = electronics;
  const random = new Random(11);
  const decay = Math.exp(-PERIOD / tau);
  const values = new Float64Array(events.length * samples);
  for (const [row, ramps] of events.entries()) {
    let voltage = 0;
    let collected = 0;
    for (let i = 0; i < samples; i++) {
      let charge = 0;
      for (const { start, duration, height } of ramps) {
        charge += height * Math.min(Math.max((i * PERIOD - start) / duration, 0), 1);
      }
      voltage = decay * voltage + charge - collected + (leakage && random.normal(0, leakage));
      collected = charge;
      values[row * samples + i] = baseline + voltage + (white && random.normal(0, white));
    }
  }
  return { values, samples, period: PERIOD };
}

export const digitise = (waveforms: ReturnType<typeof synthesize>, most = 65_535) => ({
  ...waveforms,
  values: new Uint16Array(waveforms.values.map((value) => Math.min(Math.round(value), most))),
});

/** The digitiser's compression: sums of eight samples, and the edge at the full rate. */
export function compress({ values, samples }: { values: ArrayLike<number>; samples: number }) {
  const rows = values.length / samples;
  const [first, kept] = [2625, 1400];
  const sums = new Float64Array(values.length / 8);
  for (let i = 0; i < values.length; i++) sums[i >> 3] += values[i];
  const edges = Float64Array.from(
    { length: rows * kept },
    (_, i) => values[Math.floor(i / kept) * samples + first + (i % kept)],
  );
  return {
    presummed: { values: sums, samples: samples / 8, period: 8 * PERIOD },
    windowed: { values: edges, samples: kept, period: PERIOD, start: first * PERIOD },
  };
}
