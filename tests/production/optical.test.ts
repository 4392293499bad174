import { copyFileSync } from "node:fs";
import { join } from "node:path";
import { variance } from "d3-array";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { LIMITS } from "../../src/core/limits.js";
import { Random } from "../../src/core/random.js";
import { int64s, linkByUid } from "../../src/jobs/deposits/columns.js";
import { Histogram } from "../../src/lh5/containers/histogram.js";
import { Scalar } from "../../src/lh5/containers/scalar.js";
import { Table } from "../../src/lh5/containers/table.js";
import { VectorOfVectors } from "../../src/lh5/containers/vector-of-vectors.js";
import { withStore } from "../../src/lh5/node/open.js";
import { saveStore } from "../../src/lh5/node/save.js";
import {
  buildCvt,
  buildEvt,
  buildHit,
  buildOpt,
  buildOpticalMap,
  buildPdf,
} from "../../src/production/index.js";
import { poisson } from "../../src/production/opt/poisson.js";
import { positionTable } from "../../src/production/simulation/vertices.js";
import { root } from "../support/environment.js";
import { mean, sum } from "../support/numbers.js";
import { scratchFolder } from "../support/scratch.js";
import { type ArgonSpec, germaniumSteps, readPulses, writeArgonSteps, writeMap } from "./argon.js";
import { makeProduction } from "./support.js";

const scratch = scratchFolder();
const map = scratch("map.lh5");
let made = 0;

// The half at x < 0 has no photons. SiPM n sees n thousandths of the light in the other.
beforeAll(() => writeMap(map, [2, 1, 1], 4, (sipm, voxel) => (voxel === 0 ? -1 : 1e-3 * (sipm + 1))));

async function light(step: ArgonSpec["step"], opt: object = {}, { hits = 4000, stepsPerHit = 1 } = {}) {
  const [steps, output] = [scratch(`stp${made}.lh5`), scratch(`opt${made++}.lh5`)];
  const warnings: string[] = [];
  await writeArgonSteps(steps, { hits, stepsPerHit, step });
  await buildOpt(steps, output, {
    settings: { opt: { map, time_resolution_in_ns: 0, ...opt } },
    onWarning: (message) => warnings.push(message),
  });
  return { warnings, of: (name: string) => readPulses(output, name) };
}

const inside = (energy: number, particle?: number) => () => ({
  at: [500, 0, 0],
  energy,
  particle,
  time: 100,
});

it.each([0.05, 3, 9.9, 10, 47, 3000])("Poisson counts of mean %d have their distribution", (expected) => {
  const [random, draws] = [new Random(1), 40_000];
  const counts = new Float64Array(Math.ceil(2 * expected + 30));
  for (let draw = 0; draw < draws; draw++) counts[poisson(random, expected)]++;
  let logTerm = -expected;
  const means = counts.map((_, count) => {
    if (count > 0) logTerm += Math.log(expected / count);
    return draws * Math.exp(logTerm);
  });
  const terms = [...means.keys()]
    .filter((count) => means[count] > 10)
    .map((count) => (counts[count] - means[count]) ** 2 / means[count]);
  expect(sum(terms)).toBeLessThan(terms.length + 4 * Math.sqrt(2 * terms.length));
});

