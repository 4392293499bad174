import { least } from "d3-array";
import { dot } from "../numerics/arrays.js";
import { type Estimate, scaled } from "../numerics/estimate.js";
import { propagateError } from "../numerics/matrix.js";
import { fitLinear } from "./curves.js";
import type { Goodness } from "./goodness.js";

/** E = a + b·x + c·x² in keV, where x is the energy column after the trapping correction. */
export interface EnergyScale {
  /** a, b and c. Unless the lines ask for them, a and c are 0. */
  readonly coefficients: readonly [number, number, number];
  /**
   * In keV for each unit of the column: b, or on a curved scale the mean slope up to the highest line.
   * Its error includes that of the trapping correction.
   */
  readonly gain: Estimate;
  readonly goodness: Goodness;
}

/** The powers of x in the scales that are tried: a pure gain, as LEGEND has for each run, a line, a parabola. */
const MODELS = [[1], [1, 0], [1, 0, 2]];
/**
 * A further term must lower χ² by this much, or 4 σ. It is extrapolated far beyond the lines, and chance adds it only 6
 * times in 100,000.
 */
const WORTH_A_TERM = 16;

/** The energy in keV of the value x of the column. */
export const energyAt = ({ coefficients }: EnergyScale, x: number): number =>
  dot(coefficients, [1, x, x * x]);
/** dE/dx there, in keV for each unit of the column. */
export const slopeAt = ({ coefficients }: EnergyScale, x: number): number => dot(coefficients, [0, 1, 2 * x]);

/** The simplest scale that the lines allow. They ascend, with energies in keV and positions in the column's units. */
export function fitScale(lines: readonly { energy: number; position: Estimate }[]): EnergyScale {
  const [first, last] = [lines[0], lines[lines.length - 1]];
  const top = last.position.val;
  const roughGain =
    first === last ? last.energy / top : (last.energy - first.energy) / (top - first.position.val);
  const fits = MODELS.slice(0, lines.length).map((powers) => {
    const points = lines.map(({ energy, position }) => ({
      terms: powers.map((power) => position.val ** power),
      value: { val: energy, unc: scaled(position, roughGain).unc },
    }));
    return { powers, ...fitLinear(points) };
  });
  const best =
    least(fits, ({ powers, goodness }) => goodness.chiSquared + WORTH_A_TERM * powers.length) ?? fits[0];
  const [b, a = 0, c = 0] = best.parameters;
  const gradient = [1, 0, top].slice(0, best.powers.length);
  const gain = { val: b + c * top, unc: propagateError(gradient, best.covariance) };
  return { coefficients: [a, b, c], gain, goodness: best.goodness };
}
