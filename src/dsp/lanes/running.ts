import type { Lanes } from "./workspace.js";

// Source and target have one length and one width. Only `recursive` may work in place.

/** y[i] = b0 x[i] + b1 x[i-1] + b2 x[i-2] - a1 y[i-1] - a2 y[i-2] - a3 y[i-3]; missing ones are 0. */
export interface Recursion {
  readonly b: readonly number[];
  /** From a1 on. */
  readonly a: readonly number[];
  /** Leading samples that pass unchanged and start the recursion; with none it starts from zeros. */
  readonly passed?: number;
}

/** A recursive filter whose state is float64 at either precision. */
export function recursive(source: Lanes, target: Lanes, { b, a, passed = 0 }: Recursion): void {
  const { workspace, isFloat64, address, length } = source;
  const [b0, b1 = 0, b2 = 0] = b;
  const [a1 = 0, a2 = 0, a3 = 0] = a;
  workspace.run.recursive(isFloat64, address, target.address, length, b0, b1, b2, a1, a2, a3, passed);
}

/** Mean of the newest `rise` samples minus that of the `fall` before the gap. Valid from rise + flat + fall − 1. */
export function trapezoid(source: Lanes, target: Lanes, rise: number, flat: number, fall: number): void {
  source.workspace.run.trapezoid(
    source.isFloat64,
    source.address,
    target.address,
    source.length,
    rise,
    flat,
    fall,
  );
}

/** Trailing mean of `width` >= 1 samples, the history filled with the first; or the same from the end. */
export function movingMean(source: Lanes, target: Lanes, width: number, backward: boolean): void {
  source.workspace.run.movingMean(
    source.isFloat64,
    source.address,
    target.address,
    source.length,
    width,
    backward,
  );
}
