// Looks at the first rows of a table: measures the decay time, and warns of settings that do not suit the pulses.

import type { Observer } from "../../core/observer.js";
import type { Block, BlockProcessor } from "../block.js";
import { wholeNumbers } from "../filters/least-squares.js";
import { ROUTINE_SAMPLE_ROWS } from "./names.js";
import { NS_PER_US } from "./outputs.js";
import { processorFor } from "./processor.js";
import { mergeSettings } from "./read-settings.js";
import { coreOf, isOutlier, quantile } from "./robust.js";
import type { FullSettings } from "./settings.js";
import { type SipmColumns, sipm } from "./sipm.js";
import { plainColumns, takeRows } from "./tables.js";
import { type DecayTimeColumns, decayTime } from "./uncorrected.js";

// A pulse is at least this many standard deviations of the baseline high. On three measured files, 10 or 40 changes
// the decay time by at most 0.3 %.
const PULSE_SIGMAS = 20;
// Waveforms without decay get this decay time, in ns, with which the correction changes nothing.
const LONGEST_TAU = 1e12;
// A given decay time gets a warning if at least this many pulses differ from it by this factor. The median of 5
// withstands 2 piled-up pulses. A second decay changes the measured time by a few per cent, and a wrong unit by a
// factor of 1000.
const LEAST_TAU_PULSES = 5;
const TAU_MISMATCH = 1.5;
// A check tries this many rows. A column that is NaN for a third of all pulses is then reported as empty in 1 of 6600
// files (3^8), and the median of the noise withstands 3 odd rows.
const TRIAL_ROWS = 8;
// The least share of a SiPM's noise that its bounded sigma should show. A threshold of 3 such sigmas is then 1.8 true
// ones, which 3.6 % of all samples exceed.
const LEAST_NOISE_SEEN = 0.6;

/** What the first rows look like. */
export function surveyOf(sample: Block, settings: FullSettings): DecayTimeColumns {
  const first = takeRows(sample, wholeNumbers(0, Math.min(sample.rows, ROUTINE_SAMPLE_ROWS) - 1));
  return plainColumns(processorFor(decayTime, sample, settings).process(first));
}

/** The rows whose baseline looks like most others: no earlier pulse and no burst of noise. */
export function quietRows({ blsigma, blslope }: DecayTimeColumns): number[] {
  const [noise, slope] = [coreOf(blsigma), coreOf(blslope)];
  const rows = [...blsigma.keys()].filter((row) => Number.isFinite(blsigma[row]));
  return rows.filter((row) => !isOutlier(blsigma[row], noise) && !isOutlier(blslope[row], slope));
}

/** The quiet rows with a whole pulse after the baseline window and before the tail window. */
export function pulseRows(survey: DecayTimeColumns, { bl_window, tail_window }: FullSettings): number[] {
  const { e_max, blsigma, n_sat_high, t50 } = survey;
  return quietRows(survey).filter((row) => {
    const time = t50[row] * NS_PER_US;
    const isInPlace = time > bl_window.max && time < tail_window.min;
    return isInPlace && e_max[row] > PULSE_SIGMAS * blsigma[row] && n_sat_high[row] === 0;
  });
}

/** The decay time in ns for the pole-zero correction, from the higher half of the pulses; NaN without one. */
export function measuredTau(survey: DecayTimeColumns, settings: FullSettings, period: number): number {
  const rows = pulseRows(survey, settings).filter((row) => survey.tail_τ[row] !== 0);
  const middle = quantile(
    rows.map((row) => survey.e_max[row]),
    0.5,
  );
  const rates = rows
    .filter((row) => survey.e_max[row] >= middle)
    .map((row) => 1 / (NS_PER_US * survey.tail_τ[row]));
  const rate = Math.max(quantile(rates, 0.5), 1 / LONGEST_TAU);
  // The correction undoes a fall by tau / (tau + period) a sample.
  return Math.round(period / Math.expm1(period * rate));
}

