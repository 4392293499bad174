import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { decode } from "fast-png";
import { beforeAll, describe, expect, it } from "vitest";
import { define } from "../../src/cli/commands/plot.js";
import { Histogram, NdArray, Table, VectorOfVectors } from "../../src/lh5/index.js";
import { withStore } from "../../src/lh5/node/open.js";
import { saveStore } from "../../src/lh5/node/save.js";
import { exampleMetadata } from "../../src/metadata/examples.js";
import { SERIES } from "../../src/plot/colours.js";
import { root, sharedData } from "../support/environment.js";
import { describeNeeding, longTest } from "../support/needs.js";
import { hpge, hpgeOk } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";
import { elements, linesIn, picture, texts } from "./read-figure.js";

const scratch = scratchFolder();

/** The command, run in this process, which spares a start-up for each figure. */
async function plot(...args: string[]): Promise<string> {
  const command = new Command("plot").exitOverride();
  define(command);
  await command.parseAsync([...args, "-w", "-o", scratch("figure.svg")], { from: "user" });
  return readFileSync(scratch("figure.svg"), "utf8");
}

longTest("writes a PNG with text and provenance, from a diode without a crystal", async () => {
  writeFileSync(
    scratch("Müller.json"),
    JSON.stringify({ ...(exampleMetadata("bege").diode as object), name: "A&B<script>" }),
  );
  const args = ["plot", "profile", scratch("Müller.json"), "--half", "--scale", "1", "-o", scratch("a.PNG")];
  hpgeOk(args);
  const { data, width, text } = decode(readFileSync(scratch("a.PNG")));
  expect(data.subarray(0, 3 * 24 * width).filter((channel) => channel < 100).length).toBeGreaterThan(200);
  expect(JSON.parse(text.hpge_provenance)).toMatchObject({
    format: "figure",
    inputs: [scratch("Müller.json")],
    settings: { kind: "profile", half: true },
  });
  expect(hpge(args)).toMatchObject({ status: 1, stderr: expect.stringMatching(/--overwrite/) });
  expect(texts(await plot("profile", scratch("Müller.json")))).toContain("A&B<script>");
});

it.each(["fields-v1.lh5", "fields-grid-v1.lh5"])("draws the profile of the detector in %s", async (file) => {
  expect(texts(await plot("profile", join(root, "tests", "fixtures", file)))).toContain("z (mm)");
});

longTest.each([
  [["profil", "example:bege", "-o", "x.svg"], /Did you mean profile/],
  [["profile", "example:bege", "-o", "x.pdf"], /\.svg or \.png/],
  [["3d", "example:bege", "--part", "nplus=#12", "-o", "x.svg"], /not a colour/],
  [["profile", "example:bege", "--width", "2400", "--scale", "20", "-o", "x.png"], /within 8000/],
])("refuses %j in one message, and writes nothing", (args, message) => {
  const { status, stderr } = hpge(["plot", ...args], { cwd: scratch() });
  expect([1, 2]).toContain(status);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/\n\s+at /);
  expect(existsSync(scratch(args[args.length - 1]))).toBe(false);
});

it.each([
  ["potential --units kV --section z=5", "Potential (kV)"],
  ["weighting --contact nplus", "B80010A: weighting potential of the n+ contact"],
  ["field --at 10,0,10 --line-spacing 9", "holes"],
  ["impurity", "B80010A: impurity density"],
  ["point-types --bias 500", "undepleted"],
  ["field-lines --quantity point-types", "depleted"],
  ["paths --at -10,0,10", "electrons"],
  ["drift-time --spacing 3 --section phi=45", "Drift time (ns)"],
  ["cv --points 2", "Capacitance (pF)"],
  ["pulse --at 9,0,9,500 --adc", "500 keV at (9, 0, 9) mm"],
  ["3d --quantity field --segments 24", "Field strength (V/cm)"],
])("draws %s", async (line, label) => {
  const [kind, ...flags] = line.split(" ");
  expect(
    texts(await plot(kind, "example:bege", "--accuracy", "draft", "--width", "480", ...flags)),
  ).toContain(label);
});

it("records the settings that were not typed, and the seed", async () => {
  const svg = await plot("pulse", "example:bege", "--accuracy", "draft", "--at", "9,0,9", "--seed", "7");
  expect(JSON.parse(elements(svg, "metadata")[0].textContent ?? "")).toMatchObject({
    inputs: ["example:bege"],
    settings: { kind: "pulse", accuracy: "draft", surroundings: "vacuum", deadLayer: 0.8 },
    seed: 7,
  });
});

it("reads the figures of format version 1", () => {
  const [svg, png] = ["svg", "png"].map((kind) =>
    readFileSync(new URL(`../fixtures/figure-v1.${kind}`, import.meta.url)),
  );
  const record = {
    format: "figure",
    format_version: 1,
    inputs: ["example:bege"],
    settings: { kind: "profile" },
  };
  expect(JSON.parse(elements(String(svg), "metadata")[0].textContent ?? "")).toMatchObject(record);
  expect(JSON.parse(decode(png).text.hpge_provenance)).toMatchObject(record);
  expect(texts(String(svg))).toContain("Ø 73");
});

