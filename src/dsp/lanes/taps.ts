/** A stretch of taps with a closed form, which a recursion applies in a time independent of its length. */
export interface Piece {
  readonly start: number;
  readonly span: number;
  /** Coefficients of 1, u and u^2, where u counts from `start`. */
  readonly polynomial?: readonly [number, number, number];
  /** Adds `falling * ratio^u + rising * ratio^(span - 1 - u)`, with `ratio` below 1. */
  readonly exponential?: { readonly ratio: number; readonly falling: number; readonly rising: number };
}

/** The taps h[j] = w[j] - decay w[j - 1], where w is the sum of the pieces. */
export interface Piecewise {
  readonly pieces: readonly Piece[];
  readonly decay: number;
  /** What that gives for the tap after the last, which is cut off. */
  readonly excess: number;
}

/** The taps of a convolution, with their closed form if they have one. */
export interface Taps {
  readonly values: Float64Array;
  readonly form?: Piecewise;
}

function valueAt(pieces: readonly Piece[], index: number): number {
  let sum = 0;
  for (const { start, span, polynomial, exponential } of pieces) {
    const u = index - start;
    if (u < 0 || u >= span) continue;
    if (polynomial) sum += polynomial[0] + u * (polynomial[1] + u * polynomial[2]);
    if (exponential) {
      const { ratio, falling, rising } = exponential;
      sum += falling * ratio ** u + rising * ratio ** (span - 1 - u);
    }
  }
  return sum;
}

/** The taps of pieces that lie within `-1 <= j < count`, and vanish at -1. */
export function piecewiseTaps(count: number, pieces: readonly Piece[], decay: number = 0): Taps {
  const values = new Float64Array(count);
  let before = valueAt(pieces, -1);
  for (let j = 0; j < count; j++) {
    const now = valueAt(pieces, j);
    values[j] = now - decay * before;
    before = now;
  }
  return {
    values,
    form: {
      pieces: pieces.filter(({ span }) => span > 0),
      decay,
      excess: valueAt(pieces, count) - decay * before,
    },
  };
}

/**
 * A shape w of `flank` rising points s(0) .. s(flank - 1), `top` ones, and `fall` points s(fall - 1) .. s(0),
 * where s(i) = sinh(i / sigma) / sinh(flank / sigma). All are in samples.
 */
export interface CuspShape {
  readonly sigma: number;
  readonly flank: number;
  readonly top: number;
  readonly fall: number;
  /** Adds to s the multiple of i (i - flank) that makes the area zero: the ZAC filter. */
  readonly zeroArea: boolean;
}

/** The shape times `gain`, with its first point at `start`. */
export function cuspPieces(
  { sigma, flank, top, fall, zeroArea }: CuspShape,
  gain: number,
  start: number,
): Piece[] {
  const ratio = Math.exp(-1 / sigma);
  // s(i) = scale (ratio^(flank - i) - ratio^(flank + i)), which cannot overflow.
  const scale = gain / -Math.expm1((-2 * flank) / sigma);
  const near = (span: number): number => scale * ratio ** (flank - span + 1);
  const far = -scale * ratio ** flank;
  let area = gain * top;
  let parabolaArea = 0;
  for (const span of [flank, fall]) {
    for (let i = 0; i < span; i++) {
      area += scale * ratio ** (flank - i) + far * ratio ** i;
      parabolaArea += i * (i - flank);
    }
  }
  const bend = -area / parabolaArea;
  const last = fall - 1;
  return [
    {
      start,
      span: flank,
      exponential: { ratio, falling: far, rising: near(flank) },
      polynomial: zeroArea ? [0, -bend * flank, bend] : undefined,
    },
    { start: start + flank, span: top, polynomial: [gain, 0, 0] },
    {
      start: start + flank + top,
      span: fall,
      exponential: { ratio, falling: near(fall), rising: far },
      polynomial: zeroArea ? [bend * last * (last - flank), bend * (flank - 2 * last), bend] : undefined,
    },
  ];
}

/** CUSP or ZAC taps h[j] = gain (w[j + 1] - decay w[j]), one fewer than the shape has points. */
export function cuspTaps(shape: CuspShape, decay: number, gain: number): Taps {
  return piecewiseTaps(shape.flank + shape.top + shape.fall - 1, cuspPieces(shape, gain, -1), decay);
}
