// Productions laid out as legend-simflow's, with small made-up metadata.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import { packagePath } from "../../src/core/node/package-files.js";
import { countScalar } from "../../src/jobs/deposits/columns.js";
import { withStore } from "../../src/lh5/node/open.js";
import { saveStore } from "../../src/lh5/node/save.js";
import { loadSimulations } from "../../src/production/config/simconfig.js";
import { planProduction } from "../../src/production/flow/plan.js";
import { buildGeometry } from "../../src/production/geometry/build-geometry.js";
import { buildEvt, buildHit } from "../../src/production/index.js";
import { conditionsOf, loadRuns } from "../../src/production/runs/runs.js";
import { sharedData } from "../support/environment.js";
import { describeNeeding, longTest } from "../support/needs.js";
import { scratchFolder } from "../support/scratch.js";
import { germaniumSteps } from "./argon.js";
import { makeProduction } from "./support.js";

const scratch = scratchFolder();
let made = 0;

const CONFIG = "inputs/simprod/config";
const GEDS = `${CONFIG}/pars/test/geds`;
const STARTS = ["20240101T000000Z", "20240201T000000Z", "20240301T000000Z"];

/** A folder with a validity file, and a record for each run from the first on. */
const timed = (folder: string, ...contents: object[]) => ({
  [`${folder}/validity.yaml`]: contents.map((_, run) => ({ valid_from: STARTS[run], apply: `${run}.yaml` })),
  ...Object.fromEntries(contents.map((entries, run) => [`${folder}/${run}.yaml`, entries])),
});
const example = (path: string) => [
  `inputs/hardware/detectors/germanium/${path}.yaml`,
  readFileSync(packagePath(`metadata-examples/${path}.yaml`), "utf8"),
];
const atVolts = (operational_voltage_in_V: number) => ({ B80010A: { operational_voltage_in_V } });
const entry = { generator: "/gps/energy 1 MeV", primaries_per_job: 3, number_of_jobs: 2 };

const FILES = {
  ...Object.fromEntries(["diodes/B80010A", "crystals/B80010"].map(example)),
  ...timed("inputs/hardware/configuration/channelmaps", {
    B80010A: { system: "geds", daq: { rawid: 1104000 } },
    PULSER: { system: "puls" },
  }),
  "inputs/datasets/runinfo.yaml": {
    p01: Object.fromEntries(
      STARTS.map((start_key, run) => [`r00${run}`, { phy: { start_key, livetime_in_s: 1 } }]),
    ),
  },
  ...timed("inputs/datasets/statuses", {}),
  ...timed(`${GEDS}/opv`, atVolts(4500), atVolts(3500)),
  ...timed(`${GEDS}/skip`, {}, {}, { B80010A: "its cable broke" }),
  [`${CONFIG}/geom/test-geom-config.yaml`]: { metadata_timestamp: STARTS[0], tubes: { 2: { depth: 1 } } },
  [`${CONFIG}/tier/stp/test/simconfig.yaml`]: {
    plain: entry,
    source: { ...entry, geom_config_extra: { tubes: { 1: { depth: 8230, slot: null } } } },
    coded: { ...entry, confinement: "~function:some.python(<...>)" },
    misspelt: { ...entry, number_of_job: 2 },
  },
  [`${CONFIG}/tier/hit/test/settings.yaml`]: {
    buffer_len: "1*MB",
    dead_layer_fraction: 0.2,
    simulate_psd_with_psl: true,
    eresmod_default: { expression: "FWHMLinear", parameters: { a: 1, b: 0 } },
    aoeresmod_default: { expression: "SigmaFit", parameters: { a: 1e-4, b: 0, c: 1 } },
    psdcuts_default: { aoe: { low_side: -4, high_side: 4 } },
  },
  [`${CONFIG}/tier/pdf/test/settings.yaml`]: { detector_groups: { all: "*", flat: "B.*" } },
};

const production = (config = {}, files = {}) =>
  makeProduction(
    scratch(`p${made++}`),
    { runlist: "l200-p01-r000..r002-phy", nersc: {}, ...config },
    { ...FILES, ...files },
  );

