// The analogue low-pass filters from which `iir_filter` starts, with |H(ω)|² = 1 / (1 + ε²·F(ω)²) for all but Bessel's.
// F is ω^N for Butterworth's, a Chebyshev polynomial, or an elliptic rational function. The elliptic functions are
// computed by Landen's transformation, as in S. J. Orfanidis, "Lecture Notes on Elliptic Filter Design" (2006).
import { Complex } from "./complex.js";

/** An analogue low-pass filter with its edge at 1 rad/s. It has a zero at infinity for each that is not listed. */
export interface Prototype {
  readonly poles: readonly Complex[];
  readonly zeros: readonly Complex[];
  /** At zero frequency. */
  readonly gain: number;
}

/** The ripple in the passband and the attenuation in the stopband, in dB. */
export interface Ripples {
  readonly rp: number;
  readonly rs: number;
}

const J = new Complex(0, 1);
// Up to order 12, twice as many iterations give the same poles to 2e-11. Half as many Landen transforms leave errors of
// 1e-6.
const LANDEN_TRANSFORMS = 12;
const ROOT_ITERATIONS = 200;

const epsilon = (decibels: number): number => Math.sqrt(Math.expm1((decibels * Math.LN10) / 10));

/** The fractions of a quarter period at which the roots lie, 1/N, 3/N and so on up to 2. */
const places = (order: number): number[] => Array.from({ length: order }, (_, i) => (2 * i + 1) / order);

/** A modulus k and its descending Landen transforms, k → (k / (1 + k'))². k' = √(1 − k²) is given, for precision. */
function landen(modulus: number, complement: number): number[] {
  const moduli = [modulus];
  for (let n = 0, rest = complement; n < LANDEN_TRANSFORMS; n++) {
    moduli.push((moduli[n] / (1 + rest)) ** 2);
    rest = (2 * Math.sqrt(rest)) / (1 + rest);
  }
  return moduli;
}

/** Jacobi's cd at u - j v quarter periods; with no moduli, the cosine. */
function cd(u: number, v: number, moduli: readonly number[]): Complex {
  const [x, y] = [(u * Math.PI) / 2, (v * Math.PI) / 2];
  const cosine = new Complex(Math.cos(x) * Math.cosh(y), Math.sin(x) * Math.sinh(y));
  return moduli.slice(1).reduceRight((w, k) => w.times(1 + k).over(w.times(w).times(k).plus(1)), cosine);
}

/** Poles for equal ripple in the passband, which are Chebyshev's if there are no moduli. */
function ripplePoles(
  order: number,
  ripple: number,
  moduli: readonly number[] = [],
  selective: readonly number[] = [],
): Complex[] {
  const height = selective
    .slice(1)
    .reduce((y, k, i) => (2 * y) / (1 + k) / (1 + Math.hypot(1, y * selective[i])), 1 / ripple);
  const shift = (2 * Math.asinh(height)) / Math.PI / order;
  return places(order).map((u) => J.times(cd(u, shift, moduli)));
}

function stopZeros(order: number, moduli: readonly number[] = []): Complex[] {
  return places(order).flatMap((u) => (u === 1 ? [] : J.over(cd(u, 0, moduli).re * (moduli[0] ?? 1))));
}

const rippleGain = (order: number, rp: number): number => (order % 2 === 1 ? 1 : 10 ** (-rp / 20));

function elliptic(order: number, { rp, rs }: Ripples): Prototype {
  const k1 = epsilon(rp) / epsilon(rs);
  const k1Complement = Math.sqrt(1 - k1 * k1);
  const swapped = landen(k1Complement, k1);
  // The degree equation gives the modulus that this order can reach.
  const complement = places(order)
    .filter((u) => u < 1)
    .reduce((product, u) => product * cd(1 - u, 0, swapped).re ** 4, k1Complement ** order);
  const moduli = landen(Math.sqrt(1 - complement ** 2), complement);
  const poles = ripplePoles(order, epsilon(rp), moduli, landen(k1, k1Complement));
  return { poles, zeros: stopZeros(order, moduli), gain: rippleGain(order, rp) };
}

const butterworthPoles = (order: number): Complex[] =>
  places(order).map((u) => Complex.polar(1, ((1 + u) * Math.PI) / 2));

/** The roots of the reverse Bessel polynomial, by the Durand-Kerner method, scaled to Butterworth's asymptote. */
function besselPoles(order: number): Complex[] {
  const coefficients = [1];
  for (let k = 1; k <= order; k++)
    coefficients.push((coefficients[k - 1] * (order + k) * (order - k + 1)) / (2 * k));
  const scale = coefficients[order] ** (1 / order);
  const valueAt = (s: Complex): Complex =>
    coefficients.reduce((sum, c, k) => sum.times(s).plus(c / scale ** k), new Complex(0));
  const roots = butterworthPoles(order);
  for (let iteration = 0; iteration < ROOT_ITERATIONS; iteration++) {
    for (const [i, root] of roots.entries()) {
      const others = roots.reduce(
        (product, other, j) => (j === i ? product : product.times(root.minus(other))),
        new Complex(1),
      );
      roots[i] = root.minus(valueAt(root).over(others));
    }
  }
  return roots;
}

/** By SciPy's names, with the ripples that each needs. */
export const PROTOTYPES: ReadonlyMap<
  string,
  { needs: (keyof Ripples)[]; design(order: number, ripples: Ripples): Prototype }
> = new Map([
  ["butter", { needs: [], design: (order) => ({ poles: butterworthPoles(order), zeros: [], gain: 1 }) }],
  ["bessel", { needs: [], design: (order) => ({ poles: besselPoles(order), zeros: [], gain: 1 }) }],
  [
    "cheby1",
    {
      needs: ["rp"],
      design: (order, { rp }) => ({
        poles: ripplePoles(order, epsilon(rp)),
        zeros: [],
        gain: rippleGain(order, rp),
      }),
    },
  ],
  [
    "cheby2",
    {
      needs: ["rs"],
      design: (order, { rs }) => ({
        poles: ripplePoles(order, 1 / epsilon(rs)).map((pole) => pole.inverse),
        zeros: stopZeros(order),
        gain: 1,
      }),
    },
  ],
  ["ellip", { needs: ["rp", "rs"], design: elliptic }],
]);
