import { describe, expect, it } from "vitest";
import { type Field, fieldAt, scanBias, solveField } from "../../src/field/index.js";
import { custom } from "../geometry/shapes.js";
import { longTest } from "../support/needs.js";
import { doped, PER_DENSITY, PERMITTIVITY, uniform } from "./detectors.js";

const DENSITY = 10;
const F = DENSITY * PER_DENSITY;
const BARE = { deadLayer: 0, surroundings: "mirror" } as const;

/** One-dimensional symmetry: the flux of a point source falls as x^−dimension. */
interface Symmetry {
  diode: unknown;
  pplus: number;
  nplus: number;
  dimension: 0 | 1 | 2;
  /** The area at x is this times x^dimension. */
  area: number;
  point(x: number): [number, number];
}

function hemisphere(inner: number, outer: number, inside: string, outside: string) {
  const angles = Array.from({ length: 121 }, (_, i) => (Math.PI / 2) * (i / 120));
  // The corners lie a little outside the sphere, so that the chords have its radius in the mean.
  const bulge = 1 + angles[1] ** 2 / 12;
  const arc = (radius: number) =>
    angles.map((angle, i) => [
      bulge * radius * Math.sin(angle),
      i === 120 ? 0 : bulge * radius * Math.cos(angle),
    ]);
  const points = [...arc(inner), ...arc(outer).reverse()];
  const surfaces = [...Array(120).fill(inside), "passive", ...Array(120).fill(outside)];
  return custom(
    points.map(([r]) => r),
    points.map(([, z]) => z),
    surfaces,
  );
}

const plates = custom([0, 12, 12, 0], [0, 0, 10, 10], ["pplus", "passive", "nplus"]);
const tube = (inside: string, outside: string) =>
  custom([5, 35, 35, 5], [0, 0, 20, 20], ["passive", outside, "passive", inside]);

const CASES: Record<string, Symmetry> = {
  plates: { diode: plates, pplus: 0, nplus: 10, dimension: 0, area: Math.PI * 144, point: (x) => [7.3, x] },
  coaxial: {
    diode: tube("pplus", "nplus"),
    pplus: 5,
    nplus: 35,
    dimension: 1,
    area: 40 * Math.PI,
    point: (x) => [x, 8.1],
  },
  "reverse coaxial": {
    diode: tube("nplus", "pplus"),
    pplus: 35,
    nplus: 5,
    dimension: 1,
    area: 40 * Math.PI,
    point: (x) => [x, 8.1],
  },
  spherical: {
    diode: hemisphere(6, 30, "pplus", "nplus"),
    pplus: 6,
    nplus: 30,
    dimension: 2,
    area: 2 * Math.PI,
    point: (x) => [0.6 * x, 0.8 * x],
  },
};

/** ∫ x^−dimension dx from a to b. */
const resistance = ({ dimension }: Symmetry, a: number, b: number) =>
  [b - a, Math.log(b / a), 1 / a - 1 / b][dimension];

/** The potential at x of depleted material whose field vanishes at `edge`. */
function spaceChargePotential(shape: Symmetry, edge: number, x: number) {
  const n = shape.dimension + 1;
  return (F / n) * ((x * x - edge * edge) / 2 - edge ** n * resistance(shape, edge, x));
}

function expectProfile(field: Field, shape: Symmetry, exact: (x: number) => number) {
  for (let share = 0.01; share < 1; share += 0.02) {
    const x = shape.pplus + share * (shape.nplus - shape.pplus);
    const potential = fieldAt(field, ...shape.point(x))?.potential ?? Number.NaN;
    expect(Math.abs(potential - exact(x)) / Math.abs(field.bias), `at ${x} mm`).toBeLessThan(1e-4);
  }
}

const expectWithin = (value: number, exact: number, share = 1e-3) =>
  expect(Math.abs(value / exact - 1)).toBeLessThan(share);

