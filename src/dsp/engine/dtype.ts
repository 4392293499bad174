import type { Column, Numbers } from "../block.js";

/** NumPy's type codes: bool, signed and unsigned integers of 1 to 8 bytes, floats, complex floats. */
export type DType = "?" | "b" | "B" | "h" | "H" | "i" | "I" | "l" | "L" | "f" | "d" | "F" | "D";

interface TypeFacts {
  readonly name: string;
  readonly array: new (length: number) => Numbers;
  /** The types that hold every value of this one, as NumPy judges it. */
  readonly fitsIn: string;
  /** The value that a number has once it is stored as this type. */
  readonly cast: (value: number) => number;
}

const same = (value: number): number => value;
const truncate = (value: number): number => (Number.isFinite(value) ? Math.trunc(value) : 0);

/** A NaN becomes the least integer, as in NumPy, so that it cannot pass for the index 0. */
function signed(bits: number, cast: TypeFacts["cast"]): TypeFacts["cast"] {
  const least = -(2 ** (bits - 1));
  return (value) => (Number.isNaN(value) ? least : cast(value));
}

export const DTYPES: Readonly<Record<DType, TypeFacts>> = {
  "?": { name: "bool", array: Uint8Array, fitsIn: "?bBhHiIlLfd", cast: (value) => (value === 0 ? 0 : 1) },
  b: { name: "int8", array: Int8Array, fitsIn: "bhilfd", cast: (value) => (value << 24) >> 24 },
  B: { name: "uint8", array: Uint8Array, fitsIn: "BhHiIlLfd", cast: (value) => value & 0xff },
  h: { name: "int16", array: Int16Array, fitsIn: "hilfd", cast: (value) => (value << 16) >> 16 },
  H: { name: "uint16", array: Uint16Array, fitsIn: "HiIlLfd", cast: (value) => value & 0xffff },
  i: { name: "int32", array: Int32Array, fitsIn: "ild", cast: signed(32, (value) => value | 0) },
  I: { name: "uint32", array: Uint32Array, fitsIn: "IlLd", cast: (value) => value >>> 0 },
  l: { name: "int64", array: BigInt64Array, fitsIn: "ld", cast: signed(64, truncate) },
  L: { name: "uint64", array: BigUint64Array, fitsIn: "Ld", cast: truncate },
  f: { name: "float32", array: Float32Array, fitsIn: "fd", cast: Math.fround },
  d: { name: "float64", array: Float64Array, fitsIn: "d", cast: same },
  F: { name: "complex64", array: Float32Array, fitsIn: "FD", cast: Math.fround },
  D: { name: "complex128", array: Float64Array, fitsIn: "D", cast: same },
};

const CODES = Object.keys(DTYPES) as DType[];

const OTHER_NAMES = new Map<string, DType>(
  Object.entries({
    ...{ i1: "b", u1: "B", i2: "h", u2: "H", i4: "i", u4: "I", i8: "l", u8: "L", q: "l", Q: "L", b1: "?" },
    ...{ f4: "f", f8: "d", c8: "F", c16: "D", int: "l", float: "d", single: "f", double: "d" },
  } as const),
);

/** The type that NumPy knows by this code or name. */
export function dtypeNamed(name: string): DType | undefined {
  return CODES.find((code) => code === name || DTYPES[code].name === name) ?? OTHER_NAMES.get(name);
}

export function dtypeOf({ values, boolean }: Column): DType {
  return boolean ? "?" : (CODES.slice(1).find((code) => values instanceof DTYPES[code].array) as DType);
}

export function isInteger(dtype: DType): boolean {
  return !"fdFD".includes(dtype);
}

/** Complex numbers lie in a trace as pairs of real and imaginary part. */
export function partsOf(dtype: DType): number {
  return "FD".includes(dtype) ? 2 : 1;
}

/** Traces are held as float32 if that is exact, else as float64. */
export function needsFloat64(dtype: DType): boolean {
  return "iIlLdD".includes(dtype);
}

/** Rounds ties to even, as Python does. */
export function roundEven(value: number): number {
  const rounded = Math.round(value);
  return rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded;
}
