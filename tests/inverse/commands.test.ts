import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { impurityDensity } from "../../src/field/index.js";
import { loadDetector } from "../../src/jobs/detector/load-detector.js";
import { readCvTable } from "../../src/jobs/inverse/cv-file.js";
import { root, sharedData } from "../support/environment.js";
import { describeNeeding, longTest } from "../support/needs.js";
import { hpge, hpgeOk } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";

const scratch = scratchFolder();

longTest("hpge design writes a diode and a page, the same on two threads as on one", () => {
  const design = (threads: string, ...more: string[]) =>
    hpgeOk([
      "design",
      "example:bege",
      "--vary",
      "height_in_mm=24:28",
      "--max-depletion",
      "1e4",
      "--accuracy",
      "draft",
      "--json",
      "--threads",
      threads,
      ...more,
    ]);
  const [one, two] = [design("1"), design("2", "-o", scratch("diode.yaml"))].map((text) => JSON.parse(text));
  expect(one).toMatchObject({ dimensions: { height_in_mm: 28 }, binding_limits: [] });
  expect({ ...two, shapes_solved: 0 }).toEqual({ ...one, shapes_solved: 0 });
  expect(readFileSync(scratch("diode.html"), "utf8")).toContain("upper end of its range");
  const field = JSON.parse(
    hpgeOk(["field", scratch("diode.yaml"), "--json", "--uncertainty", "impurity_scale=5%"]),
  );
  expect(field.depletion_voltage_in_V / one.depletion_voltage_in_V).toBeCloseTo(1, 3);
  expect(field.depletion_voltage_spread_in_V / field.depletion_voltage_in_V).toBeCloseTo(0.05, 4);
});

it("hpge design writes nothing if nothing is feasible", () => {
  const { status, stderr } = hpge([
    "design",
    "example:bege",
    "--vary",
    "height_in_mm=400:500",
    "--max-depletion",
    "100",
    "--threads",
    "1",
    "-o",
    scratch("none.yaml"),
  ]);
  expect([status, existsSync(scratch("none.yaml")), existsSync(scratch("none.html"))]).toEqual([
    1,
    false,
    false,
  ]);
  expect(stderr).toContain("nothing is feasible");
});

it("reads a C-V table as a spreadsheet saves it, and names the line of a wrong unit", async () => {
  writeFileSync(
    scratch("saved.csv"),
    "\ufeffScan of 3 May\r\nBias_in_V;Capacitance_in_pF;note\r\n500;33,5;a\r\n;;\r\n1000;12,25;b\r\n",
    "utf16le",
  );
  expect(await readCvTable(scratch("saved.csv"))).toEqual([
    { bias: 500, capacitance: 33.5 },
    { bias: 1000, capacitance: 12.25 },
  ]);
  writeFileSync(scratch("farads.csv"), "bias_in_V,capacitance_in_pF\n500,3e-11\n");
  await expect(readCvTable(scratch("farads.csv"))).rejects.toThrow(
    /farads.csv: line 2: a capacitance of 3e-11 pF/,
  );
});

it("opens a stored fitted crystal and a stored designed diode", async () => {
  const fixture = (name: string) => join(root, "tests", "fixtures", name);
  const fitted = await loadDetector("example:ppc", { crystal: fixture("fitted-crystal-v1.yaml") });
  expect(fitted.impurity.scale).toBeCloseTo(0.965, 4);
  const designed = await loadDetector(fixture("designed-diode-v1.yaml"));
  expect([designed.height, designed.bias]).toEqual([20, 1627]);
  // Its own offset places it in the boule, where the crystal gives what its table holds.
  const inBoule = await loadDetector(fixture("designed-diode-v1.yaml"), {
    crystal: join(root, "metadata-examples/crystals/B80010.yaml"),
  });
  expect(impurityDensity(inBoule.impurity)(0, 5)).toBeCloseTo(impurityDensity(designed.impurity)(0, 5), 4);
});

describeNeeding(["data"], "the measured curve of OPPI", () => {
  longTest(
    "is fitted within the difference of its two scans, and its crystal gives the fitted voltage",
    () => {
      const [config, curve] = ["oppi.config", "oppi-cv.csv"].map((name) => sharedData("measured", name));
      const fit = JSON.parse(
        hpgeOk([
          "fit",
          config,
          "--cv",
          curve,
          "-o",
          scratch("oppi.yaml"),
          "--json",
          "--accuracy",
          "draft",
          "--threads",
          "1",
        ]),
      );
      const voltage = fit.depletion_voltage_in_V.val;
      expect(voltage).toBeGreaterThan(2150);
      expect(voltage).toBeLessThan(2200);
      const kept = fit.points.filter((point) => !point.outlier);
      for (const point of kept)
        expect(Math.abs(point.capacitance_in_pF - point.fitted_in_pF)).toBeLessThan(1.1);
      // At each of these two biases the scans disagree by over 20 %, and the fit follows the other one.
      const leftOut = fit.points.filter((point) => point.outlier);
      expect(leftOut.map((point) => [point.bias_in_V, point.capacitance_in_pF])).toEqual([
        [2100, 6.29],
        [2200, 1.32],
      ]);
      expect(readFileSync(scratch("oppi.svg"), "utf8")).toContain("Measured − fit");
      const field = JSON.parse(hpgeOk(["field", config, "--crystal", scratch("oppi.yaml"), "--json"]));
      expect(field.depletion_voltage_in_V / voltage).toBeCloseTo(1, 3);
    },
  );
});
