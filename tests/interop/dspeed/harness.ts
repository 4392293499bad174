import { beforeAll, expect, it } from "vitest";
import type { Column, Numbers } from "../../../src/dsp/block.js";
import { runChain } from "../../../src/dsp/chain/chain.js";
import type { ChainConfig } from "../../../src/dsp/chain/config.js";
import { DTYPES, dtypeOf } from "../../../src/dsp/engine/dtype.js";
import { describeNeeding } from "../../support/needs.js";
import { python } from "../../support/processes.js";
import { KINDS, ROWS, TABLE, wideTraces } from "./traces.js";

/** A small chain on the columns of `TABLE`. A call without a module is one of `dspeed.processors`. */
export interface Case {
  readonly processors: ChainConfig["processors"];
  /** Default: every variable in the keys. */
  readonly outputs?: string[];
  readonly columns?: Record<string, Column>;
  readonly database?: unknown;
  /** What any file that the chain names holds, by path. */
  readonly arrays?: Record<string, number[]>;
  /** The values must agree within this share of the larger of `scale` and the row's largest magnitude. */
  readonly tolerance?: number;
  /** The size of the numbers that a result is a small difference of. Default: that of the row of `wf`. */
  readonly scale?: number;
  /** Kinds of row in which dspeed is wrong; say why in a comment, and test the right value elsewhere. */
  readonly except?: (typeof KINDS)[number][];
  /** Default: `wf` is float32 in one run and float64 in another. */
  readonly widths?: ("narrow" | "wide")[];
}

const base64 = (values: Numbers) =>
  Buffer.from(Float64Array.from(values as Float64Array, Number).buffer).toString("base64");
const decoded = (text: string) => [...new Float64Array(new Uint8Array(Buffer.from(text, "base64")).buffer)];

function encoded(columns: Record<string, Column>) {
  return Object.fromEntries(
    Object.entries(columns).map(([name, column]) => {
      const { values, width, shape, ends, axis, unit } = column;
      const times = axis && { t0: base64(axis.t0), dt: axis.dt };
      return [
        name,
        {
          values: base64(values),
          dtype: DTYPES[dtypeOf(column)].name,
          shape: shape ?? (width && [width]),
          ends: ends && [...ends],
          unit,
          ...times,
        },
      ];
    }),
  );
}

function rowOf({ values, width = 1, ends }: Column, row: number): number[] {
  const [from, to] = ends ? [ends[row - 1] ?? 0, ends[row]] : [row * width, (row + 1) * width];
  return Array.from(values.subarray(from, to) as Float64Array, Number);
}

function withModules(processors: Case["processors"]) {
  const needsModule = (text: unknown) =>
    /^(?!(len|round|floor|ceil|trunc|astype|where|isnan|isfinite)\()\w+\(.*\)$/.test(`${text}`);
  return Object.fromEntries(
    Object.entries(processors).map(([key, given]) => {
      const entry = typeof given === "object" ? given : { function: given };
      const isBare = needsModule(entry.function) || (entry.args && /^\w+$/.test(`${entry.function}`));
      // Only with a unit key does dspeed read `out(100)` as a length.
      return [key, isBare ? { module: "dspeed.processors", unit: null, ...entry } : given];
    }),
  );
}

const storedArray = (values: number[]) =>
  ({ values: Float64Array.from(values), shape: [values.length], dtype: "d" }) as const;
const largest = (values: number[]) => Math.max(0, ...values.filter(Number.isFinite).map(Math.abs));

// biome-ignore lint/suspicious/noExplicitAny: it is JSON from Python
function expectColumn(name: string, ours: Column, theirs: any, { tolerance = 2e-6, scale, except }: Case) {
  const kind = ours.ends ? "vectors" : ours.width === undefined ? "scalars" : "arrays";
  expect({
    name,
    kind,
    dtype: DTYPES[dtypeOf(ours)].name,
    unit: ours.unit ?? null,
    dt: ours.axis && Math.fround(ours.axis.dt),
    dtUnit: ours.axis?.unit,
    shape: ours.shape,
  }).toEqual({
    name,
    kind: theirs.kind,
    dtype: theirs.dtype,
    unit: theirs.unit,
    dt: theirs.dt,
    dtUnit: theirs.dt_unit,
    shape: theirs.shape,
  });
  for (const [row, rowKind] of KINDS.entries()) {
    // A row at which dspeed stops has no reference.
    if (except?.includes(rowKind) || theirs.rows[row] === null) continue;
    const [found, expected] = [rowOf(ours, row), decoded(theirs.rows[row])];
    const place = `${name}, row ${row} (${rowKind})`;
    expect(found.length, place).toBe(expected.length);
    const allowed = tolerance * Math.max(largest(expected), scale ?? largest(rowOf(TABLE.wf, row)));
    const wrong = expected.findIndex(
      (value, i) => !Object.is(value, found[i]) && !(Math.abs(value - found[i]) <= allowed),
    );
    if (wrong >= 0)
      expect.fail(`${place}, sample ${wrong}: ${found[wrong]}, but dspeed gives ${expected[wrong]}`);
    if (ours.axis && theirs.t0[row] !== null)
      expect(Number(ours.axis.t0[row]), `t0 of ${place}`).toBeCloseTo(theirs.t0[row], 6);
  }
}

/** Makes a suite that runs each case through dspeed, in one process, and through `runChain`, and compares. */
export function compareWithDspeed(title: string, cases: Record<string, Case>): void {
  const runs = Object.entries(cases).flatMap(([name, given]) =>
    (given.widths ?? ["narrow", "wide"]).map((width) => ({
      ...given,
      title: `${name} (${width})`,
      processors: withModules(given.processors),
      outputs: given.outputs ?? Object.keys(given.processors).flatMap((key) => key.split(/[, ]+/)),
      columns: { ...given.columns, ...(width === "wide" && { wf: wideTraces }) },
    })),
  );
  describeNeeding(["python"], title, () => {
    // biome-ignore lint/suspicious/noExplicitAny: it is JSON from Python
    let results: any[];
    beforeAll(() => {
      const cases = runs.map((run) => ({ ...run, columns: encoded(run.columns) }));
      results = python("tests/interop/dspeed/run_chains.py", { table: encoded(TABLE), rows: ROWS, cases });
    }, 900_000);
    it.each(runs.map((run, index) => [run.title, run, index] as const))("%s", (_, run, index) => {
      expect(results[index].error).toBeUndefined();
      const { columns } = runChain(
        run,
        { rows: ROWS, columns: { ...TABLE, ...run.columns } },
        { database: run.database, loadArray: (_, path) => storedArray(run.arrays?.[path] ?? []) },
      );
      expect(Object.keys(columns)).toEqual(Object.keys(results[index].columns));
      for (const [name, column] of Object.entries(columns))
        expectColumn(name, column, results[index].columns[name], run);
    });
  });
}
