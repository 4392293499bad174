import { HpgeError } from "../../core/errors.js";
import type { Processor } from "../engine/processor.js";
import type { Samples } from "../lanes/workspace.js";
import { Complex } from "./complex.js";

export type OperandKind = "complex" | "array" | "scalar";

const TRAITS = { complex: "[n]?: C", array: "[n]?", scalar: "?" };
const MAGNITUDES = ["absolute", "abs"];

const FUNCTIONS = new Map(
  Object.entries<(a: Complex, b: Complex) => Complex>({
    add: (a, b) => a.plus(b),
    subtract: (a, b) => a.minus(b),
    multiply: (a, b) => a.times(b),
    divide: (a, b) => a.over(b),
    negative: (a) => a.times(-1),
    conjugate: (a) => a.conjugate,
    conj: (a) => a.conjugate,
    ...Object.fromEntries(MAGNITUDES.map((name) => [name, (a: Complex) => new Complex(a.magnitude)])),
  }),
);

function entryOf(operand: Samples | number, kind: OperandKind, index: number): Complex {
  if (typeof operand === "number") return new Complex(operand);
  return kind === "array"
    ? new Complex(operand[index])
    : new Complex(operand[2 * index], operand[2 * index + 1]);
}

/** One of NumPy's functions, for operands of which some are spectra. */
export function complexUfunc(name: string, kinds: readonly OperandKind[]): Processor {
  const apply = FUNCTIONS.get(name);
  if (!apply) {
    throw new HpgeError(`${name} takes no complex numbers`, {
      remedy: "Take their magnitude by numpy.absolute.",
    });
  }
  const isReal = MAGNITUDES.includes(name);
  const inputs = kinds.map((kind, index) => `x${index + 1}${TRAITS[kind]}`);
  return {
    name,
    signature: `${inputs.join(", ")}, out out[n]${isReal ? "" : ": C"}`,
    row(...args: (Samples | number)[]): void {
      const out = args.pop() as Samples;
      for (let i = 0; i < (isReal ? out.length : out.length / 2); i++) {
        const { re, im } = apply(entryOf(args[0], kinds[0], i), entryOf(args[1] ?? 0, kinds[1], i));
        out[isReal ? i : 2 * i] = re;
        if (!isReal) out[2 * i + 1] = im;
      }
    },
  };
}
