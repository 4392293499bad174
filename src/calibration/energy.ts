import { least } from "d3-array";
import { HpgeError } from "../core/errors.js";
import { quantile } from "../dsp/routines/robust.js";
import { scaled } from "../numerics/estimate.js";
import { type EnergyScale, energyAt, fitScale, slopeAt } from "./energy-scale.js";
import type { EventTable } from "./event-table.js";
import { isPoor } from "./goodness.js";
import { CERTAIN_PEAK, type LineMatch, matchLines } from "./line-match.js";
import { fitPeak, type PeakFit } from "./peak-fit.js";
import { type FoundPeak, findPeaks } from "./peak-search.js";
import { checkForPulser, withoutPulser } from "./pulser.js";
import { thinned } from "./rows.js";
import { type CalibrationSource, isFitted, type SourceLine } from "./sources.js";
import { correctTrapping, type Trapping } from "./trapping.js";

/** A fitted line, on the calibrated scale: its position, its FWHM and the edges of its histogram are in keV. */
export interface FittedLine extends PeakFit {
  /** The true energy, in keV. */
  readonly energy: number;
  /** An escape peak is shifted and widened, and is left out of the energy scale and the resolution curve. */
  readonly isEscapePeak: boolean;
}

/** The first result of a calibration, which the cuts build on. */
export interface CalibratedEnergy {
  /** The names of the uncalibrated and the calibrated column. */
  readonly raw: string;
  readonly calibrated: string;
  readonly scale: EnergyScale;
  readonly trapping?: Trapping;
  readonly lines: FittedLine[];
  /** The energies, in keV, of clear peaks that are no known line, such as a pulser's. */
  readonly unknownPeaks: readonly number[];
}

interface Identified extends LineMatch {
  readonly values: Float64Array;
  readonly areWhole: boolean;
  readonly peaks: readonly FoundPeak[];
  /** Where the spectrum starts. */
  readonly threshold: number;
}

/**
 * A line may miss its energy by this share of its FWHM without a warning, however small its error. A window of ±1 FWHM
 * then loses 0.3 % of the peak.
 */
const HARMLESS_RESIDUAL = 0.1;

/**
 * From this significance, in σ, a peak of the search has a usable width, and its fit should not fail. On 40 seeded
 * runs, 5 or 20 moves the fitted widths by under 15 % of their error (rms).
 */
const CLEAR_PEAK = 10;

function identify(values: Float64Array, source: CalibrationSource): Identified {
  const sample = thinned(values);
  const areWhole = sample.every(Number.isInteger);
  const peaks = findPeaks(values, areWhole);
  const threshold = quantile(sample, 0.002);
  return {
    values,
    areWhole,
    peaks,
    threshold,
    ...matchLines(withoutPulser({ values, peaks }, source), source),
  };
}

/** The name under which `skipped` lists a line. */
const labelOf = ({ energy }: SourceLine): string => `line at ${energy} keV`;

function fitLine(line: SourceLine, found: Identified, source: CalibrationSource): PeakFit {
  const { values, areWhole, threshold, peaks, gain, offset, lines } = found;
  const expected = (line.energy - offset) / gain;
  const known = [...lines.keys()];
  // The width is scaled from the nearest of the three strongest peaks, as E^0.4: noise gives E^0, and statistics E^0.5.
  const model = least(known.slice(0, 3), ({ position }) =>
    Math.abs(Math.log(position / expected)),
  ) as FoundPeak;
  const seen = known.find((peak) => lines.get(peak) === line);
  const sigma =
    seen && seen.significance > CLEAR_PEAK ? seen.sigma : model.sigma * (expected / model.position) ** 0.4;
  if (expected < threshold && !seen) throw new HpgeError("it lies below the spectrum");
  const position = seen?.position ?? expected;
  const neighbours = [
    ...source.lines.filter((other) => other !== line).map(({ energy }) => (energy - line.energy) / gain),
    ...peaks
      .filter((peak) => !lines.has(peak) && Math.abs(peak.position - position) > 6 * sigma)
      .map((peak) => peak.position - position),
  ];
  const fit = fitPeak(values, { position, sigma, neighbours, areWhole, threshold });
  if (Math.abs(fit.position.val - position) > fit.fwhm.val + 3 * fit.position.unc)
    throw new HpgeError("its fit finds another peak");
  return fit;
}

