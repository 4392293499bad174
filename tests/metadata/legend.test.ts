import { describe, expect, it } from "vitest";
import { HpgeError } from "../../src/core/errors.js";
import { Random } from "../../src/core/random.js";
import { activeVolume, createDetector } from "../../src/geometry/index.js";
import { loadDetector } from "../../src/jobs/detector/load-detector.js";
import { describeLegend, exampleDescription } from "../../src/metadata/index.js";
import { groove, hollow, icpc, type Loose, ODD_SHAPES } from "../geometry/shapes.js";
import { root, sharedData } from "../support/environment.js";
import { describeNeeding, longTest } from "../support/needs.js";

const slices = { A: { detector_offset_in_mm: 90 } };
const withCrystal = (crystal: object, diode = icpc()) =>
  describeLegend(diode, { crystal: { slices, ...crystal } });

function warningsOf(diode: unknown): string[] {
  const warnings: string[] = [];
  describeLegend(diode, { onWarning: (text) => warnings.push(text) });
  return warnings;
}

describe("diode metadata", () => {
  it("takes enrichment as a number, an integer, a value with uncertainty, or null", () => {
    const forms = [0.9, 1, { val: 0.8, unc: null }, { val: null }, null];
    const read = forms.map(
      (enrichment) => describeLegend({ ...icpc(), production: { enrichment } }).enrichment,
    );
    expect(read).toEqual([0.9, 1, 0.8, undefined, undefined]);
    expect(warningsOf({ ...icpc(), production: null })[0]).toMatch(/natural germanium/);
    expect(() => describeLegend({ ...icpc(), production: { enrichment: 88 } })).toThrow(
      /enrichment: 88 .*at most 1/,
    );
  });

  it("reads nulls and zeros as absent features, but not half a feature", () => {
    const absent = {
      taper: { top: null, bottom: { angle_in_deg: null, height_in_mm: null } },
      extra: { topgroove: hollow(0, 0), crack: null },
    };
    expect(describeLegend(icpc(absent)).shape).toEqual(describeLegend(icpc()).shape);
    expect(() => describeLegend(icpc({ taper: { top: { height_in_mm: 5 } } }))).toThrow(
      /taper\.top\.angle_in_deg/,
    );
    expect(() => describeLegend(icpc({ groove: groove(0, 12) }))).toThrow(/groove\.radius_in_mm\.inner/);
  });

  it("keeps keys that it does not use, and warns of those in the geometry", () => {
    const diode = { ...icpc({ holder: "steel" }), note: { any: [1] } };
    expect(describeLegend(diode).metadata).toEqual(diode);
    expect(warningsOf(diode)).toEqual([
      expect.stringMatching(/geometry\.holder: .*does not change the shape/),
    ]);
  });

  it.each([
    [{ grove: {} }, /geometry\.grove: unknown key\. Did you mean "groove"/],
    [{ height_in_mm: undefined, hieght_in_mm: 80 }, /hieght_in_mm: .*"height_in_mm"/],
    [{ pp_contact: { radius_in_mm: 3, depth: 2 } }, /pp_contact\.depth: .*"depth_in_mm"/],
    [{ extra: { top_groove: hollow(9, 2) } }, /top_groove: .*"topgroove"/],
    [{ radius_in_mm: "40 mm" }, /radius_in_mm: found "40 mm"/],
    [{ radius_in_mm: Number.NaN }, /radius_in_mm: found NaN/],
    [{ borehole: undefined }, /geometry\.borehole: this key is missing/],
  ])("names the key at fault (%#)", (changes, message) => {
    expect(() => describeLegend(icpc(changes))).toThrow(message);
  });

  it("warns of a feature at the wrong indent, and of a near miss among keys that may have any name", () => {
    const stray = {
      ...icpc({ crack: {} }),
      taper: {},
      characterization: { manufacturer: { recomended_voltage_in_V: 3000, depletion_voltage_in_V: 2000 } },
    };
    expect(warningsOf(stray)).toEqual([
      expect.stringMatching(/^taper: .* belongs under geometry$/),
      expect.stringMatching(/^geometry.crack: .* belongs under geometry.extra$/),
      expect.stringMatching(/recomended_voltage_in_V: .*Did you mean "recommended_voltage_in_V"/),
    ]);
    const warnings: string[] = [];
    const crystal = { slices, impurity_curve: { correction: { scale: 2 } } };
    describeLegend(icpc(), { crystal, onWarning: (text) => warnings.push(text) });
    expect(warnings).toEqual([expect.stringMatching(/^impurity_curve.correction: .*"corrections"/)]);
  });

  it("stops warning after a hundred unknown keys", () => {
    const keys = Array.from({ length: 300 }, (_, index) => [`note_${index}`, 1]);
    expect(warningsOf(icpc(Object.fromEntries(keys)))).toHaveLength(100);
  });

  it("takes bias and dead layer from the first source that has them, and says when none has", () => {
    const manufacturer = {
      recommended_voltage_in_V: 3000,
      depletion_voltage_in_V: 2500,
      dl_thickness_in_mm: 0.7,
    };
    const read = (more: object) => describeLegend({ ...icpc(), characterization: { manufacturer, ...more } });
    expect(read({ l200_site: { recommended_voltage_in_V: 0 } })).toMatchObject({
      bias: 3000,
      depletionVoltage: 2500,
      deadLayer: 0.7,
    });
    expect(
      read({
        l200_site: { recommended_voltage_in_V: 3300 },
        combined_0vbb_analysis: { fccd_in_mm: { value: 0.9 } },
      }),
    ).toMatchObject({ bias: 3300, deadLayer: 0.9 });
    const bare = describeLegend(icpc());
    expect([bare.bias, bare.deadLayer, ...Object.keys(bare.assumptions)]).toEqual([
      5000,
      1,
      "impurity",
      "bias",
      "deadLayer",
    ]);
    expect(createDetector(bare, { deadLayer: 0 }).description.assumptions.deadLayer).toBeUndefined();
  });

  longTest("is described or refused cleanly, however it is damaged", () => {
    const random = new Random(9);
    const junk = [
      null,
      0,
      -1,
      1e-9,
      0.5,
      3,
      10,
      13,
      39.999,
      40,
      80,
      1e4,
      1e300,
      "x",
      [],
      {},
      [0, 0, 0],
      true,
      undefined,
    ];
    const slotsOf = (node: Loose): [Loose, string][] =>
      Object.entries(node).flatMap(([key, value]) => [
        [node, key],
        ...(value && typeof value === "object" ? slotsOf(value) : []),
      ]) as Loose;
    let built = 0;
    for (let run = 0; run < Number(process.env.HPGE_FUZZ_RUNS ?? 600); run++) {
      const diode = structuredClone(
        [ODD_SHAPES.everything, ODD_SHAPES.rounded, ODD_SHAPES.crackedRing, { ...icpc(), type: "coax" }][
          run % 4
        ],
      );
      const crystal = structuredClone({
        slices,
        impurity_measurements: { value_in_1e9e_cm3: [6, 9], distance_from_seed_end_mm: [0, 90] },
        impurity_curve: {
          model: "linear_exponential_boule",
          parameters: { a: 6, b: 0.04, n: 2, l: 95, m: 18 },
          corrections: { scale: 1, offset: 0 },
        },
      });
      const slots = [...slotsOf(diode), ...slotsOf(crystal)];
      for (let change = random.integer(3); change >= 0; change--) {
        const [node, key] = slots[random.integer(slots.length)];
        node[key] = structuredClone(junk[random.integer(junk.length)]);
      }
      try {
        const detector = createDetector(describeLegend(diode, { crystal }));
        expect(detector.mass * detector.area.total, JSON.stringify(diode)).toBeGreaterThan(0);
        expect(activeVolume(detector, 0.1), JSON.stringify(diode)).toBeLessThanOrEqual(detector.volume);
        built++;
      } catch (error) {
        if (!(error instanceof HpgeError)) throw error;
      }
    }
    expect(built).toBeGreaterThan(0);
  });
});

