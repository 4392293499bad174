import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it, vi } from "vitest";
import { FileNames } from "../../src/production/config/file-names.js";
import { loadProduction } from "../../src/production/config/production.js";
import { checkSeedsDiffer, jobSeed } from "../../src/production/config/seeds.js";
import { loadSimulations } from "../../src/production/config/simconfig.js";
import { resolveSimlist } from "../../src/production/config/simlist.js";
import { sum } from "../support/numbers.js";
import { scratchFolder } from "../support/scratch.js";
import { makeProduction, RAW, VER } from "./support.js";

const scratch = scratchFolder();
let made = 0;
const production = (config = {}, files = {}) => makeProduction(scratch(`p${made++}`), config, files);
const simulations = (raw: object, ver: object = {}, config = {}) =>
  loadSimulations(production(config, { [`${RAW}/simconfig.yaml`]: raw, [`${VER}/simconfig.json`]: ver }));

describe("the config", () => {
  it("expands $_ and the environment, under both generations' keys", () => {
    vi.stubEnv("HPGE_TEST_SCRATCH", "/fast");
    const p = production({
      paths: {
        tier: { stp: "$HPGE_TEST_SCRATCH/steps" },
        tier_hit: "$_/my hits",
        tier_evt: "./e",
        l200data: "x",
      },
      filetypes: { output: { stp: ".csv" } },
    });
    const names = new FileNames(p);
    expect(names.output("raw", "a", "0003")).toBe("/fast/steps/a/test-a-job_0003-tier_raw.csv");
    expect(p.paths.hit).toBe(join(p.folder, "my hits"));
    expect(names.output("evt", "a", "0000")).toBe("e/a/test-a-job_0000-tier_evt.lh5");
    expect(names.output("pdf", "a")).toBe("generated/tier/pdf/test-a-tier_pdf.lh5");
  });

  it("takes overrides as Snakemake hands them over, with nested values as text", () => {
    const { file } = production({ hit: { dead_fraction: 0.2 } });
    const overrides = {
      hit: { pulses: "False" },
      benchmark: { enabled: "true", n_primaries: { stp: "1e3" } },
    };
    const p = loadProduction({ file, overrides });
    expect(p.hit).toMatchObject({ dead_fraction: 0.2, pulses: false });
    expect(p.benchmark?.raw).toBe(1000);
    expect(p.paths.raw).toContain("benchmarks/trial");
  });

  it.each([
    [{ simlst: "all" }, /simlst: unknown key. Did you mean "simlist"/],
    [{ paths: { log: "$NO_SUCH_VARIABLE/log" } }, /paths.log: the environment variable NO_SUCH_VARIABLE/],
    [{ filetypes: { output: { pdf: ".root" } } }, /filetypes.output.pdf.*written as LH5/],
    [{ pdf: { max_in_keV: 0 } }, /range of energies is empty/],
    [{ pdf: { detector_groups: { icpc: "V)(" } } }, /is not a pattern/],
    [{ simlist: "lists/missing.txt" }, /missing.txt: no such file/],
    [{ experiment: "../up" }, /experiment.*letters, digits/],
  ])("refuses %j", (config, message) => {
    expect(() => production(config)).toThrow(message);
  });
});

describe("the simlist", () => {
  const labels = (simlist: unknown, more = {}) => {
    const p = production(
      { simlist, ...more },
      {
        [`${RAW}/simconfig.yaml`]: { a: { primaries_per_job: 5 }, b: { vertices: "v" } },
        [`${VER}/simconfig.yaml`]: { v: { region: "bulk", primaries_per_job: 5 } },
        "list.txt": Buffer.from("\ufeff# wanted\r\nstp.a\r\n\r\nevt.b \r\n", "utf16le"),
      },
    );
    return resolveSimlist(p, loadSimulations(p)).map(({ tier, simulation }) => `${tier}.${simulation.simid}`);
  };

  it.each([[["raw.a", "evt.b"]], ["raw.a, evt.b"], ["list.txt"], ["$_/list.txt"]])("reads %j", (simlist) => {
    expect(labels(simlist)).toEqual(["raw.a", "evt.b"]);
  });

  it("takes all up to the last tier wanted", () => {
    expect(labels("all")).toEqual(["ver.v", "pdf.a", "pdf.b"]);
    expect(labels("*", { make_steps: ["vtx", "stp", "par", "hit"] })).toEqual(["ver.v", "hit.a", "hit.b"]);
  });

  it("names what is wrong", () => {
    expect(() => labels("a")).toThrow(/not of the form tier.simid/);
    expect(() => labels("hitt.a")).toThrow(/Did you mean "hit"/);
    expect(() => labels("ver.a")).toThrow(/no simulation "a" has a ver tier/);
  });
});

