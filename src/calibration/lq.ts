import { HpgeError } from "../core/errors.js";
import type { Estimate } from "../numerics/estimate.js";
import { normalCdf } from "../numerics/special.js";
import { COLUMNS } from "./columns.js";
import type { EventTable } from "./event-table.js";
import type { FittedHistogram } from "./goodness.js";
import { countInBins, equalEdges } from "./histogram.js";
import { fitRidge, gaussianCore, isSignificant } from "./robust.js";
import { pick } from "./rows.js";
import { needDep, type Sample, type Samples, type Survival, survivalUnder } from "./survival.js";

/** The calibration of LQ, the charge that arrives after 80 % of the pulse, over the energy. */
export interface LqCalibration {
  /** The change of LQ with the drift time, in 1/ns, where LQ is 1 in the double-escape peak. Absent if none is seen. */
  readonly driftSlope?: Estimate;
  /** The classifier below which events pass. */
  readonly cut: number;
  readonly survival: Survival;
  /** The classifier in the double-escape peak, less the background, beside a unit Gaussian. */
  readonly histogram: FittedHistogram;
}

/** In σ, as in pygama. */
const CUT = 3;

function coreIn({ rows, weights }: Sample, values: Float64Array): ReturnType<typeof gaussianCore> {
  const core = gaussianCore(pick(values, rows), weights);
  if (core.sigma > 0 && core.centre !== 0) return core;
  throw new HpgeError("LQ has no peak among the double-escape events");
}

function classifierHistogram({ rows, weights }: Sample, classifier: Float64Array): FittedHistogram {
  const edges = equalEdges(-5, 0.5, 26);
  const [counts, variances] = [1, 2].map((power) =>
    countInBins(
      pick(classifier, rows),
      edges,
      weights.map((weight) => weight ** power),
    ),
  );
  const shares = counts.map((_, bin) => normalCdf(edges[bin + 1]) - normalCdf(edges[bin]));
  // The Gaussian is scaled to the counts within ±2.5 σ.
  const inCore = (values: Float64Array): number =>
    values.subarray(5, 15).reduce((sum, value) => sum + value, 0);
  return {
    edges,
    counts,
    variances,
    expected: shares.map((share) => (share * inCore(counts)) / inCore(shares)),
  };
}

/** Defines `LQ_Classifier`, the distance in σ from the LQ of double-escape events of the same drift time, and its cut. */
export function calibrateLq(table: EventTable, rawEnergy: string, samples: Samples): LqCalibration {
  const perEnergy = table.define("LQ_Ecorr", `${table.need(COLUMNS.lateCharge)}/${rawEnergy}`);
  const dep = needDep(samples);
  const { centre, sigma } = coreIn(dep, perEnergy);
  // The sign stays, so that more late charge always gives a higher classifier.
  const norm = Math.abs(centre);
  const normalised = table.define("LQ_Timecorr", "LQ_Ecorr/a", { a: norm });

  const drift = table.optional("LQ drift-time correction", () => {
    const column = table.need(COLUMNS.driftTime);
    const inPeak = dep.rows.filter((_, i) => dep.weights[i] > 0.5);
    // On a seeded run, half or twice this kernel of 2 σ makes the slope's error 10 % larger.
    const ridge = fitRidge(
      pick(table.values(column), inPeak),
      pick(normalised, inPeak),
      centre / norm,
      (2 * sigma) / norm,
    );
    if (!ridge || !isSignificant(ridge.slope)) throw new HpgeError(`LQ shows no trend with ${column}`);
    return { slope: ridge.slope, column, times: table.values(column) };
  });
  const core = coreIn(
    dep,
    drift ? normalised.map((value, row) => value - drift.slope.val * drift.times[row]) : normalised,
  );
  if (drift)
    table.define("LQ_Corrected", `LQ_Timecorr - a*${drift.column} - b`, {
      a: drift.slope.val,
      b: core.centre,
    });
  else table.define("LQ_Corrected", "LQ_Timecorr - b", { b: core.centre });
  const classifier = table.define("LQ_Classifier", "LQ_Corrected/a", { a: core.sigma });
  const survival = survivalUnder(samples, table.define("LQ_Cut", "LQ_Classifier < a", { a: CUT }));
  return { driftSlope: drift?.slope, cut: CUT, survival, histogram: classifierHistogram(dep, classifier) };
}
