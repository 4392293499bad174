import type { CarrierDrift } from "../../assembly/carriers.js";
import { ADL_MODELS, adlLaw } from "./adl.js";
import type { DriftTable } from "./table.js";
import type { CarrierKind, VelocityLaw } from "./velocity-law.js";

/** The two parameter sets of the AGATA Detector Library, or a table of siggen's. */
export type DriftModel = "adl" | "adl2016" | DriftTable;

/** V/mm. A table is extended at most up to here, where the ADL models are held constant too. */
const STRONGEST_FIELD = 1000;
/** mm²/(V·ns) in 1 cm²/(V·s). */
const MOBILITY_UNIT = 1e-7;

/** The temperature at which a model's parameters hold as they stand, in K. */
export function referenceTemperature(model: DriftModel): number {
  return model === "adl" ? 78 : 77;
}

/**
 * For each row: the field in V/mm, the speed along <100>, and the harmonic coefficients as speeds.
 * The speeds along <100>, <110> and <111> fix v = a + b·Σn⁴ + c·Σn⁶ for the unit field n. They are scaled from 77 K
 * by the ratio of the saturating speeds μE/√(1 + (μE/v_sat)²) at the two temperatures.
 */
function harmonicRows(table: DriftTable, carrier: CarrierKind, temperature: number): number[][] {
  const [mobility, power, saturation, theta] = table[carrier];
  const saturatingSpeed = (perCm: number, kelvin: number): number => {
    const ohmic = mobility * kelvin ** power * perCm;
    return ohmic / Math.hypot(1, ohmic / (saturation * Math.sqrt(Math.tanh(theta / (2 * kelvin)))));
  };
  const first = carrier === "electron" ? 1 : 4;
  let before = { field: 0, b: 0, c: 0, areaB: 0, areaC: 0 };
  return table.rows.map((row) => {
    const field = row[0] / 10;
    if (field === 0) return [0, 0, 0, 0, 0, 0, 0];
    const scale = saturatingSpeed(row[0], temperature) / saturatingSpeed(row[0], 77);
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

export function velocityLaw(
  model: DriftModel | CarrierDrift,
  carrier: CarrierKind,
  temperature: number,
): VelocityLaw {
  if (typeof model === "string") return adlLaw(ADL_MODELS[model], carrier, temperature);
  if ("rows" in model) return tabulated(model, carrier, temperature);
  if (model.kind !== "isotropic") return adlLaw(model, carrier, temperature);
  const mobility = MOBILITY_UNIT * (carrier === "hole" ? model.holeMobility : -model.electronMobility);
  return {
    form: "harmonic",
    coefficients: () => [mobility],
    speed100: (field) => Math.abs(mobility) * field,
  };
}
