import {
  BOTTOM_AXIS_HEIGHT,
  bottomAxis,
  bottomAxisOverhang,
  colourBar,
  colourBarWidth,
  type Ruler,
  uprightAxis,
  uprightAxisWidth,
} from "./axes.js";
import { boxPath, type Layer, stroked, type View } from "./layer.js";
import { legendRows } from "./legend.js";
import { heading, MARGIN, type PageOptions, page, pageSize } from "./page.js";
import { checkLimits, fractionOf, type Limits } from "./scale.js";
import { clipped, INK } from "./svg.js";
import { labelled, type Unit } from "./units.js";

/** What every figure with axes takes. */
export interface FigureOptions extends PageOptions {
  /** Limits of the axes, in the units shown. */
  readonly xRange?: Limits;
  readonly yRange?: Limits;
}

/** An axis whose limits are in internal units. */
export interface Axis {
  readonly name: string;
  readonly unit?: Unit;
  readonly limits: Limits;
  readonly log?: boolean;
}

export interface Figure {
  readonly title: string;
  readonly notes?: readonly string[];
  readonly x: Axis;
  readonly y: Axis;
  /** A millimetre is as long across as up. */
  readonly toScale?: boolean;
  readonly layers: readonly Layer[];
}

const SHORTEST_SIDE = 110;

/** An axis' limits in internal units: those the user gave, or else `fallback`. */
export function chosenLimits(range: Limits | undefined, unit: Unit | undefined, fallback: Limits): Limits {
  return range ? [range[0] / (unit?.factor ?? 1), range[1] / (unit?.factor ?? 1)] : fallback;
}

function rulerOf({ name, unit, limits, log }: Axis, range: Limits | undefined, field: string): Ruler {
  if (range) checkLimits(range, field, log);
  const factor = unit?.factor ?? 1;
  return { label: labelled(name, unit), limits: range ?? [limits[0] * factor, limits[1] * factor], log };
}

function widened(ruler: Ruler, by: number): Ruler {
  const [low, high] = ruler.limits;
  const more = (Math.max(0, by - 1) * (high - low)) / 2;
  return { ...ruler, limits: [low - more, high + more] };
}

/** Lays out title, axes, colour bars and legend around the layers. */
export function drawFigure(figure: Figure, options: FigureOptions): string {
  const { layers, toScale } = figure;
  const [fullWidth, fullHeight] = pageSize(options, 640, toScale ? 560 : 420);
  const notes = [...new Set([...(figure.notes ?? []), ...layers.flatMap((layer) => layer.note ?? [])])];
  const head = heading(options, figure.title, notes, fullWidth);
  const entries = layers.flatMap((layer) => layer.legend ?? []);
  const bars = layers.flatMap((layer) => layer.colourBar ?? []);
  let x = rulerOf(figure.x, options.xRange, "x range");
  let y = rulerOf(figure.y, options.yRange, "y range");

  const outside = head.height + BOTTOM_AXIS_HEIGHT + legendRows(entries, fullWidth, 0, 0).height + MARGIN / 2;
  const leftOf = (height: number): number => MARGIN / 2 + uprightAxisWidth(y, height);
  const rightOf = (height: number): number =>
    MARGIN / 2 +
    (bars.reduce((sum, bar) => sum + colourBarWidth(bar, height), 0) || bottomAxisOverhang(x, fullWidth));
  let height = Math.max(SHORTEST_SIDE, fullHeight - outside);
  let width = Math.max(SHORTEST_SIDE, fullWidth - leftOf(height) - rightOf(height));
  if (toScale) {
    const [across, up] = [x, y].map(({ limits }) => limits[1] - limits[0]);
    const scale = Math.min(width / across, height / up);
    // A thin shape gets more room around it, not a frame too small for its labels.
    [width, height] = [across, up].map((span) => Math.max(SHORTEST_SIDE, span * scale));
    [x, y] = [widened(x, width / (across * scale)), widened(y, height / (up * scale))];
  }
  const used = leftOf(height) + width + rightOf(height);
  const pageWidth = Math.max(used, head.width) - 1e-6;
  const box = { x: leftOf(height) + (pageWidth - used) / 2, y: head.height, width, height };

  const xLimits = chosenLimits(x.limits, figure.x.unit, x.limits);
  const yLimits = chosenLimits(y.limits, figure.y.unit, y.limits);
  const [across, up] = [fractionOf(xLimits, x.log), fractionOf(yLimits, y.log)];
  const view: View = {
    box,
    xLimits,
    yLimits,
    x: (value) => box.x + width * across(value),
    y: (value) => box.y + height * (1 - up(value)),
  };

  const centre = box.x + width / 2;
  const bottom = box.y + height + BOTTOM_AXIS_HEIGHT;
  const legend = legendRows(entries, pageWidth, centre, bottom);
  const parts = [
    head.draw(centre, pageWidth),
    clipped("frame", boxPath(box), layers.map((layer) => layer.draw(view)).join("")),
    stroked(boxPath(box), INK, 0.9),
    bottomAxis(x, box),
    uprightAxis(y, box, -1),
    legend.markup,
  ];
  let left = box.x + width;
  for (const bar of bars) {
    parts.push(colourBar(bar, left, box));
    left += colourBarWidth(bar, height);
  }
  return page(
    head.title,
    pageWidth,
    bottom + legend.height + MARGIN / 2 - 1e-6,
    parts.join(""),
    options.origin,
  );
}