describe("impurities", () => {
  const all = { value: 7, a: 1, b: 2, c: 3, n: 4, l: 5, m: 6 };

  it.each([
    ["constant_boule", { a: 7, b: 0, c: 0, n: 0 }],
    ["linear_boule", { a: 1, b: 2, c: 0, n: 0, seedOffset: 90 }],
    ["Parabolic_Boule", { a: 1, b: 2, c: 3, n: 0 }],
    ["linear_exponential_boule", { a: 1, b: 2, c: 0, n: 4, l: 5, m: 6 }],
    ["parabolic_exponential_boule", { a: 1, b: 2, c: 3, n: 4, l: 5, m: 6 }],
  ])("follow %s, with its corrections", (model, profile) => {
    const { impurity, assumptions } = withCrystal({
      impurity_curve: { model, parameters: all, corrections: { scale: 0.9, offset: -1 } },
    });
    expect(impurity).toMatchObject({ profile, scale: 0.9, offset: -1 });
    expect(assumptions.impurity).toBeUndefined();
  });

  it("are refused if given per cm³", () => {
    const impurity_measurements = { value_in_1e9e_cm3: [8e9], distance_from_seed_end_mm: [0] };
    expect(() => withCrystal({ impurity_measurements })).toThrow(/value_in_1e9e_cm3.0: .* out of range/);
    const production = { impcc: { function_pars: { "z0_in_1e10e/cm3": 1e10 } } };
    expect(() => describeLegend({ ...icpc(), production })).toThrow(/z0_in_1e10e\/cm3: .* out of range/);
  });

  it("fall back on measurements, then on impcc, then on a stated assumption", () => {
    const impurity_measurements = {
      value_in_1e9e_cm3: [9, null, 5, 7],
      distance_from_seed_end_mm: [50, 20, 0, 0],
    };
    expect(withCrystal({ impurity_measurements }).impurity.profile).toEqual({
      model: "measurements",
      u: [0, 50],
      values: [6, 9],
      seedOffset: 90,
    });
    const withImpcc = (impcc: object) => describeLegend({ ...icpc(), production: { impcc } });
    const array = { "value_in_1e9e/cm3": [11, 9], dist_from_contact_in_mm: [0, 66] };
    expect(withImpcc({ array }).impurity.profile).toEqual({ model: "table", z: [0, 66], values: [11, 9] });
    expect(withImpcc({ array }).assumptions.impurity).toMatch(/no crystal file; assuming .*impcc/);
    const function_pars = {
      "z0_in_1e10e/cm3": -1.2,
      "gradient_in_1e10e/cm4": 0.05,
      "quadratic_in_1e10e/cm5": 0.1,
    };
    expect(withImpcc({ function_pars }).impurity.profile).toEqual({
      model: "parabola",
      z0: 12,
      gradient: -0.05,
      quadratic: -1,
      length: 80,
    });
    expect(withCrystal({ impurity_measurements }, icpc({}, "V00000B")).assumptions.impurity).toMatch(
      /no slices\.B.*uniform p-type impurity of 5e9/,
    );
  });

  it.each([
    [{ impurity_curve: { model: "linear_bool", parameters: all } }, /"linear_boule"/],
    [
      { impurity_curve: { model: "linear_boule", parameters: { a: 1 } } },
      /parameters\.b: this key is missing/,
    ],
    [
      { impurity_curve: { model: "linear_exponential_boule", parameters: { ...all, m: 0 } } },
      /parameters\.m/,
    ],
    [
      { impurity_measurements: { value_in_1e9e_cm3: [1, 2], distance_from_seed_end_mm: [0] } },
      /2 entries .* has 1/,
    ],
    [icpc(), /a diode, not a crystal/],
  ])("are refused in a faulty crystal (%#)", (crystal, message) => {
    expect(() => withCrystal(crystal)).toThrow(message);
  });
});

