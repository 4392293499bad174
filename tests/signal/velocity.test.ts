import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { HpgeError } from "../../src/core/errors.js";
import { Random } from "../../src/core/random.js";
import { parseDriftTable } from "../../src/signal/drift/table.js";
import { driftVelocities } from "../../src/signal/drift/velocity.js";
import { sharedData } from "../support/environment.js";
import { describeNeeding } from "../support/needs.js";
import { plainVelocity } from "./plain-velocity.js";

const along = (axis: number[], strength: number) => axis.map((c) => (c * strength) / Math.hypot(...axis));
const AXES = [
  [1, 0, 0],
  [1, 1, 0],
  [1, 1, 1],
];

/** e100, e110, e111, h100, h110, h111 along the field. */
function speeds(options, strength = 100) {
  const fields = AXES.map((axis) => along(axis, strength));
  return ["electron", "hole"].flatMap((carrier) =>
    driftVelocities(carrier, fields, options).map(
      (v, axis) =>
        ((carrier === "hole" ? 1 : -1) * v.reduce((sum, c, i) => sum + c * fields[axis][i], 0)) / strength,
    ),
  );
}

describe("the ADL models", () => {
  it.each([
    ["adl", [0.11326, 0.10659, 0.08787, 0.09391, 0.07294]],
    ["adl2016", [0.10828, 0.09737, 0.06861, 0.08132, 0.06779]],
  ])("%s gives the reference speeds at 1000 V/cm", (drift, expected) => {
    const found = speeds({ drift }).toSpliced(4, 1);
    for (const [i, speed] of expected.entries()) expect(Math.abs(found[i] - speed)).toBeLessThan(1e-5);
  });

  it("follows the definition in any field and at any temperature", () => {
    const random = new Random(1);
    for (const drift of ["adl", "adl2016"] as const) {
      for (const carrier of ["electron", "hole"] as const) {
        for (const temperature of [50, 77, 110]) {
          const fields = Array.from({ length: 300 }, () =>
            along([random.normal(), random.normal(), random.normal()], 10 ** random.uniform(-2, 2.8)),
          );
          for (const [i, found] of driftVelocities(carrier, fields, { drift, temperature }).entries()) {
            const expected = plainVelocity(drift, carrier, fields[i], temperature);
            expect(
              Math.hypot(...found.map((c, k) => c - expected[k])) / Math.hypot(...expected),
            ).toBeLessThan(1e-4);
          }
        }
      }
    }
  });

  it("stands still without a field, and never runs backwards in a very strong one", () => {
    for (const drift of ["adl", "adl2016"]) {
      for (const carrier of ["electron", "hole"])
        expect(Math.hypot(...driftVelocities(carrier, [[0, 0, 0]], { drift })[0])).toBe(0);
      for (const speed of speeds({ drift }, 10_000)) expect(speed).toBeGreaterThan(0.05);
    }
  });

  it("keeps the speeds along <100> constant above 10 kV/cm", () => {
    for (const drift of ["adl", "adl2016"]) {
      const [held, strongest] = [1000, 10_000].map((strength) => speeds({ drift }, strength));
      for (const along100 of [0, 3]) expect(strongest[along100] / held[along100]).toBeCloseTo(1, 3);
    }
  });

  it("refuses a temperature outside the fits' range", () => {
    expect(() => speeds({ temperature: 300 })).toThrow(/temperature: 300 is out of range.*40 to 120/);
  });
});

describeNeeding(["data"], "siggen's table", () => {
  const table = () => parseDriftTable(readFileSync(sharedData("siggen/drift_vel_tcorr.tab"), "utf8"));

  it("gives the rows, and straight lines between them", () => {
    const cases = {
      100: [0.101, 0.095, 0.078, 0.086, 0.077, 0.073],
      40: [0.0655, 0.0635, 0.0595, 0.066, 0.06, 0.05725],
    };
    for (const [strength, expected] of Object.entries(cases)) {
      const found = speeds({ drift: table() }, Number(strength));
      for (const [i, speed] of expected.entries()) expect(Math.abs(found[i] / speed - 1)).toBeLessThan(5e-4);
    }
  });

  it("scales with temperature by the law at its end", () => {
    const ideal = (kelvin: number) => {
      const ohmic = 1.63e9 * kelvin ** -2.398 * 1000;
      return ohmic / Math.sqrt(1 + (ohmic / (1.2e7 * Math.sqrt(Math.tanh(100 / kelvin)))) ** 2);
    };
    expect(speeds({ drift: table(), temperature: 90 })[3]).toBeCloseTo((0.086 * ideal(90)) / ideal(77), 4);
  });
});

describe("reading a velocity table", () => {
  const LAWS = "e 5.66e7 -1.68 1.3e7 200\nh 1.63e9 -2.398 1.2e7 200\n";
  const TEXT = `# speeds\n0 0 0 0 0 0 0\n500 0.074 0.071 0.065 0.072 0.065 0.062\n2000 0.122 0.113 0.088 0.097 0.086 0.082\n${LAWS}`;

  it("takes tabs, CRLF, capitals and a missing first row", () => {
    const typed = TEXT.replace("0 0 0 0 0 0 0\n", "")
      .replaceAll(" ", "\t")
      .replaceAll("\n", "\r\n")
      .toUpperCase();
    expect(parseDriftTable(typed)).toEqual(parseDriftTable(TEXT));
  });

  it.each([
    [TEXT.replace("0.074", "0,074"), /v.tab: line 3: "0,074" is not a number/],
    [TEXT.replace("2000", "400"), /line 4: the fields must rise/],
    [TEXT.replace("2000", "20001e300"), /line 4: the fields must be in V\/cm/],
    [TEXT.replace("0.074", "7.4e6"), /mm\/ns/],
    [TEXT.replace(" 0.082", ""), /line 4: 6 numbers, not 7/],
    [TEXT.replace(LAWS, ""), /temperature law is missing/],
    ["", /no speeds/],
  ])("names the fault (%#)", (text, message) => {
    expect(() => parseDriftTable(text, "v.tab")).toThrow(message);
  });

  it("gives finite speeds or a refusal for damaged text", () => {
    const random = new Random(2);
    const pieces = ["", " ", "\n", "-", "e", "h", "#", "0", "9", ".", "1e300", "1e-300", "NaN"];
    for (let run = 0; run < Number(process.env.HPGE_FUZZ_RUNS ?? 300); run++) {
      let text = TEXT;
      for (let edits = 1 + random.integer(3); edits > 0; edits--) {
        const at = random.integer(text.length);
        text = text.slice(0, at) + pieces[random.integer(pieces.length)] + text.slice(at + random.integer(4));
      }
      try {
        expect(speeds({ drift: parseDriftTable(text), temperature: 90 }).every(Number.isFinite), text).toBe(
          true,
        );
      } catch (error) {
        if (!(error instanceof HpgeError)) throw error;
      }
    }
  });
});

it("refuses carriers, fields and tables that are none", () => {
  expect(() => driftVelocities("holes", [[100, 0, 0]])).toThrow(/Did you mean "hole"/);
  for (const field of [Number.NaN, 1e9])
    expect(() => driftVelocities("hole", [[field, 0, 0]])).toThrow(/out of range/);
  expect(() => driftVelocities("hole", [], { drift: {} })).toThrow(/parseDriftTable/);
});
