import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, readdirSync, readFileSync, watch, writeFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { concatLh5, copyLh5 } from "../../src/jobs/lh5/copy.js";
import { plainValue, toJson } from "../../src/jobs/lh5/values.js";
import {
  ArrayOfEqualSizedArrays,
  Histogram,
  NdArray,
  readLh5,
  Scalar,
  Table,
  VectorOfVectors,
  WaveformTable,
  withStore,
  writeLh5,
} from "../../src/lh5/node/index.js";
import { longTest } from "../support/needs.js";
import { hpge, hpgeBin, hpgeOk } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";
import { fingerprint, refusal } from "./support.js";

const scratch = scratchFolder();
const [first, second] = [scratch("run-1.lh5"), scratch("run-2.lh5")];

function writeRun(path: string, run: number, storage) {
  const values = new ArrayOfEqualSizedArrays(
    new Uint16Array(10).map((_, i) => i + run),
    { shape: [2, 5] },
  );
  const table = new Table({
    id: [2n ** 60n + 1n, 2n],
    energy: new NdArray(Float32Array.of(0.1, Number.NaN), { units: "keV" }),
    name: ["=a,b", "\x1b[2J"],
    hits: VectorOfVectors.from([[1, 2], []]),
    waveform: new WaveformTable({ values, dt: 16 }),
  });
  return withStore(path, "w", (store) => {
    store.write("ch1/raw", table, storage);
    store.write("run", new Scalar(run));
    store.write("bias", new Scalar(3500));
    store.write("spectrum", new Histogram([{ edges: [0, 1, 2] }], { weights: Float64Array.of(run, 1) }));
    store.link("V99000A", "/ch1");
  });
}

beforeAll(async () => {
  await writeRun(first, 1, { codec: "radware_sigcompress", compression: "gzip" });
  await writeRun(second, 2, {});
});

describe("ls and show", () => {
  longTest("list types, shapes, units, packing and links", () => {
    const listing = hpgeOk(["lh5", "ls", first]);
    expect(listing).toMatch(/^ {6}energy +array<1>\{real\} +2 +float32 +keV +shuffle\+gzip$/m);
    expect(listing).toMatch(/^ {2}V99000A +-> \/ch1$/m);
    expect(JSON.parse(hpgeOk(["lh5", "ls", first, "ch*/raw/wave*/v*", "--json"]))).toMatchObject([
      { path: "/ch1/raw/waveform/values", shape: [2, 5], packing: ["radware_sigcompress"] },
    ]);
  });

  longTest("print rows exactly, with text kept as text", () => {
    const show = (...flags) => hpgeOk(["lh5", "show", first, "ch1/raw", ...flags]);
    expect(show("--csv", "-n", "1")).toBe(
      `id,energy,name,hits,waveform/t0,waveform/dt,waveform/values\n1152921504606846977,0.1,"'=a,b","[1,2]",0,16,"[1,2,3,4,5]"\n`,
    );
    expect(show("--json", "--fields", "id,energy")).toBe(
      '[\n{"id":1152921504606846977,"energy":0.1},\n{"id":2,"energy":null}\n]\n',
    );
    expect(show("--start", "1", "--fields", "energy,name,waveform/values")).toBe(
      "row  energy [keV]  name     waveform/values\n1    NaN           \\x1b[2J  [6 7 8 ... 10]\n(1 of 2 rows)\n",
    );
  });
});

