import type { Column } from "../block.js";
import type { PerLane } from "../filters/arena.js";

/** An array of one length for each waveform, row after row. */
export interface Matrix {
  readonly values: Float64Array;
  readonly width: number;
  /** For a scan, the time in ns that each place of a row was computed with. */
  readonly grid?: readonly number[];
}

interface Described {
  readonly kind: "number" | "count" | "matrix" | "list";
  readonly lanes: PerLane<number | ArrayLike<number>>;
  readonly unit?: string;
  readonly grid?: readonly number[];
}

/** One column's values for a group of waveforms. */
export type Output = PerLane | Described;

export type Outputs<Columns> = { readonly [Name in keyof Columns]: Output };

type Joined<Parts> = Parts extends [infer First, ...infer Rest]
  ? (undefined extends First ? Partial<NonNullable<First>> : First) & Joined<Rest>
  : unknown;

/** The attribute of a scan's column that lists its grid. */
export const GRID_ATTRIBUTE = "grid_in_ns";

/** What a whole-number column holds where nothing could be measured. */
const NO_COUNT = -1;

/** With the Greek letter, which both Pint and Unitful parse. Unitful does not know "us". */
const MICROSECONDS = "μs";
export const NS_PER_US = 1000;

/** Several sets of columns as one. Spreading so many keys would take a twentieth of the ICPC routine's time. */
export function joined<Parts extends (object | undefined)[]>(...parts: Parts): Joined<Parts> {
  const all = Object.create(null);
  for (const part of parts as Record<string, Output>[]) for (const name in part) all[name] = part[name];
  return all;
}

export function inUnit(unit: string, lanes: PerLane): Output {
  return { kind: "number", lanes, unit };
}

export function microseconds(times: PerLane): Output {
  return inUnit(
    MICROSECONDS,
    times.map((time) => time / NS_PER_US),
  );
}

export function counts(lanes: PerLane): Output {
  return { kind: "count", lanes };
}

export function matrix(lanes: PerLane<ArrayLike<number>>, grid?: readonly number[]): Output {
  return { kind: "matrix", lanes, grid };
}

export function lists(lanes: PerLane<readonly number[]>): Output {
  return { kind: "list", lanes };
}

export function microsecondLists(lanes: PerLane<readonly number[]>): Output {
  return {
    kind: "list",
    lanes: lanes.map((times) => times.map((time) => time / NS_PER_US)),
    unit: MICROSECONDS,
  };
}

/** Gathers one output of every group into a column. */
export interface Collector {
  /** Rows come in order. Those whose bits are in `invalid` held a NaN. */
  add(output: Output, firstRow: number, rows: number, invalid: number): void;
  column(): Column;
}

function described(output: Output): Described {
  return "kind" in output ? output : { kind: "number", lanes: output };
}

function listCollector({ unit }: Described, total: number): Collector {
  let values = new Float64Array(total);
  let used = 0;
  const ends = new Uint32Array(total);
  return {
    add(output, firstRow, rows, invalid) {
      for (let lane = 0; lane < rows; lane++) {
        const list = invalid & (1 << lane) ? [] : (described(output).lanes[lane] as number[]);
        if (used + list.length > values.length) {
          const larger = new Float64Array(2 * (used + list.length));
          larger.set(values);
          values = larger;
        }
        values.set(list, used);
        used += list.length;
        ends[firstRow + lane] = used;
      }
    },
    column: () => ({ values: values.slice(0, used), ends, unit }),
  };
}

/** A collector for `total` rows of outputs like `example`. */
export function collectorFor(example: Output, total: number): Collector {
  const shape = described(example);
  const { kind, unit, grid } = shape;
  if (kind === "list") return listCollector(shape, total);
  const width = kind === "matrix" ? (shape.lanes[0] as ArrayLike<number>).length : undefined;
  const size = width ?? 1;
  const values = new (kind === "count" ? Int32Array : Float64Array)(total * size);
  return {
    add(output, firstRow, rows, invalid) {
      const { lanes } = described(output);
      for (let lane = 0; lane < rows; lane++) {
        const at = (firstRow + lane) * size;
        const value = lanes[lane];
        if (invalid & (1 << lane)) values.fill(kind === "count" ? NO_COUNT : Number.NaN, at, at + size);
        else if (typeof value === "number") values[at] = value;
        else values.set(value, at);
      }
    },
    column: () => ({ values, width, unit, attributes: grid && { [GRID_ATTRIBUTE]: grid.join(" ") } }),
  };
}
