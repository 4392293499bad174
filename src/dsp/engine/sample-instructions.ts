import { arithmetic } from "../lanes/arithmetic.js";
import { LANES } from "../lanes/workspace.js";
import { DTYPES, type DType, isInteger, needsFloat64 } from "./dtype.js";
import type { Elementwise } from "./processor.js";
import type { Program, Slot } from "./program.js";

// Instructions that treat each sample alone.

/** A slot for `length` numbers of a type. Scalars are always float64. */
export function slotFor(program: Program, length: number, type: DType, nan?: Slot["nan"]): Slot {
  return program.slot(length, length === 1 || needsFloat64(type), isInteger(type) ? "none" : nan);
}

/** Applies a function to the samples of up to three slots; one of length 1 stands for every sample. */
export function mapSamples(
  program: Program,
  { apply, operation }: Pick<Elementwise, "apply" | "operation">,
  sources: readonly Slot[],
  type: DType,
): Slot {
  const target = slotFor(program, Math.max(...sources.map(({ length }) => length)), type);
  const usesKernel = operation !== undefined && !isInteger(type);
  const reads = usesKernel ? sources.map((slot) => withPrecision(program, slot, target.isFloat64)) : sources;
  const { cast } = DTYPES[type];
  program.add({
    reads,
    writes: [target],
    bind(machine) {
      const [a, b = a, c = a] = reads.map((slot) => machine.lanes(slot));
      const result = machine.lanes(target);
      if (usesKernel && result.length > 1) return () => arithmetic(operation, a, b, result);
      if (usesKernel) {
        const { scalarArithmetic } = machine.workspace.run;
        return scalarArithmetic.bind(null, type === "f", operation, a.address, b.address, result.address);
      }
      const [aMask, bMask, cMask] = [a, b, c].map(({ length }) => (length === 1 ? LANES - 1 : -1));
      return () => {
        const x = a.values;
        const y = b.values;
        const z = c.values;
        const { values } = result;
        for (let i = 0; i < values.length; i++)
          values[i] = cast(apply(x[i & aMask], y[i & bMask], z[i & cMask]));
      };
    },
  });
  return target;
}

/** The same numbers as float64, or rounded to float32. */
export function withPrecision(program: Program, source: Slot, isFloat64: boolean): Slot {
  if (source.isFloat64 === isFloat64) return source;
  if (source.fixed) return program.constant(source.fixed, isFloat64);
  return program.once(`precision ${source.id}`, () => {
    const target = program.slot(source.length, isFloat64, source.nan);
    program.add({
      reads: [source],
      writes: [target],
      bind(machine) {
        const [from, to] = [machine.lanes(source), machine.lanes(target)];
        return () =>
          machine.workspace.run.changePrecision(from.isFloat64, from.address, to.address, from.length);
      },
    });
    return target;
  });
}

/** Numbers of one type as another, as NumPy's `astype` makes them. */
export function castTo(program: Program, source: Slot, from: DType, to: DType): Slot {
  if (from === to) return source;
  const needsOnlyPrecision = DTYPES[from].fitsIn.includes(to) || (!isInteger(to) && source.length > 1);
  if (needsOnlyPrecision) return withPrecision(program, source, source.length === 1 || needsFloat64(to));
  return mapSamples(program, { apply: (value) => value }, [source], to);
}

/** Joins every `stride`-th sample, `count` from each source, starting at `start`. */
export function gather(
  program: Program,
  sources: readonly Slot[],
  type: DType,
  { start, stride, count }: { start: number; stride: number; count: number },
): Slot {
  const target = slotFor(program, sources.length * count, type);
  program.add({
    reads: sources,
    writes: [target],
    bind(machine) {
      const from = sources.map((slot) => machine.lanes(slot));
      const to = machine.lanes(target);
      return () => {
        const result = to.values;
        let at = 0;
        for (const { values } of from) {
          for (let i = 0, sample = LANES * start; i < count; i++, sample += LANES * stride) {
            for (let lane = 0; lane < LANES; lane++) result[at++] = values[sample + lane];
          }
        }
      };
    },
  });
  return target;
}
