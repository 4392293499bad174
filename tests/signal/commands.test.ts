import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { readDeposits } from "../../src/jobs/deposits/read-deposits.js";
import { simulateFile } from "../../src/jobs/simulate/simulate-file.js";
import { ArrayOfEqualSizedArrays, NdArray } from "../../src/lh5/containers/nd-array.js";
import { Table } from "../../src/lh5/containers/table.js";
import { WaveformTable } from "../../src/lh5/containers/waveform-table.js";
import { withStore } from "../../src/lh5/node/open.js";
import { generateEvents, waveformSimulator } from "../../src/signal/index.js";
import { sourceEvents } from "../../src/transport/source-events.js";
import { sharedData } from "../support/environment.js";
import { describeNeeding, longTest } from "../support/needs.js";
import { hpge, hpgeOk } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";
import { crossing, exampleField, singleSites } from "./fields.js";

const scratch = scratchFolder();
const HEADER = "event,x_in_mm,y_in_mm,z_in_mm,energy_in_keV\n";

function saved(name: string, text: string) {
  writeFileSync(scratch(name), text);
  return scratch(name);
}

const column = (file: string, path: string) =>
  withStore(scratch(file), "r", (store) => store.array(path).read().numbers());
const simulate = (file: string, ...flags: string[]) =>
  hpge(["simulate", "example:icpc", "-o", scratch(file), ...flags]);

describe("hpge simulate", () => {
  it("names the bubble of an undepleted detector, and how many events lose how much", async () => {
    const field = await exampleField("icpc", { bias: 2000, accuracy: "draft" });
    const warnings: string[] = [];
    const events = singleSites({ x: [20, 25, 10, 12], y: [0, 5, 0, 0], z: [40, 70, 50, 2] }, 1000);
    await simulateFile(field, events, scratch("bubble.lh5"), { onWarning: (text) => warnings.push(text) });
    expect(warnings[0]).toMatch(
      /bubble on the axis at z = (9|10)\.\d mm.*3 of 4 events lose .* (69|7[012]) %/,
    );
  });

  longTest("writes the same waveforms on one thread and on two, and records its settings", async () => {
    for (const threads of ["1", "2"])
      simulate(`${threads}.lh5`, "--events", "6000", "--samples", "700", "--seed", "4", "--threads", threads);
    const [one, two] = await Promise.all(
      ["1.lh5", "2.lh5"].map((file) => column(file, "V80020A/raw/waveform/values")),
    );
    expect(one.findIndex((code, i) => code !== two[i])).toBe(-1);
    const field = await exampleField("icpc");
    const last = sourceEvents(field.detector, 1, { seed: 4, first: 5999 });
    expect(two.slice(-700)).toEqual(
      waveformSimulator(field, { samples: 700, seed: 4 }).simulate(last).values,
    );
    expect(
      await withStore(scratch("1.lh5"), "r", (store) => [
        store.table("V80020A/truth").length,
        store.provenance,
      ]),
    ).toMatchObject([
      6000,
      { format: "raw", seed: 4, settings: { signal: { drift: "adl2016" }, electronics: { samples: 700 } } },
    ]);
  });

  longTest("moves deposits by --offset, and reports those outside", async () => {
    const deposits = saved("steps.csv", `${HEADER}3,20,0,-10,500\n8,20,0,-50,100\n`);
    const { stderr } = simulate("moved.lh5", "--deposits", deposits, "--offset", "0,0,40", "--ideal");
    expect(stderr).toMatch(/1 of 2 deposits \(100.0 keV\) lie outside V80020A/);
    const values = await column("moved.lh5", "V80020A/raw/waveform/values");
    expect([values.constructor, values[0], values[9999]]).toEqual([Float32Array, 0, 0]);
    expect(values[4999]).toBeCloseTo(500, 3);
    expect([...(await column("moved.lh5", "V80020A/raw/eventnumber"))]).toEqual([3, 8]);
  });

  longTest("gives the same waveforms for the same steps in each format", async () => {
    const steps = { x: [20, -15, 5], y: [0, 10, 25], z: [40, 20, 60] };
    const numbers = (values: number[], units?: string) => new NdArray(Float64Array.from(values), { units });
    const inMetres = Object.entries(steps).map(([axis, mm]) => [
      `${axis}loc`,
      numbers(
        mm.map((v) => v / 1000),
        "m",
      ),
    ]);
    const [event, time] = [numbers([7, 7, 9]), numbers([0, 5, 0], "ns")];
    await withStore(scratch("remage.lh5"), "w", (store) =>
      store.write(
        "stp/V80020A",
        new Table({
          evtid: event,
          time,
          edep: numbers([500, 250, 1250], "keV"),
          ...Object.fromEntries(inMetres),
        }),
      ),
    );
    await withStore(scratch("g4simple.hdf5"), "w", (store) => {
      for (const [name, values] of Object.entries({
        ...steps,
        event: [7, 7, 9],
        t: [0, 5, 0],
        Edep: [0.5, 0.25, 1.25],
        volID: [1, 1, 1],
      })) {
        store.write(`default_ntuples/g4sntuple/${name}/pages`, numbers(values));
      }
    });
    saved("own.csv", `${HEADER.trim()},time_in_ns\n7,20,0,40,500,0\n7,-15,10,20,250,5\n9,5,25,60,1250,0\n`);
    saved(
      "mage.hits",
      "7 2 1\n2 0 4 500 0 11 1 0 d\n-1.5 1 2 250 5 11 2 0 d\n9 1 1\n.5 2.5 6 1250 0 11 1 0 d\n",
    );
    const field = await exampleField("icpc");
    const traces = [];
    for (const file of ["own.csv", "mage.hits", "g4simple.hdf5", "remage.lh5"]) {
      await simulateFile(field, readDeposits(scratch(file)), scratch(`${file}.out`), { samples: 512 });
      traces.push(await column(`${file}.out`, "V80020A/raw/waveform/values"));
    }
    expect((traces[0][1023] - 15_000) / 6.5 / 1250).toBeCloseTo(0.99, 1);
    for (const other of traces) expect(other).toEqual(traces[0]);
  });

  longTest("takes electronics with measured baselines, presummed and windowed traces", async () => {
    const values = new ArrayOfEqualSizedArrays(
      Uint16Array.from({ length: 1024 }, (_, i) => 500 + 6 * (i % 2)),
      { shape: [2, 512] },
    );
    await withStore(scratch("quiet.lh5"), "w", (store) =>
      store.write("ch1/waveform", new WaveformTable({ values, dt: 16 })),
    );
    const settings = saved(
      "daq.yaml",
      "samples: 512\nbaseline_in_adc: 100\npresum: 8\nwindow: {start_in_samples: 10, samples: 4}\nbaselines: {file: quiet.lh5, waveform: ch1/waveform}\n",
    );
    expect(simulate("daq.lh5", "--events", "1", "--electronics", settings).status).toBe(0);
    expect([...(await column("daq.lh5", "V80020A/raw/waveform_windowed/values"))]).toEqual([
      97, 103, 97, 103,
    ]);
    expect((await column("daq.lh5", "V80020A/raw/waveform_windowed/t0"))[0]).toBe(160);
    expect((await column("daq.lh5", "V80020A/raw/waveform_presummed/values"))[0]).toBe(800);
    expect(simulate("long.lh5", "--electronics", settings, "--samples", "600").stderr).toMatch(
      /quiet.lh5.*512 samples, not 600/,
    );
  });

  longTest("simulates from a library of `hpge maps`, and states its error", async () => {
    expect(hpgeOk(["maps", "example:icpc", "--library", "-o", scratch("library.lh5")])).toMatch(
      /Error of the library.* ns/,
    );
    expect(
      simulate("fast.lh5", "--events", "50", "--library", scratch("library.lh5"), "--no-noise").stdout,
    ).toMatch(/Error of the library/);
    const [collected, active] = await Promise.all(
      ["collected", "active"].map((name) => column("fast.lh5", `V80020A/truth/${name}_energy`)),
    );
    for (const [event, energy] of active.entries()) expect(collected[event]).toBeCloseTo(energy, 1);
  });

  longTest.each([
    [["--cloud", "analytic", "--carriers", "50"], /--carriers has no effect with --cloud analytic/],
    [["--drift", "adl2017"], /"adl2017" is no model and no file/],
    [
      ["--electronics", saved("typo.yaml", "decay_in_us: 400\n")],
      /typo.yaml: decay_in_us: unknown key.*decay_in_ns/,
    ],
    [["--deposits", saved("bad.csv", `${HEADER}1,20,0,30,much\n`)], /bad.csv.*much/],
  ])("refuses %j, and leaves no file", (flags, message) => {
    const { status, stderr } = simulate("refused.lh5", ...flags);
    expect([status, existsSync(scratch("refused.lh5"))]).toEqual([1, false]);
    expect(stderr).toMatch(message);
  });
});

