import { readFileSync } from "node:fs";
import { expect } from "vitest";
import { parse } from "yaml";
import { samplePoints } from "../../src/geometry/sampling.js";
import { loadArray } from "../../src/jobs/detector/load-array.js";
import { tableOf } from "../../src/jobs/dsp/columns.js";
import { VectorOfVectors } from "../../src/lh5/containers/vector-of-vectors.js";
import { withStore } from "../../src/lh5/node/open.js";
import { writeLh5 } from "../../src/lh5/node/save.js";
import { aoeWidth, randomTruth, syntheticRun, trueFwhm } from "../calibration/synthetic.js";
import { longTest } from "../support/needs.js";
import { sum } from "../support/numbers.js";
import { hpgeOk } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";
import { writeFiles } from "./support.js";

const scratch = scratchFolder();
const EVENTS = 600;
const ENERGY = 2000;

longTest(
  "hpge flow takes the resolution and the A/E classifier from the file of hpge calibrate",
  {
    timeout: 120_000,
  },
  async () => {
    const cwd = writeFiles(scratch(), {
      "array.yaml": { strings: [{ detectors: ["example:bege"] }] },
      "simflow-config.yaml": { experiment: "test", array: "array.yaml", evt: { calibration: "pars.yaml" } },
    });
    const [placement] = (await loadArray(scratch("array.yaml"))).placements;
    const channel = `ch${placement.uid}`;
    const truth = { ...randomTruth(1, 1000), events: 150_000, tailShare: 0, trapping: 0, pulser: 0 };
    await writeLh5(scratch("dsp.lh5"), `${channel}/dsp`, tableOf(syntheticRun(truth)));

    // Every third event has two sites.
    const { x, y, z } = samplePoints(placement.detector, 2 * EVENTS, { region: "active" });
    const steps = Array.from({ length: EVENTS }, (_, event) =>
      (event % 3 ? [event] : [event, event + EVENTS]).map((at, _site, sites) =>
        [event, ENERGY / sites.length, x[at], y[at], z[at]].join(),
      ),
    );
    writeFiles(cwd, {
      "steps.csv": ["event,energy_in_keV,x_in_mm,y_in_mm,z_in_mm", ...steps.flat()].join("\n"),
    });

    hpgeOk("calibrate dsp.lh5 -o pars.yaml --threads 1".split(" "), { cwd });
    hpgeOk(`flow hit steps.csv -o hit.lh5 --primaries ${EVENTS} --threads 1`.split(" "), { cwd });
    hpgeOk("flow evt hit.lh5 -o evt.lh5".split(" "), { cwd });

    const columns = ["aoe", "aoe_corr", "is_single_site"].map((name) => `psd/single_temp/${name}`);
    const [energies, classifier, aoe, isSingleSite] = await withStore(scratch("evt.lh5"), "r", (store) =>
      ["energy", ...columns].map((path) => [
        ...store.column(`evt/geds/${path}`).slice(0, EVENTS).as(VectorOfVectors).leaves.numbers(),
      ]),
    );
    expect(energies).toHaveLength(EVENTS);
    const fwhm = 2.35482 * Math.sqrt(sum(energies.map((energy) => (energy - ENERGY) ** 2)) / EVENTS);
    // Three standard errors of the width of this sample.
    expect(Math.abs(fwhm / trueFwhm(truth)(ENERGY) - 1)).toBeLessThan(3 / Math.sqrt(2 * EVENTS));

    const lowest = aoe.indexOf(Math.min(...aoe));
    expect(Math.abs((aoe[lowest] - 1) / classifier[lowest] / aoeWidth(ENERGY) - 1)).toBeLessThan(0.1);
    const { low_cut } = parse(readFileSync(scratch("pars.yaml"), "utf8"))[channel].results.aoe;
    expect(isSingleSite).toEqual(classifier.map((value) => Number(value > low_cut)));
    expect(new Set(isSingleSite).size).toBe(2);
  },
);
