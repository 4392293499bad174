import type { FitResult } from "../numerics/fit.js";
import { chiSquaredTail } from "../numerics/special.js";

/** How well a model describes its data. */
export interface Goodness {
  readonly chiSquared: number;
  readonly degrees: number;
  /** Absent without degrees of freedom. */
  readonly pValue?: number;
}

/** Counts in equal bins, with the counts that a fit expects. */
export interface FittedHistogram {
  readonly edges: Float64Array;
  readonly counts: Float64Array;
  readonly expected: Float64Array;
  /** Of the counts, if they are sums of weights and so do not follow Poisson's law. */
  readonly variances?: Float64Array;
}

/** A fit with a lower p-value is poor. With about 10 fits a channel, 1 good channel in 100 has one by chance. */
const POOR_P_VALUE = 1e-3;

export function goodnessOf(chiSquared: number, degrees: number): Goodness {
  return { chiSquared, degrees, pValue: degrees > 0 ? chiSquaredTail(chiSquared, degrees) : undefined };
}

export const isPoor = ({ pValue = 1 }: Goodness): boolean => pValue < POOR_P_VALUE;

/** The factor √(χ²/degrees) by which the errors of a poor fit are enlarged, as the Particle Data Group does. */
export function errorScale(goodness: Goodness): number {
  return isPoor(goodness) ? Math.sqrt(goodness.chiSquared / goodness.degrees) : 1;
}

export const isUsable = ({ converged, errors }: FitResult): boolean =>
  converged && errors.every(Number.isFinite);
