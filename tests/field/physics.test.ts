import { describe, expect, it } from "vitest";
import { type Field, fieldAt, impurityDensity, solveField } from "../../src/field/index.js";
import { fitBoule } from "../../src/metadata/boule-fit.js";
import { custom, hollow, icpc, ODD_SHAPES } from "../geometry/shapes.js";
import { longTest } from "../support/needs.js";
import { doped, example, PERMITTIVITY, uniform } from "./detectors.js";

const pinching = doped(
  icpc({ radius_in_mm: 35, pp_contact: hollow(3, 2), borehole: hollow(5, 55) }),
  uniform(10),
);

/** The lowest potential between the p+ contact and a point on the axis, and the highest before it. */
function alongAxis(field: Field, to: number) {
  const potentials = Array.from(
    { length: 400 },
    (_, i) => fieldAt(field, 0, 2 + ((to - 2) * i) / 399)?.potential ?? 0,
  );
  const deepestDip = Math.max(
    ...potentials.map((value, i) => Math.max(...potentials.slice(0, i + 1)) - value),
  );
  return { deepestDip };
}

describe("a pinch-off", () => {
  longTest(
    "ends at the depletion voltage, and holds a floating bubble filled to its brim before",
    async () => {
      const full = await solveField(pinching, { bias: 6000, deadLayer: 0 });
      const { place, z } = full.lastToDeplete ?? { place: "", z: 0 };
      expect(place).toBe("axis");
      const above = await solveField(pinching, { bias: 1.002 * full.depletionVoltage, deadLayer: 0 });
      expect(above.depleted).toBe(true);
      // What is left of the field there is that of the bias beyond the depletion voltage.
      const perVolt =
        ((fieldAt(above, 0, z - 0.05)?.weightingPotential ?? 0) -
          (fieldAt(above, 0, z + 0.05)?.weightingPotential ?? 0)) /
        0.1;
      expect(above.minimumField.strength / (0.002 * full.depletionVoltage * perVolt)).toBeCloseTo(1, 1);

      // The bubble parts from the p+ contact only in the last few per cent.
      const below = await solveField(pinching, { bias: 0.98 * full.depletionVoltage, deadLayer: 0 });
      const inside = fieldAt(below, 0.2, z + 1);
      expect(inside).toMatchObject({ depleted: false, fieldR: 0, fieldZ: 0 });
      // It floats above the contact, and below the level at which it will vanish.
      expect(inside?.potential).toBeGreaterThan(5e-3 * below.bias);
      expect(inside?.potential).toBeLessThan(fieldAt(above, 0, z)?.potential ?? 0);
      expect(inside?.weightingPotential).toBeLessThan(0.5);
      expect(inside?.weightingPotential).toBeCloseTo(fieldAt(below, 0, z)?.weightingPotential ?? 0, 6);
      expect(alongAxis(below, 24).deepestDip).toBeLessThan(2e-4 * below.bias);
      expect(below.capacitance).toBeGreaterThan(full.capacitance);
      expect(below.capacitance).toBeLessThan(1.1 * full.capacitance);
    },
  );

  longTest(
    "gives a draft at any bias around the capacitance's jump, with a warning and a wide error beside it",
    async () => {
      // Joined to the contact it has 8.4 pF or more, and afloat about 6 pF. The jump is near 1892 V.
      for (const [bias, exact] of [
        [1876, 9.17],
        [1889, 8.586],
        [1892, 6.081],
        [1895, 6.006],
        [1910, 5.9],
      ]) {
        const warnings: string[] = [];
        const options = {
          accuracy: "draft",
          bias,
          onWarning: (text: string) => warnings.push(text),
        } as const;
        const { capacitance, errors } = await solveField(example("icpc"), options);
        const isBeside = Math.abs(bias - 1892) < 5;
        expect(warnings, `${bias} V`).toEqual(isBeside ? [expect.stringContaining("pinch-off")] : []);
        expect(errors.capacitance > 2.3, `${bias} V`).toBe(isBeside);
        expect(Math.abs(capacitance - exact), `${bias} V`).toBeLessThan(errors.capacitance + 0.01);
      }
    },
  );

  longTest("warns right at the jump, with an error that spans it", async () => {
    const warnings: string[] = [];
    const onWarning = (text: string) => warnings.push(text);
    const { capacitance, errors } = await solveField(example("icpc"), { bias: 1892, onWarning });
    expect(warnings).toEqual([expect.stringContaining("pinch-off")]);
    expect(capacitance - errors.capacitance).toBeLessThan(6.1);
    expect(capacitance + errors.capacitance).toBeGreaterThan(8.4);
  });

  it("leaves a coax a depletion voltage that does not move with the mesh", async () => {
    const [draft, high] = await Promise.all(
      (["draft", "high"] as const).map((accuracy) => solveField(example("coax"), { accuracy })),
    );
    expect(Math.abs(draft.depletionVoltage / high.depletionVoltage - 1)).toBeLessThan(2e-3);
  });
});

