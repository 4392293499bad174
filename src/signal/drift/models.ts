import type { DriftTable } from "./table.js";

/** The two parameter sets of the AGATA Detector Library, or a table of siggen's. */
export type DriftModel = "adl" | "adl2016" | DriftTable;
export type CarrierKind = "electron" | "hole";

/** A speed in mm/ns against the field in V/mm. */
type Speed = (field: number) => number;

/** A carrier's velocity, as up to five functions of the field's strength whose meaning depends on `form`. */
export interface VelocityLaw {
  /**
   * - `harmonic`: v = E·(A + B·Σn⁴ + C·Σn⁶ + D·n² + F·n⁴) for each axis, with n the unit field.
   * - `sharedValleys`: the valleys' common mobility, and how strongly electrons favour the cool valleys.
   * - `separateValleys`: a valley's mobility and its electrons' stay, against the field that it feels.
   */
  readonly form: "harmonic" | "sharedValleys" | "separateValleys";
  readonly coefficients: (field: number) => number[];
  readonly speed100: Speed;
}

/** In electron masses. */
export const VALLEY_MASS = { longitudinal: 1.64, transverse: 0.0819 } as const;
const GAMMA = Math.sqrt((2 / VALLEY_MASS.transverse + 1 / VALLEY_MASS.longitudinal) / 3);

/** V/mm. The fits turn over at fields that only the rims of contacts reach, so speeds are held from here on. */
const STRONGEST_FIELD = 1000;

/** μ0 in cm²/Vs, β, E0 in V/cm, μn in cm²/Vs. */
type AxisFit = readonly [number, number, number, number];

const ADL = {
  e100: [38609, 0.805, 511, -171],
  e111: [38536, 0.641, 538, 510],
  h100: [61824, 0.942, 185, 0],
  h111: [61215, 0.662, 182, 0],
} as const;

const ADL2016 = {
  e100: [37165, 0.804, 507.7, -145],
  h100: [62934, 0.735, 181.9, 0],
  h111: [62383, 0.749, 143.9, 0],
} as const;

const MOBILITY_POWER = { electron: 1.68, hole: 2.4 } as const;

/** The temperature at which a model's parameters hold as they stand, in K. */
export function referenceTemperature(model: DriftModel): number {
  return model === "adl" ? 78 : 77;
}

function axisSpeed(
  [mu0, beta, knee, muN]: AxisFit,
  power: number,
  temperature: number,
  reference: number,
): Speed {
  const scale = (temperature / reference) ** -power;
  const scaledKnee = (knee * Math.sqrt(Math.tanh(100 / temperature) / Math.tanh(100 / reference))) / scale;
  return (field) => {
    const perCm = 10 * Math.min(field, STRONGEST_FIELD);
    return 1e-8 * scale * perCm * (mu0 / (1 + (perCm / scaledKnee) ** beta) ** (1 / beta) - muN);
  };
}

function adlHoles(speed100: Speed, speed111: Speed): VelocityLaw {
  const coefficients = (field: number): number[] => {
    const mobility = speed100(field) / field;
    const x = 1 - speed111(field) / speed100(field);
    const lambda = 0.75 * x;
    const omega = x * (-0.29711 + x * (-1.12082 + x * (3.83929 + x * 4.80825)));
    return [1 - 2 * lambda, 2 * lambda + 4 * omega, 0, -4 * omega, 0].map((term) => term * mobility);
  };
  return { form: "harmonic", coefficients, speed100 };
}

function adlElectrons(speed100: Speed, speed111: Speed): VelocityLaw {
  const coefficients = (field: number): number[] => {
    const amplitude = speed100(field) / GAMMA;
    return [-amplitude / field, 3.160661 - (1.182109 * speed111(field)) / amplitude];
  };
  return { form: "sharedValleys", coefficients, speed100 };
}

function adl2016Electrons(speed100: Speed): VelocityLaw {
  const coefficients = (field: number): number[] => {
    // The base is in V/m, as in SolidStateDetectors.jl; the unit does not cancel.
    const scattering = (1000 * field) ** (0.496 + 0.0296 * Math.log(field / 120));
    return [-speed100(field / GAMMA) / (GAMMA * field), 1 / scattering];
  };
  return { form: "separateValleys", coefficients, speed100 };
}

/** For each row: the field in V/mm, the speed along <100>, and the harmonic coefficients as speeds. */
function harmonicRows(table: DriftTable, carrier: CarrierKind, temperature: number): number[][] {
  const [mobility, power, saturation, theta] = table[carrier];
  const ideal = (perCm: number, kelvin: number): number => {
    const ohmic = mobility * kelvin ** power * perCm;
    return ohmic / Math.hypot(1, ohmic / (saturation * Math.sqrt(Math.tanh(theta / (2 * kelvin)))));
  };
  const first = carrier === "electron" ? 1 : 4;
  let before = { field: 0, b: 0, c: 0, areaB: 0, areaC: 0 };
  return table.rows.map((row) => {
    const field = row[0] / 10;
    if (field === 0) return [0, 0, 0, 0, 0, 0, 0];
    const scale = ideal(row[0], temperature) / ideal(row[0], 77);
    const [v100, v110, v111] = row.slice(first, first + 3).map((speed) => speed * scale);
    const b = -2.5 * v100 + 16 * v110 - 13.5 * v111;
    const c = 3 * v100 - 12 * v110 + 9 * v111;
    const areaB = before.areaB + ((field - before.field) * (b + before.b)) / 2;
    const areaC = before.areaC + ((field - before.field) * (c + before.c)) / 2;
    before = { field, b, c, areaB, areaC };
    const [d, f] = [(4 * areaB) / field, (6 * areaC) / field];
    return [field, v100, v100 - b - c, b - d, c - f, d, f];
  });
}

function tabulated(table: DriftTable, carrier: CarrierKind, temperature: number): VelocityLaw {
  const rows = harmonicRows(table, carrier, temperature);
  const lastField = rows[rows.length - 1][0];
  const strongest = Math.max(lastField, Math.min(2 * lastField, STRONGEST_FIELD));
  const rowAt = (field: number): number[] => {
    const held = Math.min(field, strongest);
    let above = 1;
    while (above < rows.length - 1 && rows[above][0] < held) above++;
    const [low, high] = [rows[above - 1], rows[above]];
    const share = (held - low[0]) / (high[0] - low[0]);
    return low.map((value, column) => value + share * (high[column] - value));
  };
  const sign = carrier === "electron" ? -1 : 1;
  return {
    form: "harmonic",
    coefficients: (field) =>
      rowAt(field)
        .slice(2)
        .map((speed) => (sign * speed) / field),
    speed100: (field) => rowAt(field)[1],
  };
}

export function velocityLaw(model: DriftModel, carrier: CarrierKind, temperature: number): VelocityLaw {
  if (typeof model !== "string") return tabulated(model, carrier, temperature);
  const along = (fit: AxisFit): Speed =>
    axisSpeed(fit, MOBILITY_POWER[carrier], temperature, referenceTemperature(model));
  const fits = model === "adl" ? ADL : ADL2016;
  if (carrier === "hole") return adlHoles(along(fits.h100), along(fits.h111));
  return model === "adl"
    ? adlElectrons(along(ADL.e100), along(ADL.e111))
    : adl2016Electrons(along(fits.e100));
}
