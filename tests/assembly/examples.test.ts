import { expect, it } from "vitest";
import { type Assembly, isAssembly } from "../../src/assembly/assembly.js";
import { crystalMeasures } from "../../src/export/assembly-mesh.js";
import { samplerOf } from "../../src/field/any-field.js";
import { loadAnyDetector } from "../../src/jobs/detector/load-detector.js";
import { validateFiles } from "../../src/jobs/detector/validate-files.js";
import { solveAnyField } from "../../src/jobs/field/solve-any-field.js";
import { driftPaths } from "../../src/signal/drift-paths.js";
import { contactSignals } from "../../src/signal/induced-signal.js";
import { sharedData } from "../support/environment.js";
import { describeNeeding, longTest } from "../support/needs.js";

const path = (name: string) => sharedData("ssd", "example_config_files", name);
const load = (name: string) => loadAnyDetector(path(name));
const solve = async (name: string) => solveAnyField(await load(name), { accuracy: "draft", threads: 1 });

function at(r: number, degrees: number, z: number) {
  return { x: r * Math.cos((degrees * Math.PI) / 180), y: r * Math.sin((degrees * Math.PI) / 180), z };
}

/** The peer's check: the sum over contacts of the final signals' magnitudes, for each unit of charge. */
function signalSum(field, site, options = {}) {
  const signals = contactSignals(field, [{ ...site, energy: 1 }], options);
  return signals.reduce((sum, { collected }) => sum + Math.abs(collected), 0);
}

const expectFullCharge = (field, site) => expect(Math.abs(signalSum(field, site) - 2)).toBeLessThan(0.005);