describe("a simconfig", () => {
  it("splits primaries over jobs and loses none", () => {
    const check = (jobs: number, more: number) => {
      const entry = { number_of_primaries: jobs + more, number_of_jobs: jobs };
      const { primaries = [] } = simulations({ a: entry }).raw.get("a") ?? {};
      expect(primaries).toHaveLength(jobs);
      expect(sum(primaries)).toBe(jobs + more);
      expect(Math.max(...primaries) - Math.min(...primaries)).toBeLessThanOrEqual(1);
    };
    fc.assert(fc.property(fc.integer({ min: 1, max: 500 }), fc.nat(1e9), check), { seed: 1, numRuns: 30 });
  });

  it("shares counted vertices, and makes a recipe's anew for each simulation", () => {
    const { ver, raw } = simulations(
      { old: { vertices: "fixed" }, new: { confinement: "~vertices:recipe", primaries_per_job: "1_000" } },
      { fixed: { region: "bulk", number_of_primaries: 7, number_of_jobs: 2 }, recipe: { region: "surface" } },
    );
    expect(raw.get("old")).toMatchObject({ primaries: [4, 3], vertices: "fixed" });
    expect(raw.get("new")).toMatchObject({ primaries: [1000], vertices: "new" });
    expect(ver.get("new")).toMatchObject({ primaries: [1000], entry: { region: "surface" } });
  });

  it("has one job a simulation in benchmark mode", () => {
    const benchmark = { enabled: true, n_primaries: { raw: 50 } };
    const { raw } = simulations({ a: { primaries_per_job: 9, number_of_jobs: 9 } }, {}, { benchmark });
    expect(raw.get("a")?.primaries).toEqual([50]);
  });

  it.each([
    [
      { primaries_per_job: 5, number_of_job: 2 },
      /a.number_of_job: unknown key. Did you mean "number_of_jobs"/,
    ],
    [{}, /primaries_per_job: this key is missing/],
    [{ primaries_per_job: 1.5 }, /whole number/],
    [{ number_of_primaries: 2, number_of_jobs: 3 }, /3 jobs cannot share 2/],
    [{ primaries_per_job: 1, number_of_jobs: 1e9 }, /jobs exceed the limit/],
    [{ vertices: "v", primaries_per_job: 6 }, /too few vertices for job 0/],
    [{ vertices: "v", number_of_jobs: 2 }, /too few vertices for job 1/],
    [{ vertices: "w" }, /has no "w"/],
  ])("refuses %j", (a, message) => {
    expect(() => simulations({ a }, { v: { region: "bulk", primaries_per_job: 5 } })).toThrow(message);
  });
});

describe("seeds", () => {
  const many = (count: number, jobs: number) => {
    const entries = Array.from({ length: count }, (_, i) => [
      `s${i}`,
      { primaries_per_job: 1, number_of_jobs: jobs },
    ]);
    const p = production({}, { [`${RAW}/simconfig.yaml`]: Object.fromEntries(entries) });
    return [p, loadSimulations(p)] as const;
  };

  it("differ between all jobs, and fit Geant4's integers", () => {
    const [p, all] = many(20, 200);
    checkSeedsDiffer(p, all);
    const seeds = [...all.raw.values()].flatMap((s) => s.primaries.map((_, job) => jobSeed(p, s, job)));
    expect(new Set(seeds).size).toBe(4000);
    expect(seeds.every((seed) => seed >= 1 && seed < 2 ** 31 - 1)).toBe(true);
  });

  it("are refused when two simulations' ranges meet", () => {
    expect(() => checkSeedsDiffer(...many(1500, 5000))).toThrow(/would share its seed/);
  });
});