describe("copy and concat", () => {
  it("copy keeps objects, codecs, compression and links", async () => {
    await copyLh5(first, scratch("copy.lh5"));
    const [original, copy] = await Promise.all(
      [first, scratch("copy.lh5")].map((file) => readLh5(file, "/", { decode: false })),
    );
    expect(fingerprint(copy)).toEqual(fingerprint(original));
    await withStore(scratch("copy.lh5"), "r", (store) => {
      expect([store.linkTarget("V99000A"), store.array("ch1/raw/id").filters]).toEqual([
        "/ch1",
        ["shuffle", "gzip"],
      ]);
    });
  });

  it("copy picks parts and repacks them", async () => {
    const options = {
      include: ["ch*/raw/wave*", "ch1/raw/id"],
      exclude: ["*/*/id"],
      codec: "uleb128_zigzag_diff",
    } as const;
    await copyLh5(first, scratch("part.lh5"), options);
    await withStore(scratch("part.lh5"), "r", (store) => {
      expect([store.get("/").datatype, store.get("ch1/raw").datatype]).toEqual([
        "struct{ch1}",
        "table{waveform}",
      ]);
      expect(store.get("ch1/raw/waveform/values").attrs).toEqual({ codec: "uleb128_zigzag_diff" });
    });
    expect(await refusal(() => copyLh5(first, scratch("no.lh5"), { include: ["ch2"] }))).toContain(
      "nothing matches",
    );
  });

  longTest("concat joins rows, adds histograms and drops values that differ", async () => {
    const { stderr } = hpge([
      "lh5",
      "concat",
      scratch("run-*.lh5"),
      "-o",
      scratch("all.lh5"),
      "--exclude",
      "ch1/raw/name",
    ]);
    expect(stderr).toContain("/run is a single value that differs");
    const all = plainValue(await readLh5(scratch("all.lh5"), "/")) as Map<string, Map<string, unknown>>;
    expect([...all.keys()]).toEqual(["ch1", "bias", "spectrum", "V99000A"]);
    expect(all.get("spectrum")?.get("weights")).toEqual([3, 2]);
    expect(all.get("ch1")?.get("raw")).toEqual(
      plainValue(await readLh5([first, second], "ch1/raw", { omit: ["name"] })),
    );
  });

  it("concat names the file whose columns differ, and takes in new objects", async () => {
    await writeLh5(scratch("odd.lh5"), "ch1/raw", new Table({ id: [1n] }));
    expect(await refusal(() => concatLh5([first, scratch("odd.lh5")], scratch("no.lh5")))).toMatch(
      /odd.lh5: .ch1.raw: the new rows lack/,
    );
    await writeLh5(scratch("new.lh5"), "ch2/raw", new Table({ id: [1n] }));
    const warnings: string[] = [];
    await concatLh5([first, scratch("new.lh5")], scratch("both.lh5"), {
      onWarning: (text) => warnings.push(text),
    });
    expect(warnings.join()).toMatch(/ch1 is missing.*ch2 is not in the files before it/);
    expect(await withStore(scratch("both.lh5"), "r", (store) => store.get("/").datatype)).toContain(",ch2}");
  });
});

describe("links and unlisted members", () => {
  const linked = scratch("linked.lh5");
  const contents = async (file: string, path: string) => toJson(plainValue(await readLh5(file, path)));
  beforeAll(() =>
    withStore(linked, "w", (store) => {
      store.write("ch1/t", new Table({ a: [1], b: [2], hidden: [3] }));
      store.setAttributes("ch1/t", { datatype: "table{a,b}" });
      store.link("ch1/t/alias", "a");
      store.link("names/V1", "/ch1/t");
    }),
  );

  it("are joined once each", async () => {
    await concatLh5([linked, linked], scratch("twice.lh5"));
    expect(await contents(scratch("twice.lh5"), "names/V1")).toBe(
      '[{"a":1,"b":2,"alias":1},{"a":1,"b":2,"alias":1}]',
    );
    expect(await contents(scratch("twice.lh5"), "ch1/t/hidden")).toBe("[3,3]");
  });

  it("do not take rows twice", async () => {
    expect(
      await refusal(() => writeLh5(linked, "ch1/t", new Table({ a: [4], b: [5], alias: [4] }))),
    ).toContain("linked to another column");
    expect(await contents(linked, "ch1/t/a")).toBe("[1]");
  });

  it.each([
    [{ include: ["names"], exclude: ["ch1/t/alias"] }, '{"names":{"V1":[{"a":1,"b":2}]}}'],
    [{ include: ["names/*/alias"] }, '{"names":{"V1":[{"alias":1}]}}'],
    [{ exclude: ["ch1"] }, '{"names":{}}'],
    [{ exclude: ["names/V1/a"] }, '{"ch1":{"t":[{"b":2}]},"names":{"V1":[{"b":2}]}}'],
  ])("never dangle in a copy with %j", async (filter, expected) => {
    await copyLh5(linked, scratch("some.lh5"), { ...filter, overwrite: true });
    expect(await contents(scratch("some.lh5"), "/")).toBe(expected);
  });
});

