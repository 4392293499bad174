import { HpgeError } from "../../core/errors.js";
import type { Column, Numbers } from "../block.js";
import { DTYPES, type DType, partsOf } from "../engine/dtype.js";
import type { Program, Slot } from "../engine/program.js";
import { inUnit, offsetIn, slotOf } from "./coordinates.js";
import type { Variable } from "./variable.js";

type Buffer = Exclude<Numbers, BigInt64Array | BigUint64Array>;

/** Collects one column: `start` before a block is run, `finish` after. */
export interface Collector<T = Column> {
  start(rows: number): void;
  finish(): T;
}

function collect(program: Program, slot: Slot, dtype: DType): Collector<Numbers> {
  const { array } = DTYPES[dtype];
  const isBig = dtype === "l" || dtype === "L";
  let buffer: Buffer = new Float64Array(0);
  program.add({
    reads: [slot],
    writes: [],
    bind(machine) {
      const lanes = machine.lanes(slot);
      if (slot.length > 1) return () => machine.workspace.store(lanes, buffer, machine.firstRow);
      return () => {
        const { values } = lanes;
        for (let lane = 0; lane < machine.rows; lane++) buffer[machine.firstRow + lane] = values[lane];
      };
    },
  });
  return {
    start(rows) {
      buffer = new (isBig ? Float64Array : array)(rows * slot.length) as Buffer;
    },
    finish() {
      if (!isBig) return buffer;
      const whole = BigInt64Array.from(buffer, (value) => BigInt(DTYPES.l.cast(value)));
      return dtype === "l" ? whole : new BigUint64Array(whole.buffer);
    },
  };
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

/** Plans the steps that turn a variable into a column; time points and durations come out in its unit. */
export function outputColumn(
  program: Program,
  variable: Variable,
  attributes: Column["attributes"],
): Collector {
  const { shape, dtype } = variable.layout;
  if (shape.length > 1 || partsOf(dtype) > 1) {
    throw new HpgeError("only real numbers and arrays of one dimension can be written", {
      field: `outputs.${variable.name}`,
    });
  }
  const { vectorLength } = variable;
  const grid = shape.length > 0 && !variable.time ? variable.grid : null;
  const values = collect(program, slotOf(program, inUnit(program, variable)), dtype);
  const counts =
    vectorLength && shape.length > 0 ? collect(program, slotOf(program, vectorLength), "d") : undefined;
  const t0 = grid ? collect(program, offsetIn(program, grid, grid.period.withMagnitude(1)), "d") : undefined;
  const labels = { unit: variable.unit ?? undefined, boolean: dtype === "?" || undefined, attributes };
  return {
    start(rows) {
      for (const part of [values, counts, t0]) part?.start(rows);
    },
    finish: () => ({
      ...(counts
        ? packed(values.finish(), shape[0], counts.finish())
        : { values: values.finish(), width: shape[0] }),
      ...(grid && t0 && { axis: { t0: t0.finish(), dt: grid.period.magnitude, unit: grid.period.label } }),
      ...labels,
    }),
  };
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
