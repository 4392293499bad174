import { HpgeError } from "../core/errors.js";

/** Points as three columns of equal length, in mm. */
export interface Points<Column extends ArrayLike<number> = ArrayLike<number>> {
  readonly x: Column;
  readonly y: Column;
  readonly z: Column;
}

export function countOf({ x, y, z }: Points): number {
  if (x?.length >= 0 && y?.length === x.length && z?.length === x.length) return x.length;
  throw new HpgeError(`the points have ${x?.length} x, ${y?.length} y and ${z?.length} z`, {
    remedy: "Give { x, y, z } with three arrays of equal length.",
  });
}

export function emptyPoints(count: number): Points<Float64Array> {
  return { x: new Float64Array(count), y: new Float64Array(count), z: new Float64Array(count) };
}
