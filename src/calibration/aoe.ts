import { min } from "d3-array";
import { HpgeError } from "../core/errors.js";
import { type Estimate, scaled } from "../numerics/estimate.js";
import { type Band, fitBand, LEAST_CONTINUUM_EVENTS, sigmaTerms } from "./aoe-band.js";
import { COLUMNS } from "./columns.js";
import { widthAt } from "./curves.js";
import type { CalibratedEnergy } from "./energy.js";
import type { EventTable } from "./event-table.js";
import { isPoor } from "./goodness.js";
import { fitRidge, isSignificant } from "./robust.js";
import { pick, rowsWhere, thinned } from "./rows.js";
import { type CalibrationSource, KEV } from "./sources.js";
import { cutKeeping, needDep, type Samples, type Survival, survivalUnder } from "./survival.js";

/** The calibration of A/E, the current's maximum over the energy. A/E is scaled to about 1 at 1150 keV. */
export interface AoeCalibration {
  readonly band: Band;
  /** The band's σ over its centre, at 1592.5 keV. */
  readonly widthAtDep: Estimate;
  /** The α of A/E·(1 + α·t), in 1/ns. Absent if no trend with the drift time t is seen. */
  readonly driftCorrection?: Estimate;
  /** The classifier above which 90 % of the double-escape peak lie. Absent if that peak has too few counts. */
  readonly lowCut?: number;
  /**
   * The 68 % confidence interval of the low cut, lower end first, with the survival under a cut at each end.
   * The errors of `survival` hold for the cut as it is set, and do not include this.
   */
  readonly lowCutInterval?: readonly { readonly cut: number; readonly survival: Survival }[];
  /** The classifier below which events pass the high cut. */
  readonly highCut: number;
  /** Under the low cut, and under both cuts. Empty without a low cut. */
  readonly survival: Survival;
  readonly twoSidedSurvival: Survival;
}

/** In keV: from where the band is narrow, to the Compton edge of the 2614.5 keV line. */
const CONTINUUM = { low: 900, high: 2350 };
/** In keV. */
const NORMALISED_AT = 1150;
/** The convention of GERDA and LEGEND. */
const DEP_ACCEPTANCE = 0.9;
/** In per cent. Beyond it the cut may be off by several σ, since the survival rises slowly above 90 %. */
const LARGEST_ACCEPTANCE_ERROR = 2;
/** In σ, as in pygama. */
const HIGH_CUT = 3;
/** With this many, the drift-time correction is known to about 1/√100,000 = 0.3 % of the band's width. */
const MOST_RIDGE_EVENTS = 100_000;

const centreAt = ({ centre: { parameters } }: Band, energy: number): number =>
  parameters[0] * energy + parameters[1];
const widthOver = (band: Band, energy: number): Estimate =>
  scaled(widthAt(band.sigma, sigmaTerms(energy)), 1 / centreAt(band, energy));

/** The events of the continuum that lie at least `margin` keV from each of `peaks`, in keV. */
function continuumRows(energies: Float64Array, peaks: readonly number[], margin: number): Int32Array {
  const { low, high } = CONTINUUM;
  const isFree = Uint8Array.from({ length: high }, (_, kev) =>
    Number(kev >= low && peaks.every((peak) => Math.abs(kev + 0.5 - peak) > margin)),
  );
  const rows = rowsWhere(
    energies,
    (energy) => energy < high && energy >= low && isFree[Math.floor(energy)] === 1,
  );
  if (rows.length >= LEAST_CONTINUUM_EVENTS) return rows;
  throw new HpgeError(
    `it needs ${LEAST_CONTINUUM_EVENTS} events from ${low} to ${high} keV, and there are ${rows.length}`,
  );
}

/** A cloud spreads as it drifts, which lowers its current. Defines `AoE_DTcorr`, in which the band is level again. */
function correctDriftTime(
  table: EventTable,
  rows: Int32Array,
  relative: Float64Array,
  width: number,
): Estimate {
  const driftTime = table.need(COLUMNS.driftTime);
  const [times, values] = [pick(table.values(driftTime), rows), relative].map((all) =>
    thinned(all, MOST_RIDGE_EVENTS),
  );
  // The kernel is narrow, because multi-site events lie close below the band. On a seeded run, half or twice
  // this width makes the slope's error 20 or 30 % larger.
  const ridge = fitRidge(times, values, 1, 1.5 * width);
  if (!ridge || !isSignificant(ridge.slope)) throw new HpgeError(`A/E shows no trend with ${driftTime}`);
  const alpha = scaled(ridge.slope, -1 / ridge.intercept);
  table.define("AoE_DTcorr", `AoE_Timecorr*(1 + alpha*${driftTime})`, { alpha: alpha.val });
  return alpha;
}

