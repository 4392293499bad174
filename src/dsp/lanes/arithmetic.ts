import type { Lanes } from "./workspace.js";

/** The operations of `arithmetic`; the last two take one operand. */
export const OPERATIONS = { add: 0, subtract: 1, multiply: 2, divide: 3, negative: 4, absolute: 5 } as const;

/** Combines lanes of the target's precision sample by sample; an operand of length 1 stands for every sample. */
export function arithmetic(operation: number, a: Lanes, b: Lanes, target: Lanes): void {
  const { workspace, isFloat64, address, length } = target;
  workspace.run.arithmetic(
    isFloat64,
    operation,
    a.address,
    a.length > 1,
    b.address,
    b.length > 1,
    address,
    length,
  );
}
