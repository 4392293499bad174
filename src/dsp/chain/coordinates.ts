// Converts time points between time axes and units. Inside a chain a time is a sample index on some axis, and the
// offset of that axis can differ from row to row.

import { HpgeError } from "../../core/errors.js";
import { type DType, isInteger, needsFloat64 } from "../engine/dtype.js";
import type { Program, Slot } from "../engine/program.js";
import { castTo, mapSamples, withPrecision } from "../engine/sample-instructions.js";
import { type Rounding, ufunc } from "../processors/elementwise.js";
import { Quantity } from "./quantity.js";
import { Grid, type TimeBase, Variable } from "./variable.js";

/** The slot with a variable's numbers as they are stored. */
export function slotOf(program: Program, variable: Variable): Slot {
  const { shape, dtype } = variable.layout;
  if (variable.constant)
    return program.constant(variable.constant.values, shape.length === 0 || needsFloat64(dtype));
  if (!variable.source) throw new HpgeError(`${variable} is used before it is computed`);
  return variable.source();
}

/** In the order of the kernel `rebase`. */
const ROUNDING_CODES = [undefined, "round", "floor", "ceil", "trunc"];

function converted(
  program: Program,
  source: Slot,
  from: TimeBase,
  to: TimeBase,
  dtype: DType,
  rounding?: Rounding,
): Slot {
  const ratio = from.grid.period.over(to.grid.period);
  const offsets = [from, to].map(({ grid, offsets }) =>
    offsets === 0 ? program.constant([0], true) : offsetIn(program, grid, grid.period),
  );
  const reads = [withPrecision(program, source, true), ...offsets];
  const target = program.slot(source.length, true);
  program.add({
    reads,
    writes: [target],
    bind(machine) {
      const [x, before, after, result] = [...reads, target].map((slot) => machine.lanes(slot).address);
      const mode = ROUNDING_CODES.indexOf(rounding);
      const { rebase } = machine.workspace.run;
      return rebase.bind(
        null,
        dtype === "f",
        mode,
        x,
        result,
        source.length,
        before,
        from.offsets,
        ratio,
        after,
        to.offsets,
      );
    },
  });
  return dtype === "f" && source.length === 1 ? target : castTo(program, target, "d", dtype);
}

/** A grid's offset in multiples of `unit`. */
export function offsetIn(program: Program, { offset, period }: Grid, unit: Quantity): Slot {
  if (offset instanceof Quantity) return program.constant([offset.over(unit)], true);
  const source = slotOf(program, offset);
  return program.once(`offset ${source.id} ${offset.name} ${period} ${unit}`, () => {
    const from = offset.time ?? { grid: new Grid(offset.timeUnit ?? period), offsets: 0 };
    return converted(program, source, from, { grid: new Grid(unit), offsets: 0 }, "d");
  });
}

/** A timed variable, counted in another base. */
export function rebased(program: Program, variable: Variable, to: TimeBase, round?: Rounding): Variable {
  const { time } = variable;
  if (!time || (!round && time.offsets === to.offsets && time.grid.equals(to.grid))) return variable;
  const { dtype } = variable.layout;
  const rounding = round ?? (isInteger(dtype) ? "round" : undefined);
  const slot = converted(program, slotOf(program, variable), time, to, dtype, rounding);
  return variable.alias({ time: to, constant: undefined, source: () => slot });
}

/** A variable as an argument of a processor that counts in `grid`. */
export function onGrid(program: Program, variable: Variable, grid: Grid, round?: Rounding): Variable {
  const { time } = variable;
  const offsets = time?.offsets === 0 ? 0 : 1;
  const source = time?.isIndex ? variable.alias({ time: { grid: time.grid, offsets } }) : variable;
  return rebased(program, source, { grid, offsets }, round);
}

/** A timed variable as plain numbers in a unit of time, by default its own. */
export function inUnit(program: Program, variable: Variable, unit?: Quantity): Variable {
  const target = unit ?? variable.timeUnit;
  if (!variable.time || !target) return variable;
  return untimed(rebased(program, variable, { grid: new Grid(target), offsets: variable.time.offsets }));
}

/** The stored numbers, which nothing will convert. */
export function untimed(variable: Variable): Variable {
  return variable.alias({ time: undefined, isCoord: false, grid: null });
}

/** The grid of the samples from `start` on, taking every `stride`-th. */
export function slicedGrid(program: Program, grid: Grid, start: number, stride: number): Grid {
  const { period, offset } = grid;
  const spacing = period.withMagnitude(period.magnitude * stride);
  if (start === 0 && (offset instanceof Quantity || offset.time)) return new Grid(spacing, offset);
  if (offset instanceof Quantity) {
    return new Grid(spacing, period.withMagnitude(offset.magnitudeIn(period) + start * period.magnitude));
  }
  return new Grid(spacing, offsetVariable(program, grid, start));
}

/** The time of one sample of a grid. */
export function offsetVariable(program: Program, grid: Grid, sample: number = 0): Variable {
  const { period } = grid;
  const slot = mapSamples(
    program,
    ufunc("add"),
    [offsetIn(program, grid, period), program.constant([sample], true)],
    "d",
  );
  const own = new Grid(period);
  const offset = new Variable("the offset", {
    shape: [],
    dtype: "d",
    unit: period.label,
    isCoord: true,
    grid: own,
  });
  return offset.alias({ time: { grid: own, offsets: 1 }, source: () => slot });
}