describe("the examples", () => {
  it.each(["bege", "icpc", "ppc", "coax"])(
    "%s is its file, assumes nothing, and survives JSON",
    async (type) => {
      const description = exampleDescription(type);
      const warnings: string[] = [];
      const loaded = await loadDetector(`${root}/metadata-examples/diodes/${description.name}.yaml`, {
        onWarning: (text) => warnings.push(text),
      });
      expect({ ...loaded.description, inputs: [] }).toEqual({ ...description, inputs: [] });
      expect([description.type, description.assumptions, warnings]).toEqual([type, {}, []]);
      expect(createDetector(JSON.parse(JSON.stringify(loaded.description)))).toEqual(loaded);
    },
  );

  it("suggest a spelling", () => expect(() => exampleDescription("ipcc")).toThrow(/Did you mean/));
});

describeNeeding(["data"], "LEGEND's files", () => {
  it("give the same shapes in both generations, and find their crystals", async () => {
    for (const name of ["B99000A", "C99000A", "P99000A", "V99000A"]) {
      const [recent, older] = await Promise.all(
        [`diodes/${name}.yaml`, `older/diodes/${name}.json`].map((file) =>
          loadDetector(sharedData("metadata", file)),
        ),
      );
      expect([older.profile, older.mass, older.deadLayer]).toEqual([recent.profile, recent.mass, 0.75]);
      const models = /^[BV]/.test(name) ? ["boule", "measurements"] : ["table", "table"];
      expect([recent, older].map(({ impurity }) => impurity.profile.model)).toEqual(models);
    }
  });
});
