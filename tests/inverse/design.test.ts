import { describe, expect, it } from "vitest";
import { impurityDensity, solveField } from "../../src/field/index.js";
import { createDetector } from "../../src/geometry/index.js";
import { bouleOf, impurityAt } from "../../src/inverse/design/boule.js";
import { Search } from "../../src/inverse/design/search.js";
import { detectorWith, templateOf } from "../../src/inverse/design/template.js";
import { depletionSpread, designDetector } from "../../src/inverse/index.js";
import { describeLegend, describeSiggen } from "../../src/metadata/index.js";
import { driftPaths } from "../../src/signal/index.js";
import { example, PER_DENSITY, PERMITTIVITY } from "../field/detectors.js";
import { longTest } from "../support/needs.js";
import { BARE, DENSITY, ICPC_CONFIG, plates } from "./cases.js";

const F = DENSITY * PER_DENSITY;
const DRAFT = { ...BARE, accuracy: "draft" } as const;

describe("the search", () => {
  const best = async (objective, constraint, isPossible = (_point) => true) => {
    const valuesAt = async (points) =>
      points.map((point) => ({ objective: objective(point), constraints: [constraint(point)].flat() }));
    const search = new Search({ isPossible, centre: [0.3, 0.1], valuesAt });
    return (await search.finish(await search.climb([0.2, 0.1]))).point;
  };

  it("follows a curved limit", async () => {
    const [x, y] = await best(
      ([x, y]) => x + 2 * y,
      ([x, y]) => Math.hypot(x, y) - 0.9,
    );
    expect(x + 2 * y).toBeCloseTo(0.9 * Math.sqrt(5), 3);
  });

  it("follows the edge between two limits", async () => {
    const [x, y] = await best(
      ([x]) => x,
      ([x, y]) => [x + 3 * (y - x) - 0.7, x - 3 * (y - x) - 0.7, Number.NaN],
    );
    expect(Math.hypot(x - 0.7, y - 0.7)).toBeLessThan(5e-3);
  });

  it.each([100, 300])("follows a narrow strip between two weak limits of curvature %d", async (curvature) => {
    const [x, y] = await best(
      ([x, y]) => x + y,
      ([x, y]) => [1, -1].map((side) => 8 * side * (y - x) + curvature * (y - x) ** 2 + (x + y - 1.4) / 10),
    );
    expect(x + y).toBeCloseTo(1.4, 2);
  });

  it("follows a slanted wall of impossible shapes", async () => {
    const [x, y] = await best(
      ([x, y]) => y - 0.2 * x,
      ([x]) => x - 0.8,
      ([x, y]) => y <= 0.6 * x,
    );
    expect(Math.hypot(x - 0.8, y - 0.48)).toBeLessThan(1e-3);
  });
});

describe("a cylinder between two plates", () => {
  const vary = { "profile.r_in_mm.1": [12, 12], "profile.z_in_mm.2": [10, 10] } as const;

  longTest("has the closed forms as its performance, and their derivatives as its spread", async () => {
    const uncertainties = {
      impurity_scale: 0.05,
      impurity_offset: 1,
      impurity_gradient: 0.3,
      dead_layer_in_mm: 0.1,
    };
    const { performance, spread } = await designDetector(plates(10), {
      ...DRAFT,
      vary,
      maxDepletionVoltage: 600,
      uncertainties,
    });
    expect(performance.depletionVoltage).toBeCloseTo(50 * F, 3);
    expect(performance.capacitance).toBeCloseTo((PERMITTIVITY * Math.PI * 144) / 10, 6);
    // 500 V above depletion add 50 V/mm, and the bulk begins 3 mm above the p+ contact.
    expect(performance.minimumField).toBeCloseTo(50 + 3 * F, 1);
    const expected = [2.5 * F, 50 * PER_DENSITY, (0.3 * PER_DENSITY * 1000) / 12, (F * (100 - 9.9 ** 2)) / 2];
    for (const [k, term] of spread.terms.entries()) expect(term.spread).toBeCloseTo(expected[k], 2);
    expect(spread.terms[3].down).toBeUndefined();
    expect(spread.total).toBeCloseTo(Math.hypot(...expected), 2);
  });
});

