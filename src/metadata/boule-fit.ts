import type { BouleCurve, BouleMeasurements } from "./impurity.js";

// The exponential's length m is sought between these fractions of the measured span.
/**
 * Where only the last point rises, the data do not fix m, and the fit takes this limit. That happens for one of
 * six test crystals. Halving or doubling the limit then changes the curve between the points by 8 %.
 */
const SHORTEST_TAIL = 0.05;
/** A longer exponential is nearly a parabola: half or double changes those crystals' curves by at most 0.2 %. */
const LONGEST_TAIL = 2;
/** The logarithmic intervals in which m is scanned, each of under 1 %. Half or double changes the curves by 3e-4. */
const TRIALS = 400;

interface Line {
  readonly intercept: number;
  readonly slope: number;
  readonly residuals: number[];
}

const dot = (a: readonly number[], b: readonly number[]): number =>
  a.reduce((sum, x, i) => sum + x * b[i], 0);
const mean = (values: readonly number[]): number => values.reduce((sum, x) => sum + x, 0) / values.length;

function fitLine(u: readonly number[], values: readonly number[]): Line {
  const centre = mean(u);
  const offsets = u.map((x) => x - centre);
  const slope = dot(offsets, values) / (dot(offsets, offsets) || 1);
  const intercept = mean(values) - slope * centre;
  return { intercept, slope, residuals: values.map((value, i) => value - intercept - slope * u[i]) };
}

/**
 * Fits a + b·u + n·exp((u − l)/m) to measurements by least squares, with l the last position. Fewer than four
 * positions give a line. For a fixed m the fit is linear in a, b and n, so m is scanned and no start values
 * are needed.
 */
export function fitBoule({ u, values, seedOffset }: BouleMeasurements): BouleCurve {
  const line = fitLine(u, values);
  const l = u[u.length - 1];
  let best: BouleCurve = {
    model: "boule",
    a: line.intercept,
    b: line.slope,
    c: 0,
    n: 0,
    l,
    m: 1,
    seedOffset,
  };
  if (new Set(u).size < 4) return best;
  let bestGain = 0;
  for (let trial = 0; trial <= TRIALS; trial++) {
    const m = (l - u[0]) * SHORTEST_TAIL * (LONGEST_TAIL / SHORTEST_TAIL) ** (trial / TRIALS);
    const tail = fitLine(
      u,
      u.map((x) => Math.exp((x - l) / m)),
    );
    const overlap = dot(tail.residuals, line.residuals);
    const n = overlap / dot(tail.residuals, tail.residuals);
    if (!(n * overlap > bestGain)) continue;
    bestGain = n * overlap;
    best = { ...best, a: line.intercept - n * tail.intercept, b: line.slope - n * tail.slope, n, m };
  }
  return best;
}