function onScale({ energy, kind }: SourceLine, fit: PeakFit, scale: EnergyScale): FittedLine {
  const inKev = (value: number): number => energyAt(scale, value);
  const slope = slopeAt(scale, fit.position.val);
  return {
    ...fit,
    energy,
    isEscapePeak: kind === "escape",
    position: { val: inKev(fit.position.val), unc: slope * fit.position.unc },
    fwhm: scaled(fit.fwhm, slope),
    histogram: { ...fit.histogram, edges: fit.histogram.edges.map(inKev) },
  };
}

function warningsOf(lines: readonly FittedLine[]): string[] {
  return lines.flatMap(({ energy, position, fwhm, goodness, isEscapePeak }) => {
    const residual = position.val - energy;
    const isOff =
      !isEscapePeak && Math.abs(residual) > Math.max(4 * position.unc, HARMLESS_RESIDUAL * fwhm.val);
    const test = `χ² is ${goodness.chiSquared.toFixed(0)} for ${goodness.degrees} degrees of freedom`;
    return [
      ...(isPoor(goodness) ? [`the fit at ${energy} keV is poor (${test}), so its errors are enlarged`] : []),
      ...(isOff ? [`the line at ${energy} keV lies ${residual.toFixed(2)} keV off the energy scale`] : []),
    ];
  });
}

/** Finds the lines, corrects for trapping, fits the lines and the scale, and defines `<raw>_ctc_cal`. */
export function calibrateEnergy(table: EventTable, raw: string, source: CalibrationSource): CalibratedEnergy {
  const uncorrected = identify(table.values(raw), source);
  const trapping = table.optional("trapping", () => {
    // The correction would shift whole numbers by less than their step, and the bins could no longer follow the steps.
    if (uncorrected.areWhole) throw new HpgeError(`${raw} holds whole numbers`);
    return correctTrapping(table, raw, [...uncorrected.lines.keys()]);
  });
  if (!trapping) table.define(`${raw}_ctc`, raw);
  const found = trapping ? identify(table.values(`${raw}_ctc`), source) : uncorrected;

  const fits = source.lines.flatMap((line): [SourceLine, PeakFit][] => {
    const fit = isFitted(line) && table.optional(labelOf(line), () => fitLine(line, found, source));
    return fit ? [[line, fit]] : [];
  });
  const forScale = fits.filter(([{ kind }]) => kind !== "escape");
  const failures = [...found.lines]
    .filter(([{ significance }, line]) => significance > CLEAR_PEAK && table.skipped[labelOf(line)])
    .map(([, line]) => `the ${labelOf(line)} is seen, but ${table.skipped[labelOf(line)]}`);
  if (forScale.length === 0)
    throw new HpgeError(`no line can set the scale: ${failures[0] ?? "they have too few counts"}`);
  const scaleLines = forScale.map(([{ energy }, fit]) => ({ energy, fit }));
  table.warnings.push(...checkForPulser(scaleLines, found));
  const scale = fitScale(forScale.map(([{ energy }, { position }]) => ({ energy, position })));
  const lines = fits.map(([line, fit]) => onScale(line, fit, scale));
  table.warnings.push(...failures, ...warningsOf(lines));
  const { gain, coefficients, goodness } = scale;
  const [a, b, c] = coefficients;
  if (goodness.degrees === 0)
    table.warnings.push("the energy scale has as many parameters as lines, so nothing tests it");
  const calibrated = `${raw}_ctc_cal`;
  if (c === 0) table.define(calibrated, `a + b*${raw}_ctc`, { a, b }, "keV");
  else table.define(calibrated, `a + b*${raw}_ctc + c*${raw}_ctc**2`, { a, b, c }, "keV");
  const fromTrapping = trapping ? gain.val * trapping.alpha.unc * trapping.meanDriftTime : 0;
  return {
    raw,
    calibrated,
    trapping,
    lines,
    unknownPeaks: found.peaks
      .filter((peak) => !found.lines.has(peak) && peak.significance > CERTAIN_PEAK)
      .map(({ position }) => energyAt(scale, position)),
    scale: { ...scale, gain: { val: gain.val, unc: Math.hypot(gain.unc, fromTrapping) } },
  };
}
