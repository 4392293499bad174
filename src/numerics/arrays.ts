import { bisectRight } from "d3-array";

/** The scalar product over the length of `a`. `b` may be longer. */
export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

/** The index of the interval of ascending `values` that holds x, or of the nearest. */
export function intervalOf(values: ArrayLike<number>, x: number): number {
  return bisectRight(values, x, 1, values.length - 1) - 1;
}
