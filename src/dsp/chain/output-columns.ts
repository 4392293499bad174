import { HpgeError } from "../../core/errors.js";
import type { Column, Numbers } from "../block.js";
import { DTYPES, type DType, partsOf } from "../engine/dtype.js";
import type { Machine, Program, Slot } from "../engine/program.js";
import type { Samples } from "../lanes/workspace.js";
import { inUnit, offsetIn, slotOf } from "./coordinates.js";
import { sizeOfShape, type Variable } from "./variable.js";

/** Gives one slot's values for all rows of the last block. */
type ColumnGetter = () => Numbers;

function typed(values: Samples, dtype: DType): Numbers {
  if (dtype !== "l" && dtype !== "L") {
    const result = new DTYPES[dtype].array(values.length) as Samples;
    result.set(values);
    return result;
  }
  const whole = BigInt64Array.from(values, (value) => BigInt(DTYPES.l.cast(value)));
  return dtype === "l" ? whole : new BigUint64Array(whole.buffer);
}

/** Gathers the rows of the slots that a chain writes. */
export class Collector {
  readonly #scalars: Slot[] = [];
  readonly #traces: { slot: Slot; rows: Samples }[] = [];
  /** The scalars' columns, end to end. */
  #table = new Float64Array(0);
  #rows = 0;

  constructor(readonly program: Program) {}

  add(slot: Slot, dtype: DType): ColumnGetter {
    this.program.reserve(slot.length);
    if (slot.length === 1) {
      const index = this.#scalars.push(slot) - 1;
      return () => typed(this.#table.subarray(index * this.#rows, (index + 1) * this.#rows), dtype);
    }
    const trace = { slot, rows: new Float32Array(0) as Samples };
    this.#traces.push(trace);
    const bind = (machine: Machine): (() => void) => {
      const lanes = machine.lanes(slot);
      return () => machine.workspace.store(lanes, trace.rows, machine.firstRow);
    };
    this.program.add({ reads: [slot], writes: [], bind });
    return () => (dtype === (slot.isFloat64 ? "d" : "f") ? trace.rows : typed(trace.rows, dtype));
  }

  /** Adds the one instruction that takes all scalars. Call it after the last `add`. */
  close(): void {
    const bind = (machine: Machine): (() => void) => {
      const places = Int32Array.from(this.#scalars, (slot) => machine.lanes(slot).address / 8);
      return () => {
        const { rows, firstRow } = machine;
        const { doubles } = machine.workspace;
        const table = this.#table;
        for (let column = 0, to = firstRow; column < places.length; column++, to += this.#rows) {
          for (let lane = 0; lane < rows; lane++) table[to + lane] = doubles[places[column] + lane];
        }
      };
    };
    this.program.add({ reads: this.#scalars, writes: [], bind });
  }

  /** Makes room for a block. */
  start(rows: number): void {
    this.#rows = rows;
    this.#table = new Float64Array(rows * this.#scalars.length);
    for (const trace of this.#traces) {
      trace.rows = new (trace.slot.isFloat64 ? Float64Array : Float32Array)(rows * trace.slot.length);
    }
  }
}

/** Drops the unused tail of each row. */
function packed(values: Numbers, width: number, counts: Numbers): Pick<Column, "values" | "ends"> {
  const ends = new Uint32Array(counts.length);
  let end = 0;
  for (let row = 0; row < ends.length; row++) {
    const count = Math.min(Math.max(Number(counts[row]) || 0, 0), width);
    values.copyWithin(end, row * width, row * width + count);
    end += count;
    ends[row] = end;
  }
  return { values: values.slice(0, end), ends };
}

/** Plans the instructions that turn a variable into a column; time points and durations come out in its unit. */
export function outputColumn(
  collector: Collector,
  variable: Variable,
  attributes: Column["attributes"],
): () => Column {
  const { shape, dtype } = variable.layout;
  if (partsOf(dtype) > 1) {
    throw new HpgeError("complex numbers cannot be written", {
      field: `outputs.${variable.name}`,
      remedy: "Write their magnitude, by numpy.absolute.",
    });
  }
  const { vectorLength } = variable;
  const grid = shape.length === 1 && !variable.time ? variable.grid : null;
  const { program } = collector;
  const values = collector.add(slotOf(program, inUnit(program, variable)), dtype);
  const counts =
    vectorLength && shape.length === 1 ? collector.add(slotOf(program, vectorLength), "d") : undefined;
  const t0 = grid ? collector.add(offsetIn(program, grid, grid.period.withMagnitude(1)), "d") : undefined;
  const width = shape.length > 0 ? sizeOfShape(shape) : undefined;
  const labels = { unit: variable.unit ?? undefined, boolean: dtype === "?" || undefined, attributes };
  return () => ({
    ...(counts ? packed(values(), shape[0], counts()) : { values: values(), width }),
    ...(shape.length > 1 && { shape }),
    ...(grid && t0 && { axis: { t0: t0(), dt: grid.period.magnitude, unit: grid.period.label } }),
    ...labels,
  });
}

/** A column that passes through the chain untouched. */
export function copiedColumn(column: Column, rows: number): Column {
  const { values, width = 1, ends, axis } = column;
  return {
    ...column,
    values: values.slice(0, ends ? (ends[rows - 1] ?? 0) : rows * width),
    ...(ends && { ends: ends.slice(0, rows) }),
    ...(axis && { axis: { ...axis, t0: axis.t0.slice(0, rows) } }),
  };
}
