import { Random } from "../../src/core/random.js";
import { scanBias, solveField } from "../../src/field/index.js";
import { createDetector } from "../../src/geometry/index.js";
import { fitImpurities, type ImpurityFit } from "../../src/inverse/index.js";
import { describeLegend } from "../../src/metadata/index.js";
import { PEER_KINDS, randomDiode } from "../geometry/shapes.js";

const NOISE = 0.005;

export interface SeededFit {
  readonly type: string;
  readonly fit: ImpurityFit;
  /** The fitted depletion voltage over the true one, less 1. */
  readonly voltageMiss: number;
  /** (fitted − true)/error, of the depletion voltage and of the density at each end. */
  readonly pulls: readonly number[];
  readonly warnings: readonly string[];
}

/**
 * Makes up a detector with a linear profile, and its C-V curve with 0.5 % of noise. The fit starts from a
 * uniform crystal, and knows nothing of the truth.
 */
export async function seededFit(seed: number, points = 16): Promise<SeededFit> {
  const random = new Random(18, seed);
  const type = PEER_KINDS[seed % PEER_KINDS.length];
  const diode = randomDiode(type, random);
  if (type === "bege" || type === "ppc") diode.geometry.height_in_mm = random.uniform(22, 50);
  const blank = createDetector(describeLegend(diode));
  const face = random.uniform(6, 16);
  const values = [face, face * random.uniform(0.4, 1)];
  const profile = { model: "table", z: [0, blank.height], values } as const;
  const truth = createDetector({ ...blank.description, impurity: { profile, scale: 1, offset: 0 } });
  const { depletionVoltage } = await solveField(truth, { bias: 1e5 });
  const scan = await scanBias(truth, { bias: depletionVoltage * random.uniform(1.1, 1.3), points });
  const measured = scan.points.map(({ bias, capacitance }) => ({
    bias,
    capacitance: capacitance * (1 + NOISE * random.normal()),
  }));
  const warnings: string[] = [];
  const fit = await fitImpurities(blank, {
    points: measured,
    deadLayer: blank.deadLayer,
    onWarning: (text) => warnings.push(text),
  });
  const estimates = [fit.depletionVoltage, fit.profile[0], fit.profile[fit.profile.length - 1]];
  const pulls = [depletionVoltage, ...values].map(
    (value, k) => (estimates[k].val - value) / estimates[k].unc,
  );
  return { type, fit, voltageMiss: fit.depletionVoltage.val / depletionVoltage - 1, pulls, warnings };
}
