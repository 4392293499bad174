import { existsSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { solveField } from "../../src/field/solve-field.js";
import { activeVolume } from "../../src/geometry/active-region.js";
import { type DetectorArray, toDetectorFrame, toWorldFrame } from "../../src/geometry/array-layout.js";
import type { Detector } from "../../src/geometry/detector.js";
import { distanceToSurface } from "../../src/geometry/distance.js";
import { samplePoints } from "../../src/geometry/sampling.js";
import { loadArray } from "../../src/jobs/detector/load-array.js";
import { saveField } from "../../src/jobs/field/field-file.js";
import { withStore } from "../../src/lh5/node/open.js";
import { writeEvtTier } from "../../src/production/evt/build-evt.js";
import { planProduction } from "../../src/production/flow/plan.js";
import { writeHitTier } from "../../src/production/hit/build-hit.js";
import { writePdfTier } from "../../src/production/pdf/build-pdf.js";
import { sampleVertices, vertexRegions } from "../../src/production/simulation/vertices.js";
import { longTest } from "../support/needs.js";
import { sum } from "../support/numbers.js";
import { scratchFolder } from "../support/scratch.js";
import { makeProduction, RAW, VER, writeFiles } from "./support.js";

const scratch = scratchFolder();
const LAYOUT = {
  strings: [
    { detectors: ["example:icpc"] },
    { x_in_mm: 150, detectors: [{ detector: "example:bege", contact: "up", rotation_in_deg: 30 }] },
  ],
};
const NTUPLE = ["evtid", "det_uid", "edep_in_keV", "x", "y", "z"]
  .map((name) => `#column double ${name}\n`)
  .join("");
let array: DetectorArray;
let made = 0;

const production = (config = {}, files = {}) =>
  makeProduction(scratch(`p${made++}`), { array: scratch("array.yaml"), ...config }, files);
const hitsOf = (file: string, name: string) =>
  withStore(file, "r", (store) => store.table(`hit/${name}`).read());

beforeAll(async () => {
  array = await loadArray(`${writeFiles(scratch(), { "array.yaml": LAYOUT })}/array.yaml`);
});

describe("vertices", () => {
  it.each([
    [{ region: "bulk" }, (d: Detector) => d.mass, () => Infinity],
    [{ region: "surface", surface: "pplus" }, (d: Detector) => d.area.pplus, () => 1e-9],
    [
      { region: "dead_layer" },
      (d: Detector) => d.density * (d.volume - activeVolume(d)),
      (d: Detector) => d.deadLayer + 1e-3,
    ],
  ] as const)("in %j are shared by mass or area, from the first on", (entry, weight, deepest) => {
    const [block] = sampleVertices(
      vertexRegions(array, { entry, place: { file: "", field: "" } }),
      20_000,
      1,
    );
    const weights = array.placements.map(({ detector }) => weight(detector));
    const counts = array.placements.map((placement, at) => {
      const choice = { surface: "surface" in entry ? entry.surface : undefined };
      const depths = distanceToSurface(placement.detector, toDetectorFrame(placement, block), choice);
      const inPlace = depths.map((depth) => Number(depth > -1e-9 && depth < deepest(placement.detector)));
      for (const count of [2000, 20_000]) {
        const share = sum(inPlace.subarray(0, count)) / count;
        expect(Math.abs(share - weights[at] / sum(weights))).toBeLessThan(2 / Math.sqrt(count));
      }
      return sum(inPlace);
    });
    expect(sum(counts)).toBe(20_000);
  });
});

describe("the hit tier", () => {
  longTest(
    "gives single sites an A/E of 1 and two sites less, in a detector that hangs upside down",
    async () => {
      const placement = array.placements[1];
      const { x, y, z } = toWorldFrame(
        placement,
        samplePoints(placement.detector, 300, { region: "active", seed: 5 }),
      );
      const rows = [...x.keys()].map((at) => {
        const [event, energy] = at < 100 ? [at, 2000] : [50 + (at >> 1), 1000];
        return [event, placement.uid, energy, x[at], y[at], z[at]].join();
      });
      const input = `${writeFiles(scratch(), { "sites.csv": NTUPLE + rows.join("\n") })}/sites.csv`;
      await writeHitTier(production(), input, scratch("sites.lh5"), { primaries: 200 });
      const hits = await hitsOf(scratch("sites.lh5"), placement.detector.name);
      const aoe = hits.numbers("aoe");
      const median = (start: number) => aoe.slice(start, start + 100).sort()[50];
      expect([...new Set(hits.numbers("energy"))]).toEqual([2000]);
      expect(Math.abs(median(0) - 1)).toBeLessThan(0.01);
      expect(median(100)).toBeLessThan(0.85);
      expect(await hitsOf(scratch("sites.lh5"), array.placements[0].detector.name)).toHaveLength(0);
    },
  );

  longTest("scales A/E to 1 at 1592.5 keV, and the corrected A/E at every energy", async () => {
    const [energies, sites] = [[40, 100, 600, 1592.5, 2614.5], 400];
    const [placement] = array.placements;
    const points = samplePoints(placement.detector, energies.length * sites, { region: "active", seed: 6 });
    const { x, y, z } = toWorldFrame(placement, points);
    const rows = [...x.keys()].map((at) =>
      [at, placement.uid, energies[Math.floor(at / sites)], x[at], y[at], z[at]].join(),
    );
    const p = production({}, { "band.csv": NTUPLE + rows.join("\n") });
    await writeHitTier(p, `${p.folder}/band.csv`, scratch("band.lh5"), { primaries: rows.length });
    const hits = await hitsOf(scratch("band.lh5"), placement.detector.name);
    const expectCentred = (column: string, energy: number) => {
      const first = energies.indexOf(energy) * sites;
      const band = hits
        .numbers(column)
        .slice(first, first + sites)
        .sort();
      const sigma = (band[0.84 * sites] - band[0.16 * sites]) / 2;
      // The medians of 101 and of 400 sites have errors of σ/8 and σ/16. This allows three times their sum in quadrature.
      expect(Math.abs(band[sites / 2] - 1) / sigma, `${column} at ${energy} keV`).toBeLessThan(0.42);
    };
    expectCentred("aoe", 1592.5);
    for (const energy of energies) expectCentred("aoe_corr", energy);
  });

  it("warns while a tenth of the steps lie outside, and refuses more", async () => {
    const rows = (inside: number) =>
      NTUPLE + Array.from({ length: inside + 1 }, (_, at) => `${at},1,100,${at ? 20 : 500},0,-40`).join("\n");
    const p = production({ hit: { pulses: false } }, { "ten.csv": rows(9), "nine.csv": rows(8) });
    const warnings: string[] = [];
    const options = { primaries: 10, onWarning: (message: string) => warnings.push(message) };
    await writeHitTier(p, `${p.folder}/ten.csv`, scratch("ten.lh5"), options);
    expect(warnings).toEqual([expect.stringMatching(/1 of 10 steps lie outside/)]);
    await expect(writeHitTier(p, `${p.folder}/nine.csv`, scratch("nine.lh5"), options)).rejects.toThrow(
      /1 of 9 steps lie outside/,
    );
  });

  longTest("gives the same on any number of threads", async () => {
    const { x, y, z } = samplePoints(array.placements[0].detector, 80_000);
    const rows = [...x.keys()].map((at) => [Math.floor(at / 400), 5, x[at], y[at], z[at]].join());
    const text = `event,energy_in_keV,x_in_mm,y_in_mm,z_in_mm\n${rows.map((row, at) => (at % 400 < 3 ? row : rows[at - (at % 400) + 2])).join("\n")}`;
    const one = production(
      { array: "one.yaml" },
      { "one.yaml": { strings: [LAYOUT.strings[0]] }, "in.csv": text },
    );
    const results = [];
    for (const threads of [1, 2]) {
      await writeHitTier(one, `${one.folder}/in.csv`, scratch(`t${threads}.lh5`), {
        threads,
        primaries: 200,
      });
      const hits = await hitsOf(scratch(`t${threads}.lh5`), array.placements[0].detector.name);
      results.push(["evtid", "energy", "aoe"].map((column) => hits.numbers(column)));
    }
    expect(results[0][0]).toHaveLength(200);
    expect(results[1]).toEqual(results[0]);
  });

  it("refuses a saved field of another shape", async () => {
    const p = production({}, { "one.csv": `${NTUPLE}0,1,100,20,0,-40\n` });
    const file = join(p.folder, `${array.placements[0].detector.name}-fields.lh5`);
    await saveField(await solveField(array.placements[1].detector, { accuracy: "draft" }), file);
    await expect(
      writeHitTier(p, `${p.folder}/one.csv`, scratch("stale.lh5"), { fields: p.folder }),
    ).rejects.toThrow(/fields.lh5: this is the field of another shape/);
  });

  it("refuses steps of another geometry, and writes nothing", async () => {
    const p = production({ hit: { pulses: false } }, { "far.csv": `${NTUPLE}0,1,100,500,0,0\n` });
    await expect(writeHitTier(p, `${p.folder}/far.csv`, scratch("far.lh5"), {})).rejects.toThrow(
      /1 of 1 steps lie outside/,
    );
    expect(existsSync(scratch("far.lh5"))).toBe(false);
  });
});

it("a job without any hit still counts its primaries, and each tier takes only the one before", async () => {
  const p = production({ hit: { pulses: false } }, { "none.csv": NTUPLE });
  const [hit, evt, pdf] = ["hit", "evt", "pdf"].map((tier) => scratch(`none-${tier}.lh5`));
  await writeHitTier(p, `${p.folder}/none.csv`, hit, { primaries: 77 });
  await writeEvtTier(p, hit, evt, {});
  await expect(writePdfTier(p, [hit], pdf, {})).rejects.toThrow(/this is a hit file/);
  await expect(writePdfTier(p, [evt, evt], pdf, {})).rejects.toThrow(/named twice/);
  expect(await writePdfTier(p, [evt], pdf, {})).toEqual({ primaries: 77 });
});

describe("a plan", () => {
  const entry = { generator: "/gps/energy 1 MeV", vertices: "v", primaries_per_job: 5, number_of_jobs: 2 };
  const plan = (config = {}, a = {}, onWarning?: (message: string) => void) => {
    const files = {
      [`${RAW}/simconfig.yaml`]: { a: { ...entry, ...a } },
      [`${RAW}/bare.mac`]: "/run/beamOn 7",
      [`${VER}/simconfig.yaml`]: { v: { region: "bulk" } },
    };
    return planProduction(production(config, files), { onWarning });
  };

  it.each([
    [{}, {}, []],
    [{}, { generator: "/gps/energy 2 MeV" }, ["raw_macro"]],
    [{}, { number_of_jobs: 3 }, ["cvt", "pdf"]],
    [{ runcmd: { raw: "sim {macro} {output}" } }, {}, ["raw"]],
    [{ hit: { dead_fraction: 0.1 } }, {}, ["hit"]],
    [{ evt: { threshold_in_keV: 5 } }, {}, ["evt"]],
    [{ field: { surroundings: "argon" } }, {}, ["fields"]],
  ])("under %j and %j changes the jobs of %j alone", async (config, a, changed) => {
    const [before, after] = [(await plan()).rules, (await plan(config, a)).rules];
    const differs = (rule: keyof typeof before) =>
      Object.entries(before[rule].jobs).some(
        ([key, job]) => JSON.stringify(job) !== JSON.stringify(after[rule].jobs[key]),
      );
    expect((Object.keys(before) as (keyof typeof before)[]).filter(differs)).toEqual(changed);
  });

  it.each([
    [{}, { generator: ["/gps/particle ion", "/gps/energy 0 eV"] }, /needs \/gps\/ion with Z and A/],
    [{ array: undefined }, {}, /array: sampling the vertices of a needs the detectors/],
    [{ runcmd: { raw: "sim {input}" } }, {}, /runcmd.raw: \{input\} has no value/],
    [{ runlist: "l200-p03-r000-phy" }, {}, /runinfo.yaml: no such file/],
    [{ hit: { exponential_tail: { alpha_in_mm: 3, beta_in_mm: 1 } } }, {}, /no curve with these parameters/],
    [{ hit: { electronics: "none.yaml" } }, {}, /none.yaml: no such file/],
  ])("refuses %j and %j", async (config, a, message) => {
    await expect(plan(config, a)).rejects.toThrow(message);
  });

  it("gives a simulation the runlist of the hit tier's simconfig", async () => {
    const files = (runlists: object) => ({
      [`${RAW}/simconfig.yaml`]: { a: entry, b: entry },
      [`${VER}/simconfig.yaml`]: { v: { region: "bulk" } },
      "inputs/simprod/config/tier/hit/test/simconfig.yaml": runlists,
      "inputs/runinfo.yaml": { p01: { r000: { cal: { start_key: "20240101T000000Z" } } } },
      "inputs/statuses/validity.yaml": [{ valid_from: "20240101T000000Z", apply: [] }],
    });
    const config = { evt: { resolution: { expression: "FWHMLinear", parameters: { a: 1, b: 0 } } } };
    const warnings: string[] = [];
    const planned = (runlists: object) =>
      planProduction(production(config, files(runlists)), { onWarning: (text) => warnings.push(text) });
    const { jobs } = (await planned({ b: { runlist: "l200-p01-r000-cal" } })).rules.evt;
    expect(jobs["a/0000"].arguments).toHaveLength(2);
    expect(jobs["b/0000"].arguments.at(-1)).toBe("--runlist=l200-p01-r000-cal");
    expect(jobs["b/0000"].digest).not.toBe(jobs["a/0000"].digest);
    const { targets } = await planned({
      b: { runlist: "l200-p01-r001-cal" },
      c: { runlist: "l200-p01-r000-cal" },
    });
    expect(warnings.join("\n")).toMatch(/c: there is no such.*\n.*pdf.b is left out: .* is not listed/);
    expect(targets.filter((file) => file.includes("tier_pdf"))).toEqual([
      "generated/tier/pdf/test-a-tier_pdf.lh5",
    ]);
    await expect(planned({ b: { runs: [] } })).rejects.toThrow(/b.runs: unknown key/);
  });

  it("warns of a template that ignores seed, count and vertices", async () => {
    const warnings: string[] = [];
    await plan({ runcmd: { remage: "remage" } }, { template: "bare.mac" }, (message) =>
      warnings.push(message),
    );
    expect(warnings.join("\n")).toMatch(/SEED.*\n.*N_EVENTS.*\n.*vertices.*\n.*GENERATOR/);
  });
});
