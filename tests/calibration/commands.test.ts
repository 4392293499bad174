import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import { parse } from "yaml";
import { calibrateFiles } from "../../src/jobs/calibrate/calibrate-files.js";
import { parFileText } from "../../src/jobs/calibrate/par-file.js";
import { tableOf } from "../../src/jobs/dsp/columns.js";
import { hitFile } from "../../src/jobs/hit/hit-file.js";
import { plotSpectrumFile } from "../../src/jobs/plot/histograms.js";
import { writeLh5 } from "../../src/lh5/node/save.js";
import { root } from "../support/environment.js";
import { hpge, hpgeOk } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";
import { readBlock } from "./measured-run.js";
import { randomTruth, syntheticRun } from "./synthetic.js";

const scratch = scratchFolder();
const files = [scratch("a.lh5"), scratch("b.lh5")];
const GAINS = { ch1: 0.15, "ch<2>": 3 };
const ROWS = 9000;
const runOf = (seed, changes) =>
  tableOf(syntheticRun({ ...randomTruth(1, 1000), seed, events: ROWS, offset: 0, trapping: 0, ...changes }));
let results: Record<string, { verdict: string; gain_in_keV_per_adc: { val: number } }>;

beforeAll(async () => {
  for (const [seed, file] of files.entries()) {
    for (const [channel, gain] of Object.entries(GAINS))
      await writeLh5(file, `${channel}/dsp`, runOf(seed, { gain }));
    await writeLh5(file, "ch3/dsp", runOf(seed, { source: "Co-60", events: 1000 }));
  }
  const flags = ["-o", scratch("pars.yaml"), "--report", scratch("report.html"), "--json", "--threads", "2"];
  results = JSON.parse(hpgeOk(["calibrate", ...files, ...flags]));
});

it("joins files by channel, and one bad channel does not stop the others", () => {
  for (const [channel, gain] of Object.entries(GAINS))
    expect(results[channel].gain_in_keV_per_adc.val / gain).toBeCloseTo(1, 3);
  expect(results.ch3).toMatchObject({
    verdict: "failed",
    gain_in_keV_per_adc: null,
    survival_in_percent: { fep: null },
  });
  const text = readFileSync(scratch("pars.yaml"), "utf8");
  expect(text).not.toMatch(/\.nan|\.inf|: null/i);
  const pars = parse(text);
  expect(Object.keys(pars)).toEqual(["ch1", "ch3", "ch<2>"]);
  expect(pars.ch1.results.qc.total).toBe(2 * ROWS);
  expect(pars.ch1.results.ecal.trapEmax_ctc_cal.eres_linear.expression).toBe("(a+b*x)**(0.5)");
});

it("reports every fit, and keeps names as text", () => {
  const page = readFileSync(scratch("report.html"), "utf8");
  for (const part of [
    "ch&lt;2&gt;",
    "<td>failed</td>",
    "2614.511 keV",
    "Residual",
    "Centre of the A/E band",
    "LQ in the DEP",
  ])
    expect(page).toContain(part);
  expect(page).not.toMatch(/ch<2>|NaN|undefined|<script/);
});

it("writes small numbers so that YAML 1.1 reads them as numbers", () => {
  expect(parFileText("p.yaml", { ch: { failure: 1e-7 as never } }, {} as never)).toContain("failure: 1.0e-7");
});

it("applies the file, leaves the failed channel out, and plots the cuts", async () => {
  const { stdout, stderr } = hpge(["hit", files[0], "-c", scratch("pars.yaml"), "-o", scratch("hit.lh5")]);
  expect(stdout).toContain(`${ROWS} rows in ch<2>/hit`);
  expect(stderr).toMatch(/ch3\/dsp is left out: its calibration failed/);
  const figure = await plotSpectrumFile(scratch("hit.lh5"), { groups: ["ch1"] });
  for (const label of ["Energy (keV)", "is_valid_cal", "and AoE_Double_Sided_Cut"])
    expect(figure).toContain(label);
  await expect(
    plotSpectrumFile(scratch("hit.lh5"), { groups: ["ch1"], cuts: ["AoE_Classifier"] }),
  ).rejects.toThrow(/not true or false/);
});

it("takes a config for each table, in place or in a file of its own", async () => {
  const doubling = (factor) =>
    `operations: {y: {expression: a*dt_eff, parameters: {a: ${factor}}}}\noutputs: [y]`;
  writeFileSync(scratch("one.yaml"), doubling("2.0"));
  writeFileSync(scratch("tables.json"), JSON.stringify({ "ch1/dsp": "one.yaml", ch3: parse(doubling(2)) }));
  const tables = await hitFile(files[0], scratch("tables.lh5"), { config: scratch("tables.json") });
  expect(tables.map(({ path }) => path)).toEqual(["ch1/hit", "ch3/hit"]);
  const typeIn = async (table) =>
    (await readBlock(scratch("tables.lh5"), table)).columns.y.values.constructor;
  expect([await typeIn("ch1/hit"), await typeIn("ch3/hit")]).toEqual([Float64Array, Float32Array]);
});

it("gives an empty hit table for an empty dsp table", async () => {
  await writeLh5(scratch("empty.lh5"), "dsp", runOf(1, { events: 0 }));
  const config = { operations: { y: { expression: "2*trapEmax" } } };
  expect(await hitFile(scratch("empty.lh5"), scratch("empty-hit.lh5"), { config })).toEqual([
    { path: "hit", rows: 0 },
  ]);
  expect(Object.keys((await readBlock(scratch("empty-hit.lh5"), "hit")).columns)).toContain("y");
});

it("applies a parameter file of format version 1", async () => {
  await hitFile(files[0], scratch("stored.lh5"), {
    config: join(root, "tests/fixtures/hit-parameters-v1.yaml"),
    groups: ["ch1"],
  });
  const energies = (await readBlock(scratch("stored.lh5"), "ch1/hit")).columns.trapEmax_ctc_cal
    .values as Float64Array;
  expect(energies.filter((energy) => Math.abs(energy - 2614.5) < 4).length).toBeGreaterThan(0.025 * ROWS);
});

it("refuses bad input with one message, and writes nothing", async () => {
  const output = scratch("refused.yaml");
  await expect(calibrateFiles(files, output, { groups: ["ch3"] })).rejects.toThrow(
    /a\.lh5: ch3: the lines of Th-228 cannot be identified/,
  );
  await expect(calibrateFiles(files, output, { groups: ["ch9"] })).rejects.toThrow(/no table matches "ch9"/);
  await expect(calibrateFiles([files[0], files[0]], output)).rejects.toThrow(/named twice/);
  await expect(calibrateFiles(scratch("hit.lh5"), output)).rejects.toThrow(/holds no dsp table/);
  await expect(calibrateFiles(files, scratch("pars.yaml"))).rejects.toThrow(/file exists/);
  await expect(hitFile(files[0], output, { config: { ch7: { operations: {} } } })).rejects.toThrow(
    /entries for: ch7/,
  );
  await expect(
    hitFile(files[0], files[0], { config: scratch("pars.yaml"), overwrite: true }),
  ).rejects.toThrow(/replace an input/);
  expect(existsSync(output)).toBe(false);
});
