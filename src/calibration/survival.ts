import { HpgeError } from "../core/errors.js";
import type { Estimate } from "../numerics/estimate.js";
import type { FittedLine } from "./energy.js";
import { binFinder } from "./histogram.js";
import { pick, rowsWhere } from "./rows.js";
import { KEV } from "./sources.js";

/** The share of events that pass a cut, in per cent. A place that has too few counts is absent. */
export interface Survival {
  /** The double-escape peak at 1592.5 keV, mostly of single-site events. */
  readonly dep?: Estimate;
  /** The line of Bi-212 beside it. */
  readonly bi1620?: Estimate;
  /** The single-escape peak at 2103.5 keV. */
  readonly sep?: Estimate;
  /** The full-energy peak at 2614.5 keV. */
  readonly fep?: Estimate;
  /** The continuum within 2 FWHM of 2039 keV. */
  readonly qbb?: Estimate;
}

/** Events with weights, which subtract the background from any sum over them. */
export interface Sample {
  readonly rows: Int32Array;
  readonly weights: Float64Array;
}

/** The events of each place whose survival is measured. */
export type Samples = Partial<Record<keyof Survival, Sample>>;

/** With fewer events at Qββ, the binomial error of a survival near 50 % is above 16 points. */
const LEAST_CONTINUUM_EVENTS = 10;
/** With fewer counts in the double-escape peak, a cut at 90 % of them would rest on 3 events. */
const LEAST_DEP_COUNTS = 30;

/** `energies` and `fwhmAtQbb` are in keV. */
export function survivalSamples(
  energies: Float64Array,
  lines: readonly FittedLine[],
  fwhmAtQbb?: number,
): Samples {
  const samples: Samples = {};
  for (const place of ["dep", "bi1620", "sep", "fep"] as const) {
    const line = lines.find(({ energy }) => Math.abs(energy - KEV[place]) < 1);
    if (!line) continue;
    const binOf = binFinder(line.histogram.edges);
    const rows = rowsWhere(energies, (energy) => binOf(energy) >= 0);
    samples[place] = {
      rows,
      weights: pick(energies, rows).map((energy) => line.signalWeights[binOf(energy)]),
    };
  }
  const rows = rowsWhere(energies, (energy) => Math.abs(energy - KEV.qbb) < 2 * (fwhmAtQbb ?? 0));
  if (rows.length >= LEAST_CONTINUUM_EVENTS)
    samples.qbb = { rows, weights: new Float64Array(rows.length).fill(1) };
  return samples;
}

const totalOf = ({ weights }: Sample): number => weights.reduce((sum, weight) => sum + weight, 0);

/** The double-escape peak, if it has the counts to set a cut. */
export function needDep({ dep }: Samples): Sample {
  if (dep && totalOf(dep) >= LEAST_DEP_COUNTS) return dep;
  throw new HpgeError(`it needs a fitted double-escape peak with ${LEAST_DEP_COUNTS} counts`);
}

/** ε = Σw·pass/Σw, with the variance Σw²(pass − ε)²/(Σw)². With equal weights that is the binomial one. */
function survivalOf(sample: Sample, passes: Float64Array): Estimate {
  const { rows, weights } = sample;
  const total = totalOf(sample);
  const share = weights.reduce((sum, weight, i) => sum + weight * passes[rows[i]], 0) / total;
  const squares = weights.reduce((sum, weight, i) => sum + (weight * (passes[rows[i]] - share)) ** 2, 0);
  // If all events pass, or none, the error is still that of one event.
  return { val: 100 * Math.min(1, Math.max(0, share)), unc: (100 * Math.sqrt(Math.max(1, squares))) / total };
}

/** `passes` is 1 for each event that passes the cut, and 0 for the others. */
export function survivalUnder(samples: Samples, passes: Float64Array): Survival {
  return Object.fromEntries(
    Object.entries(samples).map(([place, sample]) => [place, survivalOf(sample, passes)]),
  );
}

/**
 * The value above which `share` of a sample lies. Negative weights can make the sum cross that share
 * several times; the middle crossing is taken. NaN counts as lowest, since it fails every cut.
 * Undefined if no cut keeps that much.
 */
export function cutKeeping(sample: Sample, values: Float64Array, share: number): number | undefined {
  const events = Array.from(sample.rows, (row, i) => ({ value: values[row], weight: sample.weights[i] }))
    .filter(({ value }) => Number.isFinite(value))
    .sort((a, b) => b.value - a.value);
  const wanted = share * totalOf(sample);
  const crossings: number[] = [];
  let kept = 0;
  for (const [i, { value, weight }] of events.entries()) {
    if (kept < wanted !== kept + weight < wanted) {
      // The cut falls on the side of this event that leaves the sum nearer to the share.
      const isKept = Math.abs(kept + weight - wanted) < Math.abs(kept - wanted);
      crossings.push((value + (events[isKept ? i + 1 : i - 1]?.value ?? value)) / 2);
    }
    kept += weight;
  }
  return crossings.at(crossings.length >> 1);
}