async function plan(config = {}, files = {}) {
  const warnings: string[] = [];
  const planned = await planProduction(production(config, files), {
    onWarning: (message) => warnings.push(message),
  });
  return { ...planned, warnings: warnings.join("\n") };
}

describe("the tiers' settings.yaml", () => {
  it("lie between the defaults and the config", () => {
    const { hit, pdf, field } = production();
    expect([hit.dead_fraction, pdf.detector_groups, field.match_depletion_voltage]).toEqual([
      0.2,
      { flat: "B.*" },
      true,
    ]);
    expect(production({ hit: { dead_fraction: 0.7 } }).hit.dead_fraction).toBe(0.7);
  });

  it("are checked under their own names", async () => {
    const settings = (contents: object) => ({ [`${CONFIG}/tier/evt/test/settings.yaml`]: contents });
    expect(() => production({}, settings({ geds_energy_thr_kev: "low" }))).toThrow(
      /settings.yaml: geds_energy_thr_kev: found "low"/,
    );
    expect((await plan({}, settings({ geds_energy_thr_keV: 5 }))).warnings).toMatch(
      /not read. Did you mean "geds_energy_thr_kev"/,
    );
  });
});

describe("an entry that cannot run", () => {
  it("is left out of all", async () => {
    const { rules, refused, warnings } = await plan();
    expect([Object.keys(rules.pdf.jobs), refused]).toEqual([["plain", "source"], []]);
    expect(warnings).toMatch(
      /pdf.misspelt is left out: .*unknown key.*\n.*pdf.coded is left out: .*~function/,
    );
  });

  it("is not mentioned unless it is asked for, and then stops only itself", async () => {
    expect((await plan({ simlist: "pdf.plain" })).warnings).not.toMatch(/left out/);
    await expect(plan({ simlist: "stp.coded" })).rejects.toThrow(/~function/);
    const { targets, refused } = await plan({ simlist: "stp.coded, stp.plain" });
    expect([targets.length, refused]).toEqual([2, ["raw.coded"]]);
  });
});

it("a command builds each geometry, from the common config and a simulation's extra keys", async () => {
  const { rules } = await plan();
  expect(Object.keys(rules.geom.jobs)).toEqual(["default", "source-tier_raw"]);
  const gdml = "generated/pars/geom/test-source-tier_raw-geom.gdml";
  for (const rule of [rules.raw, rules.hit]) expect(rule.jobs["source/0001"].inputs).toContain(gdml);
  const p = production({ runcmd: { geom: "cp {config} {output}" } });
  await buildGeometry(p, loadSimulations(p).raw.get("source")?.geometry?.extra, scratch("built.gdml"), {});
  const built = parse(readFileSync(scratch("built.gdml"), "utf8"), { mapAsMap: true });
  expect(built.get("metadata_timestamp")).toBe(STARTS[0]);
  expect([...built.get("tubes")]).toEqual([
    [
      1,
      new Map([
        ["depth", 8230],
        ["slot", null],
      ]),
    ],
  ]);
});

it("statuses are those of the category all, whatever the run's type", () => {
  const statuses = {
    "inputs/datasets/statuses/validity.yaml": [
      { valid_from: STARTS[0], apply: "ac.yaml" },
      { valid_from: STARTS[0], category: "phy", apply: "0.yaml" },
    ],
    "inputs/datasets/statuses/ac.yaml": { B80010A: { usability: "ac" } },
  };
  expect(conditionsOf(loadRuns(production({}, statuses))[0], "B80010A").usability).toBe("ac");
});

