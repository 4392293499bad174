import { HpgeError } from "../../core/errors.js";
import { designConvolution } from "./convolution.js";
import { Filter } from "./filter.js";
import { MOST_DEGREE, polynomialFit, wholeNumbers } from "./least-squares.js";
import { checkPositive, checkWhole } from "./parameters.js";
import { samplesOf } from "./sampling.js";

/** The window and the polynomial of a Savitzky-Golay filter. */
export interface SavitzkyGolayParameters {
  /** In ns; made an odd number of samples by adding one. */
  readonly length: number;
  /** In a window of n samples it is lowered to at most n − 1. */
  readonly degree: number;
  /** The order of the derivative, which is per sample. Default: 0. */
  readonly derivative?: number;
}

function checkParameters({ length, degree, derivative = 0 }: SavitzkyGolayParameters): void {
  checkPositive("length", length);
  checkWhole("degree", degree, 0, MOST_DEGREE);
  checkWhole("derivative", derivative, 0, degree);
}

/**
 * The taps of `savitzkyGolay` at a sampling period in ns; the first weighs the newest sample.
 *
 * ```ts
 * savitzkyGolayCoefficients({ length: 5, degree: 2 }, 1); // (-3, 12, 17, 12, -3) / 35
 * ```
 */
export function savitzkyGolayCoefficients(parameters: SavitzkyGolayParameters, period: number): Float64Array {
  checkParameters(parameters);
  const { length, degree, derivative = 0 } = parameters;
  const half = samplesOf("length", length, period, 0) >> 1;
  if (derivative > 2 * half) {
    throw new HpgeError(`${length} ns holds too few samples of ${period} ns for the derivative`, {
      field: "length",
    });
  }
  const taps = polynomialFit(wholeNumbers(-half, half), Math.min(degree, 2 * half))[derivative];
  const factorial = wholeNumbers(1, derivative).reduce((product, k) => product * k, 1);
  // The mean of both halves is exactly symmetric, so a constant has no odd derivative even after rounding.
  return taps.map((tap, i) => (factorial * (taps[2 * half - i] + (-1) ** derivative * tap)) / 2);
}

/**
 * The filter of Savitzky and Golay (1964): the value or a derivative of the polynomial fitted around each sample.
 * Both ends lose half a window.
 *
 * ```ts
 * const current = savitzkyGolay({ length: 100, degree: 3, derivative: 1 });
 * ```
 */
export function savitzkyGolay(parameters: SavitzkyGolayParameters): Filter {
  const own = { ...parameters };
  checkParameters(own);
  return new Filter((like) => {
    const values = savitzkyGolayCoefficients(own, like.period);
    return designConvolution(like, { values }, -(values.length - 1) / 2);
  });
}
