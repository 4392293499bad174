import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { fieldAsText } from "../../src/cli/field-report.js";
import { fieldAt, solveField } from "../../src/field/index.js";
import { loadField, saveField } from "../../src/jobs/field/field-file.js";
import { fieldFromStruct, fieldToStruct } from "../../src/jobs/field/field-layout.js";
import { Scalar } from "../../src/lh5/containers/scalar.js";
import { longTest } from "../support/needs.js";
import { hpge, hpgeOk } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";
import { example } from "./detectors.js";

const scratch = scratchFolder();
const DRAFT = ["--accuracy", "draft"];

it("a field of format version 1 opens, and solves again to its figures", async () => {
  const field = await loadField(fileURLToPath(new URL("../fixtures/fields-v1.lh5", import.meta.url)));
  expect(field).toMatchObject({ bias: 2500, depleted: true, lastToDeplete: { place: "pplus" } });
  expect(field.settings).toEqual({ bias: 2500, deadLayer: 1.1, surroundings: "mirror", accuracy: "draft" });
  expect(field.depletionVoltage).toBeCloseTo(1592.6, 1);
  expect(field.capacitance).toBeCloseTo(1.9027, 4);
  const again = await solveField(field.detector, field.settings);
  expect(again.depletionVoltage / field.depletionVoltage).toBeCloseTo(1, 2);
  for (const [name, value] of Object.entries(fieldAt(again, 12, 10) ?? { missing: 1 }))
    expect(Number(fieldAt(field, 12, 10)?.[name]) / Number(value), name).toBeCloseTo(1, 2);
});

describe("a saved field", () => {
  const solving = solveField(example("bege"), {
    bias: 900,
    accuracy: "draft",
    can: { radius: 50, bottom: -5, top: 60 },
  });

  it("comes back the same", async () => {
    const field = await solving;
    await saveField(field, scratch("same.lh5"));
    expect(await loadField(scratch("same.lh5"))).toEqual(field);
    await expect(saveField(field, scratch("same.lh5"))).rejects.toThrow(/exists/);
  });

  it("is refused if damaged", async () => {
    const field = await solving;
    const triangles = field.map.triangles.with(7, field.map.r.length);
    expect(() => fieldFromStruct(fieldToStruct({ ...field, map: { ...field.map, triangles } }))).toThrow(
      /nodes: this is damaged/,
    );
    const stored = fieldToStruct(field);
    stored.set("detector", new Scalar("{}"));
    expect(() => fieldFromStruct(stored)).toThrow(/detector: this is damaged/);
  });

  longTest("serves as a detector, with its settings", () => {
    const file = scratch("served.lh5");
    const { solve_time_in_s: _, ...first } = JSON.parse(
      hpgeOk(["field", "example:ppc", ...DRAFT, "--match-depletion", "900", "-o", file, "--json"]),
    );
    expect(JSON.parse(hpgeOk(["field", file, "--json"]))).toMatchObject(first);
    const lower = JSON.parse(hpgeOk(["field", file, "--bias", "500", "--json"]));
    expect(lower).toMatchObject({ depleted: false, accuracy: "draft" });
    expect(lower.depletion_voltage_in_V).toBeCloseTo(900, 3);
    const before = readFileSync(file);
    expect(hpge(["field", "example:ppc", "-o", file]).status).toBe(1);
    expect(readFileSync(file).equals(before)).toBe(true);
  });
});

longTest("probes in the dead layer get the bias, and those outside nothing", () => {
  writeFileSync(scratch("points.csv"), "\ufeffZ_in_mm;r_in_mm\r\n10,5;5\r\n\r\n0;0\r\n-3;1\r\n");
  writeFileSync(scratch("dead.csv"), `r_in_mm,z_in_mm\n0,${example("bege").height - 0.1}\n`);
  const { stdout, stderr } = hpge([
    "field",
    "example:bege",
    ...DRAFT,
    "--json",
    "--probe",
    scratch("points.csv"),
  ]);
  const { probes } = JSON.parse(stdout);
  expect(probes).toMatchObject([
    { r_in_mm: 5, z_in_mm: 10.5 },
    { potential_in_V: 0, weighting_potential: 1 },
    { potential_in_V: null },
  ]);
  expect(stderr).toContain("1 of 3 points lie outside");
  const text = hpgeOk(["field", "example:bege", ...DRAFT, "--bias", "3000", "--probe", scratch("dead.csv")]);
  expect(text).toMatch(/depletion voltage +[\d.]+ ± [\d.]+ V/);
  expect(text).toMatch(/,3000,0,0,0\n$/);
});

longTest("hpge scan prints a falling C-V curve", () => {
  const [header, ...rows] = hpgeOk(["scan", "example:ppc", ...DRAFT, "--points", "5", "--csv"])
    .trim()
    .split("\n");
  expect(header).toBe("bias_in_V,capacitance_in_pF,capacitance_error_in_pF,depleted_fraction,depleted");
  const capacitances = rows.map((row) => Number(row.split(",")[1]));
  expect(capacitances).toEqual(capacitances.toSorted((a, b) => b - a));
  expect(rows.map((row) => row.endsWith("true"))).toEqual([false, false, false, true, true]);
  expect(hpge(["scan", "example:ppc", ...DRAFT, "--voltages", "100,-5"]).stderr).toContain(
    "sign of the bias",
  );
});

longTest("hpge scan gives the same on two threads as on one", () => {
  const args = ["scan", "example:ppc", ...DRAFT, "--voltages", "900,100,2000,300,500,700,1100,300", "--json"];
  const [one, two] = ["1", "2"].map((threads) => JSON.parse(hpgeOk([...args, "--threads", threads])));
  expect(one.points.map((point) => point.bias_in_V)).toEqual([900, 100, 2000, 300, 500, 700, 1100, 300]);
  expect(two).toEqual(one);
});

it("prints a depleted share from 0.0 % to 99.9 % for a detector that is not depleted", async () => {
  const field = await solveField(example("bege"), { accuracy: "draft" });
  const printed = [0, 0.5, 0.99999, 1].map(
    (depletedFraction) =>
      fieldAsText({ ...field, depleted: false, depletedFraction }).match(/NOT depleted \((\S+) %/)?.[1],
  );
  expect(printed).toEqual(["0.0", "50.0", "99.9", "99.9"]);
});