describe("impurities", () => {
  it("are scaled to a depletion voltage, also beside surface charge", async () => {
    const options = { surfaceCharge: 0.2, accuracy: "draft" } as const;
    const fitted = await solveField(example("ppc"), { ...options, matchDepletionVoltage: 1234 });
    expect(fitted.depletionVoltage).toBeCloseTo(1234, 2);
    const again = await solveField(example("ppc"), { ...options, impurityScale: fitted.impurityScale });
    expect(Math.abs(again.depletionVoltage - 1234)).toBeLessThan(2);
  });

  it("deplete at a voltage linear in the surface charge, whatever gathers at the contact's rim", async () => {
    const options = { surroundings: "mirror", accuracy: "draft", bias: 6000 } as const;
    const fields = await Promise.all(
      [0, -0.4, -0.8].map((surfaceCharge) => solveField(example("ppc"), { ...options, surfaceCharge })),
    );
    const [none, some, twice] = fields.map(({ depletionVoltage }) => depletionVoltage);
    expect(some).toBeGreaterThan(none + 100);
    expect((twice - none) / (some - none)).toBeCloseTo(2, 1);
    for (const { lastToDeplete } of fields) expect(lastToDeplete?.r).toBeLessThan(0.5);
  });

  it("follow the boule's curve from the seed end, with its corrections", () => {
    const profile = {
      model: "boule",
      a: 8,
      b: 0.05,
      c: -1e-4,
      n: 0.5,
      l: 90,
      m: 10,
      seedOffset: 100,
    } as const;
    const exact = 8 + 0.05 * 70 - 1e-4 * 4900 + 0.5 * Math.exp(-2);
    expect(impurityDensity({ profile, scale: 1.1, offset: -0.3 })(12, 30)).toBeCloseTo(1.1 * exact - 0.3, 12);
  });

  it("are fitted to measurements", () => {
    const curve = (u: number) => 7 + 0.03 * u + 4 * Math.exp((u - 110) / 18);
    const u = [0, 25, 50, 80, 95, 110];
    const density = impurityDensity({
      profile: { model: "measurements", u, values: u.map(curve), seedOffset: 110 },
      scale: 1,
      offset: 0,
    });
    for (const z of [0, 7, 40, 100]) expect(density(0, z)).toBeCloseTo(curve(110 - z), 1.8);
    expect(fitBoule({ model: "measurements", u: [10, 30], values: [5, 7], seedOffset: 0 })).toMatchObject({
      a: 4,
      b: 0.1,
      n: 0,
    });
    expect(fitBoule({ model: "measurements", u: [10], values: [5], seedOffset: 0 })).toMatchObject({
      a: 5,
      b: 0,
    });
  });
});

describe("surface charge below depletion", () => {
  const diodeWith = (inner: number, outer: number) =>
    doped(
      custom(
        [0, inner, outer, 25, 25, 0],
        [0, 0, 0, 0, 20, 20],
        ["pplus", "passive", "nplus", "nplus", "nplus"],
      ),
      uniform(10),
    );

  // A sheet ends at a corner of the mesh, so the potential beside its end needs finer triangles than a draft's.
  longTest.each([-1, 3])(
    "of %f keeps the potential between the contacts', and warns of a missed tolerance",
    async (surfaceCharge) => {
      const warnings: string[] = [];
      const onWarning = (text: string) => warnings.push(text);
      const { map, errors } = await solveField(diodeWith(8, 22), {
        bias: 300,
        deadLayer: 0,
        surfaceCharge,
        onWarning,
      });
      const tolerance = 2e-4 * 300;
      expect(map.potential.every((value) => value > -tolerance && value < 300 + tolerance)).toBe(true);
      const isMissed = errors.potential > tolerance || errors.weightingPotential > 2e-4;
      expect(warnings).toEqual(isMissed ? [expect.stringContaining("potential misses its tolerance")] : []);
      expect(errors.potential).toBeLessThan(2e-3 * 300 + 0.5);
    },
  );

  it.each([
    [-1, "pplus", "nplus"],
    [3, "nplus", "pplus"],
  ])("of %f holds a sheet that acts as more of the %s contact", async (surfaceCharge, near, far) => {
    const options = { accuracy: "draft", bias: 300, deadLayer: 0, surfaceCharge } as const;
    const field = await solveField(diodeWith(8, 22), options);
    const { r, z, undepleted } = field.map;
    const onSheet = [...r].filter(
      (_, node) => z[node] === 0 && r[node] > 8 && r[node] < 22 && undepleted[node],
    );
    // Bare germanium is left beside the other contact only.
    const [inner, outer] = far === "nplus" ? [Math.max(...onSheet), 22] : [8, Math.min(...onSheet)];
    expect(outer - inner, near).toBeLessThan(5);
    const coated = await solveField(diodeWith(inner - 0.01, outer + 0.01), options);
    expect(Math.abs(coated.capacitance / field.capacitance - 1)).toBeLessThan(0.01);
  });
});

