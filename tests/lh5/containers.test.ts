import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { plainRows } from "../../src/jobs/lh5/values.js";
import {
  ArrayOfEqualSizedArrays,
  encode,
  enumMembers,
  Histogram,
  NdArray,
  Scalar,
  Struct,
  Table,
  VectorOfVectors,
  WaveformTable,
} from "../../src/lh5/index.js";
import { columns } from "./support.js";

const traces = () => new ArrayOfEqualSizedArrays(Uint16Array.of(1, 2, 3, 4, 5, 6), { shape: [3, 2] });

describe.each([
  ["an array", () => new NdArray([1, 2, 3])],
  ["strings", () => new NdArray(["a", "b", "c"])],
  ["equal-sized arrays", traces],
  ["a vector of vectors", () => VectorOfVectors.from([[[1], []], [], [[2, 3]]])],
  [
    "a table",
    () => new Table({ a: Int8Array.of(1, 2, 3), w: new WaveformTable({ values: traces(), dt: 16 }) }),
  ],
  ["encoded waveforms", () => encode(traces(), "uleb128_zigzag_diff")],
])("the capacity of %s", (_, make) => {
  it("grows to powers of two, and stays until trimmed", () => {
    const column = make();
    const sizes = () => [column.length, column.capacity];
    expect(sizes()).toEqual([3, 3]);
    column.append(make().slice(0, 2));
    expect(sizes()).toEqual([5, 8]);
    column.resize(2);
    expect(sizes()).toEqual([2, 8]);
    column.reserve(11);
    column.reserve(4);
    expect(sizes()).toEqual([2, 11]);
    column.resize(17);
    expect(sizes()).toEqual([17, 32]);
    column.trim();
    column.clear();
    expect(sizes()).toEqual([0, 17]);
  });

  it("takes a row as `row` gives it", () => {
    const column = make();
    const row = make().row(2);
    column.insert(0, row instanceof VectorOfVectors ? plainRows(row) : row);
    expect(column.length).toBe(4);
    expect(column.row(0)).toEqual(column.row(3));
  });
});

describe("columns", () => {
  it("insert, also from themselves, as a list does", () => {
    fc.assert(
      fc.property(columns(4), fc.nat(4), fc.nat(4), (column, at, start) => {
        const model = plainRows(column);
        column.reserve(16);
        column.insert(at, column.slice(start));
        expect(plainRows(column)).toEqual(model.toSpliced(at, 0, ...model.slice(start)));
      }),
      { seed: 1, numRuns: 200 },
    );
  });

  it("shrink in place, and show zeros, not old values, on growing again", () => {
    const storage = Float32Array.of(1, 2, 3);
    const array = new NdArray(storage);
    array.resize(1);
    expect(array.data).toEqual(Float32Array.of(1));
    array.resize(3);
    expect(array.data.buffer).toBe(storage.buffer);
    expect(array.data).toEqual(Float32Array.of(1, 0, 0));
    const vectors = VectorOfVectors.from([[1], [2, 3]]);
    vectors.resize(1);
    vectors.resize(3);
    expect(plainRows(vectors)).toEqual([[1], [], []]);
  });

  it.each([
    [new Uint8Array(0), 256],
    [new Uint16Array(0), -1],
    [new Int32Array(0), 1.5],
    [new Int32Array(0), Number.NaN],
    [new BigInt64Array(0), 2n ** 63n],
    [new Float64Array(0), 2n ** 53n + 1n],
    [new Float64Array(0), "1"],
  ])("refuse a value that %o would change: %s", (storage, value) => {
    expect(() => new NdArray(storage).append(value)).toThrow("does not fit");
  });

  it("give 64-bit integers as numbers only where that is exact", () => {
    expect(new NdArray([2n ** 53n]).numbers()).toEqual(Float64Array.of(2 ** 53));
    expect(() => new NdArray([2n ** 53n + 1n]).numbers()).toThrow("9007199254740993");
    expect(new NdArray([1n, 2n ** 63n]).dtype).toBe("uint64");
  });

  it("stay whole when a row is refused", () => {
    const table = new Table({ a: Uint8Array.of(1), b: Uint8Array.of(2) });
    expect(() => table.append({ a: 3, b: 300 })).toThrow("b: the value 300");
    expect(() => table.append({ a: 3 })).toThrow('lack the column "b"');
    expect(() => table.set("c", new Uint8Array(2))).toThrow("has 2 rows");
    expect([table.get("a").length, table.get("b").length]).toEqual([1, 1]);
  });

  it("refuse offsets that run backwards or too far", () => {
    expect(() => new VectorOfVectors(new Uint8Array(3), [2, 1])).toThrow("backwards");
    expect(() => new VectorOfVectors(new Uint8Array(3), [2, 4])).toThrow("ends at 3");
  });
});

describe("other containers", () => {
  it("spell their datatypes", () => {
    const fields = {
      flag: new Scalar(true),
      kind: new NdArray(Uint8Array.of(1), { element: "enum{a=1,b=-2}" }),
      deep: VectorOfVectors.from([], { depth: 3, dtype: "uint8", element: "bool" }),
    };
    expect(Object.values(fields).map((field) => field.datatype)).toEqual([
      "bool",
      "array<1>{enum{a=1,b=-2}}",
      "array<1>{array<1>{array<1>{bool}}}",
    ]);
    expect([...enumMembers(fields.kind.element)]).toEqual([
      ["a", 1],
      ["b", -2],
    ]);
    expect(new Struct(fields).datatype).toBe("struct{flag,kind,deep}");
    expect(() => new Struct(fields).get("falg")).toThrow('Did you mean "flag"?');
    expect(() => new Struct({ "a,b": fields.flag })).toThrow("cannot name a field");
  });

  it("fill a histogram by the closed side of each bin", () => {
    const histogram = new Histogram([
      { first: 0, last: 2, step: 1 },
      { edges: [0, 1, 10], closedLeft: false },
    ]);
    histogram.fill(
      [
        [0, 1, 1, 2, 0.5, Number.NaN],
        [1, 10, 10, 5, 0, 1],
      ],
      [1, 2, 4, 8, 16, 32],
    );
    expect(histogram.weights.data).toEqual(Float64Array.of(1, 0, 0, 6));
    expect(() => new Histogram([{ first: 0, last: 1, step: 0.3 }])).toThrow("do not lead");
    expect(() => new Histogram([{ edges: [0, 2, 1] }])).toThrow("rising order");
  });
});

it("rows in other units are not joined", () => {
  const hits = (units: string) =>
    new Table({
      flat: new NdArray([1], { units: "keV" }),
      ragged: VectorOfVectors.from([[1]], { units }),
    });
  const table = hits("keV");
  expect(() => table.append(hits("MeV"))).toThrow("ragged: rows in MeV cannot join rows in keV");
  expect(() => table.get("flat").append(new NdArray([1], { units: "eV" }))).toThrow("rows in eV");
  expect(table.get("flat").length).toBe(1);
});
