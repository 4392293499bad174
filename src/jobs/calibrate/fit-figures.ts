// Each fit of a calibration as HTML: its figure, with that of its residuals below.
import { type Band, type BandSlice, sigmaTerms } from "../../calibration/aoe-band.js";
import { widthAt } from "../../calibration/curves.js";
import type { FittedLine } from "../../calibration/energy.js";
import type { FittedHistogram, Goodness } from "../../calibration/goodness.js";
import { fwhmAt, type ResolutionCurve } from "../../calibration/resolution.js";
import type { Estimate } from "../../numerics/estimate.js";
import { type DataPoint, type FitFigure, plotFit } from "../../plot/data/fit.js";

const WIDTH = 400;
const ENERGY = "Energy (keV)";
const CURVE_POINTS = 50;

function describeGoodness({ chiSquared, degrees, pValue }: Goodness): string {
  return pValue === undefined
    ? "no degree of freedom"
    : `χ²/ndf = ${chiSquared.toFixed(1)}/${degrees}, p = ${pValue.toPrecision(2)}`;
}

function withResiduals(
  title: string,
  subtitle: string,
  fit: FitFigure,
  residuals: readonly DataPoint[],
): string {
  const above = plotFit(fit, { title, subtitle, width: WIDTH, height: 320 });
  const below = plotFit(
    { points: residuals, xLabel: fit.xLabel, yLabel: "Residual (σ)" },
    { title: "", width: WIDTH, height: 240 },
  );
  return `<div>${above}${below}</div>`;
}

/** The residual of a bin is the signed root of its Poisson deviance, which stays near a unit Gaussian at few counts. */
export function histogramFigure(
  title: string,
  subtitle: string,
  histogram: FittedHistogram,
  xLabel: string,
  log = false,
): string {
  const { edges, counts, expected, variances } = histogram;
  const centres = Array.from(counts, (_, bin) => (edges[bin] + edges[bin + 1]) / 2);
  const points = centres.map((x, bin) => ({
    x,
    y: counts[bin],
    error: Math.sqrt((variances ?? counts)[bin]),
  }));
  const residuals = points.map(({ x, y }, bin) => {
    if (variances)
      return { x, y: (y - expected[bin]) / Math.sqrt(Math.max(variances[bin], expected[bin], 1)) };
    const mean = Math.max(expected[bin], 1e-3);
    const deviance = 2 * (mean - y + (y > 0 ? y * Math.log(y / mean) : 0));
    return { x, y: Math.sign(y - mean) * Math.sqrt(Math.max(0, deviance)) };
  });
  const curve = centres.map((x, bin) => ({ x, y: expected[bin] }));
  return withResiduals(title, subtitle, { points, curve, xLabel, yLabel: "Counts / bin", log }, residuals);
}

function curveFigure(
  title: string,
  goodness: Goodness,
  yLabel: string,
  points: readonly Required<DataPoint>[],
  model: (energy: number) => number,
): string {
  const [low, high] = [points[0].x, points[points.length - 1].x];
  const curve = Array.from(
    { length: CURVE_POINTS + 1 },
    (_, i) => low + (i * (high - low)) / CURVE_POINTS,
  ).map((x) => ({ x, y: model(x) }));
  const residuals = points.map((point) => ({
    ...point,
    y: (point.y - model(point.x)) / point.error,
    error: 1,
  }));
  return withResiduals(
    title,
    describeGoodness(goodness),
    { points, curve, xLabel: ENERGY, yLabel },
    residuals,
  );
}

const pointAt = (x: number, { val, unc }: Estimate, isUnused = false): Required<DataPoint> => ({
  x,
  y: val,
  error: unc,
  isUnused,
});

export function lineFigure({ energy, goodness, histogram }: FittedLine): string {
  return histogramFigure(`${energy} keV`, describeGoodness(goodness), histogram, ENERGY, true);
}

export function scaleFigure(lines: readonly FittedLine[], goodness: Goodness): string {
  const points = lines.map(({ energy, position: { val, unc }, isEscapePeak }) =>
    pointAt(energy, { val: val - energy, unc }, isEscapePeak),
  );
  return curveFigure("Energy scale", goodness, "Fitted − true (keV)", points, () => 0);
}

export function resolutionFigure(lines: readonly FittedLine[], curve: ResolutionCurve): string {
  const points = lines.map(({ energy, fwhm, isEscapePeak }) => pointAt(energy, fwhm, isEscapePeak));
  const title = curve.parameters.length === 2 ? "FWHM = √(a + bE)" : "FWHM = √(a + bE + cE²)";
  return curveFigure(title, curve.goodness, "FWHM (keV)", points, (energy) => fwhmAt(curve, energy).val);
}

export function bandFigures({ slices, centre, sigma }: Band): string[] {
  const pointsOf = (key: "centre" | "sigma"): Required<DataPoint>[] =>
    slices.map((slice) => pointAt(slice.energy, slice[key]));
  const [slope, intercept] = centre.parameters;
  return [
    curveFigure(
      "Centre of the A/E band",
      centre.goodness,
      "A/E",
      pointsOf("centre"),
      (energy) => slope * energy + intercept,
    ),
    curveFigure(
      "Width of the A/E band",
      sigma.goodness,
      "σ",
      pointsOf("sigma"),
      (energy) => widthAt(sigma, sigmaTerms(energy)).val,
    ),
  ];
}

export function sliceFigure({ energy, goodness, histogram }: BandSlice): string {
  return histogramFigure(
    `Continuum near ${energy.toFixed(0)} keV`,
    describeGoodness(goodness),
    histogram,
    "A/E",
  );
}
