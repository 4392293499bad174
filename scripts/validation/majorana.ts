import { solveField } from "../../src/field/solve-field.js";
import { plotFit } from "../../src/plot/data/fit.js";
import { relativeEfficiency } from "../../src/transport/efficiency.js";
import { mean, median } from "../../tests/support/numbers.js";
import { ASSUMED, majoranaDetectors } from "../../tests/transport/majorana.js";
import { markdownTable, savedFigure } from "./support/markdown.js";

/** The vendor's full width at a tenth over that at half the maximum; a Gaussian has 1.82. */
const CLEAN_PEAK = 1.9;

type Pair = readonly [computed: number, measured: number];

function ratioRow(title: string, pairs: readonly Pair[]): string[] {
  const ratios = pairs.map(([computed, measured]) => computed / measured).filter(Number.isFinite);
  const centre = mean(ratios);
  const variance =
    (mean(ratios.map((ratio) => (ratio / centre - 1) ** 2)) * ratios.length) / (ratios.length - 1);
  const range = `${Math.min(...ratios).toFixed(3)} to ${Math.max(...ratios).toFixed(3)}`;
  return [
    title,
    `${ratios.length}`,
    median(ratios).toFixed(3),
    `${(100 * Math.sqrt(variance)).toFixed(1)} %`,
    range,
  ];
}

function beside(name: string, quantity: string, pairs: readonly Pair[]): string {
  const points = pairs.map(([y, x]) => ({ x, y })).filter(({ x, y }) => Number.isFinite(x + y));
  const measured = points.map(({ x }) => x);
  const curve = [Math.min(...measured), Math.max(...measured)].map((x) => ({ x, y: x }));
  const fit = { points, curve, xLabel: `Measured ${quantity}`, yLabel: `Computed ${quantity}` };
  const svg = plotFit(fit, {
    title: "MAJORANA detectors",
    subtitle: "the line is equality",
    width: 420,
    height: 380,
  });
  return savedFigure(name, `Computed against measured ${quantity}`, svg);
}

export async function section(): Promise<string> {
  const masses: Pair[] = [];
  const voltages: Pair[] = [];
  const bare: Pair[] = [];
  const capped: Pair[] = [];
  const detectors = majoranaDetectors();
  for (const [seed, { detector, sheet }] of detectors.entries()) {
    const measured = sheet.relative_efficiency_in_percent;
    masses.push([detector.mass, sheet.mass_in_g]);
    bare.push([relativeEfficiency(detector, { seed }).val, measured]);
    capped.push([relativeEfficiency(detector, { seed, endCap: { material: "aluminium" } }).val, measured]);
    if (Number.isNaN(sheet.depletion_in_V)) continue;
    // The depletion voltage does not depend on the bias, and is found soonest in a depleted crystal.
    voltages.push([(await solveField(detector, { bias: 10_000 })).depletionVoltage, sheet.depletion_in_V]);
  }
  const isClean = (_: Pair, index: number): boolean => detectors[index].sheet.fwtm_over_fwhm <= CLEAN_PEAK;
  const table = markdownTable(
    ["Computed over measured", "Detectors", "Median", "Scatter (σ)", "Range"],
    [
      ratioRow("Mass", masses),
      ratioRow("Depletion voltage", voltages),
      ratioRow("Relative efficiency, bare", bare),
      ratioRow(`The same, where FWTM/FWHM ≤ ${CLEAN_PEAK}`, bare.filter(isClean)),
      ratioRow(
        "The same, where it is larger",
        bare.filter((pair, index) => !isClean(pair, index)),
      ),
      ratioRow("Relative efficiency, behind 1 mm of aluminium", capped),
    ],
  );
  return `## Masses, depletion voltages and efficiencies of real detectors

ORTEC's sheet for ${detectors.length} enriched point-contact detectors of the MAJORANA collaboration gives their sizes, weighed
masses, impurities at both ends, depletion voltages, and efficiencies at 1332.5 keV and 25 cm. Nothing is fitted. For
what the sheet lacks we assume a bevel of ${ASSUMED.bevel} mm on the contact's face, ${ASSUMED.etched} mm etched off the length and the
diameter, ${100 * ASSUMED.enrichment} % of germanium-76, a linear impurity profile with its higher end at the contact, and where it gives no
dead layer, ${ASSUMED.deadLayer} mm. The source is 255 mm from the crystal, and each efficiency is sampled to 0.5 %.

${table}

${beside("majorana-efficiency", "relative efficiency (%)", bare)}
${beside("majorana-depletion", "depletion voltage (V)", voltages)}

The computed efficiencies are too high. A bare crystal has no end cap or holder in front of it, and collects all its
charge. A real peak loses counts to its tail: the detectors with wide tails scatter more, and include the two
that are farthest off.

The depletion voltages scatter widely. They are proportional to the impurities, which the sheet gives only at the two
ends of each crystal, and which can differ there by a factor of ten. The profile between the ends is not known.
`;
}