longTest(
  "makes a BEGe as high as its depletion voltage allows, and the diode holds at normal and high accuracy",
  async () => {
    const design = await designDetector(example("bege"), {
      accuracy: "draft",
      vary: { height_in_mm: [15, 30] },
      maxDepletionVoltage: 1500,
    });
    expect(design.limits).toEqual([{ quantity: "depletionVoltage", limit: 1500, binds: true }]);
    expect(design.dimensions.height_in_mm).toBe(Number(design.dimensions.height_in_mm.toFixed(2)));
    const diode = createDetector(describeLegend(design.diode));
    expect((await solveField(diode)).depletionVoltage).toBeLessThanOrEqual(1500);
    const field = await solveField(diode, { accuracy: "high" });
    expect(field.depletionVoltage).toBeLessThanOrEqual(1500);
    expect(field.depletionVoltage).toBeGreaterThan(1497);
    expect(field.bias).toBe(Math.ceil(design.performance.depletionVoltage + 500));
    expect(field.minimumField.strength / design.performance.minimumField).toBeCloseTo(1, 2);
  },
);

it("stops at the boule's end", async () => {
  const detector = example("bege");
  const { dimensions, bounds, limits } = await designDetector(detector, {
    accuracy: "draft",
    vary: { height_in_mm: [20, 300] },
    maxDepletionVoltage: 1e5,
  });
  expect(dimensions.height_in_mm).toBe(detector.impurity.profile.seedOffset);
  expect(bounds).toEqual(["the detector reaches the start of the boule"]);
  expect(limits[0].binds).toBe(false);
});

it.each([
  [
    { height_in_mm: [25, 30] },
    /nothing is feasible.*height_in_mm = 25\).*depletion voltage of \d+ V, where the limit is 100 V/,
  ],
  [{ height_in_mm: [400, 500] }, /nothing is feasible.*inside the boule/],
  [{ "pp_contact.radius_in_mm": [50, 60] }, /nothing is feasible.*can exist/],
  [{ "borehole.depth": [1, 2] }, /Did you mean "borehole.depth_in_mm"/],
  [{ "__proto__.x": [1, 2] }, /no dimension/],
  [{ height_in_mm: [30, 20] }, /lower end first/],
  [{}, /nothing is varied/],
])("refuses to vary %j", async (vary, message) => {
  await expect(
    designDetector(example("bege"), { accuracy: "draft", vary, maxDepletionVoltage: 100 }),
  ).rejects.toThrow(message);
});

it.each([
  ICPC_CONFIG,
  "xtal_length 50\nxtal_radius 30\npc_length 2\npc_radius 1.5\nbulletize_PC 1\nbottom_taper_length 6\ntop_bullet_radius 2\nimpurity_z0 -1",
  "xtal_length 30\nxtal_radius 35\npc_radius 5\nwrap_around_radius 14\nimpurity_z0 -1",
  "xtal_length 60\nxtal_radius 35\npc_length 45\npc_radius 5\nbulletize_PC 1\nimpurity_z0 -1",
])("a config keeps its mass and its contacts as a diode: %#", async (text) => {
  const config = createDetector(describeSiggen(text, "config"));
  const diode = detectorWith(templateOf(config, {}), {});
  expect(diode.mass / config.mass).toBeCloseTo(1, 5);
  const options = { ...BARE, accuracy: "draft", bias: 1e4 } as const;
  const [ours, theirs] = [await solveField(diode, options), await solveField(config, options)];
  expect(ours.capacitance / theirs.capacitance).toBeCloseTo(1, 3);
});

it("moves siggen's parabola along its boule", () => {
  const detector = createDetector(describeSiggen(`${ICPC_CONFIG}impurity_quadratic 0.2`, "config"));
  const [here, moved] = [0, 7].map((position) =>
    impurityDensity(impurityAt(bouleOf(detector, {}), position)),
  );
  for (const z of [0, 30, 70]) expect(moved(0, z)).toBeCloseTo(here(0, z + 7), 10);
});

it("refuses an uncertainty of the scale that was meant in per cent", async () => {
  await expect(depletionSpread(example("ppc"), { uncertainties: { impurity_scale: 5 } })).rejects.toThrow(
    /such as 0.05/,
  );
});

longTest("keeps a limit on the drift time", async () => {
  const options = {
    accuracy: "draft",
    vary: { radius_in_mm: [26, 32] },
    maxDepletionVoltage: 4000,
    maxDriftTime: 700,
  } as const;
  const { performance, limits, detector } = await designDetector(example("bege"), options);
  expect(limits.map(({ binds }) => binds)).toEqual([false, true]);
  // The top rim is furthest from the contact, and <110> is the slower direction.
  const depth = detector.deadLayer + 1;
  const x = (detector.radius - depth) * Math.SQRT1_2;
  const rim = { x, y: x, z: detector.height - depth };
  const time = driftPaths(await solveField(detector), rim).hole.time.at(-1);
  expect(performance.driftTime).toBeLessThanOrEqual(700);
  expect(time / 700).toBeCloseTo(1, 2);
});
