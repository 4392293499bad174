import { HpgeError } from "../../core/errors.js";
import { trapezoid as runTrapezoid } from "../lanes/running.js";
import { cuspTaps, type Taps } from "../lanes/taps.js";
import { designConvolution } from "./convolution.js";
import { Filter } from "./filter.js";
import { checkFinite, checkNotNegative, checkPositive } from "./parameters.js";
import { samplesOf } from "./sampling.js";

/** Times in ns. */
export interface TrapezoidParameters {
  /** The length of the newest average. */
  readonly rise: number;
  /** The gap between the averages: the flat top. */
  readonly gap: number;
  /** The length of the older average. Default: `rise`. */
  readonly fall?: number;
}

/** Times in ns. */
export interface CuspParameters {
  /** The shaping time: the flanks follow sinh(t / sigma). */
  readonly sigma: number;
  readonly flatTop: number;
  /** The length of the whole filter. */
  readonly length: number;
  /** The decay time to correct for. Default: none, for a waveform that is already corrected. */
  readonly tau?: number;
  /** A step of 1 comes out as `beta` over the length in samples. Default: such that it comes out as 1. */
  readonly beta?: number;
}

function checkTrapezoid({ rise, gap, fall = rise }: TrapezoidParameters): void {
  checkPositive("rise", rise);
  checkNotNegative("gap", gap);
  checkPositive("fall", fall);
}

function trapezoidSamples(parameters: TrapezoidParameters, period: number): [number, number, number] {
  const { rise, gap, fall = rise } = parameters;
  return [
    samplesOf("rise", rise, period, 1),
    samplesOf("gap", gap, period, 0),
    samplesOf("fall", fall, period, 1),
  ];
}

/**
 * The mean of the newest samples minus the mean of those before a gap.
 *
 * ```ts
 * trapezoid({ rise: 10_000, gap: 4000 });
 * trapezoid({ rise: 40, gap: 100, fall: 2000 });
 * ```
 */
export function trapezoid(parameters: TrapezoidParameters): Filter {
  const own = { ...parameters };
  checkTrapezoid(own);
  return new Filter(({ period }) => {
    const [rise, gap, fall] = trapezoidSamples(own, period);
    return (trace) => {
      trace.require(rise + gap + fall);
      const result = trace.blank();
      runTrapezoid(trace.lanes, result.lanes, rise, gap, fall);
      return result.slice(rise + gap + fall - 1);
    };
  });
}

/**
 * The taps of `trapezoid` at a sampling period in ns.
 *
 * ```ts
 * trapezoidCoefficients({ rise: 2, gap: 1 }, 1); // 0.5, 0.5, 0, -0.5, -0.5
 * ```
 */
export function trapezoidCoefficients(parameters: TrapezoidParameters, period: number): Float64Array {
  const [rise, gap, fall] = trapezoidSamples(parameters, period);
  return new Float64Array(rise + gap + fall).fill(1 / rise, 0, rise).fill(-1 / fall, rise + gap);
}

function checkCusp({ sigma, flatTop, length, tau = Infinity, beta = 1 }: CuspParameters): void {
  checkPositive("sigma", sigma);
  checkNotNegative("flatTop", flatTop);
  checkPositive("length", length);
  if (tau !== Infinity) checkPositive("tau", tau);
  checkFinite("beta", beta);
}

function tapsOfCusp(parameters: CuspParameters, period: number, zeroArea: boolean): Taps {
  checkCusp(parameters);
  const points = samplesOf("length", parameters.length, period, 1);
  const flank = Math.floor((points - samplesOf("flatTop", parameters.flatTop, period, 0)) / 2);
  if (flank < 2) {
    throw new HpgeError(`a flat top of ${parameters.flatTop} ns leaves no flanks in ${parameters.length} ns`);
  }
  const { tau = Infinity, beta = points } = parameters;
  const sigma = samplesOf("sigma", parameters.sigma, period, 1);
  const shape = { sigma, flank, top: points - 2 * flank, fall: flank, zeroArea };
  return cuspTaps(shape, Math.exp(-period / tau), beta / points);
}

function cuspFilter(parameters: CuspParameters, zeroArea: boolean): Filter {
  const own = { ...parameters };
  checkCusp(own);
  return new Filter((like) => designConvolution(like, tapsOfCusp(own, like.period, zeroArea), 0));
}

/**
 * Turns a step into a cusp with a flat top, in a time that does not grow with the filter's length.
 *
 * ```ts
 * cusp({ sigma: 5000, flatTop: 2500, length: 38_000 });
 * ```
 */
export function cusp(parameters: CuspParameters): Filter {
  return cuspFilter(parameters, false);
}

/**
 * The zero-area cusp (GERDA, Eur. Phys. J. C 75 (2015) 255): parabolas in the flanks make it insensitive to a sloping
 * baseline.
 *
 * ```ts
 * zac({ sigma: 5000, flatTop: 2500, length: 38_000 });
 * ```
 */
export function zac(parameters: CuspParameters): Filter {
  return cuspFilter(parameters, true);
}

/**
 * The taps of `cusp` at a sampling period in ns.
 *
 * ```ts
 * cuspCoefficients({ sigma: 5000, flatTop: 2500, length: 38_000 }, 16);
 * ```
 */
export function cuspCoefficients(parameters: CuspParameters, period: number): Float64Array {
  return tapsOfCusp(parameters, period, false).values;
}

/**
 * The taps of `zac` at a sampling period in ns.
 *
 * ```ts
 * zacCoefficients({ sigma: 5000, flatTop: 2500, length: 38_000 }, 16);
 * ```
 */
export function zacCoefficients(parameters: CuspParameters, period: number): Float64Array {
  return tapsOfCusp(parameters, period, true).values;
}
