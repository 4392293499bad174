import type { ChargeDensity } from "../assembly.js";
import { correctedDensity } from "../density.js";
import type { Entry } from "./entry.js";
import { type LithiumProfile, readLithiumProfile } from "./lithium.js";
import { measure, plain, type Units } from "./units.js";

/** Reads a density's derivative of the given order, in 1e9 elementary charges per cm³ and per mm^order. */
type ReadTerm = (entry: Entry | undefined, order?: number) => number;

/** Impurity densities count atoms, and charge densities count coulombs. */
function termReader({ lengthUnit }: Units, counted: "number" | "charge"): ReadTerm {
  const [unit, bareUnit] = counted === "charge" ? ["q", "C"] : ["1", "1"];
  return (entry, order = 0) =>
    entry ? measure(entry, `1e9*${unit}/cm^3/mm^${order}`, `${bareUnit}/${lengthUnit}^${3 + order}`) : 0;
}

function uniformDensity(value: number): ChargeDensity {
  return { kind: "linear", offset: value, gradient: [0, 0, 0] };
}

/** An offset and gradients. An older form has `init` and `gradient` under each axis, and its `init`s add up. */
function linear(entry: Entry, term: ReadTerm, axes: readonly string[]): ChargeDensity {
  const gradients = entry.oneOf("gradient", "gradients");
  let offset = term(entry.oneOf("offset", "init"));
  const slopes: Record<string, number> = { x: 0, y: 0, z: 0, r: 0 };
  for (const axis of axes) {
    const older = entry.optional(axis);
    offset += term(older?.optional("init"));
    slopes[axis] = term(gradients?.optional(axis) ?? older?.optional("gradient"), 1);
  }
  const { x, y, z, r } = slopes;
  return { kind: "linear", offset, gradient: [x, y, z], ...(r === 0 ? {} : { radialGradient: r }) };
}

type ReadDensity = (entry: Entry, term: ReadTerm, units: Units) => ChargeDensity;

/** a + b·u + c·u² + n·exp((u − l)/m) at u = `det_z0` − z, with only the coefficients in `keys`. */
function boule(keys: string): ReadDensity {
  return (entry, term, units) => {
    const given = (key: string): Entry | undefined => (keys.includes(key) ? entry.optional(key) : undefined);
    const length = (value: Entry | undefined, fallback: number): number =>
      value ? units.length(value) : fallback;
    const m = length(given("m"), 1000);
    if (m === 0) throw entry.required("m").fault("the exponential has no length", "Give one that is not 0.");
    const profile = {
      ...{ model: "boule" as const, a: term(given("a")), b: term(given("b"), 1), c: term(given("c"), 2) },
      ...{
        n: term(given("n")),
        l: length(given("l"), 0),
        m,
        seedOffset: length(entry.optional("det_z0"), 0),
      },
    };
    // LEGEND's profiles count acceptors, and these count donors.
    return { kind: "legend", impurity: { profile, scale: -1, offset: 0 } };
  };
}

const CHARGE_MODELS: Readonly<Record<string, ReadDensity>> = {
  constant: (entry, term) => uniformDensity(term(entry.optional("value"))),
  linear: (entry, term) => linear(entry, term, ["x", "y", "z"]),
  cylindrical: (entry, term) => linear(entry, term, ["r", "z"]),
};

/** 1e9 cm⁻³: the bulk of a p-n junction that does not give its own, as in SolidStateDetectors.jl. */
const DEFAULT_BULK = -10;

const IMPURITY_MODELS: Readonly<Record<string, ReadDensity>> = {
  ...CHARGE_MODELS,
  linear_boule: boule("ab"),
  parabolic_boule: boule("abc"),
  linear_exponential_boule: boule("abnlm"),
  parabolic_exponential_boule: boule("abcnlm"),
  li_diffusion: () => uniformDensity(0),
  PtypePNjunction: (entry, _term, units) => {
    const bulk = entry.optional("bulk_impurity_density");
    return bulk ? readImpurities(bulk, units).bulk : uniformDensity(DEFAULT_BULK);
  },
};

/** A passive's `charge_density`. */
export function readCharge(entry: Entry, units: Units): ChargeDensity {
  return entry.required("name").choice("charge density", CHARGE_MODELS)(
    entry,
    termReader(units, "charge"),
    units,
  );
}

/** An `impurity_density`: that of the bulk, and any lithium that has diffused into it. */
export function readImpurities(
  entry: Entry,
  units: Units,
): { bulk: ChargeDensity; lithium?: LithiumProfile } {
  const term = termReader(units, "number");
  const model = entry.required("name").choice("impurity density", IMPURITY_MODELS);
  const corrections = entry.optional("corrections");
  const factor = corrections?.optional("scale");
  const scale = factor ? plain(factor) : 1;
  const bulk = correctedDensity(model(entry, term, units), scale, term(corrections?.optional("offset")));
  if (model !== IMPURITY_MODELS.li_diffusion && model !== IMPURITY_MODELS.PtypePNjunction) return { bulk };
  const lithium = readLithiumProfile(entry, units);
  return { bulk, lithium: { ...lithium, surfaceDensity: scale * lithium.surfaceDensity } };
}
