// Picks events from a column.

/** The mean of n values has the error σ/√n, so this many find a centre to 1 % of the width. */
const SAMPLE_SIZE = 10_000;
/** This many find a centre to 2 % of the width, as the start of a fit. */
export const START_SAMPLE_SIZE = 2000;

/** At most about `most` values, evenly spaced through the list. */
export function thinned(values: Float64Array, most: number = SAMPLE_SIZE): Float64Array {
  const step = Math.ceil(values.length / most);
  return step > 1
    ? pick(
        values,
        Array.from({ length: Math.floor(values.length / step) }, (_, i) => i * step),
      )
    : values;
}

/** The values of some rows. */
export function pick(values: Float64Array, rows: ArrayLike<number>): Float64Array {
  const picked = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = values[rows[i]];
  return picked;
}

/** The rows whose value passes a test. */
export function rowsWhere(values: Float64Array, test: (value: number) => boolean): Int32Array {
  const rows = new Int32Array(values.length);
  let count = 0;
  for (let row = 0; row < values.length; row++) if (test(values[row])) rows[count++] = row;
  return rows.slice(0, count);
}