describe("surroundings", () => {
  const tube = doped(
    custom([5, 15, 15, 5], [0, 0, 10, 10], ["passive", "nplus", "passive", "pplus"]),
    uniform(0),
  );
  const options = { deadLayer: 0, bias: 1000 };

  it("a can at the bias is a can at 0 V seen from the other contact", async () => {
    const can = { radius: 20, bottom: -3, top: 13 };
    const field = await solveField(tube, { ...options, can: { ...can, potential: 1000 } });
    for (const [r, z] of [
      [6, 0.1],
      [10, 9.9],
      [12, 5],
    ]) {
      const point = fieldAt(field, r, z);
      expect(point?.potential).toBeCloseTo(1000 * (1 - (point?.weightingPotential ?? 0)), 6);
    }
  });

  it("a distant can is open space", async () => {
    const open = await solveField(tube, options);
    const canned = await solveField(tube, { ...options, can: { radius: 9000, bottom: -9000, top: 9000 } });
    expect(Math.abs(canned.capacitance / open.capacitance - 1)).toBeLessThan(2e-4);
  });

  it("a close holder shields like a plate capacitor", async () => {
    // Far from the contacts, the field under a plate at 0.2 mm is that of the gap over the permittivity.
    const holders = [{ innerRadius: 7, radius: 13, bottom: 10.2, top: 12, potential: -100 }];
    const point = fieldAt(await solveField(tube, { ...options, holders }), 10, 10);
    const inGap = ((point?.potential ?? 0) + 100) / 0.2;
    expect(Math.abs((16 * (point?.fieldZ ?? 0)) / inGap - 1)).toBeLessThan(0.01);
  });

  it("argon adds capacitance to the mirror's", async () => {
    const [vacuum, argon] = await Promise.all(
      (["vacuum", "argon"] as const).map((surroundings) => solveField(tube, { ...options, surroundings })),
    );
    expect(vacuum.capacitance).toBeGreaterThan((2 * Math.PI * PERMITTIVITY * 10) / Math.log(3));
    expect(argon.capacitance).toBeGreaterThan(vacuum.capacitance);
  });
});

it.each(["everything", "rounded", "ring"])("the odd shape %s solves", async (name) => {
  const field = await solveField(doped(ODD_SHAPES[name], uniform(3)), { bias: 5000, deadLayer: 0.7 });
  expect(field.depleted).toBe(true);
  expect(field.errors.capacitance / field.capacitance).toBeLessThan(1e-3);
});

it.each([
  [{ bias: 0 }, /bias: 0 V cannot/],
  [{ bias: 1e-9 }, /0.01 to/],
  [{ bias: Number.NaN }, /bias/],
  [{ bias: -100 }, /forwards/],
  [{ accuracy: "best" }, /accuracy/],
  [{ impurityScale: 2, matchDepletionVoltage: 100 }, /both/],
  [{ impurityScale: -1 }, /impurity scale/],
  [{ can: { radius: 10, bottom: -5, top: 200 } }, /does not enclose/],
  [{ can: { radius: 100, bottom: -5, top: 200 }, surroundings: "mirror" }, /mirror/],
  [{ holders: [{ innerRadius: 0, radius: 5, bottom: -5, top: 0 }] }, /touches the crystal/],
  [{ holders: [{ innerRadius: 10, radius: 12, bottom: 10, top: 12 }] }, /touches the crystal/],
  [{ holders: [{ innerRadius: 9, radius: 5, bottom: -5, top: -1 }] }, /no volume/],
])("refuses %j", async (options, message) => {
  await expect(solveField(example("bege"), options)).rejects.toThrow(message);
});

it("refuses contacts that touch or are missing", async () => {
  const solve = (surfaces: string[]) =>
    solveField(doped(custom([0, 9, 9, 0], [0, 0, 9, 9], surfaces), uniform(1)), { deadLayer: 0 });
  await expect(solve(["pplus", "nplus", "nplus"])).rejects.toThrow(/touch at r = 9/);
  await expect(solve(["pplus", "passive", "passive"])).rejects.toThrow(/no nplus/);
});

longTest("refuses a profile whose mesh would pass the limit", async () => {
  const teeth = Array.from({ length: 1990 }, (_, i) => [30 + (i % 2), 0.2 * i]);
  const points = [[0, 0], [3, 0], [12, 0], ...teeth, [0, 0.2 * 1989]];
  const saw = custom(
    points.map(([r]) => r),
    points.map(([, z]) => z),
    ["pplus", "passive", ...Array(1991).fill("nplus")],
  );
  await expect(solveField(doped(saw, uniform(0.1)), { deadLayer: 0, accuracy: "high" })).rejects.toThrow(
    /limit of 1000000 nodes/,
  );
});
