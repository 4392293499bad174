// The shape of a germanium line: a Gaussian, of which a part has an exponential tail toward low energies.
import { erfc, erfcx, normalCdf } from "../numerics/special.js";

/** Four numbers: the Gaussian's centre and σ, the share of counts with a tail, and the tail's decay length. */
export type PeakShape = readonly number[];

const FWHM_OVER_SIGMA = Math.sqrt(8 * Math.LN2);

/**
 * exp(rate·z) below z = 0 and nothing above, convolved with a unit Gaussian:
 * exp(rate·z + rate²/2)·erfc((z + rate)/√2)/2. At a rate of 0 it is a falling step.
 */
function smearedExponential(z: number, rate: number): number {
  const u = (z + rate) * Math.SQRT1_2;
  return (u > 0 ? Math.exp((-z * z) / 2) * erfcx(u) : Math.exp(rate * z + (rate * rate) / 2) * erfc(u)) / 2;
}

/** The share of a peak's counts in each bin. */
export function peakShares(
  edges: Float64Array,
  [centre, sigma, tailShare, tailLength]: PeakShape,
): Float64Array {
  const below = edges.map((edge) => {
    const z = (edge - centre) / sigma;
    return normalCdf(z) + (tailShare > 0 ? tailShare * smearedExponential(z, sigma / tailLength) : 0);
  });
  return below.subarray(1).map((share, bin) => share - below[bin]);
}

/** `smearedExponential` at the centre of each bin; `rate` is in units of 1/σ. */
export function stepHeights(edges: Float64Array, centre: number, sigma: number, rate = 0): Float64Array {
  return edges
    .subarray(1)
    .map((edge, bin) => smearedExponential(((edge + edges[bin]) / 2 - centre) / sigma, rate));
}

/** Where a test that holds at `inside` stops holding on the way to `outside`, by bisection. */
function boundary(holds: (z: number) => boolean, inside: number, outside: number): number {
  let [yes, no] = [inside, outside];
  // 45 halvings narrow 30 σ to 1e-12 σ.
  for (let halving = 0; halving < 45; halving++) {
    const middle = (yes + no) / 2;
    if (holds(middle)) yes = middle;
    else no = middle;
  }
  return yes;
}

/** The position of the maximum, and the full width at half of it. */
export function modeAndWidth([centre, sigma, tailShare, tailLength]: PeakShape): [
  mode: number,
  fwhm: number,
] {
  if (tailShare === 0) return [centre, FWHM_OVER_SIGMA * sigma];
  const rate = sigma / tailLength;
  const gaussian = (z: number): number => Math.exp((-z * z) / 2) / Math.sqrt(2 * Math.PI);
  const tail = (z: number): number => rate * smearedExponential(z, rate);
  const density = (z: number): number => (1 - tailShare) * gaussian(z) + tailShare * tail(z);
  const falls = (z: number): boolean =>
    (tailShare - 1) * z * gaussian(z) + tailShare * rate * (tail(z) - gaussian(z)) < 0;
  const mode = boundary(falls, 0, -5);
  const half = density(mode) / 2;
  const [low, high] = [-30, 5].map((end) => boundary((z) => density(z) > half, mode, end));
  return [centre + sigma * mode, sigma * (high - low)];
}
