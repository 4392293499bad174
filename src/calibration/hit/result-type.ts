import { DTYPES, type DType, isInteger } from "../../dsp/engine/dtype.js";
import type { Value } from "./value.js";

/**
 * Whose rules give the type of a result. pygama hands an expression to numexpr, and to NumPy if it
 * names `np.` or `ak.`, or has ragged arrays. A float32 times 0.5 is a float64 in the first, a float32 in the second.
 */
export type TypeRules = "numexpr" | "numpy";

/** numexpr has five types, and takes the later of two. */
const NUMEXPR_TYPES: readonly DType[] = ["?", "i", "l", "f", "d"];

const numexprRank = (dtype: DType): number =>
  NUMEXPR_TYPES.indexOf("bBhH".includes(dtype) ? "i" : "IL".includes(dtype) ? "l" : dtype);

/** The smallest NumPy type that holds all values of both. */
function promoted(a: DType, b: DType): DType {
  return [...DTYPES[a].fitsIn].find((code) => DTYPES[b].fitsIn.includes(code)) as DType;
}

/** The type that holds all operands, with Python's numbers taken as int64 and float64. */
export function strictType(operands: readonly Value[]): DType {
  return operands.map(({ dtype, isLiteral }) => (isLiteral && dtype === "i" ? "l" : dtype)).reduce(promoted);
}

/** The type in which operands are combined. */
export function commonType(operands: readonly Value[], rules: TypeRules): DType {
  const columns = operands.filter(({ isConstant }) => !isConstant).map(({ dtype }) => dtype);
  const widest = NUMEXPR_TYPES[Math.max(...operands.map(({ dtype }) => numexprRank(dtype)))];
  if (rules === "numexpr") return widest;
  // In NumPy 2 a Python number takes the type of the arrays, unless it is of a higher kind.
  const common = columns.reduce(promoted, "?");
  if (!isInteger(common)) return common;
  if (widest === "d") return "d";
  return common === "?" && widest !== "?" ? "l" : common;
}

/** numexpr has these only for float64, unless the operands are float32. */
const NUMEXPR_FLOAT_ONLY = ["abs", "floor", "ceil", "trunc", "fmod"];
/** And these for float64 alone. */
const NUMEXPR_DOUBLE_ONLY = ["maximum", "minimum", "round"];

/** The type in which a function works. `types` lists those that NumPy has it for. */
export function workingType(
  name: string,
  types: string,
  operands: readonly Value[],
  rules: TypeRules,
): DType {
  const common = commonType(operands, rules);
  if (rules === "numexpr") {
    if (NUMEXPR_DOUBLE_ONLY.includes(name)) return "d";
    if (NUMEXPR_FLOAT_ONLY.includes(name) && isInteger(common)) return "d";
    if (name === "power" && common === "d" && isPlainExponent(operands[1]) && operands[0].dtype === "f")
      return "f";
  }
  if (types.includes(common)) return common;
  if (types !== "fd") return promoted(common, "b");
  return rules === "numexpr" || name === "divide" ? "d" : promoted(common, "f");
}

/** numexpr turns a whole or half power of up to 50 into products and a square root, which keep the type of the base. */
function isPlainExponent({ isLiteral, data: [exponent] }: Value): boolean {
  return Boolean(isLiteral) && Number.isInteger(2 * exponent) && Math.abs(exponent) <= 50;
}
