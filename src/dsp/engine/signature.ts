import { HpgeError } from "../../core/errors.js";
import { type DType, dtypeNamed } from "./dtype.js";

export interface Parameter {
  readonly name: string;
  readonly role: "in" | "out" | "peek" | "each" | "taps";
  /** Names of its dimensions; none for a scalar. */
  readonly dimensions: readonly string[];
  /** A NaN here does not make the row NaN. */
  readonly takesNaN: boolean;
  /** A type code; "T" is the type that the call runs in, and "C" its complex kind. */
  readonly type: DType | "T" | "C";
  /** The letters or words that it can be. */
  readonly modes?: readonly string[];
  /** The expression that stands for it where a call leaves it out. */
  readonly fallback?: string;
}

const PARAMETER =
  /^(?:(out|peek|each|taps) )?(\w+)(?:\[([\w ,]+)\])?(\?)?(?:: (?:'([\w|]+)'|(\S+)))?(?: = (\S+))?$/;

/** Reads a `signature` of a `Processor`, which describes the syntax. */
export function parseSignature(signature: string): Parameter[] {
  return signature.split(/,(?![^[]*\])/).map((text) => {
    const [, role = "in", name, dimensions, takesNaN, modes, code = "T", fallback] =
      PARAMETER.exec(text.trim()) ?? [];
    const type = code === "T" || code === "C" ? code : dtypeNamed(code);
    if (!name || !type) throw new HpgeError(`cannot read "${text.trim()}" in the signature "${signature}"`);
    return {
      name,
      role: role as Parameter["role"],
      dimensions: dimensions?.split(",").map((dimension) => dimension.trim()) ?? [],
      takesNaN: takesNaN !== undefined,
      type: modes ? "b" : type,
      modes: modes?.split(modes.includes("|") ? "|" : ""),
      fallback,
    };
  });
}

/** The type of each parameter, for each type that a processor can run in. */
export function typeChoices(parameters: readonly Parameter[], runTypes: string): DType[][] {
  return ([...runTypes] as DType[]).map((runType) =>
    parameters.map(({ type }) =>
      type === "T" ? runType : type === "C" ? (runType.toUpperCase() as DType) : type,
    ),
  );
}