describe("the opt tier", () => {
  it.each([
    ["a faint electron", 11, 4, 25],
    ["a bright electron", 11, 100, 25],
    ["an alpha", 1000020040, 40, 21.875],
    ["a recoil", 1000180400, 40, 9.375],
  ])("counts yield × energy × probability × efficiency for %s", async (_, particle, energy, photons) => {
    const { of } = await light(inside(energy, particle), { efficiency: { default: 0.5, S004: 1 } });
    for (const [name, share] of Object.entries({ S001: 0.5e-3, S004: 4e-3 })) {
      const [{ counts }, expected] = [await of(name), photons * energy * share];
      expect(Math.abs(mean(counts) - expected)).toBeLessThan(4 * Math.sqrt(expected / counts.length));
      expect(Math.abs(Number(variance(counts)) / expected - 1)).toBeLessThan(0.2);
    }
  });

  it("gives no light outside the map or where it has no photons, and says so", async () => {
    const { of, warnings } = await light(
      (_, hit) => ({ at: [hit % 4 ? -500 : -1000.5, 0, 0], energy: 500 }),
      {},
      { hits: 40 },
    );
    expect((await of("S004")).times).toEqual([]);
    expect(warnings).toEqual([
      expect.stringMatching(/^25.0 % .* outside/),
      expect.stringMatching(/^75.0 % .* no simulated/),
    ]);
  });

  it.each([
    [9.9, 0],
    [10.1, 1],
  ])("warns only if over a hundredth of the energy gives no light: %d keV of 1000", async (lost, count) => {
    const step: ArgonSpec["step"] = (_, hit) =>
      hit ? inside(1000 - lost)() : { at: [2000, 0, 0], energy: lost };
    expect((await light(step, {}, { hits: 2 })).warnings).toHaveLength(count);
  });

  it("delays 23 % of an electron's photons by the singlet's lifetime, and smears each amplitude", async () => {
    const { of } = await light(inside(20), { singlet_photons: "sampled" });
    const { times, amplitudes } = await of("S004");
    const within = (time: number) => 1 - 0.23 * Math.exp(-time / 5.95) - 0.77 * Math.exp(-time / 1160);
    for (const time of [6, 40, 1160]) {
      expect(
        Math.abs(times.filter((at) => at < 100 + time).length / times.length - within(time)),
      ).toBeLessThan(0.02);
    }
    expect(mean(amplitudes)).toBeCloseTo(1, 2);
    expect(2.35482 * Math.sqrt(Number(variance(amplitudes)))).toBeCloseTo(0.3, 1.8);
  });

  it("stops counting at saturation, and joins near photoelectrons into one pulse", async () => {
    const settings = { max_pe_per_sipm: 5, resolution_fwhm_in_pe: 0, time_resolution_in_ns: 200 };
    const { of } = await light(inside(5000, 1000020040), settings, { hits: 20, stepsPerHit: 3 });
    expect(await of("S002")).toMatchObject({ amplitudes: Array(20).fill(5), saturated: Array(20).fill(1) });
  });

  it("takes the SiPMs of a map that is too large to hold in groups", async () => {
    const { opticalMapValues } = LIMITS;
    onTestFinished(() => void Object.assign(LIMITS, { opticalMapValues }));
    Object.assign(LIMITS, { opticalMapValues: 6 });
    const { of } = await light(inside(40), {}, { hits: 1000 });
    for (const sipm of [1, 3, 4])
      expect(Math.abs(mean((await of(`S00${sipm}`)).counts) - sipm)).toBeLessThan(0.2);
  });

  it("has one table for all SiPMs on request", async () => {
    const { counts } = await (await light(inside(8), { per_sipm: false })).of("spms");
    expect(Math.abs(mean(counts) - 2)).toBeLessThan(0.1);
  });

  it("refuses what is no map, and a SiPM without an efficiency", async () => {
    await expect(
      light(inside(1), { map: join(root, "tests/fixtures/stp-v1.lh5") }, { hits: 1 }),
    ).rejects.toThrow(/not an optical map/);
    await expect(light(inside(1), { efficiency: { S001: 1 } }, { hits: 1 })).rejects.toThrow(
      /S002 has no efficiency/,
    );
  });
});

