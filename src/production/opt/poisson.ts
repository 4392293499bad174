import type { Random } from "../../core/random.js";

// The constants of PTRS hold from this mean on.
const LARGE_MEAN = 10;

/** ln n!, from 10 on by Stirling's series, which is then good to 1e-8. */
function logFactorial(n: number): number {
  if (n < 10) return n < 2 ? 0 : Math.log(n) + logFactorial(n - 1);
  return n * Math.log(n) - n + Math.log(2 * Math.PI * n) / 2 + 1 / (12 * n) - 1 / (360 * n * n * n);
}

/** Transformed rejection with squeeze (PTRS): W. Hörmann, Insurance: Mathematics and Economics 12 (1993) 39. */
function byRejection(random: Random, mean: number): number {
  const b = 0.931 + 2.53 * Math.sqrt(mean);
  const a = -0.059 + 0.02483 * b;
  const squeeze = 0.9277 - 3.6224 / (b - 2);
  for (;;) {
    const u = random.uniform() - 0.5;
    const v = random.uniform();
    const fromEdge = 0.5 - Math.abs(u);
    const count = Math.floor(((2 * a) / fromEdge + b) * u + mean + 0.43);
    if (fromEdge >= 0.07 && v <= squeeze) return count;
    if (count < 0 || (fromEdge < 0.013 && v > fromEdge)) continue;
    const height = (v * (1.1239 + 1.1328 / (b - 3.4))) / (a / fromEdge ** 2 + b);
    if (Math.log(height) <= count * Math.log(mean) - mean - logFactorial(count)) return count;
  }
}

/** A count from the Poisson distribution. For a small mean, the cumulative distribution is inverted term by term. */
export function poisson(random: Random, mean: number): number {
  if (mean >= LARGE_MEAN) return byRejection(random, mean);
  let count = 0;
  let term = Math.exp(-mean);
  for (let left = random.uniform(); left >= term && term > 0; term *= mean / ++count) left -= term;
  return count;
}
