import { greatest } from "d3-array";
import { HpgeError } from "../core/errors.js";
import { type Estimate, scaled } from "../numerics/estimate.js";
import { COLUMNS } from "./columns.js";
import type { EventTable } from "./event-table.js";
import type { FoundPeak } from "./peak-search.js";
import { fitRidge, gaussianCore, isSignificant } from "./robust.js";
import { pick, rowsWhere } from "./rows.js";

/** The correction for charge that is trapped as it drifts: E·(1 + α·t). */
export interface Trapping {
  /** In 1/ns. */
  readonly alpha: Estimate;
  /** The mean drift time t of the line that gave α, in ns. */
  readonly meanDriftTime: number;
}

/** With fewer, chance alone gives the line a slope of over 1/√50 = 14 % of its σ for each σ of the drift time. */
const LEAST_COUNTS = 50;

/**
 * Defines `<energy>_ctc`. α comes from the slope of a line's energy against the drift time,
 * which is also the α that makes the line narrowest.
 */
export function correctTrapping(table: EventTable, energy: string, lines: readonly FoundPeak[]): Trapping {
  const driftTime = table.need(COLUMNS.driftTime);
  const precision = ({ counts, position, sigma }: FoundPeak): number => counts * (position / sigma) ** 2;
  const line = greatest(
    lines.filter(({ counts }) => counts >= LEAST_COUNTS),
    precision,
  );
  if (!line) throw new HpgeError(`no line has ${LEAST_COUNTS} counts`);
  const all = table.values(energy);
  const rows = rowsWhere(all, (value) => Math.abs(value - line.position) < 10 * line.sigma);
  const [times, energies] = [pick(table.values(driftTime), rows), pick(all, rows)];
  // A kernel of 2.5 σ keeps 96 % of the precision of least squares, and little of the background. On a seeded run,
  // half or twice that width makes α's error 5 % larger.
  const ridge = fitRidge(
    times,
    energies,
    line.position,
    2.5 * Math.min(gaussianCore(energies).sigma, 2 * line.sigma),
  );
  if (!ridge) throw new HpgeError(`the energy shows no trend with ${driftTime}`);
  const alpha = scaled(ridge.slope, -1 / ridge.intercept);
  if (!isSignificant(alpha))
    throw new HpgeError(
      `none is seen (α is ${alpha.val.toExponential(1)} ± ${alpha.unc.toExponential(1)} per ns)`,
    );
  table.define(`${energy}_ctc`, `${energy}*(1 + alpha*${driftTime})`, { alpha: alpha.val });
  return { alpha, meanDriftTime: ridge.meanX };
}
