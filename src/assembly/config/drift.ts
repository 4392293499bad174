import { rotationAbout } from "../../csg/transform.js";
import type { ChargeDensity, Semiconductor } from "../assembly.js";
import { type AxisVelocity, type CarrierDrift, DEFAULT_DRIFT, type TemperatureLaw } from "../carriers.js";
import { readImpurities } from "./densities.js";
import type { Entry } from "./entry.js";
import type { ReadingContext } from "./geometry.js";
import { hasRotation, readRotation } from "./transforms.js";
import { isBare, measure, plain, positive, type Units } from "./units.js";

/** What a drift model may need to know of the crystal. */
export interface CrystalConditions {
  /** K. */
  readonly temperature: number;
  readonly impurity: ChargeDensity;
  /** A density's magnitude at the crystal's centre, in 1e9 cm⁻³. */
  readonly atCentre: (density: ChargeDensity) => number;
}

type DriftDescription = Pick<Semiconductor, "drift" | "crystalAxes">;
type ReadModel = (entry: Entry, context: ReadingContext, crystal: CrystalConditions) => DriftDescription;

/** The units of numbers that are written without one. */
interface BareUnits {
  readonly mobility: string;
  readonly field: string;
}

const SI: BareUnits = { mobility: "m^2/(V*s)", field: "V/m" };
/**
 * cm²/(V·s). An ADL mobility below this must have been written in other units. Those of germanium and silicon lie
 * between 400 and 70,000, and a number in SI units that is read as cm²/(V·s) is 10,000 times too small.
 */
const IMPLAUSIBLE_MOBILITY = 100;

/** SolidStateDetectors.jl's values. Those of silicon are the reverse of the textbook's. */
const VALLEY_MASSES = {
  HPGe: { longitudinal: 1.64, transverse: 0.0819 },
  Si: { longitudinal: 0.19, transverse: 0.98 },
};

function bareUnits({ lengthUnit, potentialUnit }: Units): BareUnits {
  return { mobility: `${lengthUnit}^2/(${potentialUnit}*s)`, field: `${potentialUnit}/${lengthUnit}` };
}

const mobility = (entry: Entry, bare: BareUnits): number => measure(entry, "cm^2/(V*s)", bare.mobility);
const field = (entry: Entry, bare: BareUnits): number => positive(entry, measure(entry, "V/cm", bare.field));

/** Parameter files of older releases hold plain SI numbers, whatever the config's units are. */
function adlUnits(sample: Entry, { units, warn }: ReadingContext): BareUnits {
  const bare = bareUnits(units);
  const isPlausible = (guess: BareUnits): boolean => mobility(sample, guess) > IMPLAUSIBLE_MOBILITY;
  if (!isBare(sample) || isPlausible(bare) || !isPlausible(SI)) return bare;
  warn(sample.note(`this is too small for ${bare.mobility}, so the drift parameters are read in SI units`));
  return SI;
}

function axisVelocity(entry: Entry, bare: BareUnits): AxisVelocity {
  const [mu0, beta, muN] = [entry.required("mu0"), entry.required("beta"), entry.optional("mun")];
  return {
    mu0: positive(mu0, mobility(mu0, bare)),
    beta: positive(beta, plain(beta)),
    e0: field(entry.required("E0"), bare),
    muN: muN ? mobility(muN, bare) : 0,
  };
}

function temperatureScaling(
  entry: Entry | undefined,
  { units, warn }: ReadingContext,
): Pick<CarrierDrift & { kind: "adl" }, "temperatureScaling"> {
  const model = entry?.optional("model");
  if (!entry || model?.text() !== "Omar1987") {
    entry?.ignore(...entry.keys());
    if (model && model.text() !== "Vacuum")
      warn(model.note("only Omar1987 is known, so the velocities are not scaled to the temperature"));
    return {};
  }
  const [electron, hole] = ["e", "h"].map((carrier): TemperatureLaw => {
    const law = entry.required("parameters").required(carrier);
    return { power: plain(law.required("p")), theta: units.temperature(law.required("theta")) };
  });
  const reference = units.temperature(entry.required("reference_temperature"));
  return { temperatureScaling: { reference, electron, hole } };
}

/** `phi110` is the azimuth of <110>. Bare angles here are radians, whatever the config's units are. */
function crystalAxes(entry: Entry, units: Units): DriftDescription {
  const phi110 = entry.optional("phi110");
  if (phi110) return { crystalAxes: rotationAbout(2, units.angle(phi110, "rad") + Math.PI / 4) };
  return hasRotation(entry) ? { crystalAxes: readRotation(entry, units, "rad") } : {};
}

