// Inputs on which release 1.0.0 gave a wrong result without a word.

import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { solveField } from "../../src/field/solve-field.js";
import { type DetectorArray, toDetectorFrame, toWorldFrame } from "../../src/geometry/array-layout.js";
import { distanceToSurface } from "../../src/geometry/distance.js";
import { countScalar, linkByUid } from "../../src/jobs/deposits/columns.js";
import { loadArray } from "../../src/jobs/detector/load-array.js";
import { saveField } from "../../src/jobs/field/field-file.js";
import { Scalar } from "../../src/lh5/containers/scalar.js";
import { withStore } from "../../src/lh5/node/open.js";
import { saveStore } from "../../src/lh5/node/save.js";
import { loadSimulations, type Simulation } from "../../src/production/config/simconfig.js";
import { planProduction } from "../../src/production/flow/plan.js";
import { buildCvt, buildEvt, buildHit } from "../../src/production/index.js";
import { buildVer } from "../../src/production/simulation/jobs.js";
import { sharedData } from "../support/environment.js";
import { describeNeeding, longTest } from "../support/needs.js";
import { scratchFolder } from "../support/scratch.js";
import { germaniumSteps } from "./argon.js";
import { makeProduction, RAW, VER, writeFiles } from "./support.js";

const scratch = scratchFolder();
let made = 0;
let array: DetectorArray;

const layout = (first = {}) => ({
  strings: [{ detectors: [{ detector: "example:icpc", ...first }, "example:bege"] }],
});
const production = (config = {}, files = {}) =>
  makeProduction(
    scratch(`p${made++}`),
    { array: "array.yaml", hit: { pulses: false }, ...config },
    {
      "array.yaml": layout(),
      [`${RAW}/simconfig.yaml`]: {
        a: { generator: "/gps/energy 1 MeV", vertices: "v", primaries_per_job: 200, number_of_jobs: 2 },
      },
      [`${VER}/simconfig.yaml`]: { v: { region: "bulk", detectors: "V.*" } },
      ...files,
    },
  );

/** One step in each of some of the array's detectors, under these uids. */
async function stepsWithUids(uids: (number | undefined)[]): Promise<string> {
  const file = scratch(`stp${made++}.lh5`);
  await saveStore(file, {}, (store) => {
    for (const [index, placement] of array.placements.entries()) {
      if (uids[index] === undefined) continue;
      const { x, y, z } = toWorldFrame(placement, { x: [20], y: [0], z: [15] });
      store.write(`stp/${placement.detector.name}`, germaniumSteps([[0, 500, [x[0], y[0], z[0]]]]));
      linkByUid(store, "stp", placement.detector.name, uids[index]);
    }
    store.write("number_of_simulated_events", countScalar(1));
  });
  return file;
}

async function events(steps: string, first = {}) {
  const { file: config, folder } = production({}, { "array.yaml": layout(first) });
  const [hit, evt] = [join(folder, "hit.lh5"), join(folder, "evt.lh5")];
  const warnings: string[] = [];
  await buildHit(steps, hit, { config, threads: 1, onWarning: (message) => warnings.push(message) });
  await buildEvt(hit, evt, { config });
  return { evt, warnings, uids: await uidsIn(evt) };
}

const uidsIn = (file: string) =>
  withStore(file, "r", (store) =>
    ["V80020A", "B80010A"].map((name) => Number(store.read(`detector_uids/${name}`).as(Scalar).value)),
  );

beforeAll(async () => {
  array = await loadArray(`${writeFiles(scratch(), { "array.yaml": layout() })}/array.yaml`);
});

describeNeeding(["data"], "remage's files", () => {
  it("count events, not vertices", async () => {
    const options = { config: production().file, threads: 1 };
    expect(await buildHit(sharedData("faults/two-vertices.lh5"), scratch("two.lh5"), options)).toEqual({
      primaries: 1000,
    });
  });

  it("keep their channel's number", async () => {
    const { evt, warnings } = await events(sharedData("faults/channel-ids.lh5"));
    const uids = await withStore(evt, "r", (store) =>
      store.array("evt/geds/rawid/flattened_data").read().numbers(),
    );
    expect([[...new Set(uids)], warnings]).toEqual([[1104000], []]);
  });
});

describe("a uid", () => {
  it("is the file's, also where the array would give it to another detector", async () => {
    expect(await events(await stepsWithUids([2, 1]))).toMatchObject({ uids: [2, 1], warnings: [] });
    expect(await events(await stepsWithUids([2]))).toMatchObject({ uids: [2, 3], warnings: [] });
  });

  it("is the array's if that states one, with a warning", async () => {
    const { uids, warnings } = await events(await stepsWithUids([1104000, 9]), { uid: 5 });
    expect([uids, warnings]).toEqual([
      [5, 9],
      [expect.stringMatching(/V80020A the uid 1104000. It is now 5, which the array states/)],
    ]);
  });

  longTest("is found in whichever job has a hit, and must agree among those", async () => {
    const jobs = [];
    for (const uids of [[70], [undefined, 80], [71]])
      jobs.push((await events(await stepsWithUids(uids))).evt);
    await buildCvt(jobs.slice(0, 2), scratch("cvt.lh5"));
    expect(await uidsIn(scratch("cvt.lh5"))).toEqual([70, 80]);
    await expect(buildCvt(jobs, scratch("clash.lh5"))).rejects.toThrow(/the uid 71, but V80020A has 70/);
  });
});

