import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { HpgeError } from "../../src/core/errors.js";
import { groupByTime } from "../../src/jobs/deposits/group.js";
import { type DepositOptions, readDeposits } from "../../src/jobs/deposits/read-deposits.js";
import { sharedData } from "../support/environment.js";
import { describeNeeding, longTest } from "../support/needs.js";
import { sum } from "../support/numbers.js";
import { scratchFolder } from "../support/scratch.js";
import { collect, writeFiles } from "./support.js";

const scratch = scratchFolder();
const numRuns = Number(process.env.HPGE_FUZZ_RUNS ?? 300);

const HEADER = "event,x_in_mm,y_in_mm,z_in_mm,energy_in_keV,time_in_ns\n";
const SAMPLES = {
  "own.csv": `${HEADER}7,10,20,30,500,1005\n7,15,20,30,250,1000\n9,0,-5,2.5,1250,0\n`,
  "ntuple.csv": [
    "#class tools::wcsv::ntuple\n#separator 59",
    ...["evtid", "edep_in_MeV", "xloc_in_m", "yloc_in_m", "zloc_in_m", "time_in_ns"].map(
      (name) => `#column double ${name}`,
    ),
    "7;0.5;0.01;0.02;0.03;5\n7;0.25;0.015;0.02;0.03;0\n9;1.25;0;-0.005;0.0025;1e17",
  ].join("\n"),
  "mage.root.hits":
    "7 2 1\n1 2 3 500 5 22 1 0 det\n1.5 2 3 250 0 11 2 1 det\n8 0 1\n9 1 1\n0 -.5 .25 1250 0 11 1 0 det\n",
};

const read = (name: string, contents: string | Uint8Array, options?: DepositOptions) =>
  collect(readDeposits(`${writeFiles(scratch(), { [name]: contents })}/${name}`, options));
const plain = (block: object) =>
  Object.fromEntries(Object.entries(block).map(([name, values]) => [name, [...values]]));

