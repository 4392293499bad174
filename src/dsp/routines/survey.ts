import type { Observer } from "../../core/observer.js";
import { NS_PER_US } from "./outputs.js";
import { coreOf, isOutlier, quantile } from "./robust.js";
import type { FullSettings } from "./settings.js";
import type { DecayTimeColumns } from "./uncorrected.js";

// A pulse stands this many baseline sigmas high.
const PULSE_SIGMAS = 20;
// Waveforms without decay get this decay time, which changes no digit of them.
const LONGEST_TAU = 1e12;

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

/** The decay time for the pole-zero correction, from the higher half of the pulses; NaN without one. */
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

/** When the middle of the edge comes in most waveforms, in ns; NaN if few of them have a pulse. */
export function usualEdgeTime({ e_max, e_min, noise, t50 }: DecayTimeColumns): number {
  // A pulse inside the baseline window would spoil both e_max and blsigma.
  const times = t50.filter((_, row) => e_max[row] - e_min[row] > 2 * PULSE_SIGMAS * noise[row]);
  return 2 * times.length > t50.length ? NS_PER_US * quantile(times, 0.5) : Number.NaN;
}

/** Warns where the windows miss the pulses, since every number would then be wrong. */
export function checkWindows(
  survey: DecayTimeColumns,
  settings: FullSettings,
  { onWarning }: Observer,
): void {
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