describe("operating voltages", () => {
  it("give a field each, but none too near the depletion voltage", async () => {
    expect(Object.keys((await plan()).rules.fields.jobs)).toEqual(["B80010A-4500V", "B80010A-3500V"]);
    const { rules, warnings } = await plan({}, timed(`${GEDS}/opv`, atVolts(4500), atVolts(1000)));
    expect(rules.fields.jobs).toEqual({
      "B80010A-4500V": expect.objectContaining({ arguments: ["B80010A", "--bias=4500"] }),
    });
    expect(warnings).toMatch(/no A\/E, since 1000 V is not 100 V above/);
  });

  longTest(
    "shape each run's pulses, which the classifier then measures in units of the band's width",
    async () => {
      const { file: config, folder } = production();
      const [steps, hit, evt] = ["stp", "hit", "evt"].map((tier) => join(folder, `${tier}.lh5`));
      await saveStore(steps, {}, (store) => {
        store.write("stp/B80010A", germaniumSteps([0, 1, 2].map((event) => [event, 1500, [28, 0, 24]])));
        store.write("number_of_simulated_events", countScalar(3));
      });
      await buildHit(steps, hit, { config, threads: 1 });
      const { settings } = (await withStore(hit, "r", (store) => store.provenance)) ?? {};
      const measured = parse(FILES["inputs/hardware/detectors/germanium/diodes/B80010A.yaml"])
        .characterization.manufacturer.depletion_voltage_in_V;
      const field = (bias_in_V: number) => ({
        bias_in_V,
        depletion_voltage_in_V: expect.closeTo(measured, -1),
      });
      expect(settings).toMatchObject({ fields: [field(4500), field(3500)] });
      await expect(
        buildEvt(hit, evt, { config, settings: { runlist: "l200-p01-r000-phy" } }),
      ).rejects.toThrow(/its pulses are for the runs/);
      await buildEvt(hit, evt, { config });
      const [times, corrected, classifier, isBbLike, uids] = await withStore(evt, "r", (store) =>
        [
          ...["drift_time_amax", "aoe_corr", "aoe", "is_bb_like"].map((name) => `psd/pulse_lib/${name}`),
          "rawid",
        ].map((path) => [...store.array(`evt/geds/${path}/flattened_data`).read().numbers()]),
      );
      expect(times[1] - times[0]).toBeGreaterThan(30);
      expect(classifier).toEqual([
        ...corrected.slice(0, 2).map((aoe) => expect.closeTo((aoe - 1) / 0.01, 4)),
        Number.NaN,
      ]);
      expect([isBbLike, uids]).toEqual([[1, 1, 0], Array(3).fill(1104000)]);
    },
  );
});

describeNeeding(["data"], "LEGEND's calibrations", () => {
  const conditions = (file: string, name: string, uid?: number) =>
    conditionsOf(loadRuns(production({ evt: { calibration: sharedData("measured", file) } }))[0], name, uid);

  it("give the partition's resolution by a channel's uid", () => {
    const { resolution: [a, b] = [0, 0], lowCut } = conditions(
      "l200-p03-r000-cal-20230311T235840Z-par_pht.json",
      "V02160A",
      1104000,
    );
    expect(Math.abs(Math.sqrt(a + b * 2039) - 2.168)).toBeLessThan(0.05);
    expect(lowCut).toBe(-1.6);
  });

  it("give the A/E band by name, and no cut from a failed fit", () => {
    const found = conditions("l200-p16-r007-cal-20251005T220109Z-par_hit.yaml", "V14654A");
    expect(found).toMatchObject({ aoeWidth: { b: expect.closeTo(64.009, 2) }, lowCut: -4, highCut: 3 });
  });
});

it("a data production's calibrations are chosen by run, and Python's NaN is a failed fit", () => {
  const curve = (a: number | string) =>
    `{"results": {"ecal": {"e_cal": {"eres_linear": {"parameters": {"a": ${a}, "b": 0}}}}}}`;
  const files = {
    "data/generated/par/hit/validity.yaml": STARTS.map((valid_from, run) => ({
      valid_from,
      mode: "reset",
      apply: `${run}.json`,
    })),
    ...Object.fromEntries(
      [4, 9, "NaN"].map((a, run) => [`data/generated/par/hit/${run}.json`, `{"ch5": ${curve(a)}}`]),
    ),
  };
  const runs = loadRuns(production({ paths: { l200data: "$_/data" } }, files));
  expect(runs.map((run) => conditionsOf(run, "V", 5).resolution?.[0])).toEqual([4, 9, 1]);
});
