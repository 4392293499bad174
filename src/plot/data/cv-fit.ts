import type { ImpurityFit } from "../../inverse/fit/fit-result.js";
import { SERIES } from "../colours.js";
import { drawFigure, type Figure, type FigureOptions } from "../frame/figure.js";
import { type Box, DASHES, type Layer, pathData, stroked } from "../frame/layer.js";
import { page, pageSize } from "../frame/page.js";
import { padded, rangeOf } from "../frame/scale.js";
import { element } from "../frame/svg.js";
import { unitOf } from "../frame/units.js";
import { pointsLayer } from "./fit.js";

/** The residuals' panel is this many pixels high. */
const RESIDUALS_HEIGHT = 240;

/** A figure, and where its frame lies. */
function framed(figure: Figure, options: FigureOptions): [svg: string, frame: Box] {
  let frame = { x: 0, y: 0, width: 0, height: 0 };
  const measure: Layer = {
    draw({ box }) {
      frame = box;
      return "";
    },
  };
  const svg = drawFigure({ ...figure, layers: [...figure.layers, measure] }, options);
  return [svg, frame];
}

/**
 * A fitted C-V curve with its points, above their residuals, as SVG. Outliers are hollow.
 *
 * ```ts
 * import { fitImpurities } from "hpge/inverse";
 * const points = [{ bias: 500, capacitance: 70 }, { bias: 1000, capacitance: 30 }];
 * const svg = plotCapacitanceFit(await fitImpurities(await loadDetector("example:ppc"), { points, model: "scale" }));
 * ```
 */
export function plotCapacitanceFit(fit: ImpurityFit, options: FigureOptions = {}): string {
  const { points, curve, depletionVoltage, errorScale } = fit;
  const [width, height] = pageSize(options, 640, 620);
  const x = {
    name: "Bias",
    unit: unitOf("potential", options.units),
    limits: padded(
      rangeOf(
        curve.map(({ bias }) => bias),
        points.map(({ bias }) => bias),
      ),
      0.04,
    ),
  };
  const [least, most] = rangeOf(
    points.map(({ capacitance }) => capacitance),
    curve.map(({ capacitance }) => capacitance),
  );
  const depletion: Layer = {
    draw: (view) =>
      stroked(pathData([view.yLimits.flatMap((y) => [depletionVoltage.val, y])], view), SERIES[0], 1, {
        "stroke-dasharray": DASHES,
      }),
  };
  const line = (xy: number[]): Layer => ({ draw: (view) => stroked(pathData([xy], view), SERIES[1], 1.5) });
  const residuals = points.map(({ bias, capacitance, fitted, error, isOutlier }) => ({
    x: bias,
    y: 100 * (capacitance / fitted - 1),
    error: (100 * errorScale * error) / fitted,
    isUnused: isOutlier,
  }));
  const upper: Figure = {
    title: `${fit.detector.name}: fit of the C-V curve`,
    notes: [
      `depletion at ${depletionVoltage.val.toFixed(0)} ± ${Math.ceil(depletionVoltage.unc)} V (dashed)`,
      `χ² = ${fit.chiSquared.toFixed(1)} for ${fit.degreesOfFreedom} degrees of freedom`,
      ...(errorScale > 1 ? [`errors drawn × ${errorScale.toFixed(1)}`] : []),
    ],
    x,
    y: {
      name: "Capacitance",
      unit: unitOf("capacitance", options.units),
      limits: [least / 1.3, most * 1.3],
      log: true,
    },
    layers: [
      depletion,
      line(curve.flatMap(({ bias, capacitance }) => [bias, capacitance])),
      pointsLayer(
        points.map(({ bias, capacitance, error, isOutlier }) => ({
          x: bias,
          y: capacitance,
          error: errorScale * error,
          isUnused: isOutlier,
        })),
      ),
    ],
  };
  const lower: Figure = {
    title: "",
    x,
    y: {
      name: "Measured − fit (%)",
      limits: padded(
        rangeOf(
          residuals.flatMap(({ y, error }) => [y - error, y + error]),
          [0],
        ),
        0.08,
      ),
    },
    layers: [depletion, line(x.limits.flatMap((bias) => [bias, 0])), pointsLayer(residuals)],
  };
  const upperHeight = Math.max(RESIDUALS_HEIGHT, height - RESIDUALS_HEIGHT);
  const [top, frame] = framed(upper, { ...options, width, height: upperHeight });
  // The two axes' labels differ in width, so the lower panel is drawn twice to line the frames up.
  const drawLower = (wide: number): [string, Box] =>
    framed(lower, { xRange: options.xRange, width: wide, height: RESIDUALS_HEIGHT });
  const [bottom, own] = drawLower(width + frame.width - drawLower(width)[1].width);
  const shift = Math.max(0, own.x - frame.x);
  const panels = [
    element("g", { transform: `translate(${shift} 0)` }, top),
    element("g", { transform: `translate(${shift + frame.x - own.x} ${upperHeight})` }, bottom),
  ];
  return page(
    options.title || upper.title,
    width + shift,
    upperHeight + RESIDUALS_HEIGHT,
    panels.join(""),
    options.origin,
  );
}
