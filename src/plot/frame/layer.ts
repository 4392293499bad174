import type { ColourScale } from "../colours.js";
import type { Limits } from "./scale.js";
import { type Attributes, element, rounded } from "./svg.js";

/** A rectangle in pixels. */
export interface Box {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** Points joined by lines, as x0, y0, x1, y1, ... */
export type Polyline = readonly number[];

/** The plotting area, and the way from internal units to its pixels. */
export interface View {
  readonly box: Box;
  readonly xLimits: Limits;
  readonly yLimits: Limits;
  x(value: number): number;
  y(value: number): number;
}

export interface LegendEntry {
  readonly label: string;
  readonly colour: string;
  readonly mark: "line" | "dashed" | "area" | "dot";
}

/** A colour scale in shown units, with its label. */
export interface ColourBar extends ColourScale {
  readonly label: string;
  /** Whether the data reach below and above the limits. */
  readonly beyond?: readonly [boolean, boolean];
  /** Values of contour lines, which the bar marks. */
  readonly levels?: readonly number[];
}

/** One thing drawn in a frame. Later layers lie over earlier ones. */
export interface Layer {
  readonly legend?: readonly LegendEntry[];
  readonly colourBar?: ColourBar;
  /** A remark for the line under the title. */
  readonly note?: string;
  draw(view: View): string;
}

/** Renderers lose precision on points far outside the page. */
const FAR = 1e6;
const onPage = (pixel: number): number => rounded(Math.max(-FAR, Math.min(FAR, pixel)));

/** Path data for lines in internal units. A NaN breaks a line; points within a third of a pixel merge. */
export function pathData(lines: readonly Polyline[], view: Pick<View, "x" | "y">, closed = false): string {
  let data = "";
  for (const line of lines) {
    let [lastX, lastY] = [Number.NaN, Number.NaN];
    for (let index = 0; index < line.length; index += 2) {
      const x = onPage(view.x(line[index]));
      const y = onPage(view.y(line[index + 1]));
      if (Math.abs(x - lastX) + Math.abs(y - lastY) < 0.33 && index + 2 < line.length) continue;
      if (!Number.isNaN(x + y)) data += `${Number.isNaN(lastX + lastY) ? "M" : " "}${x},${y}`;
      [lastX, lastY] = [x, y];
    }
    if (closed && line.length > 0) data += "Z";
  }
  return data;
}

export const DASHES = "5 3";

/** An unfilled path; nothing when it is empty. */
export function stroked(data: string, colour: string, width: number, more: Attributes = {}): string {
  return data && element("path", { d: data, fill: "none", stroke: colour, "stroke-width": width, ...more });
}

/** A filled path; nothing when it is empty. */
export function filled(data: string, colour: string, more: Attributes = {}): string {
  return data && element("path", { d: data, fill: colour, "fill-rule": "evenodd", ...more });
}

export function boxPath({ x, y, width, height }: Box): string {
  return `M${rounded(x)},${rounded(y)}h${rounded(width)}v${rounded(height)}h${rounded(-width)}Z`;
}
