import { HpgeError } from "../../core/errors.js";
import { DTYPES, type DType, isInteger } from "../engine/dtype.js";
import type { Parameter } from "../engine/signature.js";
import { Quantity } from "./quantity.js";
import { type Grid, Variable } from "./variable.js";

// What a call's arguments imply for its dimensions, time axis and types.

export type CallArgument = Variable | Quantity | string;

export interface Extent {
  readonly shape: readonly number[];
  grid: Grid | null;
}

export interface Shapes {
  readonly dimensions: ReadonlyMap<string, Extent>;
  /** Dimensions beyond those of the signature, over which the call is repeated. */
  readonly outer: Extent;
  /** The first time axis among the arrays, else the one in which the first time point counts. */
  readonly grid?: Grid;
}

export function resolveShapes(parameters: readonly Parameter[], args: readonly CallArgument[]): Shapes {
  const dimensions = new Map<string, Extent>();
  let outer: Extent = { shape: [], grid: null };
  let grid: Grid | undefined;
  for (const [index, { name, dimensions: names }] of parameters.entries()) {
    const arg = args[index];
    const refuse = (problem: string): HpgeError => new HpgeError(problem, { field: name });
    if (!(arg instanceof Variable)) {
      if (names.length > 0) throw refuse(`${arg} is not an array`);
      continue;
    }
    const { shape } = arg;
    if (!shape) continue;
    const extra = shape.length - names.length;
    if (extra < 0)
      throw refuse(`${arg} is not an array${names.length > 1 ? ` of ${names.length} dimensions` : ""}`);
    const axis = (shape.length > 0 && !arg.isCoord && arg.grid) || null;
    grid ??= axis ?? undefined;
    for (const [place, dimension] of names.entries()) {
      const known = dimensions.get(dimension) ?? { shape: [shape[extra + place]], grid: null };
      if (known.shape[0] !== shape[extra + place]) {
        throw refuse(`${arg} has length ${shape[extra + place]}, where ${known.shape[0]} is needed`);
      }
      if (place === names.length - 1) known.grid ??= axis;
      dimensions.set(dimension, known);
    }
    if (extra === 0) continue;
    if (outer.shape.length === 0) outer = { shape: shape.slice(0, extra), grid: null };
    if (`${outer.shape}` !== `${shape.slice(0, extra)}`) {
      throw refuse(`${arg} has shape (${shape}), which does not fit the shape (${outer.shape}) before it`);
    }
    if (names.length === 0) outer.grid ??= axis;
  }
  for (const [index, arg] of args.entries()) {
    // A column of vectors takes its greatest length from the other arguments.
    const [name] = parameters[index].dimensions;
    const shape = name ? dimensions.get(name)?.shape : outer.shape;
    if (arg instanceof Variable && arg.hasValues && shape?.length === 1) arg.settle({ shape });
  }
  const firstPoint = args.find((arg) => arg instanceof Variable && arg.isCoord && arg.grid) as
    | Variable
    | undefined;
  return { dimensions, outer, grid: grid ?? firstPoint?.grid ?? undefined };
}

/** The first choice of types that holds every variable, and every constant of an argument without a fixed type. */
export function resolveTypes(
  parameters: readonly Parameter[],
  args: readonly CallArgument[],
  choices: readonly DType[][],
  period: Quantity | undefined,
): DType[] {
  const holds = (index: number, type: DType): boolean => {
    const arg = args[index];
    if (arg instanceof Variable) return !arg.dtype || DTYPES[arg.dtype].fitsIn.includes(type);
    if (!(arg instanceof Quantity) || parameters[index].type !== "T" || !isInteger(type)) return true;
    const value = arg.inSamples(period);
    return DTYPES[type].cast(value) === value && (value >= 0 || type !== "L");
  };
  const found = choices.find((types) => types.every((type, index) => holds(index, type)));
  if (found) return found;
  const index = Math.max(
    0,
    args.findIndex((_, at) => !choices.some((types) => holds(at, types[at]))),
  );
  const arg = args[index];
  const given =
    arg instanceof Variable && arg.dtype ? `${arg} is ${DTYPES[arg.dtype].name}` : `${arg} does not fit`;
  const taken = [...new Set(choices.map((types) => DTYPES[types[index]].name))].join(", ");
  throw new HpgeError(`${given}, and the processor takes ${taken}`, {
    field: parameters[index].name,
    remedy: "Convert it with astype.",
  });
}
