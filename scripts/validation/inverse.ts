import { deviation, max, mean, min, range } from "d3-array";
import { scanBias, solveField } from "../../src/field/index.js";
import { createDetector } from "../../src/geometry/index.js";
import { loadDetector } from "../../src/index.js";
import { excessOver } from "../../src/inverse/design/limits.js";
import { solveShape } from "../../src/inverse/design/performance.js";
import { ShapeSpace } from "../../src/inverse/design/space.js";
import { detectorWith, templateOf, unlessRefused } from "../../src/inverse/design/template.js";
import { designDetector, fitImpurities } from "../../src/inverse/index.js";
import { readSpectrum } from "../../src/jobs/detector/siggen-file.js";
import { readCvTable } from "../../src/jobs/inverse/cv-file.js";
import { describeLegend, describeSiggen } from "../../src/metadata/index.js";
import type { Estimate } from "../../src/numerics/estimate.js";
import { plotCapacitanceFit } from "../../src/plot/index.js";
import references from "../../tests/field/curve-references.json" with { type: "json" };
import { BARE, CLOSED_FORMS, DENSITY, ICPC_CONFIG } from "../../tests/inverse/cases.js";
import { seededFit } from "../../tests/inverse/seeded.js";
import { sharedData } from "../../tests/support/environment.js";
import { markdownTable, savedFigure } from "./support/markdown.js";

/** Eight cover every kind of `PEER_KINDS`. Each takes about 8 s. */
const SEEDED_FITS = Number(process.env.HPGE_FUZZ_RUNS ?? 8);

const percent = (share: number): string => `${(100 * share).toFixed(2)} %`;
const plusMinus = ({ val, unc }: Estimate, decimals: number): string =>
  `${val.toFixed(decimals)} ± ${unc.toFixed(decimals)}`;

async function measuredCurve(): Promise<string> {
  const detector = await loadDetector(sharedData("measured", "oppi.config"));
  const points = await readCvTable(sharedData("measured", "oppi-cv.csv"));
  const fit = await fitImpurities(detector, { points });
  const [lowest] = (await scanBias(fit.detector, { biases: [points[0].bias] })).points;
  const residuals = fit.points.map(({ capacitance, fitted }) => capacitance - fitted);
  const worst = fit.points[residuals.findIndex((each) => Math.abs(each) === max(residuals, Math.abs))];
  const leftOut = fit.points.filter(({ isOutlier }) => isOutlier).map(({ bias }) => bias);
  const rows = [
    ["Depletion voltage", `${plusMinus(fit.depletionVoltage, 0)} V`, "2150 to 2200 V, measured"],
    ["Density at the p+ face", `${plusMinus(fit.profile[0], 2)} × 10⁹ cm⁻³`, "10.12 in the config"],
    [
      "Density at the top",
      `${plusMinus(fit.profile[fit.profile.length - 1], 2)} × 10⁹ cm⁻³`,
      "5.65 in the config",
    ],
    ...fit.parameters.map((each) => [
      `\`${each.name}\``,
      `${plusMinus(each, each.unc < 0.01 ? 4 : 2)} ${each.unit}`,
      "",
    ]),
  ];
  return `### A measured curve

OPPI is a point-contact detector whose capacitance was measured twice with a pulser through its preamplifier (G. Othman,
\`legend-exp/CAGE\`; its config is from \`EH-Drift\`). This is \`hpge fit\` with no other flag.

${savedFigure("validation-oppi", "The fitted C-V curve of OPPI, and its residuals", plotCapacitanceFit(fit))}

${markdownTable(["", "Fitted", "Known otherwise"], rows)}

The last four rows are the [fit's parameters](inverse.md). The residuals are ${Math.sqrt(mean(residuals, (each) => each ** 2) ?? 0).toFixed(2)} pF rms, where the two scans differ by up to 1.1 pF. The largest is
${Math.abs(worst.capacitance - worst.fitted).toFixed(1)} pF, of ${worst.capacitance} pF at ${worst.bias} V. The points scatter ${fit.errorScale.toFixed(0)} times as much as the default error of 0.5 %, and the errors above
include that. The hollow points, at ${leftOut.join(" and ")} V, are left out of the fit, but count in these residuals. The one at
2200 V lies below the capacitance of the depleted detector. The errors do not cover the difference between the scans.

An ideal set-up does not describe the curve: it would read ${lowest.capacitance.toFixed(1)} pF at ${points[0].bias} V, where ${points[0].capacitance} pF was measured. A finite open-loop
gain explains that, but the preamplifier's was not measured, so this is a fit and no test of the solver.`;
}