describe.each(Object.entries(CASES))("%s", (_name, shape) => {
  const { pplus, nplus } = shape;
  const detector = doped(shape.diode, uniform(DENSITY));
  const depletionVoltage = spaceChargePotential(shape, pplus, nplus);
  const capacitanceFrom = (edge: number) =>
    (PERMITTIVITY * shape.area) / Math.abs(resistance(shape, edge, nplus));

  it("depleted", async () => {
    const bias = 1.3 * depletionVoltage;
    const field = await solveField(detector, { ...BARE, bias });
    expect(field.depleted).toBe(true);
    expectWithin(field.depletionVoltage, depletionVoltage);
    expectWithin(field.capacitance, capacitanceFrom(pplus));
    const driven = (x: number) => resistance(shape, pplus, x) / resistance(shape, pplus, nplus);
    expectProfile(
      field,
      shape,
      (x) => spaceChargePotential(shape, pplus, x) + (bias - depletionVoltage) * driven(x),
    );
  });

  longTest.each([0.13, 0.52, 0.94])("depleted to %f of the way", async (share) => {
    const edge = nplus + share * (pplus - nplus);
    const field = await solveField(detector, { ...BARE, bias: spaceChargePotential(shape, edge, nplus) });
    expect(field.depleted).toBe(false);
    expectWithin(field.depletionVoltage, depletionVoltage);
    expectWithin(field.capacitance, capacitanceFrom(edge));
    const n = shape.dimension + 1;
    const foundEdge = (nplus ** n - field.depletedFraction * (nplus ** n - pplus ** n)) ** (1 / n);
    expectWithin(nplus - foundEdge, nplus - edge);
    expectProfile(field, shape, (x) =>
      (x - edge) * (nplus - edge) > 0 ? spaceChargePotential(shape, edge, x) : 0,
    );
  });
});

describe("plates", () => {
  const plateCapacitance = (width: number) => (PERMITTIVITY * Math.PI * 144) / width;

  it.each([-1, 1])("of n-type deplete from the junction, with a bias of sign %i", async (sign) => {
    const field = await solveField(doped(plates, uniform(-DENSITY), "n"), {
      ...BARE,
      bias: (sign * F * 36) / 2,
    });
    expectWithin(field.depletionVoltage, (sign * F * 100) / 2);
    expectWithin(field.capacitance, plateCapacitance(6));
    expect(field.lastToDeplete?.place).toBe(sign < 0 ? "pplus" : "nplus");
    expect(fieldAt(field, 5, 1)?.depleted).toBe(sign > 0);
    expect(fieldAt(field, 5, 9)?.depleted).toBe(sign < 0);
  });

  it("with a graded junction in the middle deplete to both sides", async () => {
    const gradient = 4;
    const detector = doped(plates, { model: "table", z: [0, 10], values: [5 * gradient, -5 * gradient] });
    const voltageFor = (width: number) => (gradient * PER_DENSITY * width ** 3) / 12;
    const field = await solveField(detector, { ...BARE, bias: voltageFor(6) });
    expectWithin(field.depletedFraction, 0.6);
    expectWithin(field.capacitance, plateCapacitance(6));
    expectWithin(field.depletionVoltage, voltageFor(10));
  });

  it("lose the dead layer from their gap", async () => {
    const field = await solveField(doped(plates, uniform(DENSITY)), { ...BARE, deadLayer: 2, bias: 1000 });
    expectWithin(field.capacitance, plateCapacitance(8), 1e-9);
    expectWithin(field.depletionVoltage, (F * 64) / 2, 1e-6);
    expectWithin(field.minimumField.strength, 1000 / 8 - F, 1e-4);
  });

  longTest.each([
    ["normal", 5e-3],
    ["high", 1e-3],
  ] as const)("give the C-V curve of an abrupt junction at %s accuracy", async (accuracy, tolerance) => {
    const { points } = await scanBias(doped(plates, uniform(DENSITY)), {
      ...BARE,
      bias: 800,
      points: 4,
      accuracy,
    });
    expect(points.map(({ bias }) => bias)).toEqual([200, 400, 600, 800]);
    for (const { bias, capacitance, depletedFraction } of points) {
      const width = Math.min(10, Math.sqrt((2 * bias) / F));
      expectWithin(capacitance, plateCapacitance(width), tolerance);
      expectWithin(depletedFraction, width / 10, tolerance);
    }
  });
});

describe("other charges", () => {
  it("surface charge sets the field that enters the surface", async () => {
    const detector = doped(tube("pplus", "nplus"), uniform(0));
    const field = await solveField(detector, { ...BARE, bias: 5000, surfaceCharge: 0.05 });
    // 1e10 cm⁻² is as much charge as 100 mm of 1e9 cm⁻³.
    expectWithin(fieldAt(field, 20, 0)?.fieldZ ?? 0, 0.05 * 100 * PER_DENSITY, 2e-3);
    expectWithin(fieldAt(field, 20, 20)?.fieldZ ?? 0, -0.05 * 100 * PER_DENSITY, 2e-3);
  });

  it("a radial gradient depletes a tube as its integral says", async () => {
    const plain = doped(tube("pplus", "nplus"), uniform(0));
    const impurity = { ...plain.impurity, radial: { add: DENSITY, multiply: 1, power: 2, radius: 35 } };
    const field = await solveField({ ...plain, impurity }, { ...BARE, bias: 5000 });
    expectWithin(field.depletionVoltage, (F / 35 ** 2 / 4) * ((35 ** 4 - 5 ** 4) / 4 - 5 ** 4 * Math.log(7)));
  });
});
