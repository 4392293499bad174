import { HpgeError } from "../../core/errors.js";
import { suggestFrom } from "../../core/suggest.js";
import { PAIR_ENERGY } from "../../signal/constants.js";

/** Electron-hole pairs per keV. */
const ELECTRONS = 1 / PAIR_ENERGY;
const ELEMENTARY_CHARGE_IN_FC = 1.602176634e-4;

/** The value of one internal unit (mm, ns, keV, V, V/mm) in each unit that can be shown. The first is the default. */
const UNITS = {
  length: { mm: 1, cm: 0.1, m: 1e-3, µm: 1e3 },
  time: { ns: 1, µs: 1e-3, ms: 1e-6 },
  energy: { keV: 1, MeV: 1e-3, eV: 1e3 },
  potential: { V: 1, kV: 1e-3 },
  field: { "V/cm": 10, "V/mm": 1, "kV/cm": 1e-2, "V/m": 1e3 },
  charge: { keV: 1, MeV: 1e-3, eV: 1e3, e: ELECTRONS, fC: ELECTRONS * ELEMENTARY_CHARGE_IN_FC },
  capacitance: { pF: 1, nF: 1e-3, fF: 1e3 },
  density: { "cm⁻³": 1, "mm⁻³": 1e-3, "m⁻³": 1e6 },
  angle: { deg: 1, rad: Math.PI / 180 },
} satisfies Record<string, Record<string, number>>;

type Dimension = keyof typeof UNITS;

export interface Unit {
  readonly symbol: string;
  /** A shown value is the internal one times this. */
  readonly factor: number;
}

const asciiSpelling = (symbol: string): string => symbol.replace(/[µμ]/, "u").replace("⁻³", "-3").trim();

/** The unit among `wanted` that measures `dimension`, or else the default. */
export function unitOf(dimension: Dimension, wanted: readonly string[] = []): Unit {
  const known = new Set(Object.values(UNITS).flatMap((table) => Object.keys(table).map(asciiSpelling)));
  const choices = Object.entries(UNITS[dimension]);
  let [symbol, factor] = choices[0];
  for (const name of wanted.map(asciiSpelling)) {
    if (!known.has(name)) {
      throw new HpgeError(`unknown unit "${name}"`, { field: "units", remedy: suggestFrom(name, known) });
    }
    [symbol, factor] = choices.find(([choice]) => asciiSpelling(choice) === name) ?? [symbol, factor];
  }
  return { symbol, factor };
}

/** An axis label such as "z (mm)". */
export function labelled(name: string, unit?: Unit): string {
  return unit?.symbol ? `${name} (${unit.symbol})` : name;
}
