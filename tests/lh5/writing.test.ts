import { copyFileSync, readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { provenance } from "../../src/core/provenance.js";
import { plainRows, plainValue, toJson } from "../../src/jobs/lh5/values.js";
import {
  Histogram,
  NdArray,
  openBytes,
  openStore,
  readLh5,
  Scalar,
  Struct,
  saveStore,
  Table,
  VectorOfVectors,
  withStore,
  writeLh5,
} from "../../src/lh5/node/index.js";
import { scratchFolder } from "../support/scratch.js";
import { columns, emptyStore, refusal } from "./support.js";

const scratch = scratchFolder();
const contents = (store, path = "/") => JSON.parse(toJson(plainValue(store.read(path))));

async function storeWithTable() {
  const store = await emptyStore();
  store.write("ch/t", new Table({ a: new NdArray(Uint8Array.of(1, 2), { units: "keV" }), b: [3, 4] }));
  return store;
}

describe("the modes", () => {
  it("append and overwrite rows as a list does", async () => {
    const store = await emptyStore({ compression: "zstd" });
    let count = 0;
    fc.assert(
      fc.property(columns(4), fc.nat(4), fc.nat(6), (column, split, writeStart) => {
        const path = `c${++count}`;
        store.write(path, column.slice(0, split));
        store.column(path).append(column.slice(split));
        expect(plainRows(store.column(path).read())).toEqual(plainRows(column));
        store.write(path, column.slice(split), { mode: "overwrite", writeStart });
        const tail = plainRows(column.slice(split));
        column.resize(writeStart);
        expect(plainRows(store.column(path).read())).toEqual([...plainRows(column), ...tail]);
      }),
      { seed: 10, numRuns: 60 },
    );
  });

  it("append replaces scalars and adds fields to a struct", async () => {
    const store = await emptyStore();
    store.write(
      "s",
      new Struct({
        n: new Scalar(1, { units: "V" }),
        name: new Scalar("a"),
        kind: new Scalar(1),
        rows: new NdArray([1]),
      }),
    );
    store.write(
      "s",
      new Struct({
        n: new Scalar(2),
        name: new Scalar("long"),
        kind: new Scalar("x"),
        rows: new NdArray([2]),
        more: new Scalar(true),
      }),
    );
    expect(contents(store, "s")).toEqual({ n: 2, name: "long", kind: "x", rows: [1, 2], more: true });
    expect(store.get("s/n").attrs).toEqual({});
  });

  it.each([0, 1])("overwrite from row %i leaves no stale column", async (writeStart) => {
    const store = await storeWithTable();
    store.write("ch/t", new Table({ b: [9] }), { mode: "overwrite", writeStart });
    const reopened = await openBytes(store.toBytes());
    expect([reopened.list("/"), reopened.list("ch/t"), reopened.get("ch/t").datatype]).toEqual([
      ["ch"],
      ["b"],
      "table{b}",
    ]);
    expect(contents(reopened, "ch/t/b")).toEqual(writeStart ? [3, 9] : [9]);
  });

  it("add columns and fields", async () => {
    const store = await storeWithTable();
    store.write("ch/t", new Table({ c: [5, 6] }), { mode: "append_column" });
    store.write("ch/t/d", new NdArray([7, 8]));
    store.write("ch", new Struct({ bias: new Scalar(3500) }), { mode: "append_column" });
    expect(contents(store).ch).toEqual({
      t: [
        { a: 1, b: 3, c: 5, d: 7 },
        { a: 2, b: 4, c: 6, d: 8 },
      ],
      bias: 3500,
    });
  });

  it.each([
    ["ch/t", new Table({ b: [1], a: [256] }), {}, "256 does not fit uint8"],
    ["ch/t", new Table({ a: [1] }), {}, 'lack the column "b"'],
    ["ch/t", new Table({ a: new NdArray([1], { units: "MeV" }), b: [1] }), {}, "MeV cannot join rows in keV"],
    ["ch/t", new Table({ a: VectorOfVectors.from([[1]]), b: [1] }), {}, "expected NdArray"],
    ["ch/t", new Scalar(1), {}, "expected a scalar"],
    ["ch/t", new Table({ a: [1] }), { mode: "write_safe" }, "exists already"],
    ["ch/t", new Table({ c: [1, 2], a: [1, 2] }), { mode: "append_column" }, "exists already"],
    ["ch/t", new Table({ c: [1] }), { mode: "append_column" }, "has 1 rows, but the table has 2"],
    ["ch/t/a", new NdArray([1]), {}, "one column of several"],
    ["ch/t/a", new NdArray([1]), { mode: "overwrite" }, "has 1 rows"],
    ["ch/t/c", new Scalar(1), {}, "must have rows"],
    ["ch/t/a/x", new Scalar(1), {}, "is not a group"],
    ["ch/x,y", new Scalar(1), {}, "cannot name a field"],
    ["ch/u", new Struct({ a: new Scalar(1), b: new Scalar("\0") }), {}, "zero byte"],
    ["ch/u", new Scalar(1, { attrs: { x: {} } }), {}, 'the attribute "x"'],
    ["ch/u", new NdArray([1]), { compression: "lz4" }, "unknown compression"],
    ["ch/u", new NdArray([1]), { mode: "overwite" }, 'Did you mean "overwrite"?'],
  ])("refuse a bad write to %s, and change nothing (%#)", async (path, object, options, message) => {
    const store = await storeWithTable();
    const before = contents(store);
    expect(() => store.write(path, object, options)).toThrow(message);
    expect(contents(await openBytes(store.toBytes()))).toEqual(before);
  });

  it("do not extend a histogram", async () => {
    const store = await emptyStore();
    store.write("h", new Histogram([{ edges: [0, 1] }]));
    expect(() => store.write("h", new Histogram([{ edges: [0, 1] }]))).toThrow("cannot be appended to");
  });
});

describe("entries", () => {
  it("are deleted with the parent's datatype kept right, and links and attributes kept", async () => {
    const store = await storeWithTable();
    const table = store.table("ch/t");
    store.link("ch/alias", "t");
    store.link("by_uid/det001", "/ch/t", { listed: false });
    store.setAttributes("ch", { note: "kept", shape: Int32Array.of(1, 2) });
    store.delete("by_uid/det001/a");
    table.append(new Table({ b: [5] }));
    const reopened = await openBytes(store.toBytes());
    expect([reopened.list(), reopened.list("ch/t"), reopened.get("ch/t").datatype]).toEqual([
      ["by_uid", "ch"],
      ["b"],
      "table{b}",
    ]);
    expect(contents(reopened, "ch/alias/b")).toEqual([3, 4, 5]);
    expect(reopened.get("ch").attrs).toEqual({ note: "kept", shape: Int32Array.of(1, 2) });
    expect(reopened.provenance?.program).toBe("hpge");
    store.delete("ch/t");
    expect(store.get("ch").datatype).toBe("struct{alias}");
    expect(() => store.read("ch/alias")).toThrow("links to t, which is missing");
    expect(() => store.delete("ch/t")).toThrow('there is no "t"');
    expect(() => reopened.delete("ch")).toThrow("reading only");
  });

  it("refuse a loop of links", async () => {
    const store = await emptyStore();
    store.link("a/up", "/a");
    expect(() => store.read("a")).toThrow("loop");
  });

  it("refuse a format from a later release", async () => {
    const store = await emptyStore();
    store.provenance = { ...provenance("raw"), format_version: 99 };
    expect(() => store.provenance).toThrow("Upgrade hpge");
  });
});

describe("a file on disk", () => {
  it("reads as it did until an append is committed, and is as it was after a failed one", async () => {
    const path = scratch("append.lh5");
    await writeLh5(path, "x", new NdArray([1, 2]), { compression: "gzip" });
    const before = readFileSync(path);
    const failing = withStore(path, "a", async (store) => {
      store.write("x", new NdArray(new Float64Array(1e6).map(Math.random)));
      store.write("y", new Scalar(1));
      store.delete("y");
      // What a kill at this moment would leave.
      copyFileSync(path, scratch("killed.lh5"));
      expect(await refusal(() => openStore(path, "a"))).toContain("already open for writing");
      throw new Error("stop");
    });
    await expect(failing).rejects.toThrow("stop");
    expect(readFileSync(path).equals(before)).toBe(true);
    expect(readFileSync(scratch("killed.lh5")).length).toBeGreaterThan(1e6);
    await writeLh5(scratch("killed.lh5"), "x", new NdArray([3]));
    expect(plainValue(await readLh5(scratch("killed.lh5"), "/"))).toEqual(new Map([["x", [1, 2, 3]]]));
  });

  it("has the same bytes whenever it is written", async () => {
    const early = (await storeWithTable()).toBytes();
    const clock = vi.spyOn(Date, "now").mockReturnValue(Date.now() + 1e7);
    const late = (await storeWithTable()).toBytes();
    clock.mockRestore();
    expect(Buffer.from(late).equals(early)).toBe(true);
  });

  it("keeps what was flushed", async () => {
    const store = await openStore(scratch("flush.lh5"), "w");
    store.write("x", new NdArray([1]));
    store.flush();
    store.write("x", new NdArray([2]));
    store.discard();
    expect(plainValue(await readLh5(scratch("flush.lh5"), "x"))).toEqual([1]);
  });

  it("is saved anew only if that is allowed, or updated through a draft", async () => {
    const save = (options) =>
      saveStore(scratch("saved.lh5"), options, (store) => store.write("x", new NdArray([1])));
    await save({});
    expect(await refusal(() => save({}))).toContain("--overwrite");
    await save({ update: true });
    expect(plainValue(await readLh5(scratch("saved.lh5"), "x"))).toEqual([1, 1]);
  });
});
