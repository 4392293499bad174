import { readFileSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { beforeAll, expect, it } from "vitest";
import { HpgeError } from "../../src/core/errors.js";
import { copyLh5 } from "../../src/jobs/lh5/copy.js";
import { listEntries } from "../../src/jobs/lh5/listing.js";
import { plainValue, toJson } from "../../src/jobs/lh5/values.js";
import {
  Histogram,
  NdArray,
  readLh5,
  Table,
  VectorOfVectors,
  withStore,
  writeLh5,
} from "../../src/lh5/node/index.js";
import { fingerprint, fuzzRuns, refusal } from "../lh5/support.js";
import { describeNeeding } from "../support/needs.js";
import { python } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";

const scratch = scratchFolder();
const KINDS = ["old", "latest", "userblock", "ordered"];
const ROWS = new NdArray(
  new Uint16Array(700 * 300).map((_, i) => (i * 7) % 60001),
  { shape: [700, 300] },
);

describeNeeding(["python"], "files built with h5py", () => {
  beforeAll(() => void python("tests/interop/lh5_layouts.py", { folder: scratch() }));
  const julia = scratch("julia.lh5");
  const contents = async (path: string, options = {}) =>
    JSON.parse(toJson(plainValue(await readLh5(julia, path, options))));

  it("Julia's spellings are read and copied", async () => {
    expect(await contents("/", { omit: ["histogram", "tagged"] })).toEqual({
      symbol: "V99000A",
      text: "Größe",
      texts: ["a", "µ", ""],
      tuple: [1.5, 2.5],
      tuples: [
        [1, 2],
        [3, 4],
      ],
      kinds: [2, 1],
      spec: [[1, 2]],
      flags: [true, false],
      plain: {
        matrix: [
          [1, 0],
          [0, 1],
        ],
        number: 2.5,
      },
      table: [
        { z: 1, a: [] },
        { z: 2, a: [3, 4] },
      ],
      encoded: [[1, 2], [-2]],
    });
    expect((await readLh5(julia, "table/a")).units).toBe("keV");
    await copyLh5(julia, scratch("copy.lh5"));
    expect(fingerprint(await readLh5(scratch("copy.lh5"), "/"))).toEqual(
      fingerprint(await readLh5(julia, "/")),
    );
  });

  it.each(["histogram", "tagged"])("Julia's %s has its weights in the order of its axes", async (name) => {
    const { axes, weights } = (await readLh5(julia, name)).as(Histogram);
    expect(axes.map(({ edges }) => [...edges])).toEqual([
      [0, 1, 2],
      [0, 0.5, 1, 1.5],
    ]);
    expect([weights.shape, [...weights.numbers()]]).toEqual([
      [2, 3],
      [1, 2, 3, 4, 5, 6],
    ]);
  });

  it("Julia's arrays of fixed size take more rows, and narrow offsets widen", async () => {
    await writeLh5(julia, "table", new Table({ z: [5], a: VectorOfVectors.from([Array(300).fill(6)]) }));
    await writeLh5(julia, "texts", new NdArray(["more"]));
    expect(await contents("table", { start: 1 })).toEqual([
      { z: 2, a: [3, 4] },
      { z: 5, a: Array(300).fill(6) },
    ]);
    expect(await contents("texts", { indices: [3, 1] })).toEqual(["more", "µ"]);
  });

  it.each(KINDS)("every layout and filter is read from a file of the kind %s", (kind) =>
    withStore(scratch(`${kind}.h5`), "r", (store) => {
      for (const path of store.find("layouts/*")) {
        for (const [start, stop] of [
          [0, 700],
          [99, 430],
          [699, 700],
        ]) {
          const [read, expected] = [
            store.array(path).slice(start, stop).numbers(),
            ROWS.slice(start, stop).data,
          ];
          expect([read.length, read.findIndex((value, i) => value !== expected[i])], path).toEqual([
            expected.length,
            -1,
          ]);
        }
      }
      expect(
        store
          .array("sparse")
          .read()
          .numbers()
          .reduce((a, b) => a + b),
      ).toBe(300 * (10 + 690 * 9));
      expect(() => store.read("unknown")).toThrow(/h5: .unknown: .*unknown HDF5 filter 307/);
      expect(() => store.read("complex")).toThrow(/h5: .complex: .*not supported/);
    }),
  );

  it.each([
    ["virtual", "virtual datasets are not supported"],
    ["half", "16-bit float values are not supported"],
    ["type", "is a named type"],
    ["unwritten", "cannot hold 2147483648 rows"],
    ["short", "the chunk at row 0 cannot be unpacked"],
    ["lzf", "filter returned failure"],
    ["garbled", "the chunk at row 0 cannot be unpacked"],
  ])("the dataset %s is refused", async (name, message) => {
    expect(await refusal(() => readLh5(scratch("odd.h5"), name))).toMatch(
      new RegExp(`odd.h5: /${name}: .*${message}`),
    );
  });

  it.each(KINDS)(
    "odd numbers and text that is not UTF-8 are refused in a file of the kind %s",
    async (kind) => {
      const file = scratch(`odd-${kind}.h5`);
      for (const [name, message] of Object.entries({
        signed: "numbers that use only 12 of their 16 bits are not supported",
        named: "numbers that use only 12 of their 16 bits",
        enum: "numbers that use only 12 of their 16 bits",
        biased: "floats that are not laid out as in IEEE 754",
        fixed: "the dataset holds text that is not UTF-8",
        variable: "the dataset holds text that is not UTF-8",
        attribute: 'the attribute "units" holds text that is not UTF-8',
        member: "the name is not UTF-8",
        key: "the name of an attribute is not UTF-8",
      })) {
        expect(await refusal(() => readLh5(file, name))).toMatch(
          new RegExp(`${kind}.h5: /${name}.*: ${message}`),
        );
      }
      await withStore(file, "r", (store) => {
        const { data, attrs } = store.array("sound").read();
        expect([data, attrs]).toEqual([Int16Array.of(-5), { whole: -5n }]);
        expect(store.array("spaced").read().data).toEqual(["a\t"]);
        expect(() => store.read("variable")).toThrow("not UTF-8");
        expect(store.array("variable").slice(0, 1).data).toEqual(["ns"]);
      });
    },
  );

  it("a listing goes on past datasets that cannot be read", async () => {
    const entries = await withStore(scratch("odd.h5"), "r", (store) => [...listEntries(store, "/", 1)]);
    expect(entries.filter(({ problem }) => problem).map(({ path }) => path)).toEqual(["/half", "/virtual"]);
    expect(entries).toHaveLength(7);
  });

  const readDamaged = (spoil: (bytes: Buffer) => void) => {
    const bytes = readFileSync(scratch("unguarded.h5"));
    spoil(bytes);
    writeFileSync(scratch("damaged.h5"), bytes);
    return readLh5(scratch("damaged.h5"), "/");
  };

  it("a text without size, chunks out of order and a wrong shuffle are refused", async () => {
    const emptyText = (bytes: Buffer) =>
      bytes.fill(0, bytes.indexOf("GCOL") + 16, bytes.indexOf("GCOL") + 32);
    expect(await refusal(() => readDamaged(emptyText))).toContain("its texts are garbled");
    const movedChunk = (bytes: Buffer) => bytes.writeUInt8(20, bytes.indexOf("TREE\x01") + 32);
    expect(await refusal(() => readDamaged(movedChunk))).toContain("listed out of order");
    const otherSize = (bytes: Buffer) => bytes.writeUInt8(4, bytes.indexOf("shuffle") + 8);
    expect(await refusal(() => readDamaged(otherSize))).toContain("values of another size");
  });

  it("a damaged file without checksums is read or refused, and later damage is still noticed", async () => {
    const sound = readFileSync(scratch("unguarded.h5"));
    const inUse = [...sound.keys()].filter((at) => sound[at] || sound[at - 1]);
    await fc.assert(
      fc.asyncProperty(fc.noBias(fc.nat(inUse.length - 1)), fc.nat(255), async (place, value) => {
        await readDamaged((bytes) => bytes.writeUInt8(value, inUse[place])).catch((error) =>
          expect(error).toBeInstanceOf(HpgeError),
        );
        expect(await refusal(() => readLh5(scratch("odd.h5"), "lzf"))).toContain("filter returned failure");
      }),
      { seed: 14, numRuns: fuzzRuns(100), endOnFailure: true },
    );
  });

  it("h5py reads and extends each kind of file after our deletions and appends", async () => {
    for (const kind of KINDS) {
      await withStore(scratch(`${kind}.h5`), "a", (store) => {
        for (const path of ["many/m0", "unknown", "complex"]) store.delete(path);
        store.write("many/m1", new NdArray([7]));
        store.write("layouts/gzip", ROWS);
        store.write("written", ROWS, { compression: "zstd" });
      });
    }
    const root = ["added", "layouts", "many", "sparse", "written"];
    expect(python("tests/interop/lh5_layouts.py", { folder: scratch(), check: true })).toEqual(
      KINDS.map(() => ({
        root,
        listed: true,
        members: 39,
        flag: true,
        m1: [1, 7],
        appended: true,
        written: true,
      })),
    );
  });
});
