import { HpgeError } from "../../core/errors.js";
import { type Quantity, unitFactor } from "../../core/units.js";
import { NdArray } from "../../lh5/containers/nd-array.js";
import type { Table } from "../../lh5/containers/table.js";
import { VectorOfVectors } from "../../lh5/containers/vector-of-vectors.js";
import type { StoredTable } from "../../lh5/stored/stored-table.js";
import type { Steps } from "./steps.js";

export const AXES = ["xloc", "yloc", "zloc"];
// A row holds one step if the table is flat, and some tens if it is jagged.
// A quarter or four times as many rows change the time of the hit tier by 25 % at most.
const ROWS_AT_ONCE = 2 ** 12;

/** remage's default units, for a column that states none. */
const USUAL_UNITS = { length: "m", energy: "keV", time: "ns" };

const COLUMNS: Record<keyof Steps, readonly [name: string, quantity?: Quantity]> = {
  event: ["evtid"],
  x: ["xloc", "length"],
  y: ["yloc", "length"],
  z: ["zloc", "length"],
  energy: ["edep", "energy"],
  time: ["time", "time"],
  track: ["trackid"],
  particle: ["particle"],
  depth: ["dist_to_surf", "length"],
  detector: ["det_uid"],
};

export function factorOf(quantity: Quantity, units: string | undefined, file: string, field: string): number {
  return unitFactor(quantity, units || USUAL_UNITS[quantity], { file, field });
}

/** A column's value for each step. One that has a value for each hit repeats it. */
function perStep(
  rows: Table,
  name: string,
  factor: number,
  ends: Uint32Array | undefined,
): Float64Array | undefined {
  const column = rows.get(name);
  const steps = new Float64Array(ends ? ends[ends.length - 1] : rows.length);
  const isJagged = column instanceof VectorOfVectors;
  if (isJagged && (!ends || column.cumulativeLength.data.some((end, row) => end !== ends[row])))
    return undefined;
  const values = isJagged ? column.flattened.as(NdArray).numbers() : rows.numbers(name);
  if (values.length !== (isJagged ? steps.length : rows.length)) return undefined;
  if (isJagged || !ends) steps.set(values);
  else for (let row = 0; row < ends.length; row++) steps.fill(values[row], ends[row - 1] ?? 0, ends[row]);
  if (factor !== 1) for (let step = 0; step < steps.length; step++) steps[step] *= factor;
  return steps;
}

/** A table's columns as steps, a block at a time; those that it lacks, and the `unwanted`, are left out. */
export function* readColumns(
  table: StoredTable,
  file: string,
  atOnce: number,
  unwanted: readonly (keyof Steps)[] = ["particle"],
): Generator<Partial<Steps>> {
  const present = Object.entries(COLUMNS).filter(
    ([role, [name]]) => table.fields.includes(name) && !unwanted.includes(role as keyof Steps),
  );
  for (const rows of table.blocks({ rows: atOnce, fields: present.map(([, [name]]) => name) })) {
    const model = rows.fields.get("xloc") ?? rows.fields.get("det_uid");
    const ends = model instanceof VectorOfVectors ? model.cumulativeLength.data : undefined;
    const columns = present.map(([role, [name, quantity]]) => {
      const field = `${table.path}/${name}`;
      const factor = quantity ? factorOf(quantity, rows.get(name).units, file, field) : 1;
      const steps = perStep(rows, name, factor, ends);
      if (steps) return [role, steps];
      throw new HpgeError("it does not hold one number for each step or hit", {
        file,
        field,
        remedy: "The file is damaged.",
      });
    });
    yield Object.fromEntries(columns);
  }
}

/** Before version 0.22 remage measured from the wrong frame, and so could write 0 for every step. */
export function hasBlankDepth(table: StoredTable): boolean {
  if (!table.fields.includes("dist_to_surf") || table.length === 0) return false;
  for (const rows of table.blocks({ rows: ROWS_AT_ONCE, fields: ["dist_to_surf"] })) {
    const column = rows.get("dist_to_surf");
    const values = (column instanceof VectorOfVectors ? column.leaves : column.as(NdArray)).numbers();
    if (values.some((depth) => depth !== 0)) return false;
  }
  return true;
}

export function* readRows(
  table: StoredTable,
  file: string,
  unwanted: readonly (keyof Steps)[],
): Generator<Steps> {
  const missing = ["evtid", ...AXES].find((name) => !table.fields.includes(name));
  if (missing) {
    throw new HpgeError(`the column ${missing} is missing`, {
      file,
      field: table.path,
      remedy: "Have remage store it.",
    });
  }
  for (const steps of readColumns(table, file, ROWS_AT_ONCE, unwanted)) {
    const time = steps.time ?? new Float64Array(steps.x?.length ?? 0);
    yield { ...steps, time } as Steps;
  }
}
