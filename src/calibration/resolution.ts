import { HpgeError } from "../core/errors.js";
import type { Estimate } from "../numerics/estimate.js";
import { type Curve, fitWidths, widthAt } from "./curves.js";
import type { FittedLine } from "./energy.js";
import type { EventTable } from "./event-table.js";
import { isPoor } from "./goodness.js";
import { KEV } from "./sources.js";

/** FWHM = √(a + b·E), or √(a + b·E + c·E²), in keV. `parameters` holds a, b and c. */
export interface ResolutionCurve extends Curve {
  /** The FWHM at 2039 keV. Absent unless fitted lines lie on both sides of it. */
  readonly atQbb?: Estimate;
}

/** The FWHM at an energy, both in keV. */
export function fwhmAt(curve: Curve, energy: number): Estimate {
  return widthAt(
    curve,
    curve.parameters.map((_, power) => energy ** power),
  );
}

function fitCurve(lines: readonly FittedLine[], powers: readonly number[]): ResolutionCurve {
  const curve = fitWidths(
    lines.map(({ energy, fwhm }) => ({ terms: powers.map((power) => energy ** power), value: fwhm })),
  );
  const surroundsQbb = lines[0].energy < KEV.qbb && lines[lines.length - 1].energy > KEV.qbb;
  return { ...curve, atQbb: surroundsQbb ? fwhmAt(curve, KEV.qbb) : undefined };
}

/** The linear curve, and with four lines or more the quadratic one too. */
export function fitResolution(
  table: EventTable,
  all: readonly FittedLine[],
): { resolution?: ResolutionCurve; quadraticResolution?: ResolutionCurve } {
  const lines = all.filter(({ isEscapePeak }) => !isEscapePeak);
  const resolution = table.optional("resolution", () => {
    if (lines.length < 2) throw new HpgeError("it needs two fitted lines");
    return fitCurve(lines, [0, 1]);
  });
  if (!resolution) return {};
  if (!resolution.atQbb)
    table.skipped["FWHM at Qββ"] = `it needs fitted lines on both sides of ${KEV.qbb} keV`;
  if (isPoor(resolution.goodness))
    table.warnings.push("the widths do not follow √(a + bE), so the curve's errors are enlarged");
  if (lines.length < 4) return { resolution };
  return {
    resolution,
    quadraticResolution: table.optional("quadratic resolution", () => fitCurve(lines, [0, 1, 2])),
  };
}
