import { SERIES } from "../colours.js";
import { drawFigure, type FigureOptions } from "../frame/figure.js";
import { DASHES, dot, type Layer, pathData, stroked } from "../frame/layer.js";
import { formatNumber, type Limits, padded, rangeOf } from "../frame/scale.js";
import { type Unit, unitOf } from "../frame/units.js";

/** Capacitance (pF) against bias (V). */
export interface CapacitanceCurve {
  readonly points: readonly { readonly bias: number; readonly capacitance: number }[];
  readonly depletionVoltage?: number;
  readonly label?: string;
}

/** Axes of `plotCapacitance`. */
export interface CapacitanceOptions extends FigureOptions {
  /** A logarithmic capacitance axis (default: true). */
  readonly log?: boolean;
}

function curveLayer(
  { points, depletionVoltage, label }: CapacitanceCurve,
  colour: string,
  volts: Unit,
): Layer {
  const reading =
    depletionVoltage === undefined
      ? []
      : [`${formatNumber(Math.round(depletionVoltage) * volts.factor, 6)} ${volts.symbol}`];
  return {
    legend: [
      ...(label ? [{ label, colour, mark: "line" } as const] : []),
      ...reading.map((voltage) => ({ label: `depletion at ${voltage}`, colour, mark: "dashed" }) as const),
    ],
    draw(view) {
      const drawn = points
        .filter(({ bias, capacitance }) => Number.isFinite(bias + capacitance))
        .sort((a, b) => a.bias - b.bias);
      const mark =
        depletionVoltage === undefined ? [] : [view.yLimits.flatMap((limit) => [depletionVoltage, limit])];
      return [
        stroked(pathData(mark, view), colour, 1, { "stroke-dasharray": DASHES }),
        stroked(pathData([drawn.flatMap(({ bias, capacitance }) => [bias, capacitance])], view), colour, 1.5),
        ...drawn.map(({ bias, capacitance }) => dot(bias, capacitance, view, { r: 2.2, fill: colour })),
      ].join("");
    },
  };
}

/**
 * C-V curves, as SVG.
 *
 * ```ts
 * const points = [{ bias: 500, capacitance: 40 }, { bias: 2500, capacitance: 3.5 }];
 * const svg = plotCapacitance({ points, depletionVoltage: 2100 });
 * ```
 */
export function plotCapacitance(
  curves: CapacitanceCurve | readonly CapacitanceCurve[],
  options: CapacitanceOptions = {},
): string {
  const all = [curves].flat();
  const points = all.flatMap((curve) => curve.points);
  const { log = true } = options;
  const volts = unitOf("potential", options.units);
  const [least, most] = rangeOf(points.map(({ capacitance }) => capacitance).filter((value) => value > 0));
  const limits: Limits = most > 0 ? (log ? [least / 1.3, most * 1.3] : [0, 1.06 * most]) : [1, 10];
  return drawFigure(
    {
      title: "Capacitance against bias",
      x: {
        name: "Bias",
        unit: volts,
        limits: padded(
          rangeOf(
            points.map(({ bias }) => bias),
            [0],
          ),
          0.02,
        ),
      },
      y: { name: "Capacitance", unit: unitOf("capacitance", options.units), limits, log },
      layers: all.map((curve, index) => curveLayer(curve, SERIES[index % SERIES.length], volts)),
    },
    options,
  );
}