it("a saved field must have the detector's bias and dead layer", async () => {
  const { file: config, folder } = production({ hit: { pulses: true } });
  const { detector } = array.placements[1];
  const field = await solveField(detector, { bias: 4000, deadLayer: 2, accuracy: "draft" });
  await saveField(field, join(folder, "B80010A-fields.lh5"));
  await expect(
    buildHit(await stepsWithUids([undefined, 2]), scratch("stale.lh5"), { config, fields: folder }),
  ).rejects.toThrow(
    /bias of 4000 V, but B80010A is at 3500 V, and with a dead layer of 2 mm, but B80010A has 0.8 mm/,
  );
});

describe("vertices under a GDML of the user's own", () => {
  // The holder is turned by −90° about z, so that its x axis points along the world's −y.
  const gdml = (rotation: string, solid = "") => `<gdml>
    <define><constant name="lift" value="2*cm"/><position name="up" x="3" z="lift/cm + 1" unit="cm"/></define>
    <solids>${solid}</solids>
    <structure>
      <volume name="crystal"><solidref ref="s"/></volume>
      <volume name="holder">
        <physvol name="V80020A"><volumeref ref="crystal"/><positionref ref="up"/><rotation ${rotation}/></physvol>
        <physvol><volumeref ref="B80010A0x55d0c0ffee00"/><position z="500"/></physvol>
      </volume>
      <volume name="world">
        <physvol><volumeref ref="holder"/><position x="1" unit="m"/><rotation z="90" unit="deg"/></physvol>
      </volume>
    </structure>
    <setup><world ref="world"/></setup>
  </gdml>`;
  const own = (text: string) => production({ gdml: "own.gdml" }, { "own.gdml": text });

  it("lie in the crystal as the GDML places it", async () => {
    const p = own(gdml('x="pi"'));
    await buildVer(p, loadSimulations(p).ver.get("a") as Simulation, 0, scratch("ver.lh5"), {});
    const table = await withStore(scratch("ver.lh5"), "r", (store) => store.table("vtx/pos").read());
    const [x, y, z] = ["xloc", "yloc", "zloc"].map((axis) =>
      Float64Array.from(table.numbers(axis), (m) => 1000 * m),
    );
    const placement = { ...array.placements[0], position: [1000, -30, 30], flipped: true } as const;
    const depths = distanceToSurface(placement.detector, toDetectorFrame(placement, { x, y, z }));
    expect(depths.filter((depth) => depth > 0)).toHaveLength(200);
  });

  it.each([
    [gdml('x="0.1"'), /own.gdml: V80020A: it is tilted/],
    [
      gdml('x="0"', '<tube name="s" rmax="40" z="80"/>'),
      /its solid has a radius of 40 mm and z from -40 to 40 mm/,
    ],
    [gdml('x="0"').replace("V80020A", "other"), /V80020A: 0 placed volumes have this name/],
    [gdml('x="angle"'), /"angle" is not defined/],
    [
      gdml('x="0"').replace('ref="crystal"', 'ref="world"').replace("V80020A", "loop"),
      /nested volumes exceed/,
    ],
    ["<gdml><structure></gdml>", /the XML cannot be read at 1:/],
  ])("are refused if it cannot be followed (%#)", async (text, message) => {
    await expect(planProduction(own(text), {})).rejects.toThrow(message);
  });
});

describe("inside a production of legend-simflow", () => {
  const theirs = (tier: string, job: number) =>
    `generated/tier/${tier}/a/test-a-job_000${job}-tier_${tier}.lh5`;

  it("its steps are used, and only missing jobs are simulated", async () => {
    const { rules } = await planProduction(production({}, { [theirs("stp", 0)]: "steps" }), {});
    expect(rules.hit.jobs["a/0000"].inputs).toEqual([theirs("stp", 0)]);
    expect(Object.keys(rules.raw.jobs)).toEqual(["a/0001"]);
    const complete = await planProduction(
      production({}, { [theirs("stp", 0)]: "steps", [theirs("stp", 1)]: "steps" }),
      {},
    );
    expect([complete.rules.raw.jobs, complete.rules.ver.jobs].flatMap(Object.keys)).toEqual([]);
  });

  it("its files stay, and ours go beside them", async () => {
    const p = production({}, { [theirs("hit", 1)]: "hits" });
    await saveStore(join(p.folder, theirs("evt", 0)), {}, () => {});
    const warnings: string[] = [];
    const { rules } = await planProduction(p, { onWarning: (message) => warnings.push(message) });
    expect(rules.hit.output).toMatch(/^generated\/tier\/hit-hpge\//);
    expect(rules.evt.output).toMatch(/^generated\/tier\/evt\//);
    expect(rules.evt.jobs["a/0001"].inputs[0]).toContain("hit-hpge");
    expect(warnings[0]).toMatch(/hpge did not write .*tier_hit.lh5/);
    const withGdml = production({}, { "generated/pars/geom/test-geom.gdml": "<gdml/>" });
    await expect(planProduction(withGdml, {})).rejects.toThrow(/test-geom.gdml: hpge did not write/);
  });
});
