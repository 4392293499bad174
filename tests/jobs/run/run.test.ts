import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { withStore } from "../../../src/lh5/node/open.js";
import { sharedData } from "../../support/environment.js";
import { describeNeeding, longTest } from "../../support/needs.js";
import { hpge, hpgeBin, hpgeOk } from "../../support/processes.js";
import { scratchFolder } from "../../support/scratch.js";

const scratch = scratchFolder();
const FILES = ["detector.gdml", "detector.glb", "dsp.lh5", "fields.lh5", "raw.lh5", "report.html"];

const tableOf = (folder: string, file: string, tier: string) =>
  withStore(scratch(folder, file), "r", (store) => store.table(store.find(`*/${tier}`)[0]).read());

/** The deposited and reconstructed values of the events that lie wholly in the bulk. */
async function bulkEvents(folder: string) {
  const [truth, dsp] = [await tableOf(folder, "raw.lh5", "truth"), await tableOf(folder, "dsp.lh5", "dsp")];
  return Array.from({ length: truth.length }, (_, row) => ({
    truth: truth.row(row),
    dsp: dsp.row(row),
  })).filter(({ truth }) => truth.bulk_energy === truth.energy && truth.energy > 0);
}

// Half a count of the digitiser, 0.08 keV, is 0.1 % of this.
const LEAST_KEV = 80;

/** The largest error of the energy, as a share of it, or of `LEAST_KEV` if that is more. */
function worstClosure(events): number {
  const errors = events.map(
    ({ truth, dsp }) => Math.abs(dsp.energy - truth.energy) / Math.max(truth.energy, LEAST_KEV),
  );
  expect(errors.length).toBeGreaterThan(20);
  return Math.max(...errors);
}

describe.each(["bege", "icpc", "ppc", "coax"])("hpge run example:%s", (type) => {
  longTest("returns the deposited energy within 0.1 % without noise", async () => {
    const { status, stderr } = hpge([
      "run",
      `example:${type}`,
      "--events",
      "300",
      "--no-noise",
      "-o",
      scratch(type),
    ]);
    expect([status, stderr.match(/warning.*/g)]).toEqual([0, null]);
    expect(readdirSync(scratch(type)).sort()).toEqual(FILES);
    expect(worstClosure(await bulkEvents(type))).toBeLessThan(1e-3);
  });
});

longTest("closes with other electronics too", async () => {
  const settings =
    "period_in_ns: 8\nsamples: 6000\ndecay_in_ns: 50000\nsecond_decay: {decay_in_ns: 2000, fraction: 0.02}\ngain_in_adc_per_keV: 12\n";
  writeFileSync(scratch("daq.yaml"), settings);
  hpgeOk([
    "run",
    "example:icpc",
    "--events",
    "100",
    "--no-noise",
    "--electronics",
    scratch("daq.yaml"),
    "-o",
    scratch("daq"),
  ]);
  expect(worstClosure(await bulkEvents("daq"))).toBeLessThan(1e-3);
});

longTest("gives two sites a lower A/E than either alone", async () => {
  const rows = ["0,25,0,15,1000", "1,0,25,65,1000", "2,25,0,15,500", "2,0,25,65,500"];
  writeFileSync(scratch("sites.csv"), ["event,x_in_mm,y_in_mm,z_in_mm,energy_in_keV", ...rows].join("\n"));
  hpgeOk(["run", "example:icpc", "--deposits", scratch("sites.csv"), "--no-noise", "-o", scratch("sites")]);
  const [near, far, both] = (await tableOf("sites", "dsp.lh5", "dsp")).numbers("aoe");
  expect(far / near).toBeCloseTo(1, 1);
  expect(both / near).toBeCloseTo(0.5, 1);
});