describe("text files of deposits", () => {
  const expected = {
    eventNumbers: [7, 9],
    offsets: [0, 2, 3],
    x: [15, 10, 0],
    y: [20, 20, -5],
    z: [30, 30, 2.5],
    energy: [250, 500, 1250],
    time: [0, 5, 0],
  };

  it.each(Object.entries(SAMPLES))("%s gives mm, keV and ns, however it was saved", async (name, text) => {
    for (const saved of [text, Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}\r\n`, "utf16le")]) {
      expect((await read(name, saved)).map(plain)).toEqual([expected]);
    }
  });

  it("may be an ntuple that a spreadsheet has saved again", async () => {
    const saved = SAMPLES["ntuple.csv"].replace(/^\d.*/gm, (row) => `"${row.replaceAll(";", '"\t"')}"\t`);
    expect((await read("a.csv", saved)).map(plain)).toEqual([expected]);
  });

  it("join an event's scattered rows, and say so", async () => {
    const warnings: string[] = [];
    const text = `${HEADER}7,10,20,30,500,5\n9,0,-5,2.5,1250,0\n7,15,20,30,250,0\n`;
    expect((await read("a.csv", text, { onWarning: (w) => warnings.push(w) })).map(plain)).toEqual([
      expected,
    ]);
    expect(warnings).toEqual([expect.stringMatching(/rows of event 7 lie apart/)]);
  });

  longTest("stream in blocks of whole events, and refuse an event that returns", async () => {
    const rows = Array.from({ length: 150_000 }, (_, row) => `${Math.floor(row / 7)},1,1,1,1,0\n`).join("");
    const blocks = await read("long.csv", HEADER + rows);
    expect(blocks.length).toBeGreaterThan(1);
    expect(sum(blocks.map(({ eventNumbers }) => eventNumbers.length))).toBe(Math.ceil(150_000 / 7));
    expect(sum(blocks.map(({ energy }) => sum(energy)))).toBe(150_000);
    await expect(read("long.csv", `${HEADER}${rows}3,1,1,1,1,0`)).rejects.toThrow(/event 3: .* far apart/);
  });

  it("merge near steps at their centre of energy, but not late ones", async () => {
    const text = `${HEADER}1,0,0,0,30,0\n1,0.08,0,0,10,0\n1,0.16,0,0,5,0\n1,0.16,0,0,5,900\n`;
    const [block] = await read("a.csv", text, { clusterRadius: 0.1, offset: [0, 0, 40] });
    expect(plain(block)).toMatchObject({ x: [0.02, 0.16, 0.16], z: [40, 40, 40], energy: [40, 5, 5] });
  });

  it("pick one of several volumes", async () => {
    const text = "1 2 1\n0 0 0 5 0 11 1 0 upper\n0 0 0 6 0 11 1 0 lower\n";
    expect([...(await read("a.hits", text, { volume: "lower" }))[0].energy]).toEqual([6]);
    await expect(read("a.hits", text)).rejects.toThrow(/2 detectors: upper, lower/);
    await expect(read("a.hits", text, { volume: "lover" })).rejects.toThrow(/Did you mean "lower"/);
  });

  it.each([
    ["a.csv", `${HEADER}1,0,0,0,-5,0`, /event 1: a step has the negative energy/],
    ["a.csv", `${HEADER}1.5,0,0,0,5,0`, /must be a whole number/],
    ["a.csv", SAMPLES["ntuple.csv"].replace("edep_in_MeV", "edep"), /edep: the column's unit is unknown/],
    ["a.csv", SAMPLES["ntuple.csv"].slice(0, -12), /line 11: 4 cells stand under 6/],
    ["a.hits", "1 3 1\n0 0 0 5 0 11 1 0 det\n", /ends 2 hits before event 1/],
    ["a.hits", "1 0 1\n", /holds no deposits/],
    ["a.root", "root\0\0\0", /ROOT files cannot be read/],
    ["a.lh5", "text", /a.lh5/],
  ])("refuse %s holding %j", async (name, text, message) => {
    await expect(read(name, text)).rejects.toThrow(message);
  });

  it("may not name a detector for each step", async () => {
    const rows = Array.from({ length: 2001 }, (_, volume) => `0 0 0 5 0 11 1 0 v${volume}`);
    await expect(read("a.hits", ["1 2001 1", ...rows].join("\n"))).rejects.toThrow(/2001 detectors exceed/);
  });

  it("are read or refused after any damage", async () => {
    const piece = fc.constantFrom(
      "",
      "\n",
      ",",
      ";",
      " ",
      "#",
      "-",
      "1e999",
      "NaN",
      "9".repeat(30),
      "#column x\n",
      "\0",
    );
    const edits = fc.array(fc.tuple(fc.nat(300), fc.nat(4), piece), { minLength: 1, maxLength: 4 });
    const check = async ([name, sample]: [string, string], changes: [number, number, string][]) => {
      const text = changes.reduce(
        (t, [at, cut, put]) => t.slice(0, at % t.length) + put + t.slice((at % t.length) + cut),
        sample,
      );
      const result = await read(name, text).catch((error) => error);
      if (Array.isArray(result))
        expect(Object.values(plain(result[0])).flat().every(Number.isFinite)).toBe(true);
      else expect(result).toBeInstanceOf(HpgeError);
    };
    await fc.assert(fc.asyncProperty(fc.constantFrom(...Object.entries(SAMPLES)), edits, check), {
      seed: 1,
      numRuns,
    });
  });
});

it("grouping sorts each event by time, and splits at gaps from the previous step", () => {
  const check = (events: number[][]) => {
    const event = Float64Array.from(events.flatMap((times, index) => times.map(() => index)));
    const { rows, offsets } = groupByTime({ event, time: Float64Array.from(events.flat()) }, 10);
    const expected: number[][] = [];
    for (const times of events.map((unsorted) => [...unsorted].sort((a, b) => a - b))) {
      for (const [at, time] of times.entries()) {
        if (at === 0 || time - times[at - 1] > 10) expected.push([]);
        expected[expected.length - 1].push(time);
      }
    }
    expect([...offsets.slice(1)].map((end, hit) => [...rows.time.slice(offsets[hit], end)])).toEqual(
      expected,
    );
  };
  fc.assert(fc.property(fc.array(fc.array(fc.nat(400), { maxLength: 80, size: "max" })), check), { seed: 1 });
});

describeNeeding(["data"], "Geant4's own CSV", () => {
  const path = sharedData("deposits/single-invcoax-th228-geant4.csv");

  it("keeps its energy, and splits into decays on request", async () => {
    const rows = readFileSync(path, "utf8")
      .trim()
      .split("\n")
      .filter((line) => !line.startsWith("#"));
    const warnings: string[] = [];
    const [whole] = await collect(readDeposits(path, { onWarning: (w) => warnings.push(w) }));
    expect(whole.eventNumbers).toHaveLength(120);
    expect(sum(whole.energy)).toBeCloseTo(sum(rows.map((row) => Number(row.split(",")[3]))), 6);
    expect(warnings).toEqual([expect.stringMatching(/4 of 120 events/)]);
    const [split] = await collect(readDeposits(path, { timeWindow: 10_000, clusterRadius: 0.5 }));
    expect(split.eventNumbers).toHaveLength(124);
    expect(Math.max(...split.time)).toBe(0);
    expect(split.energy.length).toBeLessThan(rows.length / 3);
    expect(sum(split.energy)).toBeCloseTo(sum(whole.energy), 6);
  });
});