describe("from LH5", () => {
  const file = scratch("events.lh5");
  const heights = (svg: string, colour: string = SERIES[0]) => [
    ...new Set(linesIn(svg, colour)[0].map(([, count]) => Math.round(count) + 0)),
  ];
  beforeAll(() =>
    saveStore(file, {}, (store) => {
      const energy = new NdArray(Float64Array.of(1.005, 1.006, 1.007, 1.025), { units: "MeV" });
      store.write(
        "a/dsp",
        new Table({
          energy,
          aoe: Float64Array.of(1, 1, 1, 0.5),
          current: Float64Array.of(2010, 2012, 2014, 1025),
        }),
      );
      store.write(
        "b/evt",
        new Table({
          energy: new VectorOfVectors(
            new NdArray(Float64Array.of(1001, 1002), { units: "keV" }),
            Uint32Array.of(2, 2),
          ),
        }),
      );
      store.write(
        "pdf",
        new Histogram([{ first: 0, last: 20, step: 10, units: "keV" }], { weights: Float64Array.of(5, 7) }),
      );
    }),
  );

  it("bins columns in keV, ragged ones too, and reads stored histograms", async () => {
    const svg = await plot("spectrum", file, "-g", "a,b", "--bin-width", "10", "--no-log");
    expect(texts(svg)).toEqual(expect.arrayContaining(["Energy (keV)", "a/dsp", "b/evt", "1020"]));
    expect([heights(svg), heights(svg, SERIES[1])]).toEqual([
      [0, 3, 1],
      [0, 2],
    ]);
    expect(heights(await plot("spectrum", file, "-g", "pdf", "--no-log"))).toEqual([0, 5, 7]);
  });

  longTest("divides an amplitude by the energy", async () => {
    const { reading } = await picture(
      await plot(
        "aoe",
        file,
        "--amplitude",
        "current",
        "--x-range",
        "0,1400",
        "--y-range",
        "0.02,9.02",
        "--no-log",
      ),
    );
    expect(reading(1005, 2.05)).toBeCloseTo(3, 0);
    expect(reading(1025, 1.05)).toBeCloseTo(1, 0);
  });

  it("finds the energies of an event table, and offers nested columns", async () => {
    const energy = new NdArray(Float64Array.of(5, 5), { units: "keV" });
    await saveStore(scratch("evt.lh5"), {}, (store) =>
      store.write("evt", new Table({ geds: new Table({ energy }) })),
    );
    expect(heights(await plot("spectrum", scratch("evt.lh5"), "--no-log"))).toEqual([0, 2]);
    await expect(plot("spectrum", scratch("evt.lh5"), "--column", "ged/energy")).rejects.toThrow(
      /"geds\/energy"/,
    );
  });

  it("names the choices when the table or column is unclear", async () => {
    await expect(plot("spectrum", file)).rejects.toThrow(/2 objects fit: a\/dsp, b\/evt.*--group/);
    await expect(plot("spectrum", file, "--column", "enrgy")).rejects.toThrow(/Did you mean "energy"/);
  });
});

describeNeeding(["data"], "measured waveforms", () => {
  const raw = sharedData("lh5/l200-p03-r001-cal-20230318T012144Z-tier_raw.lh5");

  it("are drawn at their stored height", async () => {
    const stored = await withStore(raw, "r", (store) =>
      store.array("ch1084803/raw/waveform/values").read({ start: 2, count: 1 }).numbers(),
    );
    const drawn = linesIn(await plot("waveforms", raw, "-g", "ch1084803", "--rows", "2"), SERIES[0])[0].map(
      ([, value]) => value,
    );
    expect(Math.abs(Math.max(...drawn) - Math.max(...stored))).toBeLessThan(1);
  });

  longTest("have their time points where the trace crosses", async () => {
    const flags = ["-g", "ch1084803", "-c", sharedData("dsp/icpc-dsp-config.json"), "--x-range", "47,51"];
    const svg = await plot("trace", raw, ...flags, "--traces", "wf_pz", "--marks", "tp_50");
    const [[time]] = linesIn(svg, SERIES[1])[0];
    const [trace] = linesIn(svg, SERIES[0]);
    const half = trace.find(([, value]) => value > trace[trace.length - 1][1] / 2);
    expect(Math.abs(Number(half?.[0]) - time)).toBeLessThan(0.04);
    await expect(plot("trace", raw, ...flags, "--traces", "wf_pzz")).rejects.toThrow(/Did you mean "wf_pz"/);
    await expect(plot("trace", raw, ...flags, "--traces", "wf_pz", "--row", "999")).rejects.toThrow(
      /no row 999/,
    );
  });

  it("have a current without a time axis drawn by sample, and never mixed with times", async () => {
    const flags = ["trace", raw, "-g", "ch1084803", "-c", sharedData("dsp/icpc-dsp-config.json")];
    const svg = await plot(...flags, "--traces", "curr_av", "--marks", "tp_aoe_max");
    const [peak] = linesIn(svg, SERIES[0])[0].reduce((a, b) => (b[1] > a[1] ? b : a));
    expect(texts(svg)).toContain("Sample");
    expect(Math.abs(linesIn(svg, SERIES[1])[0][0][0] - peak)).toBeLessThan(10);
    await expect(plot(...flags, "--traces", "curr_av", "--marks", "tp_50")).rejects.toThrow(/grid=/);
    await expect(plot(...flags, "--traces", "curr_av,wf_pz")).rejects.toThrow(/curr_av.*no time axis/);
  });

  it("are decoded, and found by the detector's name", async () => {
    const recent = sharedData("lh5/l200-p14-r004-cal-20250606T010224Z-tier_raw.lh5");
    const [name] = await withStore(recent, "r", (store) => store.list("raw"));
    expect(texts(await plot("waveforms", recent, "-g", `raw/${name}`, "--rows", "0"))).toContain(
      `raw/${name}: waveform_presummed`,
    );
  });
});