async function computedCurves(): Promise<string> {
  const worstOf = (points: readonly { capacitance: number }[], exact: readonly number[]): string =>
    percent(max(points, ({ capacitance }, i) => Math.abs(capacitance / exact[i] - 1)) ?? 0);
  const { biases, capacitances } = references.benchmark;
  const { points } = await scanBias(createDetector(describeSiggen(ICPC_CONFIG, "icpc")), { biases });
  const rows = [["An inverted coax, 100 to 2000 V", "accuracy `highest`", worstOf(points, capacitances), ""]];
  for (const [name, { detector, at }] of Object.entries(CLOSED_FORMS)) {
    const exact = range(0.2, 1, 0.1).map(at);
    const scan = await scanBias(detector, { ...BARE, biases: exact.map(({ bias }) => bias) });
    const fit = await fitImpurities(detector, { ...BARE, points: exact.slice(3), model: "constant_boule" });
    const worst = worstOf(
      scan.points,
      exact.map(({ capacitance }) => capacitance),
    );
    rows.push([
      name[0].toUpperCase() + name.slice(1),
      "the closed form",
      worst,
      `${plusMinus(fit.parameters[0], 3)}, for ${DENSITY}`,
    ]);
  }
  return `### Computed curves\n\n${markdownTable(["Curve", "Against", "Largest difference", "Fitted density"], rows)}`;
}

async function seededFits(): Promise<string> {
  const fits = [];
  for (let seed = 0; seed < SEEDED_FITS; seed++) fits.push(await seededFit(seed));
  const pulls = fits.flatMap((each) => each.pulls);
  const misses = fits.map(({ voltageMiss }) => Math.abs(voltageMiss));
  const errors = fits.map(({ fit }) => fit.depletionVoltage.unc / fit.depletionVoltage.val);
  return `### Fits to made-up detectors

${fits.length} random detectors of all four types have linear profiles, and curves of 16 points with 0.5 % of noise. Each fit starts from a
uniform crystal. The pulls of the depletion voltage and of the density at both ends have a mean of
${mean(pulls)?.toFixed(2)} and a width of ${deviation(pulls)?.toFixed(2)}.

The depletion voltage is within 0.5 % for ${misses.filter((miss) => miss < 5e-3).length} of them, and at most ${percent(max(misses) ?? 0)} off. Its standard error runs from ${percent(min(errors) ?? 0)} to
${percent(max(errors) ?? 0)}. That error follows from the noise and the slopes of the curve, so no unbiased fit can do much better (the Cramér-Rao
bound). It is small where the capacitance falls steeply up to depletion. In a coax, or after a pinch-off, the end of the curve is
nearly flat, and 16 such points cannot always fix the voltage to 0.5 %.`;
}

async function designAgainstGrid(): Promise<string> {
  const crystal = `${sharedData("siggen", "50372.spe")}:10`;
  const detector = await loadDetector(sharedData("siggen", "50372.config"), { crystal });
  const spectrum = readSpectrum(crystal);
  const vary = {
    height_in_mm: [100, 111],
    radius_in_mm: [44, 48],
    "borehole.depth_in_mm": [70, 85],
  } as const;
  const design = await designDetector(detector, { vary, spectrum, maxDepletionVoltage: 3900, minField: 22 });
  const field = await solveField(createDetector(describeLegend(design.diode)), { accuracy: "high" });

  // The grid is solved from its heaviest shape downwards, so the first that keeps the limits is its best.
  const template = templateOf(detector, { spectrum });
  const space = new ShapeSpace(template, vary);
  const grid = range(100, 111.1, 0.5)
    .flatMap((height) =>
      range(44, 48.1, 0.5).flatMap((radius) =>
        range(70, 85.1, 0.5).map((depth) => ({
          height_in_mm: height,
          radius_in_mm: radius,
          "borehole.depth_in_mm": depth,
        })),
      ),
    )
    .flatMap(
      (dimensions) =>
        unlessRefused(() => ({ dimensions, mass: detectorWith(template, dimensions).mass })) ?? [],
    )
    .sort((a, b) => b.mass - a.mass);
  const conditions = { template, settings: field.settings, overbias: 500, needsDriftTime: false };
  const keeps = (
    dimensions: Record<string, number>,
    accuracy: "draft" | "normal",
    slack: number,
  ): boolean => {
    const performance = solveShape({ ...conditions, dimensions, accuracy })?.performance;
    return !!performance && design.limits.every((limit) => excessOver(limit, performance) <= slack);
  };
  const best = grid.find(
    ({ dimensions }) =>
      space.allows(dimensions) && keeps(dimensions, "draft", 0.02) && keeps(dimensions, "normal", 0),
  );
  if (!best) throw new Error("No shape of the grid keeps the limits.");
  const row = (name: string, dimensions: object, mass: number): string[] => [
    name,
    ...Object.values(dimensions).map(String),
    mass.toFixed(1),
  ];
  return `### A design against a grid

This cuts the crystal 50372 of siggen's tutorial, for a depletion voltage of at most 3900 V, and at least 220 V/cm at 500 V above it.

${markdownTable(["", "Height (mm)", "Radius (mm)", "Borehole depth (mm)", "Mass (g)"], [row(`\`hpge design\`, with ${design.tried.length} shapes`, design.dimensions, design.performance.mass), row(`The best of ${grid.length} shapes, 0.5 mm apart`, best.dimensions, best.mass)])}

Its diode file, solved at \`high\` accuracy, depletes at ${field.depletionVoltage.toFixed(1)} V and has ${(10 * field.minimumField.strength).toFixed(1)} V/cm.`;
}

export async function section(): Promise<string> {
  const parts = [
    await measuredCurve(),
    await computedCurves(),
    await seededFits(),
    await designAgainstGrid(),
  ];
  return ["## C-V curves, impurity fits and designs", ...parts].join("\n\n");
}