it("copy and concat refuse a corrupt trace, though they pass the bytes on", async () => {
  const corrupt = scratch("corrupt.lh5");
  await writeRun(corrupt, 1, { codec: "radware_sigcompress" });
  await withStore(corrupt, "a", (store) =>
    store
      .array("ch1/raw/waveform/values/encoded_data/flattened_data")
      .dataset.overwrite(Uint8Array.of(9), 0, 1),
  );
  const message = "corrupt.lh5: /ch1/raw/waveform/values: waveform 0 is corrupt";
  expect(await refusal(() => copyLh5(corrupt, scratch("no.lh5")))).toContain(message);
  expect(await refusal(() => concatLh5([first, corrupt], scratch("no.lh5")))).toContain(message);
});

it("groups nested too deep are neither written nor copied", async () => {
  const deepest = Array(64).fill("a").join("/");
  await withStore(scratch("deep.lh5"), "w", (store) => {
    expect(() => store.write(deepest, new Table({ x: [1] }))).toThrow("levels of nesting");
    for (let depth = 1; depth <= 65; depth++) store.tree.file.createGroup("/a".repeat(depth));
  });
  expect(await refusal(() => copyLh5(scratch("deep.lh5"), scratch("no.lh5")))).toContain("nest more than 64");
});

it("concat warns of rounding, and enums that differ are not joined", async () => {
  const files = [scratch("narrow.lh5"), scratch("wide.lh5")];
  for (const [index, file] of files.entries()) {
    await writeLh5(file, "x", new NdArray([0.1], { dtype: index ? "float64" : "float32" }));
    await writeLh5(file, "kind", new NdArray(Int8Array.of(1), { element: `enum{a=${index}}` }));
  }
  const warnings: string[] = [];
  await concatLh5(files, scratch("mixed.lh5"), { include: ["x"], onWarning: (text) => warnings.push(text) });
  expect(warnings).toEqual([expect.stringContaining("wide.lh5: /x is rounded to float32")]);
  expect(await refusal(() => readLh5(files, "kind"))).toContain("cannot join");
});

describe("an earlier output stays whole", () => {
  const output = scratch("kept", "out.lh5");
  const args = [hpgeBin, "lh5", "copy", scratch("big.lh5"), output, "-w", "--compression", "gzip"];
  beforeAll(async () => {
    await writeLh5(scratch("big.lh5"), "x", new NdArray(new Float64Array(4e6).map((_, i) => Math.sin(i))));
    mkdirSync(scratch("kept"));
    writeFileSync(output, "earlier");
  });

  longTest("when the disk fills", () => {
    const { status, stderr } = spawnSync(
      "sh",
      ["-c", 'ulimit -f 2000; exec "$@"', "sh", process.execPath, ...args],
      { encoding: "utf8" },
    );
    expect([status, stderr]).toEqual([
      1,
      expect.stringMatching(/^error: \S*out.lh5: .*outgrew the size allowed[^\n]*\n$/),
    ]);
    expect([readFileSync(output, "utf8"), readdirSync(scratch("kept"))]).toEqual(["earlier", ["out.lh5"]]);
  });

  it.each(["SIGINT", "SIGKILL"] as const)("on %s", async (signal) => {
    const watcher = watch(scratch("kept"));
    const child = spawn(process.execPath, args);
    await once(watcher, "change");
    watcher.close();
    child.kill(signal);
    await once(child, "exit");
    expect(readFileSync(output, "utf8")).toBe("earlier");
    if (signal === "SIGINT") expect(readdirSync(scratch("kept"))).toEqual(["out.lh5"]);
  });
});