function adl(kind: "adl" | "adl2016"): ReadModel {
  return (entry, context) => {
    const velocity = entry.required("drift").required("velocity");
    velocity.ignore("model");
    const sets = velocity.required("parameters");
    const bare = adlUnits(sets.required("e100").required("mu0"), context);
    const along = (axis: string): AxisVelocity => axisVelocity(sets.required(axis), bare);
    const material =
      entry.optional("material")?.choice("material", { HPGe: "HPGe", Si: "Si" } as const) ?? "HPGe";
    const given = entry.required("drift").optional("masses");
    const [ml, mt] = given ? [given.required("ml"), given.required("mt")] : [];
    const shared = {
      material,
      masses:
        ml && mt
          ? { longitudinal: positive(ml, plain(ml)), transverse: positive(mt, plain(mt)) }
          : VALLEY_MASSES[material],
      ...{ e100: along("e100"), h100: along("h100"), h111: along("h111") },
      ...temperatureScaling(entry.optional("temperature_dependence"), context),
    };
    const axes = crystalAxes(entry, context.units);
    if (kind === "adl") return { drift: { kind, ...shared, e111: along("e111") }, ...axes };
    const between = sets.required("escattering");
    const [eta0, b] = ["eta0", "b"].map((key) => plain(between.required(key)));
    const scattering = { eta0, b, referenceField: field(between.required("Eref"), bare) };
    return { drift: { kind, ...shared, scattering }, ...axes };
  };
}

const isotropic: ReadModel = (entry, { units }) => {
  const [electronMobility, holeMobility] = ["e", "h"].map((carrier) => {
    const value = entry.required("mobilities").required(carrier);
    return positive(value, mobility(value, bareUnits(units)));
  });
  return { drift: { kind: "isotropic", electronMobility, holeMobility } };
};

/** Refuses a `temperature` in a model that differs from the semiconductor's. */
export function checkTemperature(entry: Entry, units: Units, temperature: number): void {
  const given = entry.optional("temperature");
  if (given && Math.abs(units.temperature(given) - temperature) > 1e-6)
    throw given.fault(`the semiconductor is at ${temperature} K`, "Give the temperature there alone.");
}

/**
 * Mobilities from scattering on ions, phonons and neutral atoms, added by Matthiessen's rule: Dai et al.,
 * Appl. Radiat. Isot. 193, 110638 (2023). Carriers drift only below the lithium layer, so the bulk's
 * densities are used. Mobilities are in cm²/(V·s), densities in cm⁻³, and t in K. The default
 * density of neutral atoms is SolidStateDetectors.jl's.
 */
const inactiveLayer: ReadModel = (entry, { units }, { temperature: t, impurity, atCentre }) => {
  checkTemperature(entry, units, t);
  entry.ignore("surface_impurity_density");
  const perCm3 = (key: string): number | undefined => {
    const given = entry.optional(key);
    return given && 1e9 * atCentre(readImpurities(given, units).bulk);
  };
  const ions = perCm3("bulk_impurity_density") ?? 1e9 * atCentre(impurity);
  const neutrals = perCm3("neutral_impurity_density") ?? 1e15;
  const onIons = (factor: number, screening: number): number =>
    (factor * t ** 1.5) / Math.max(1, ions) / Math.log((screening * t * t) / Math.max(1, ions));
  const combined = (...mobilities: number[]): number =>
    1 / mobilities.reduce((sum, each) => sum + 1 / each, 0);
  const electronMobility = combined(
    onIons(2.442e18, 2.496e14),
    9.32e7 * t ** -1.5,
    (1.07e20 / neutrals) * (0.28 * t ** 0.5 + 0.54 * t ** -0.5),
  );
  const holeMobility = combined(
    onIons(2.35e17, 9.13e13) + onIons(1.51e18, 5.82e14),
    7.77e7 * t ** -1.5,
    ((0.82 * (2.31e18 + 2.36e20)) / neutrals) * (0.228 * t ** 0.5 + 0.976 * t ** -0.5),
  );
  return { drift: { kind: "isotropic", electronMobility, holeMobility } };
};

const MODELS: Readonly<Record<string, ReadModel>> = {
  ElectricFieldChargeDriftModel: () => ({ drift: DEFAULT_DRIFT }),
  IsotropicChargeDriftModel: isotropic,
  ADLChargeDriftModel: adl("adl"),
  ADL2016ChargeDriftModel: adl("adl2016"),
  InactiveLayerChargeDriftModel: inactiveLayer,
};

/** A `charge_drift_model`. */
export function readDrift(
  entry: Entry,
  context: ReadingContext,
  crystal: CrystalConditions,
): DriftDescription {
  return entry.optional("model")?.choice("drift model", MODELS)(entry, context, crystal) ?? {};
}