describe("events with light", () => {
  const folder = scratch("veto");
  const file = (name: string) => `${folder}/${name}.lh5`;
  const rows = (path: string, name = "evt") =>
    withStore(file(name), "r", (store) => {
      const column = store.read(path);
      if (!(column instanceof VectorOfVectors)) return [...store.array(path).read().numbers()];
      const values = [...column.leaves.numbers()];
      return Array.from({ length: column.length }, (_, row) =>
        values.slice(column.offset(row), column.offset(row + 1)),
      );
    });

  // Events 0 to 3 leave much, nothing, much and little in the argon. All but 2 hit the detector, and so does 4.
  beforeAll(async () => {
    const resolution = { expression: "FWHMLinear", parameters: { a: 0, b: 0 } };
    const { file: config } = makeProduction(
      folder,
      {
        runlist: "l200-p01-r000..r001-phy",
        opt: { map, max_pe_per_sipm: 3, resolution_fwhm_in_pe: 0 },
        evt: { resolution },
      },
      {
        "inputs/runinfo.yaml": {
          p01: {
            r000: { phy: { start_key: "20240101T000000Z", livetime_in_s: 2 } },
            r001: { phy: { start_key: "20240201T000000Z", livetime_in_s: 3 } },
          },
        },
        "inputs/statuses/validity.yaml": [
          { valid_from: "20240101T000000Z", apply: [] },
          { valid_from: "20240201T000000Z", apply: "off.yaml" },
        ],
        "inputs/statuses/off.yaml": { S002: { usability: "off" } },
      },
    );
    await writeArgonSteps(file("stp"), {
      hits: 4,
      stepsPerHit: 1,
      step: (_, hit) => inside([2000, 0, 2000, 1e-3][hit])(),
    });
    await withStore(file("stp"), "a", (store) => {
      store.write("stp/V1", germaniumSteps([0, 1, 3, 4].map((event) => [event, 100 + event, [0, 0, 0]])));
      linkByUid(store, "stp", "V1", 7);
      store.write("number_of_simulated_events", new Scalar(5), { mode: "overwrite" });
    });
    await buildOpt(file("stp"), file("opt"), { config });
    await buildHit(file("stp"), file("hit"), { config, threads: 1 });
    await buildEvt(file("hit"), file("evt"), { config, opt: file("opt") });
    await buildEvt(file("hit"), file("dark"), { config, seed: 2 });
  });

  it("list the SiPMs that are not off, and the veto", async () => {
    const [all, working] = [
      [1, 2, 3, 4],
      [1, 3, 4],
    ].map((uids) => uids.map((uid) => 9e6 + uid));
    expect(await rows("evt/trigger/evtid")).toEqual([0, 1, 2, 3, 4]);
    expect(await rows("evt/spms/rawid")).toEqual([all, all, working, working, working]);
    expect(await rows("evt/spms/energy_sum")).toEqual([12, 0, 9, 0, 0]);
    expect(await rows("evt/spms/multiplicity")).toEqual([4, 0, 3, 0, 0]);
    expect((await rows("evt/spms/hit_idx")).slice(3)).toEqual([
      [3, 3, 3],
      [-1, -1, -1],
    ]);
    expect(await rows("evt/coincident/spms")).toEqual([1, 0, 1, 0, 0]);
    expect(await rows("evt/coincident/geds")).toEqual([1, 1, 0, 1, 1]);
    expect((await readPulses(file("opt"), "S002")).usability).toEqual([0, 0, 2, 2]);
    expect((await rows("tcm/table_key")).slice(2)).toEqual([all, [7, ...all], [7]]);
    expect((await rows("tcm/row_in_table")).slice(2)).toEqual([[2, 2, 2, 2], [2, 3, 3, 3, 3], [3]]);
  });

  it("fall into the argon's cuts, also after they are joined", async () => {
    copyFileSync(file("evt"), file("twin"));
    expect(await buildCvt([file("evt"), file("twin")], file("cvt"))).toEqual({ primaries: 10 });
    expect(await rows("evt/spms/energy_sum", "cvt")).toEqual([12, 0, 9, 0, 0, 12, 0, 9, 0, 0]);
    expect(await buildPdf(file("cvt"), file("pdf"))).toEqual({ primaries: 10 });
    const filled = async (cut: string) =>
      (await rows(`pdf/${cut}/all/weights`, "pdf")).flatMap((count, bin) => Array(count).fill(bin));
    expect(await filled("mul_lar")).toEqual([101, 101, 103, 103, 104, 104]);
    expect(await filled("fail/lar")).toEqual([100, 100]);
    expect(
      await withStore(file("cvt"), "r", (store) => Number(store.read("detector_uids/V1").as(Scalar).value)),
    ).toBe(7);
  });

  it("do not mix with events without light, or with another job's", async () => {
    await expect(buildPdf([file("evt"), file("dark")], file("mixed"))).rejects.toThrow(
      /dark.lh5: it has no argon veto/,
    );
    await expect(buildCvt([file("dark"), file("evt")], file("mixed"))).rejects.toThrow(
      /dark.lh5: it has no argon veto/,
    );
    await expect(
      buildEvt(file("hit"), file("mixed"), { opt: join(root, "tests/fixtures/opt-v1.lh5") }),
    ).rejects.toThrow(/40 primaries, but/);
  });
});

describe("a map from photons", () => {
  const grid = {
    range_in_m: [
      [0, 3],
      [0, 1],
      [0, 1],
    ],
    bins: [3, 1, 1],
  };
  const photons = (file: string, events: number[]) =>
    saveStore(scratch(file), {}, (store) => {
      const x = Float64Array.of(500, 500, 500, 500, 1500, 9000);
      const vertices = positionTable({ x, y: x.map(() => 500), z: x.map(() => 500) });
      vertices.set("evtid", Int32Array.from(events));
      store.write("vtx", vertices);
      store.write(
        "stp/optical",
        new Table({ evtid: int64s(Float64Array.of(0, 0, 0, 2, 5)), det_uid: Int32Array.of(1, 1, 2, 2, 1) }),
      );
    });

  it("counts each photon once for a SiPM, and once for all", async () => {
    await photons("photons.lh5", [0, 1, 2, 3, 4, 5]);
    expect(await buildOpticalMap(scratch("photons.lh5"), scratch("built.lh5"), grid)).toEqual({
      primaries: 6,
    });
    const values = (path: string) =>
      withStore(scratch("built.lh5"), "r", (store) => [...store.read(path).as(Histogram).weights.numbers()]);
    expect(await values("all/prob")).toEqual([0.5, 0, -1]);
    expect(await values("all/prob_unc")).toEqual([0.25, 0, -1]);
    expect(await values("channels/det001/prob")).toEqual([0.25, 0, -1]);
    expect(await values("channels/det002/_nr_det")).toEqual([2, 0, 0]);
  });

  it("refuses events of several photons, and a wrong grid", async () => {
    await photons("pairs.lh5", [0, 0, 2, 3, 4, 5]);
    await expect(buildOpticalMap(scratch("pairs.lh5"), scratch("no.lh5"), grid)).rejects.toThrow(
      /event 0 has several vertices/,
    );
    await expect(
      buildOpticalMap(scratch("pairs.lh5"), scratch("no.lh5"), { ...grid, bins: [1e4, 1e4, 1e4] }),
    ).rejects.toThrow(/voxels exceed/);
  });
});
