import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { beforeAll, describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.js";
import { optimizeFilters, runRoutine, trainQcModel } from "../../src/dsp/index.js";
import { processFile } from "../../src/jobs/dsp/process-file.js";
import { optimizeFiles } from "../../src/jobs/optimize/optimize-files.js";
import { readQcModel } from "../../src/jobs/qc/model-file.js";
import { trainQcFiles } from "../../src/jobs/qc/train-files.js";
import { ArrayOfEqualSizedArrays, Table, VectorOfVectors, WaveformTable } from "../../src/lh5/index.js";
import { withStore } from "../../src/lh5/node/open.js";
import { range } from "../dsp/filters/support.js";
import { digitise, type Ramp, SAMPLES, synthesize } from "../dsp/routines/synthetic.js";
import { sharedData } from "../support/environment.js";
import { describeNeeding } from "../support/needs.js";
import { expectClose } from "../support/numbers.js";
import { hpge, hpgeOk } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";

const path = scratchFolder();
const random = new Random(9);
const pulse = (start = 48_000, sign = 1): Ramp => ({
  start,
  duration: 600,
  height: sign * random.uniform(2000, 9000),
});
const waveformsOf = (events: Ramp[][]) =>
  digitise(synthesize(events, { tau: 2.5e5, white: 4, leakage: 0.03 }));

function writeRaw(name: string, tables: Record<string, { values: Uint16Array; label?: Int32Array }>) {
  return withStore(path(name), "w", (store) => {
    for (const [table, { values, label }] of Object.entries(tables)) {
      const samples = new ArrayOfEqualSizedArrays(values, { shape: [values.length / SAMPLES, SAMPLES] });
      store.write(
        table,
        new Table({ waveform: new WaveformTable({ values: samples, dt: 16 }), ...(label && { label }) }),
      );
    }
  });
}

const readTable = (file: string, table: string) => withStore(file, "r", (store) => store.table(table).read());

describeNeeding(["time"], "optimising files", () => {
  const waveforms = waveformsOf(range(60).map(() => [pulse()]));
  const noise = waveformsOf([[], []]);

  beforeAll(async () => {
    await writeRaw("a.lh5", {
      "ch1/raw": { values: waveforms.values.slice(0, 25 * SAMPLES) },
      "ch2/raw": noise,
    });
    await writeRaw("b.lh5", { "ch1/raw": { values: waveforms.values.slice(25 * SAMPLES) } });
    await writeRaw("single.lh5", { raw: waveforms });
  });

  it("joins a channel's files, skips a silent channel, and writes what hpge dsp reads", async () => {
    const { status, stdout, stderr } = hpge([
      "dsp",
      "optimize",
      path("a.lh5"),
      path("b.lh5"),
      "-o",
      path("p.json"),
    ]);
    expect([status, stdout]).toEqual([0, expect.stringMatching(/^ch1: tau [\d.]+ us, trap/)]);
    expect(stderr).toContain("ch2: left out");
    await processFile(path("b.lh5"), path("d.lh5"), { routine: "icpc", database: path("p.json") });
    const { parameters } = await optimizeFilters(waveforms);
    expectClose([parameters.tau], [2.5e5], 250);
    expect(parameters.cusp.rt).not.toBe(5000);
    const expected = runRoutine("icpc", waveforms, parameters).e_cusp.subarray(25);
    expect((await readTable(path("d.lh5"), "ch1/dsp")).numbers("e_cusp")).toEqual(expected);
  });

  it("serves a file with a single table too", async () => {
    const { raw } = await optimizeFiles([path("single.lh5")], path("single.json"), { maxRows: 8 });
    const options = { routine: "qc", database: path("single.json") } as const;
    await processFile(path("single.lh5"), path("single-dsp.lh5"), options);
    const { energy } = runRoutine("qc", waveforms, raw.parameters);
    expect((await readTable(path("single-dsp.lh5"), "dsp")).numbers("energy")).toEqual(energy);
  });

  it("reads the routine's settings from a file, under a channel's parameters", async () => {
    const routineConfig = path("settings.yaml");
    writeFileSync(routineConfig, "tau: 100 us\ntrap: { rt: 3 us, ft: 1 us }");
    const database = { ch1: { tau: "250 us" } };
    await processFile(path("b.lh5"), path("set.lh5"), { routine: "icpc", routineConfig, database });
    const expected = runRoutine("icpc", waveforms, { tau: 2.5e5, trap: { rt: 3000, ft: 1000 } });
    expect((await readTable(path("set.lh5"), "ch1/dsp")).numbers("e_trap")).toEqual(
      expected.e_trap.subarray(25),
    );
    writeFileSync(routineConfig, "tua: 100 us");
    await expect(optimizeFiles([path("b.lh5")], path("no.json"), { routineConfig })).rejects.toThrow(
      /settings.yaml.*tua/,
    );
  });

  it("refuses what it cannot do, and writes nothing", async () => {
    await expect(optimizeFiles([path("a.lh5")], path("no.json"), { groups: ["ch2"] })).rejects.toThrow(
      "clean pulse",
    );
    await expect(optimizeFiles([path("a.lh5")], path("a.lh5"), { overwrite: true })).rejects.toThrow(
      "ends in .json",
    );
    expect(existsSync(path("no.json"))).toBe(false);
  });
});

describe("the QC classifier", () => {
  const kinds = [
    () => [pulse()],
    () => [pulse(), pulse(random.uniform(65_000, 100_000))],
    () => [pulse(48_000, -1)],
  ];
  const labels = range(90).map((row) => row % 3);
  const [training, fresh] = [0, 1].map(() => waveformsOf(labels.map((label) => kinds[label]())));

  beforeAll(() =>
    writeRaw("qc.lh5", {
      "ch7/raw": { ...training, label: Int32Array.from(labels) },
      "ch8/raw": { ...fresh, label: new Int32Array(90).fill(-1) },
    }),
  );

  it("learns from a table of labels, and labels waveforms it has not seen", async () => {
    writeFileSync(
      path("labels.csv"),
      `Channel;Row;Label\r\n${labels
        .map((l, row) => `7;${row};${l}\r\n`)
        .reverse()
        .join("")}`,
    );
    const report = hpgeOk([
      "dsp",
      "train",
      path("qc.lh5"),
      "--labels",
      path("labels.csv"),
      "--cost",
      "100",
      "-o",
      path("qc.json"),
    ]);
    expect(report).toContain("label 1: 30 of its 30");
    expect(readQcModel(path("qc.json"))).toMatchObject(trainQcModel(training, labels, { cost: 100 }));
    await processFile(path("qc.lh5"), path("qc-dsp.lh5"), { routine: "icpc", qcModel: path("qc.json") });
    expect([...(await readTable(path("qc-dsp.lh5"), "ch8/dsp")).numbers("qc_label")]).toEqual(labels);
  });

  it("learns the same from a column, and sees scaled Haar sums", async () => {
    const { model } = await trainQcFiles([path("qc.lh5")], path("column.json"), {
      labels: { column: "label" },
    });
    expect(model).toEqual(trainQcModel(training, labels));
    const { features } = runRoutine(
      "qc-features",
      synthesize([[{ start: 48_624, duration: 16, height: -50 }]], { tau: 1e18 }),
    );
    expectClose(
      features.values,
      range(256).map((i) => (i < 95 ? 0 : -1)),
    );
    expect(() => runRoutine("qc", { ...fresh, period: 15 }, { tau: 1e5 }, { qcModel: model })).toThrow(
      "8192 samples of 16 ns",
    );
  });

  it.each([
    ["row,label\n0,0\n1,1", "the raw data have 2 channels"],
    ["channel,row,label\n9,0,0", "line 2: no channel in use has the number 9"],
    ["channel,row,label\n7,90,0", "90 is not a row from 0 to 89"],
    ["channel,row,label\n7,1,0\n7,1,1", "line 3: row 1 already has another label"],
    ["channel,row,label\n7,1,0.5", "not a whole number"],
    ["channel,row,label\n7,1,0", "fewer than two different labels"],
  ])("refuses the labels %j", async (text, message) => {
    writeFileSync(path("bad.csv"), text);
    await expect(
      trainQcFiles([path("qc.lh5")], path("no.json"), { labels: { file: path("bad.csv") } }),
    ).rejects.toThrow(message);
  });

  it("refuses a number that two channels share, and warns for each channel that lacks a decay time", async () => {
    const silent = waveformsOf([[], []]);
    await writeRaw("twins.lh5", { "V02160A/raw": silent, "V02160B/raw": silent });
    writeFileSync(path("twins.csv"), "channel,row,label\n2160,0,0\n2160,1,1");
    await expect(
      trainQcFiles([path("twins.lh5")], path("no.json"), { labels: { file: path("twins.csv") } }),
    ).rejects.toThrow("V02160A and V02160B share the number 2160");
    const warnings: string[] = [];
    await processFile(path("twins.lh5"), path("twins-dsp.lh5"), {
      routine: "qc",
      onWarning: (text) => warnings.push(text),
    });
    expect(warnings).toEqual(
      ["A", "B"].map((last) => expect.stringMatching(`^V02160${last}/raw: .*tau = 400 us`)),
    );
  });

  it("refuses a damaged or newer model", () => {
    const model = JSON.parse(readFileSync(path("qc.json"), "utf8"));
    for (const [change, message] of [
      [{ support_vectors: model.support_vectors.slice(1) }, "do not fit together"],
      [{ gamma: "0.1" }, "gamma"],
      [{ hpge_provenance: { format_version: 99 } }, "Upgrade hpge"],
    ]) {
      writeFileSync(path("bad.json"), JSON.stringify({ ...model, ...(change as object) }));
      expect(() => readQcModel(path("bad.json"))).toThrow(message as string);
    }
  });
});

describeNeeding(["data", "time"], "the routines with their defaults, on measured files", () => {
  it.each([
    ["LDQTA_r117_20200110T105115Z_cal_geds_raw.lh5", "geds/dsp"],
    ["l200-p03-r001-cal-20230318T012144Z-tier_raw.lh5", "ch1084804/dsp"],
    ["l200-p14-r004-cal-20250606T010224Z-tier_raw.lh5", "dsp/V00048A"],
  ])("give energies that agree between the filters, and a flat tail, on %s", async (file, name) => {
    await processFile(sharedData("lh5", file), path("real.lh5"), { routine: "icpc", overwrite: true });
    const table = await readTable(path("real.lh5"), name);
    const [trap, cusp, zac, slope] = ["e_trap", "e_cusp", "e_zac", "tailslope"].map((key) => [
      ...table.numbers(key),
    ]);
    const median = (values: number[]) =>
      values.filter(Number.isFinite).sort((a, b) => a - b)[values.length >> 1];
    const ratios = [cusp, zac].map((other) => median(other.map((energy, row) => energy / trap[row])));
    expectClose([...ratios, median(slope.map((value, row) => (1e4 * value) / trap[row]))], [1, 1, 0], 0.005);
    expect([...table.fields.keys()]).toEqual(
      expect.arrayContaining(["blfc", "timestamp", "eventID_fadc", "e_fc"]),
    );
  });

  it("find a SiPM's light", async () => {
    const raw = sharedData("lh5", "l200-p03-r001-phy-20230322T160139Z-tier_raw.lh5");
    await processFile(raw, path("sipm.lh5"), { routine: "sipm", groups: ["ch1057600"] });
    const times = (await readTable(path("sipm.lh5"), "ch1057600/dsp")).get("trig_pos", VectorOfVectors);
    expect(times.units).toBe("μs");
    expect([...times.leaves.numbers()].some((time) => time > 25 && time < 26.5)).toBe(true);
  });
});
