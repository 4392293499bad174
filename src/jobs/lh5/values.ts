import { Column } from "../../lh5/containers/column.js";
import type { Elements, Value } from "../../lh5/containers/elements.js";
import type { Lgdo } from "../../lh5/containers/lgdo.js";
import { NdArray } from "../../lh5/containers/nd-array.js";
import { Scalar, Tuple } from "../../lh5/containers/scalar.js";
import type { Struct } from "../../lh5/containers/struct.js";
import { Table } from "../../lh5/containers/table.js";
import type { VectorOfVectors } from "../../lh5/containers/vector-of-vectors.js";

/** An object's contents without its types. */
export type Plain = Value | Plain[] | Map<string, Plain>;

/** The shortest decimal that is the same float32, so that 0.1 does not show as 0.10000000149011612. */
function shortestFloat32(value: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const rounded = Number(value.toPrecision(digits));
    if (Math.fround(rounded) === value) return rounded;
  }
  return Number(value.toPrecision(9));
}

function plainElements(values: Elements, element: string): Value[] {
  if (element === "bool") return Array.from(values as Uint8Array, Boolean);
  return values instanceof Float32Array ? Array.from(values, shortestFloat32) : [...values];
}

function nest(values: Plain[], [rows, ...inner]: readonly number[]): Plain[] {
  if (inner.length === 0) return values;
  const size = values.length / rows;
  return Array.from({ length: rows }, (_, row) => nest(values.slice(row * size, (row + 1) * size), inner));
}

export function plainRows(column: Column): Plain[] {
  if (column instanceof NdArray) return nest(plainElements(column.data, column.element), column.shape);
  if (column instanceof Table) {
    const columns = [...column.fields].map(([name, field]) => [name, plainRows(field)] as const);
    return Array.from(
      { length: column.length },
      (_, row) => new Map(columns.map(([name, rows]) => [name, rows[row]])),
    );
  }
  const vectors = column as VectorOfVectors;
  const contents = plainRows(vectors.flattened);
  return Array.from({ length: vectors.length }, (_, row) =>
    contents.slice(vectors.offset(row), vectors.offset(row + 1)),
  );
}

export function plainValue(object: Lgdo): Plain {
  if (object instanceof Scalar)
    return object.dtype === "float32" ? shortestFloat32(object.value as number) : object.value;
  if (object instanceof Tuple) return plainElements(object.data, object.element);
  if (object instanceof Column) return plainRows(object);
  return new Map([...(object as Struct).fields].map(([name, field]) => [name, plainValue(field)]));
}

/** JSON with every digit of 64-bit integers. NaN and infinities, which JSON lacks, become null. */
export function toJson(value: unknown): string {
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  if (Array.isArray(value) || ArrayBuffer.isView(value))
    return `[${Array.from(value as unknown[], toJson).join(",")}]`;
  const pairs = (value instanceof Map ? [...value] : Object.entries(value)).filter(
    ([, item]) => item !== undefined,
  );
  return `{${pairs.map(([name, item]) => `${JSON.stringify(name)}:${toJson(item)}`).join(",")}}`;
}

/** Each value that is not a record, under its path. */
export function flatCells(value: Plain, path: string = ""): [string, Value | Plain[]][] {
  if (!(value instanceof Map)) return [[path, value]];
  return [...value].flatMap(([name, item]) => flatCells(item, path ? `${path}/${name}` : name));
}
