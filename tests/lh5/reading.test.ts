import { mkdirSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { beforeAll, describe, expect, it } from "vitest";
import { plainRows } from "../../src/jobs/lh5/values.js";
import {
  ArrayOfEqualSizedArrays,
  type Column,
  iterateLh5,
  NdArray,
  openBytes,
  readLh5,
  Scalar,
  Struct,
  Table,
  Tuple,
  VectorOfVectors,
  WaveformTable,
  withStore,
  writeLh5,
} from "../../src/lh5/node/index.js";
import { longTest } from "../support/needs.js";
import { scratchFolder } from "../support/scratch.js";
import { columns, emptyStore, fingerprint, objects, refusal } from "./support.js";

const scratch = scratchFolder();

function selections(rows: number, rising = false) {
  const range = { start: fc.nat(rows + 1), count: fc.nat(rows + 1) };
  const indices = fc.array(fc.nat(rows - 1)).map((list) => (rising ? list.toSorted((a, b) => a - b) : list));
  const mask = fc.array(fc.boolean(), { minLength: rows, maxLength: rows });
  return fc.oneof(
    ...[{}, { indices }, { mask }].map((picks) => fc.record({ ...range, ...picks }, { requiredKeys: [] })),
  );
}

function select(rows: unknown[], { start = 0, count = Infinity, indices, mask }) {
  return (indices?.map((row) => rows[row]) ?? rows.filter((_, row) => mask?.[row] ?? true)).slice(
    start,
    start + count,
  );
}

describe("one file", () => {
  it.each(["none", "gzip", "zstd"])("gives back any object, with compression %s", async (compression) => {
    const extras = {
      tuple: new Tuple([1n, 2n]),
      symbol: new Scalar("a", { element: "symbol" }),
      none: new Table(),
    };
    const written = new Struct([
      ...fc.sample(objects(), { seed: 7, numRuns: 30 }).map((object, i) => [`o${i}`, object] as const),
      ...Object.entries(extras),
    ]);
    const store = await emptyStore({ compression });
    store.write("all", written);
    expect(fingerprint(store.read("all"))).toEqual(fingerprint(written));
    expect(fingerprint((await openBytes(store.toBytes())).read("all"))).toEqual(fingerprint(written));
  });

  longTest("reads any selection: anew, into a buffer, and in blocks", async () => {
    const store = await emptyStore();
    let count = 0;
    fc.assert(
      fc.property(columns(7), selections(7), fc.nat(3), (column, selection, at) => {
        store.write(`c${++count}`, column);
        const stored = store.column(`c${count}`);
        const expected = select(plainRows(column), selection);
        expect(plainRows(stored.read(selection))).toEqual(expected);
        const into = stored.read();
        expect(stored.read({ ...selection, into, at })).toBe(into);
        expect(plainRows(into)).toEqual([...plainRows(column).slice(0, at), ...expected]);
        const blocks = Array.from(
          stored.blocks({ ...selection, rows: 2 }),
          (block) => [block, plainRows(block)] as const,
        );
        expect(blocks.flatMap(([, rows]) => rows)).toEqual(expected);
        expect(new Set(blocks.map(([block]) => block)).size).toBeLessThan(2);
      }),
      { seed: 8, numRuns: 150 },
    );
  });

  it.each([{}, { compression: "gzip" }, { compression: "zstd" }, { codec: "radware_sigcompress" }] as const)(
    "reads rows of many chunks, written in uneven pieces with %o",
    async (storage) => {
      const [rows, samples] = [1500, 1001];
      const all = new ArrayOfEqualSizedArrays(
        new Uint16Array(rows * samples).map((_, i) => i * 7 + (i >> 9)),
        { shape: [rows, samples] },
      );
      await withStore(scratch("long.lh5"), "w", (store) => {
        for (const [start, stop] of [
          [0, 700],
          [700, 701],
          [701, 1300],
          [1300, 1500],
        ]) {
          store.write("w", new WaveformTable({ values: all.slice(start, stop), dt: 16 }), storage);
          if (stop === 1300)
            expect(store.column("w/values").slice(5, 6).row(0).join()).toBe(all.row(5).join());
        }
      });
      await withStore(scratch("long.lh5"), "r", (store) => {
        for (const [start, stop] of [
          [0, rows],
          [131, 262],
          [130, 1400],
          [1499, 1500],
          [3, 4],
        ]) {
          for (const Type of [Uint16Array, Float32Array]) {
            const into = new ArrayOfEqualSizedArrays(new Type(0), { shape: [0, samples] });
            store.read("w/values", { start, count: stop - start, into });
            expect(
              Buffer.from(into.data.slice().buffer).equals(
                Buffer.from(new Type(all.slice(start, stop).data).buffer),
              ),
            ).toBe(true);
          }
        }
      });
    },
  );

  it("gathers many scattered rows, into the stored type or another", async () => {
    const store = await emptyStore();
    store.write(
      "x",
      new NdArray(
        new BigInt64Array(1e5).map((_, i) => BigInt(-i) * 2n ** 20n),
        { shape: [5e4, 2] },
      ),
    );
    const indices = Array.from({ length: 3000 }, (_, i) => ((i >> 1) * 7919 + (i & 1)) % 5e4);
    const expected = indices.flatMap((row) => [0 - 2 * row * 2 ** 20, -(2 * row + 1) * 2 ** 20]);
    expect([...store.array("x").read({ indices }).numbers()]).toEqual(expected);
    const into = new NdArray([1, 2], { shape: [1, 2], units: "stale" });
    expect([...store.array("x").read({ indices, into, at: 1 }).data]).toEqual([1, 2, ...expected]);
    expect(store.read("x", { into }).units).toBeUndefined();
    const kinds = new NdArray([1, 2], { shape: [1, 2], element: "enum{a=1,b=2}" });
    expect(() => store.read("x", { into: kinds })).toThrow("cannot join values of type enum");
  });

  it("picks and omits fields by path, and names what is wrong", async () => {
    const store = await emptyStore({ name: "f.lh5" });
    store.write("t", new Table({ a: [1], b: [2], inner: new Table({ x: [3], y: [4] }) }));
    expect(
      store
        .table("t")
        .read({ fields: ["inner/y", "a"] })
        .row(0),
    ).toEqual({ inner: { y: 4 }, a: 1 });
    expect(
      store
        .table("t")
        .read({ omit: ["inner/y", "a"] })
        .row(0),
    ).toEqual({ b: 2, inner: { x: 3 } });
    expect(store.read("t", { fields: [] }).datatype).toBe("table{}");
    expect(store.find("/?/in*/[x]")).toEqual(["t/inner/x"]);
    expect([store.has("t/a"), store.has("t/a/b"), store.has("u/a")]).toEqual([true, false, false]);
    expect(() => store.read("t", { fields: ["iner"] })).toThrow(
      'f.lh5: /t: there is no field "iner". Did you mean "inner"?',
    );
    expect(() => store.read("t/inner/z")).toThrow('f.lh5: /t/inner/z: there is no "z" in /t/inner');
    expect(() => store.read("t", { indices: [1] })).toThrow("from 0 to 0, not 1");
    expect(() => store.read("t", { mask: [] })).toThrow("0 flags for 1 rows");
    expect(() => store.read("t", { start: -1 })).toThrow("not -1");
    expect(() => store.array("t")).toThrow("expected an array");
    store.close();
    expect(() => store.read("t")).toThrow("closed");
  });
});

describe("many files", () => {
  const part = (first: number, rows: number) => {
    const ids = Array.from({ length: rows }, (_, row) => first + row);
    const hits = VectorOfVectors.from(
      ids.map((id) => Array(id % 3).fill(id)),
      { units: "keV" },
    );
    return new Table({ id: new NdArray(ids), hits });
  };
  const files = scratch("many", "part-?.lh5");
  beforeAll(async () => {
    mkdirSync(scratch("many"));
    for (const [index, [first, rows]] of [
      [0, 4],
      [4, 0],
      [4, 5],
    ].entries()) {
      await writeLh5(scratch("many", `part-${index}.lh5`), "ch1/hit", part(first, rows));
    }
  });

  it("select rows as if they were one", async () => {
    await fc.assert(
      fc.asyncProperty(selections(9, true), async (selection) => {
        const expected = select(plainRows(part(0, 9)), selection);
        expect(plainRows((await readLh5(files, "ch*/hit", selection)) as Column)).toEqual(expected);
        const blocks = [];
        for await (const block of iterateLh5(files, "ch1/hit", { ...selection, rows: 3 }))
          blocks.push(plainRows(block));
        expect(blocks.flat()).toEqual(expected);
        expect(blocks.length).toBe(Math.ceil(expected.length / 3));
      }),
      { seed: 9, numRuns: 40 },
    );
    expect((await readLh5(files, "ch1")).as(Struct).get("hit", Table).length).toBe(9);
  });

  it("refuse what cannot be joined", async () => {
    const other = part(0, 1);
    other.get("hits").attrs.units = "MeV";
    await writeLh5(scratch("other.lh5"), "ch1/hit", other, { mode: "overwrite_file" });
    expect(await refusal(() => readLh5([files, scratch("other.lh5")], "ch1/hit"))).toMatch(
      /other.lh5: .ch1.hit.hits: rows in MeV cannot join rows in keV/,
    );
    expect(await refusal(() => readLh5(files, "ch1/hit", { indices: [9] }))).toContain("not 9");
    expect(await refusal(() => readLh5(files, "ch1/hit", { indices: [5, 1] }))).toContain("rising order");
    expect(await refusal(() => readLh5(scratch("none-*.lh5"), "x"))).toContain("no file matches");
    expect(await refusal(() => readLh5(files, "x*"))).toContain("nothing matches");
  });
});

it("opens the file of the first release", async () => {
  const store = await openBytes(readFileSync(new URL("../fixtures/containers-v1.lh5", import.meta.url)));
  expect(store.provenance).toMatchObject({ format: "lh5", format_version: 1 });
  expect(plainRows(store.table("raw").read())).toEqual([
    new Map<string, unknown>([
      ["id", 2n ** 60n],
      ["hits", [1.5]],
      [
        "waveform",
        new Map<string, unknown>([
          ["t0", 0],
          ["dt", 16],
          ["values", [0, 65535]],
        ]),
      ],
    ]),
  ]);
});
