import { convert, type Dtype, dtypeFor, dtypeOf, type Elements, elementFor, type Value } from "./elements.js";
import { type Described, Lgdo } from "./lgdo.js";

/** The type of the values in a new container. */
export interface ElementOptions extends Described {
  /** Storage for plain values (default: float64 for numbers, int64 for bigints). */
  readonly dtype?: Dtype;
  /** What the values mean, where their type does not say: `bool`, `symbol` or `enum{a=1,b=2}`. */
  readonly element?: string;
}

/**
 * One number, boolean, string, symbol or enum value. 64-bit integers are read as `bigint`.
 *
 * ```ts
 * new Scalar(3500, { units: "V" });
 * new Scalar(12, { dtype: "int32" });
 * ```
 */
export class Scalar extends Lgdo {
  value: Value;
  readonly dtype: Dtype;
  readonly #element: string;

  constructor(value: Value, options: ElementOptions = {}) {
    super(options);
    this.dtype = options.dtype ?? dtypeFor(value);
    this.#element = options.element ?? elementFor(value);
    const [stored] = convert([value], this.dtype);
    this.value = this.#element === "bool" ? Boolean(stored) : stored;
  }

  get datatype(): string {
    return this.#element;
  }
}

/**
 * Julia's `ntuple`: a few values of one type that are one value together. Python cannot read it.
 *
 * ```ts
 * new Tuple([0, 0, 12.5], { units: "mm" });
 * ```
 */
export class Tuple extends Lgdo {
  readonly data: Elements;
  readonly element: string;

  constructor(values: ArrayLike<Value>, options: ElementOptions = {}) {
    super(options);
    this.data = convert(values, options.dtype ?? naturalDtype(values));
    this.element = options.element ?? elementFor(values[0]);
  }

  get datatype(): string {
    return `ntuple{${this.element}}`;
  }
}

/** The type of a typed array, or the natural one of a plain array's values. */
export function naturalDtype(values: ArrayLike<Value>): Dtype {
  if (ArrayBuffer.isView(values)) return dtypeOf(values as Elements);
  const dtype = dtypeFor(values[0]);
  return dtype === "int64" && Array.from(values).some((value) => dtypeFor(value) === "uint64")
    ? "uint64"
    : dtype;
}
