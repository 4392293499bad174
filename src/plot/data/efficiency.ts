import type { Efficiency } from "../../transport/efficiency.js";
import { SERIES } from "../colours.js";
import { drawFigure, type FigureOptions } from "../frame/figure.js";
import { dot, type Layer, pathData, stroked } from "../frame/layer.js";
import { type Limits, rangeOf } from "../frame/scale.js";
import { unitOf } from "../frame/units.js";

const LABELS = { peak: "full-energy peak", total: "total" } as const;
/** Behind a dead layer the curve falls by tens of decades, which would leave no room for the rest. */
const MOST_DECADES = 6;

function curveLayer(curve: readonly Efficiency[], kind: keyof typeof LABELS, colour: string): Layer {
  const points = curve
    .map((point) => ({ energy: point.energy, ...point[kind] }))
    .filter(({ val }) => val > 0)
    .sort((a, b) => a.energy - b.energy);
  const line = points.flatMap(({ energy, val }) => [energy, val]);
  // A bar cannot reach 0 on a logarithmic axis.
  const bars = points.map(({ energy, val, unc }) => [
    energy,
    Math.max(val - unc, val / 100),
    energy,
    val + unc,
  ]);
  return {
    legend: [{ label: LABELS[kind], colour, mark: "line" }],
    draw: (view) =>
      stroked(pathData([line, ...bars], view), colour, 1.5) +
      points.map(({ energy, val }) => dot(energy, val, view, { r: 2.2, fill: colour })).join(""),
  };
}

function logLimits(values: number[], fallback: Limits): Limits {
  const [least, most] = rangeOf(values.filter((value) => value > 0));
  return most > 0 ? [Math.max(least / 1.3, most / 10 ** MOST_DECADES), most * 1.3] : fallback;
}

/**
 * Peak and total efficiency against energy, with their errors, as SVG.
 *
 * ```ts
 * import { efficiencyAt } from "hpge/transport";
 * const detector = await loadDetector("example:bege");
 * const svg = plotEfficiency([122, 662, 1332].map((keV) => efficiencyAt(detector, keV, 100, { precision: 0.05 })));
 * ```
 */
export function plotEfficiency(curve: readonly Efficiency[], options: FigureOptions = {}): string {
  const energies = curve.map(({ energy }) => energy);
  const values = curve.flatMap(({ peak, total }) => [peak.val, total.val]);
  return drawFigure(
    {
      title: "Efficiency against energy",
      x: {
        name: "Energy",
        unit: unitOf("energy", options.units),
        limits: logLimits(energies, [10, 1e4]),
        log: true,
      },
      y: { name: "Counts for each photon emitted", limits: logLimits(values, [1e-6, 1]), log: true },
      layers: [curveLayer(curve, "total", SERIES[1]), curveLayer(curve, "peak", SERIES[0])],
    },
    options,
  );
}