/** Warns of a given decay time that is far from that of the pulses: a wrong unit, or another detector's. */
export function checkTau(given: number, measured: number, pulses: number, { onWarning }: Observer): void {
  if (pulses < LEAST_TAU_PULSES || !(Math.abs(Math.log(given / measured)) > Math.log(TAU_MISMATCH))) return;
  onWarning?.(`tau is ${tauText(given)}, but the first pulses decay with ${tauText(measured)}`);
}

/** A decay time in ns, as text in µs. */
export function tauText(tau: number): string {
  return `${Number((tau / NS_PER_US).toPrecision(4))} us`;
}

/** When the middle of the edge comes, in ns, in each waveform that has a pulse. */
export function edgeTimes({ e_max, e_min, noise, t50 }: DecayTimeColumns): Float64Array {
  // A pulse inside the baseline window would distort both e_max and blsigma.
  const times = t50.filter((_, row) => e_max[row] - e_min[row] > 2 * PULSE_SIGMAS * noise[row]);
  return times.map((time) => NS_PER_US * time);
}

/** When the middle of the edge comes in most waveforms, in ns; NaN if few of them have a pulse. */
export function usualEdgeTime(survey: DecayTimeColumns): number {
  const times = edgeTimes(survey);
  return 2 * times.length > survey.t50.length ? quantile(times, 0.5) : Number.NaN;
}

/** Tries a routine on some clean pulses, and warns of the columns that hold no number for any of them. */
export function checkColumns(
  processor: BlockProcessor,
  sample: Block,
  pulses: number[],
  { onWarning }: Observer,
): void {
  if (!onWarning || pulses.length === 0) return;
  const { columns } = processor.process(takeRows(sample, pulses.slice(0, TRIAL_ROWS)));
  const empty = Object.keys(columns).filter((name) =>
    (columns[name].values as Float64Array).every(Number.isNaN),
  );
  if (empty.length === 0) return;
  onWarning(
    `the first pulses give only NaN for ${empty.join(", ")}: a filter or threshold does not suit these waveforms`,
  );
}

/** Warns where the windows miss the pulses or the range is too small, since every number would then be wrong. */
export function checkWindows(
  survey: DecayTimeColumns,
  settings: FullSettings,
  { onWarning }: Observer,
): void {
  if (quantile(survey.n_sat_high, 0.5) > 0) {
    onWarning?.(
      `most waveforms are saturated for ${settings.fc_bit_depth} bits: check fc_bit_depth in the routine's settings`,
    );
  }
  const time = usualEdgeTime(survey);
  const misplaced = Object.entries({
    bl_window: time <= settings.bl_window.max,
    current_window: time < settings.current_window.min || time > settings.current_window.max,
    tail_window: time >= settings.tail_window.min,
  }).filter(([, isWrong]) => isWrong);
  if (misplaced.length === 0) return;
  const names = misplaced.map(([name]) => name).join(" and ");
  onWarning?.(
    `most pulses rise near ${(time / NS_PER_US).toFixed(1)} us: move ${names} in the routine's settings`,
  );
}

/** Warns where a SiPM's noise is much wider than the bounds it is measured in, so that it sets off triggers. */
export function checkNoiseBounds(sample: Block, settings: FullSettings, { onWarning }: Observer): void {
  if (!onWarning) return;
  const first = takeRows(sample, wholeNumbers(0, Math.min(sample.rows, TRIAL_ROWS) - 1));
  const open = { min_threshold: -1e300, max_threshold: 1e300 };
  const [bounded, whole] = [settings, mergeSettings(settings, { sipm: { sg: open, trap: open } })].map(
    (each) => plainColumns<SipmColumns>(processorFor(sipm, sample, each).process(first)),
  );
  for (const [search, column] of [
    ["sg", "threshold"],
    ["trap", "threshold_trap"],
  ] as const) {
    const [seen, noise] = [bounded, whole].map((columns) => quantile(columns[column], 0.5));
    if (!(seen < LEAST_NOISE_SEEN * noise)) continue;
    const sigmas = (settings.sipm[search].n_sigma_threshold * seen) / noise;
    onWarning(
      `the triggers of sipm.${search} lie only ${sigmas.toFixed(1)} sigmas high, as its min_threshold and max_threshold cut into the noise: set them near ±${Math.ceil(3 * noise)}`,
    );
  }
}
