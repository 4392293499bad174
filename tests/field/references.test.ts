import { readFileSync, writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { referenceCases, referenceFile } from "../references/index.js";
import { sharedData } from "../support/environment.js";
import { describeNeeding, longTest } from "../support/needs.js";
import { hpge, hpgeOk } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";

const scratch = scratchFolder();

function changedConfig(name: string, changes: Record<string, number>): string {
  const kept = readFileSync(referenceFile(`siggen/${name}`), "utf8")
    .split("\n")
    .filter((line) => !(line.split(" ")[0] in changes));
  writeFileSync(
    scratch(name),
    [...kept, ...Object.entries(changes).map((entry) => entry.join(" "))].join("\n"),
  );
  return scratch(name);
}

/** The factors on the tolerances, as docs/fields.md states them. */
const SLACK = { draft: 30, normal: 1, high: 0.4, highest: 0.2 };

/** The tolerances are those of docs/fields.md. */
function expectReference(expected, accuracy = "normal") {
  const slack = SLACK[accuracy];
  const probes = scratch("probes.csv");
  writeFileSync(
    probes,
    `r_in_mm,z_in_mm\n${expected.probes.map((p) => `${p.r_in_mm},${p.z_in_mm}\n`).join("")}`,
  );
  const found = JSON.parse(
    hpgeOk([
      "field",
      expected.detector,
      ...expected.flags,
      "--accuracy",
      accuracy,
      "--json",
      "--probe",
      probes,
    ]),
  );
  expect(found).toMatchObject({ bias_in_V: expected.bias_in_V, depleted: true });
  expect(Math.abs(found.capacitance_in_pF / expected.capacitance_in_pF - 1)).toBeLessThan(slack * 1e-3);
  if (expected.depletion_voltage_in_V) {
    expect(Math.abs(found.depletion_voltage_in_V / expected.depletion_voltage_in_V - 1)).toBeLessThan(
      slack * 2e-3,
    );
    expect(found.last_to_deplete.place).toBe(expected.last_to_deplete.place);
    for (const axis of [0, 1])
      expect(
        Math.abs(found.last_to_deplete.r_z_in_mm[axis] - expected.last_to_deplete.r_z_in_mm[axis]),
      ).toBeLessThan(1);
  }
  for (const [index, exact] of expected.probes.entries()) {
    const probe = found.probes[index];
    expect(Math.abs(probe.potential_in_V - exact.potential_in_V)).toBeLessThan(
      slack * 2e-4 * expected.bias_in_V,
    );
    expect(Math.abs(probe.weighting_potential - exact.weighting_potential)).toBeLessThan(slack * 2e-4);
    const miss = Math.hypot(probe.e_r_in_V_cm - exact.e_r_in_V_cm, probe.e_z_in_V_cm - exact.e_z_in_V_cm);
    expect(miss).toBeLessThan(slack * Math.max(2, 5e-3 * Math.hypot(exact.e_r_in_V_cm, exact.e_z_in_V_cm)));
  }
}

const cases = referenceCases("fields");

it.each(cases.filter(({ needsData }) => !needsData))("$name has its converged field", (each) =>
  expectReference(each),
);

longTest.each(["draft", "high", "highest"])("the accuracy %s holds its own tolerances", (accuracy) => {
  for (const each of cases.filter(({ needsData }) => !needsData).slice(0, 2)) expectReference(each, accuracy);
});

// mjd_fieldgen at 0.1 mm: its figure at 1200 V, plus what its groove lacks in the depleted detector.
longTest.each([
  ["bege.config", 19.063 + (4.046 - 3.791)],
  ["icpc.config", 101.376 + (6.029 - 5.704)],
])("%s, partly depleted, has siggen's capacitance", (config, capacitance) => {
  const found = JSON.parse(hpgeOk(["field", referenceFile(`siggen/${config}`), "--bias", "1200", "--json"]));
  expect(found.depleted).toBe(false);
  expect(Math.abs(found.capacitance_in_pF / capacitance - 1)).toBeLessThan(5e-3);
});

// The depletion voltage and the minimum field in V/cm that mjd_fieldgen prints at 0.1 mm.
longTest.each([
  [
    { impurity_radial_add: -0.3, impurity_radial_mult: 1.4, impurity_rpower: 2, impurity_quadratic: -0.2 },
    1994,
    347.29,
  ],
  [
    {
      impurity_z0: 1.2,
      impurity_gradient: -0.1,
      xtal_HV: -4000,
      impurity_radial_add: 0.3,
      impurity_rpower: 1,
    },
    -1770,
    374.23,
  ],
])("bege.config with %j has siggen's figures", (changes, voltage, weakest) => {
  const found = JSON.parse(hpgeOk(["field", changedConfig("bege.config", changes), "--json"]));
  expect(Math.abs(found.depletion_voltage_in_V / voltage - 1)).toBeLessThan(5e-3);
  expect(Math.abs(found.minimum_field.e_in_V_cm / weakest - 1)).toBeLessThan(5e-3);
});

longTest("a cracked detector says that its crack is left out", () => {
  const { stdout, stderr } = hpge(["field", referenceFile("diodes/V02160A.yaml"), "--json"]);
  expect(JSON.parse(stdout).crack_ignored).toBe(true);
  expect(stderr).toContain("without its crack");
});

describeNeeding(["data"], "public detectors", () => {
  it.each(cases.filter(({ needsData }) => needsData))("$name has its converged field", (each) =>
    expectReference(each),
  );

  longTest("siggen's tutorial detector, with its impurity spectrum, comes near siggen's figures", () => {
    const args = [
      sharedData("siggen", "50372.config"),
      "--crystal",
      `${sharedData("siggen", "50372.spe")}:10`,
      "--bias",
      "4380",
    ];
    const found = JSON.parse(hpgeOk(["field", ...args, "--json"]));
    // siggen's grid is 0.2 mm.
    expect(Math.abs(found.depletion_voltage_in_V / 3880 - 1)).toBeLessThan(0.02);
    expect(Math.abs(found.minimum_field.e_in_V_cm / 225 - 1)).toBeLessThan(0.02);
  });

  longTest("a config's surface charge is read as siggen applies it, and a warning says so", () => {
    const { stdout, stderr } = hpge(["field", sharedData("faults", "surface-charge.config"), "--json"]);
    const bare = JSON.parse(hpgeOk(["field", sharedData("measured", "oppi.config"), "--json"]));
    const voltage = JSON.parse(stdout).depletion_voltage_in_V;
    // siggen gives 2123 V with the charge, and 2106 V without it.
    expect(Math.abs(voltage / 2123 - 1)).toBeLessThan(0.01);
    expect(Math.abs(voltage - bare.depletion_voltage_in_V - 17)).toBeLessThan(1.5);
    expect(stderr).toContain("as siggen applies it: a surface charge of -0.015");
  });
});
