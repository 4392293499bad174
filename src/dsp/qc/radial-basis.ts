import { kernel } from "../../generated/kernels/svm.js";

/** A point's radial-basis similarity to each of some vectors. Each call reuses the returned array. */
export type Similarities = (point: ArrayLike<number>) => Float64Array;

export function radialBasis(vectors: readonly ArrayLike<number>[], gamma: number): Similarities {
  const count = vectors.length;
  const width = vectors[0].length;
  const instance = kernel.instantiate();
  const [vectorsAt, pointAt, resultAt] = [count * width, width, count].map((n) => instance.allocate(8 * n));
  const stored = instance.view(Float64Array, vectorsAt, count * width);
  for (const [row, vector] of vectors.entries()) stored.set(vector, row * width);
  const query = instance.view(Float64Array, pointAt, width);
  const result = instance.view(Float64Array, resultAt, count);
  return (point) => {
    query.set(point);
    instance.exports.radialBasis(vectorsAt, count, width, pointAt, gamma, resultAt);
    return result;
  };
}
