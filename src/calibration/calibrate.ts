import { HpgeError } from "../core/errors.js";
import { checkLimit, LIMITS } from "../core/limits.js";
import type { Block } from "../dsp/block.js";
import { type AoeCalibration, calibrateAoe } from "./aoe.js";
import { COLUMNS, columnsToRead, energyColumn } from "./columns.js";
import { calibrateEnergy, type FittedLine } from "./energy.js";
import type { EnergyScale } from "./energy-scale.js";
import { EventTable } from "./event-table.js";
import { countInBins, equalEdges } from "./histogram.js";
import type { HitConfig } from "./hit/config.js";
import { calibrateLq, type LqCalibration } from "./lq.js";
import { applyQualityCuts } from "./quality.js";
import { fitResolution, type ResolutionCurve } from "./resolution.js";
import { calibrationSource, isFitted, KEV } from "./sources.js";
import { survivalSamples } from "./survival.js";
import type { Trapping } from "./trapping.js";

/** What `calibrate` looks for, and where. */
export interface CalibrationOptions {
  /** "Th-228" (the default), "Co-60", "Cs-137", "Ba-133", "Eu-152", or the energies of lines in keV. */
  readonly source?: string | readonly number[];
  /** The column of uncalibrated energies. Default: the first of cuspEmax, trapEmax, e_cusp, e_trap, trapEftp, energy. */
  readonly energy?: string;
}

/** The calibration of one channel. A step that was left out is absent, and `skipped` says why. */
export interface Calibration {
  /** The name of the source. */
  readonly source: string;
  /** The uncalibrated column. The calibrated one has `_ctc_cal` after this name. */
  readonly energyColumn: string;
  readonly events: number;
  /** How many events pass the quality cuts. All later steps use only those. */
  readonly validEvents: number;
  /** How many events each quality cut rejects, by the name of its column. */
  readonly rejected: Readonly<Record<string, number>>;
  readonly trapping?: Trapping;
  readonly lines: readonly FittedLine[];
  readonly scale: EnergyScale;
  /** FWHM = √(a + b·E) */
  readonly resolution?: ResolutionCurve;
  /** FWHM = √(a + b·E + c·E²) */
  readonly quadraticResolution?: ResolutionCurve;
  readonly aoe?: AoeCalibration;
  readonly lq?: LqCalibration;
  /** The valid events in bins of keV, and those of them that pass both A/E cuts. */
  readonly spectrum: {
    readonly edges: Float64Array;
    readonly counts: Float64Array;
    readonly afterAoe?: Float64Array;
  };
  /** Why each step that is absent was left out, by the step's name. */
  readonly skipped: Readonly<Record<string, string>>;
  /** What makes a result doubtful. */
  readonly warnings: readonly string[];
  /** For `applyHit`, and for pygama's `build_hit`. */
  readonly config: HitConfig;
}

/** The quality cuts need one group of this size. */
const LEAST_EVENTS = 50;
const SPECTRUM_BINS = 700;
/** In FWHM: the window at Qββ reaches 2 to each side, and a peak's flank another 2. */
const QBB_CLEARANCE = 4;
/** Columns that only lead to others, and are left out of the hit table. */
const INTERMEDIATE = /^is_valid_(bl|tail)_|_(ctc|Uncorr|Timecorr|DTcorr|Ecorr)$/;

function spectrumOf(table: EventTable, calibrated: string, highestLine: number): Calibration["spectrum"] {
  // It reaches at least 7 % beyond the highest line, in bins that are a multiple of 0.5 keV.
  const edges = equalEdges(0, Math.ceil((2 * 1.07 * highestLine) / SPECTRUM_BINS) / 2, SPECTRUM_BINS);
  const energies = table.values(calibrated);
  const cut = "AoE_Double_Sided_Cut";
  const afterAoe = table.find([cut]) ? countInBins(energies, edges, table.values(cut)) : undefined;
  return { edges, counts: countInBins(energies, edges), afterAoe };
}

/**
 * Calibrates one channel from its DSP columns: quality cuts, charge trapping, the energy scale, the resolution,
 * A/E and LQ. It needs no guess of the gain. It refuses if it cannot identify and fit the source's lines.
 *
 * ```ts
 * const dsp = { rows: heights.length, columns: { trapEmax: { values: heights } } };
 * const { scale, config } = calibrate(dsp, { source: "Co-60" });
 * const { trapEmax_ctc_cal } = applyHit(config, dsp).columns;
 * ```
 */
export function calibrate(dsp: Block, options: CalibrationOptions = {}): Calibration {
  const source = calibrationSource(options.source);
  checkLimit(dsp.rows, LIMITS.calibratedEvents, "events");
  const numeric = Object.keys(dsp.columns).filter((name) => {
    const { values, width, ends } = dsp.columns[name];
    return width === undefined && !ends && values.length === dsp.rows;
  });
  const raw = energyColumn(numeric, options.energy);
  const identity: string[] = COLUMNS.identity.filter((name) => numeric.includes(name));
  const used = columnsToRead(numeric, raw)
    .filter((name) => name === raw || !identity.includes(name))
    .map((name) => [name, dsp.columns[name]]);
  const table = new EventTable({ rows: dsp.rows, columns: Object.fromEntries(used) });
  if (dsp.rows < LEAST_EVENTS)
    throw new HpgeError(`${dsp.rows} events are too few to calibrate`, { remedy: "Use more events." });

  const rejected = applyQualityCuts(table, raw);
  if (table.rows < LEAST_EVENTS)
    throw new HpgeError(
      `only ${table.rows} of ${dsp.rows} events have a positive ${raw} and pass the quality cuts`,
    );
  if (table.rows < dsp.rows / 2)
    table.warnings.push(`only ${table.rows} of ${dsp.rows} events pass the quality cuts`);
  const energy = calibrateEnergy(table, raw, source);
  const { calibrated, lines, scale, trapping, unknownPeaks } = energy;
  const curves = fitResolution(table, lines);

  const fwhmAtQbb = table.optional("survival at Qββ", () => {
    const fwhm = curves.resolution?.atQbb?.val;
    const peak = unknownPeaks.find((each) => fwhm && Math.abs(each - KEV.qbb) < QBB_CLEARANCE * fwhm);
    if (peak)
      throw new HpgeError(`a peak at ${peak.toFixed(0)} keV, such as a pulser's, hides the continuum`);
    return fwhm;
  });
  const samples = survivalSamples(table.values(calibrated), lines, fwhmAtQbb);
  const needThorium = (): void => {
    if (!source.lines.some((line) => isFitted(line) && Math.abs(line.energy - KEV.fep) < 1))
      throw new HpgeError("it needs the 2614.5 keV line of Th-228");
  };
  const aoe = table.optional("A/E", () => {
    needThorium();
    return calibrateAoe(table, energy, source, samples);
  });
  const lq = table.optional("LQ", () => {
    needThorium();
    return calibrateLq(table, raw, samples);
  });

  const outputs = [...identity, ...[...table.operations.keys()].filter((name) => !INTERMEDIATE.test(name))];
  return {
    source: source.name,
    energyColumn: raw,
    events: dsp.rows,
    validEvents: table.rows,
    rejected,
    trapping,
    lines,
    scale,
    ...curves,
    aoe,
    lq,
    spectrum: spectrumOf(
      table,
      calibrated,
      Math.max(...source.lines.filter(isFitted).map((line) => line.energy)),
    ),
    skipped: table.skipped,
    warnings: table.warnings,
    config: { outputs, operations: Object.fromEntries(table.operations) },
  };
}