longTest("gives the same numbers for any thread count, and an unbiased energy in noise", async () => {
  for (const threads of ["1", "3"]) {
    hpgeOk([
      "run",
      "example:icpc",
      "--events",
      "1200",
      "--seed",
      "5",
      "--threads",
      threads,
      "-o",
      scratch(threads),
    ]);
  }
  for (const [file, tier] of [
    ["raw.lh5", "raw"],
    ["dsp.lh5", "dsp"],
  ]) {
    const bytesOf = async (folder: string) =>
      [...(await tableOf(folder, file, tier)).fields.values()].map((column) =>
        Buffer.from((column.values ?? column).data.buffer),
      );
    expect(Buffer.concat(await bytesOf("1")).equals(Buffer.concat(await bytesOf("3")))).toBe(true);
  }
  const residuals = (await bulkEvents("1")).map(({ truth, dsp }) => dsp.energy - truth.collected_energy);
  const mean = residuals.reduce((sum, value) => sum + value) / residuals.length;
  const rms = Math.hypot(...residuals) / Math.sqrt(residuals.length);
  expect(rms).toBeLessThan(1);
  expect(Math.abs(mean)).toBeLessThan((4 * rms) / Math.sqrt(residuals.length));
  const origin = await withStore(scratch("1", "dsp.lh5"), "r", (store) => store.provenance);
  expect(origin).toMatchObject({ format: "dsp", format_version: 1, inputs: ["raw.lh5"], seed: 5 });
});

describe("earlier output", () => {
  const contents = () => FILES.map((name) => readFileSync(scratch("bege", name)).toString("base64"));
  const isWriting = (name: string) => name.startsWith(".raw") && statSync(scratch("bege", name)).size > 1e6;

  longTest("needs --overwrite, and survives a refusal", () => {
    const before = contents();
    expect(hpge(["run", "example:icpc", "-o", scratch("bege")]).stderr).toMatch(/exists.*--overwrite/);
    const short = hpge(["run", "example:icpc", "--samples", "100", "-w", "-o", scratch("bege")]);
    expect([short.status, short.stderr]).toEqual([
      1,
      expect.stringMatching(/^error: samples: .*too little.*\n$/),
    ]);
    expect(contents()).toEqual(before);
  });

  longTest.each(["SIGKILL", "SIGINT"])("survives %s", async (signal) => {
    const before = contents();
    const job = spawn(process.execPath, [
      hpgeBin,
      "run",
      "example:icpc",
      "--events",
      "200000",
      "-w",
      "-o",
      scratch("bege"),
    ]);
    const ended = once(job, "exit");
    const isOwn = (name: string) => name.endsWith(`.${job.pid}.partial`);
    while (job.exitCode === null && !readdirSync(scratch("bege")).filter(isOwn).some(isWriting))
      await sleep(50);
    job.kill(signal);
    expect(await ended).toEqual(signal === "SIGINT" ? [130, null] : [null, "SIGKILL"]);
    expect(contents()).toEqual(before);
    // The second run also clears what the killed one left.
    if (signal === "SIGINT") expect(readdirSync(scratch("bege")).sort()).toEqual(FILES);
  });

  it("is not begun for a refused detector", () => {
    expect(hpge(["run", "example:icpc", "--bias", "-100", "-o", scratch("never")]).status).toBe(1);
    expect(existsSync(scratch("never"))).toBe(false);
  });
});

describeNeeding(["data"], "hpge run on LEGEND's test detectors", () => {
  const diode = (name: string) => sharedData("metadata", "diodes", `${name}.yaml`);
  const steps = sharedData("deposits", "single-invcoax-th228-geant4.csv");

  longTest.each(["B99000A", "C99000A", "P99000A", "V99000A"])("runs %s, and says what it assumes", (name) => {
    const { status, stderr } = hpge(["run", diode(name), "--events", "50", "-o", scratch(name)]);
    expect(status).toBe(0);
    const assumes = /no crystal file; assuming/;
    expect(assumes.test(stderr)).toBe("CP".includes(name[0]));
    expect(assumes.test(readFileSync(scratch(name, "report.html"), "utf8"))).toBe("CP".includes(name[0]));
  });

  longTest("closes on real Geant4 steps", async () => {
    const flags = ["--deposits", steps, "--no-noise", "--time-window", "10000"];
    expect(hpge(["run", diode("V99000A"), ...flags, "-o", scratch("geant4")]).stderr).not.toMatch(/outside/);
    expect(worstClosure(await bulkEvents("geant4"))).toBeLessThan(1e-3);
  });

  longTest("reports steps outside the crystal", () => {
    const { status, stderr } = hpge([
      "run",
      diode("B99000A"),
      "--deposits",
      steps,
      "--offset",
      "0,0,-20",
      "-o",
      scratch("moved"),
    ]);
    expect([status, stderr]).toEqual([
      0,
      expect.stringMatching(/\d+ of \d+ deposits .* lie outside B99000A/),
    ]);
  });
});