function setLowCut(table: EventTable, samples: Samples, classifier: Float64Array): Partial<AoeCalibration> {
  const dep = needDep(samples);
  const lowCut = cutKeeping(dep, classifier, DEP_ACCEPTANCE);
  if (lowCut === undefined)
    throw new HpgeError(`no cut keeps ${100 * DEP_ACCEPTANCE} % of the double-escape peak`);
  const survival = survivalUnder(samples, table.define("AoE_Low_Cut", "AoE_Classifier > a", { a: lowCut }));
  const passesBoth = table.define("AoE_Double_Sided_Cut", "AoE_Low_Cut & AoE_High_Side_Cut");
  // Woodruff's interval of a quantile (1952): the cuts that keep one standard error more, and less.
  const error = survival.dep?.unc ?? 0;
  const lowCutInterval = [error, -error].map((change) => {
    const cut =
      cutKeeping(dep, classifier, DEP_ACCEPTANCE + change / 100) ??
      (min(pick(classifier, dep.rows).filter(Number.isFinite)) as number);
    const passes = classifier.map((value) => Number(value > cut));
    return { cut, survival: survivalUnder(samples, passes) };
  });
  if (error > LARGEST_ACCEPTANCE_ERROR) {
    const [low, high] = lowCutInterval.map(({ cut }) => cut.toFixed(1));
    table.warnings.push(
      `the double-escape peak has few counts, so the A/E low cut of ${lowCut.toFixed(1)} is uncertain: its 68 % interval is ${low} to ${high}`,
    );
  }
  return { lowCut, lowCutInterval, survival, twoSidedSurvival: survivalUnder(samples, passesBoth) };
}

/** Defines `AoE_Classifier`, the distance from the band's centre in its σ, and the cuts on it. */
export function calibrateAoe(
  table: EventTable,
  energy: CalibratedEnergy,
  source: CalibrationSource,
  samples: Samples,
): AoeCalibration {
  const { raw, calibrated, lines, unknownPeaks } = energy;
  const all = table.values(calibrated);
  const uncorrected = table.define("AoE_Uncorr", `${table.need(COLUMNS.current)}/${raw}`);
  // A pulser has an A/E of its own, and the counts to fill a slice.
  const peaks = [...source.lines.map((line) => line.energy), ...unknownPeaks];
  const rows = continuumRows(all, peaks, Math.max(5, 2 * lines[lines.length - 1].fwhm.val));
  const [energies, measured] = [pick(all, rows), pick(uncorrected, rows)];
  const rough = fitBand(energies, measured);
  const norm = centreAt(rough, NORMALISED_AT);
  if (!(norm > 0)) throw new HpgeError("the current is not positive");
  table.define("AoE_Timecorr", "AoE_Uncorr/a", { a: norm });

  const relative = measured.map((value, i) => value / centreAt(rough, energies[i]));
  const roughWidth = widthOver(rough, KEV.dep).val;
  const driftCorrection = table.optional("A/E drift-time correction", () =>
    correctDriftTime(table, rows, relative, roughWidth),
  );
  const corrected = driftCorrection ? "AoE_DTcorr" : "AoE_Timecorr";
  const band = fitBand(energies, pick(table.values(corrected), rows), rough.centre.parameters[0] / norm);
  if (isPoor(band.centre.goodness) || isPoor(band.sigma.goodness))
    table.warnings.push(
      "the A/E band does not follow its curves, so the cut's acceptance may vary with the energy",
    );
  const [a, b] = band.centre.parameters;
  const [floor, noise] = band.sigma.parameters;
  table.define("AoE_Corrected", `${corrected}/(a*${calibrated} + b)`, { a, b });
  const classifier = table.define(
    "AoE_Classifier",
    `(${corrected} - (a*${calibrated} + b))/sqrt(c + (d/${calibrated})**2)`,
    { a, b, c: floor, d: Math.sqrt(noise) },
  );
  table.define("AoE_High_Side_Cut", "AoE_Classifier < a", { a: HIGH_CUT });

  const cut = table.optional("A/E low cut", () => setLowCut(table, samples, classifier));
  const widthAtDep = widthOver(band, KEV.dep);
  return { band, widthAtDep, driftCorrection, highCut: HIGH_CUT, survival: {}, twoSidedSurvival: {}, ...cut };
}