// The field values of the axisymmetric examples are checked at full accuracy in tests/field/axial.test.ts.
describeNeeding(["data"], "the examples of SolidStateDetectors.jl", () => {
  longTest("load, apart from the two that it cannot load, with a warning for each defect", async () => {
    const reports = await validateFiles([sharedData("ssd")]);
    expect(reports.filter(({ faults }) => faults.length === 0)).toHaveLength(21);
    expect(reports.flatMap(({ faults }) => faults.map(({ message }) => message))).toEqual([
      expect.stringMatching(/minimum_detector_config.yaml: detectors\[0\]: "contacts" is missing/),
      expect.stringMatching(/test_detector.yaml: surroundings\[0\].geometry.box: ranges .* are retired/),
    ]);
    expect(reports.flatMap(({ warnings }) => warnings)).toEqual([
      expect.stringMatching(/semiconductor.yaml: the drift model in .* is ignored/),
      expect.stringMatching(/minimum_hexagon_config.yaml: .*Si_300K.yaml does not exist/),
      expect.stringMatching(/TrueCoaxial.yaml: .*inactive_layer_geometry: this is ignored.* 1.061 mm deep/),
    ]);
  });

  it("have their volumes and lithium layers", async () => {
    const { volume } = await crystalMeasures((await load("public_ivc_config.yaml")) as Assembly);
    expect(volume / 1000).toBeCloseTo(240.8, 1);
    const { activeVolume } = await crystalMeasures(
      (await load("infinite_coaxial_capacitor.yaml")) as Assembly,
    );
    expect(activeVolume / (2 * Math.PI * (34.9 ** 2 - 5.1 ** 2))).toBeCloseTo(1, 4);
    const layered = await load("ivc_inactivelayer.yaml");
    expect(isAssembly(layered) && layered.semiconductor.lithiumLayer?.depth).toBeCloseTo(1.06, 2);
  });

  it("the inverted coax collects all charge", async () =>
    expectFullCharge(await solve("public_ivc_config.yaml"), at(20, 10, 10)));

  longTest.each([
    ["ivc_splitted_config/public_ivc_cryostat_config.yaml", at(20, 10, 10)],
    ["public_coaxial_torus_config.yaml", at(7.5, 0, 0)],
    ["public_ppc_config_SigGen.config", at(20, 10, 10)],
    ["Cone/cone_config_2D.yaml", at(5, 10, 4)],
    ["Cone/cone_config_sym.yaml", at(5, 100, 4)],
    ["infinite_coaxial_capacitor.yaml", at(20, 0, 0)],
  ])("%s collects all charge", async (name, site) => expectFullCharge(await solve(name), site));

  longTest("the sphere collects all charge with ADL2016", async () => {
    const field = await solve("public_spherical_detector_config.yaml");
    expect(signalSum(field, at(0, 0, 0), { drift: "adl2016" })).toBeCloseTo(2, 2);
  });

  longTest("Boggs's trapping loses charge", async () => {
    const sums = [];
    for (const name of ["public_ivc_trapping_config.yaml", "ivc_inactivelayer.yaml"])
      sums.push(signalSum(await solve(name), at(20, 0, 50)));
    expect(sums[0]).toBeLessThan(1.99);
    expect(sums[1]).toBeLessThan(1.995);
  });

  it("the true coax gives more with depth under its lithium, and with lifetime", async () => {
    const field = await solve("public_TrueCoaxial.yaml");
    const rising = (sums: number[]) => sums.every((sum, index) => sum < 2 && sum > (sums[index - 1] ?? 0));
    const byDepth = [9.3, 9.1, 5].map((r) => signalSum(field, at(r, 0, 5)));
    const byLifetime = [1e3, 1e4, 1e5].map((lifetime) =>
      signalSum(field, at(5, 0, 5), { trapping: { lifetimes: [lifetime, lifetime] } }),
    );
    expect([rising(byDepth), rising(byLifetime)], `${byDepth}; ${byLifetime}`).toEqual([true, true]);
  });

  it("holes in the isochrone test are fast near the contact, and slow far from it", async () => {
    const field = await solve("isochrone_test.yaml");
    const holeTime = ([r, z]: number[]) => {
      const { hole, electron } = driftPaths(field, at(r, 0, z), { drift: "adl" });
      expect([hole.reachedContact, electron.reachedContact]).toEqual([true, true]);
      return hole.time.at(-1) ?? 0;
    };
    expect(
      Math.max(
        ...[
          [2, 2],
          [8, 2],
          [2, 10],
          [8, 10],
        ].map(holeTime),
      ),
    ).toBeLessThan(200);
    expect(
      Math.min(
        ...[
          [22, 22],
          [28, 22],
          [22, 28],
          [28, 28],
        ].map(holeTime),
      ),
    ).toBeGreaterThan(1000);
  });

  longTest.each([
    ["infinite_parallel_plate_capacitor.yaml", 1.41667, 1e-3, at(1, 0, 0)],
    ["infinite_coaxial_capacitor_cartesian_coords.yaml", 0.92564, 0.01, at(20, 0, 0)],
  ])("%s has the exact capacitance", async (name, exact, tolerance, site) => {
    const field = await solve(name);
    expect(Math.abs(-field.capacitanceMatrix[0][1] / exact - 1)).toBeLessThan(tolerance);
    expectFullCharge(field, site);
  });

  longTest.each([
    ["public_CGD_config.yaml", { x: 0, y: 2, z: 0 }],
    ["public_CGD_config_cyl_grid.yaml", { x: 0, y: 2, z: 0 }],
    ["public_Coax_config.yaml", at(20, 100, 35)],
  ])("%s collects all charge in 3D", async (name, site) => expectFullCharge(await solve(name), site));

  longTest("the silicon hexagon depletes as published", async () => {
    const field = await solve("minimum_hexagon_config.yaml");
    expect(Math.abs(field.depletionVoltage + 13.15)).toBeLessThan(1);
    expectFullCharge(field, { x: 0, y: 0.5, z: 1 });
  });

  longTest("the segmented BEGe needs no bias, and a weighting potential falls across it", async () => {
    const field = await solve("public_SegBEGe_config.yaml");
    expect(Math.abs(field.depletionVoltage)).toBeLessThan(0.2);
    expectFullCharge(field, at(20, 10, 20));
    const [sampler, weights] = [samplerOf(field), new Float64Array(5)];
    const across = [-10, -5, 0, 5, 15, 25, 35].map((r) => {
      const { x, y, z } = at(r, 30, 20);
      sampler.moveTo(x, y, z);
      sampler.weightingPotentials(weights);
      return weights[3];
    });
    expect(across).toEqual(across.toSorted((a, b) => b - a));
  });
});