longTest("simulateFile takes a single block, warns of partial depletion, and refuses a path", async () => {
  const field = await exampleField("ppc", { bias: 200 });
  const warnings: string[] = [];
  const options = { ideal: true, onWarning: (warning: string) => warnings.push(warning) };
  const { events } = await simulateFile(
    field,
    generateEvents(field.detector, 3),
    scratch("low.lh5"),
    options,
  );
  expect([events, warnings[0]]).toEqual([
    3,
    expect.stringMatching(/only [\d.]+ % of P80030A is depleted at 200 V/),
  ]);
  await expect(simulateFile(field, "steps.csv", scratch("none.lh5"))).rejects.toThrow(/readDeposits/);
});

describeNeeding(["data"], "hpge simulate on real inputs", () => {
  longTest("drifts a siggen config with the table that it names", async () => {
    const deposits = saved("point.csv", `${HEADER}0,6.3,10.06,59.99,100\n`);
    hpgeOk([
      "simulate",
      sharedData("siggen/icpc.config"),
      "--deposits",
      deposits,
      "--ideal",
      "--period",
      "2",
      "--samples",
      "800",
      "-o",
      scratch("siggen.lh5"),
    ]);
    expect(
      Math.abs(2 * crossing(await column("siggen.lh5", "icpc/raw/waveform/values"), 50) - 1134.3),
    ).toBeLessThan(2);
  });

  longTest("finds every Geant4 step inside V99000A", async () => {
    const deposits = sharedData("deposits/single-invcoax-th228-geant4.csv");
    const { stderr } = hpge([
      "simulate",
      sharedData("metadata/diodes/V99000A.yaml"),
      "--deposits",
      deposits,
      "-o",
      scratch("g4.lh5"),
    ]);
    expect(stderr).not.toMatch(/outside/);
    const steps = readFileSync(deposits, "utf8")
      .split("\n")
      .filter((line) => /^\d/.test(line));
    const total = steps.reduce((sum, line) => sum + Number(line.split(",")[3]), 0);
    expect((await column("g4.lh5", "V99000A/truth/energy")).reduce((a, b) => a + b)).toBeCloseTo(total, 6);
  });
});
