import { writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { loadDetector, optimizeFiles, processFile, runDetector } from "../../../src/index.js";
import { tableOf } from "../../../src/jobs/dsp/columns.js";
import { plotAoeFile, plotSpectrumFile } from "../../../src/jobs/plot/histograms.js";
import { Table, withStore } from "../../../src/lh5/node/index.js";
import { aoeMeter } from "../../../src/production/hit/aoe.js";
import { generateEvents } from "../../../src/signal/index.js";
import { pulses } from "../../dsp/chain/pulses.js";
import { sharedData } from "../../support/environment.js";
import { describeNeeding, longTest } from "../../support/needs.js";
import { expectClose } from "../../support/numbers.js";
import { hpgeOk } from "../../support/processes.js";
import { scratchFolder } from "../../support/scratch.js";

const scratch = scratchFolder();
const read = (file: string, path: string) => withStore(file, "r", (store) => store.table(path).read());

async function processed(raw: string, table: string, options = {}) {
  const warnings: string[] = [];
  const output = scratch("processed.lh5");
  await processFile(raw, output, { overwrite: true, onWarning: (text) => warnings.push(text), ...options });
  const columns = await read(output, table);
  return { warnings, column: (name: string) => [...columns.numbers(name)] };
}

longTest("gives one waveform the same numbers through run, dsp and flow hit", async () => {
  const electronics = {
    samples: 2048,
    rise_in_ns: 60,
    decay_in_ns: 80_000,
    second_decay: { decay_in_ns: 2000, fraction: 0.02 },
    gain_in_adc_per_keV: 12,
    trigger_in_samples: 700,
  };
  const detector = await loadDetector("example:bege");
  const events = generateEvents(detector, 40);
  const { field } = await runDetector(detector, [events], scratch("run"), { electronics, threads: 1 });
  const run = await read(scratch("run", "dsp.lh5"), `${detector.name}/dsp`);

  // A copy of the table has no record of the simulation, like a measured file.
  const raw = await read(scratch("run", "raw.lh5"), `${detector.name}/raw`);
  await withStore(scratch("bare.lh5"), "w", (store) => store.write(`${detector.name}/raw`, raw));
  writeFileSync(scratch("daq.json"), JSON.stringify(electronics));
  hpgeOk(["dsp", scratch("bare.lh5"), "--electronics", scratch("daq.json"), "-o", scratch("told.lh5")]);
  await processFile(scratch("run", "raw.lh5"), scratch("recorded.lh5"));
  for (const file of ["told.lh5", "recorded.lh5"]) {
    const dsp = await read(scratch(file), `${detector.name}/dsp`);
    for (const name of run.fields.keys()) expect(dsp.numbers(name), name).toEqual(run.numbers(name));
  }

  const hit = [...aoeMeter({ field, options: { electronics }, singleSite: 1 })(events).aoe];
  const withCharge = (values: number[]) => values.filter((_, row) => !Number.isNaN(hit[row]));
  expect(withCharge(hit).length).toBeGreaterThan(30);
  expect(withCharge(hit)).toEqual(withCharge([...run.numbers("aoe")]));
});

describe("tables that are not there, or hold no waveforms", () => {
  const raw = scratch("daq.lh5");
  const chain = { outputs: ["top"], processors: { top: "numpy.amax(waveform, 1, top)" } };

  it("are left out with a warning", async () => {
    await withStore(raw, "w", (store) => {
      store.write("Config", new Table({ gain: Float32Array.of(3) }));
      store.write("Event", tableOf(pulses([100, 200])));
    });
    for (const method of [{}, { chain }, { routine: "pulser" }, { groups: ["*"] }]) {
      expect((await processed(raw, "Event", method)).warnings).toContain(
        "Config has no waveforms, and is left out",
      );
    }
    const { warnings } = await processed(raw, "Event", { chain, groups: ["Event", "ch2/raw"] });
    expect(warnings).toEqual([expect.stringContaining('no table matches "ch2/raw"')]);
  });

  it("are refused if nothing else is asked for", async () => {
    await expect(processed(raw, "Event", { groups: ["ch2", "ch3"] })).rejects.toThrow(/no table matches/);
    await expect(processed(raw, "Event", { groups: ["Config"] })).rejects.toThrow(/no column of waveforms/);
  });

  it("are processed by a chain that needs no waveforms", async () => {
    const doubling = { outputs: ["twice"], processors: { twice: "2 * gain" } };
    expect((await processed(raw, "Config", { chain: doubling, groups: ["Config"] })).column("twice")).toEqual(
      [6],
    );
  });
});

describeNeeding(["data"], "hpge dsp on other people's files", () => {
  const spread = (values: number[]) => {
    const mean = values.reduce((sum, value) => sum + value) / values.length;
    return Math.hypot(...values.map((value) => value - mean)) / Math.sqrt(values.length);
  };

  it("measures the baseline before a pulse at 2.4 µs", async () => {
    const { column, warnings } = await processed(sharedData("faults", "short-baseline.lh5"), "ch1/dsp");
    expectClose(column("bl_std"), Array(100).fill(10), 2.5);
    expect(spread(column("trapEmax"))).toBeCloseTo(1.1, 0.7);
    expect(warnings).toEqual([]);
  });

  it("finds each time point of the icpc routine on the edge of a small pulse", async () => {
    const { column } = await processed(sharedData("faults", "small-pulses.lh5"), "ch1/dsp", {
      routine: "icpc",
    });
    expectClose(column("t10"), Array(10).fill(48.66), 0.02);
    for (const name of ["t0", "t50", "t80", "t90", "t99", "t50_current"]) {
      expectClose(column(name), Array(10).fill(48.74), 0.2, name);
    }
  });

  it("finds a crossing between the first two samples", async () => {
    const [raw, chain] = ["lh5", "yaml"].map((kind) => sharedData("faults", `first-sample.${kind}`));
    expect((await processed(raw, "ch1/dsp", { chain })).column("tp")).toEqual([0.5, 1.5]);
  });

  it("optimises every filter on 29 µs traces, and plots the routine's output", async () => {
    const raw = sharedData("measured", "th228-flashcam-raw.lh5");
    const warnings: string[] = [];
    const options = { threads: 1, maxRows: 300, onWarning: (text: string) => warnings.push(text) };
    const { ch0 } = await optimizeFiles([raw], scratch("best.json"), options);
    expect(warnings.filter((text) => /\.rt is kept/.test(text))).toEqual([]);
    for (const scan of ["cusp-rt", "zac-rt"])
      expect(ch0.curves[scan].values.every(Number.isFinite)).toBe(true);
    await processed(raw, "ch0/dsp", { routine: "icpc", database: scratch("best.json"), maxRows: 50 });
    expect(await plotSpectrumFile(scratch("processed.lh5"))).toContain("e_trap");
    expect(await plotAoeFile(scratch("processed.lh5"))).toContain("a / e_trap");
  });
});
