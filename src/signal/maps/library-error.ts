import { HpgeError } from "../../core/errors.js";
import type { Field } from "../../field/field.js";
import { samplePoints } from "../../geometry/sampling.js";
import { singleSites } from "../deposit-block.js";
import type { DriftOptions } from "../settings.js";
import { type WaveformBlock, waveformSimulator } from "../waveforms.js";
import { levelTable, nodesAround } from "./levels.js";
import { LEAST_SIGNAL, type PulseLibrary } from "./library.js";

/** The median, and the value that 95 % of the points stay below. */
export interface ErrorSpread {
  readonly median: number;
  readonly percentile95: number;
}

/** How pulses from a library differ from directly drifted ones. */
export interface LibraryError {
  /** Of the time to 90 %, in ns. */
  readonly driftTime: ErrorSpread;
  /** Of the steepest rise within 100 ns, which A/E measures, as a fraction. */
  readonly current: ErrorSpread;
  /** The share of the points that give a signal, but for which the library has no complete pulse. */
  readonly missing: number;
}

/** 20 of them lie above the 95th percentile. */
const POINTS = 400;
/** ns, as the digitiser samples the charge. */
const PERIOD = 4;
const CURRENT_SAMPLES = 100 / PERIOD;

function spreadOf(errors: number[]): ErrorSpread {
  const sorted = Float64Array.from(errors, Math.abs).sort();
  return {
    median: sorted[Math.floor(0.5 * sorted.length)],
    percentile95: sorted[Math.floor(0.95 * sorted.length)],
  };
}

function steepest(values: ArrayLike<number>, first: number, samples: number): number {
  let most = 0;
  for (let i = 0; i < samples; i++) {
    most = Math.max(
      most,
      values[first + i] - (i < CURRENT_SAMPLES ? 0 : values[first + i - CURRENT_SAMPLES]),
    );
  }
  return most;
}

/**
 * Measures a library's error at 400 random points of the crystal.
 *
 * ```ts
 * import { loadDetector } from "hpge";
 * import { solveField } from "hpge/field";
 * import { libraryError, pulseLibrary } from "hpge/signal";
 * const field = await solveField(await loadDetector("example:icpc"));
 * console.log(libraryError(field, pulseLibrary(field, { spacing: 2 })).driftTime.median, "ns");
 * ```
 */
export function libraryError(field: Field, library: PulseLibrary, options: DriftOptions = {}): LibraryError {
  const { drift, temperature, surfaceFactor } = options;
  const samples = Math.ceil((library.samples * library.period) / PERIOD) + 2;
  const common = { drift, temperature, surfaceFactor, ideal: true, period: PERIOD, samples };
  const block = singleSites(samplePoints(field.detector, POINTS, { seed: 1 }), 1);
  const direct = waveformSimulator(field, common).simulate(block);
  const table = levelTable(field.detector, library);
  const { x, y, z, energy } = block;
  const live = [...energy.keys()].filter((event) => direct.truth.collected_energy[event] > LEAST_SIGNAL);
  const compared = live.filter(
    (event) =>
      !Number.isNaN(direct.truth.drift_time[event]) &&
      nodesAround(table, Math.hypot(x[event], y[event]), z[event]).length > 0,
  );
  if (compared.length === 0) {
    throw new HpgeError("the library has no complete pulse", {
      field: "library",
      remedy: "Make it with more samples, at a bias that depletes the detector.",
    });
  }
  energy.fill(0);
  for (const event of compared) energy[event] = 1;
  const interpolated = waveformSimulator(field, { ...common, library }).simulate(block);
  const current = ({ values }: WaveformBlock, event: number): number =>
    steepest(values, event * samples, samples);
  return {
    driftTime: spreadOf(
      compared.map((event) => interpolated.truth.drift_time[event] - direct.truth.drift_time[event]),
    ),
    current: spreadOf(compared.map((event) => current(interpolated, event) / current(direct, event) - 1)),
    missing: 1 - compared.length / live.length,
  };
}
