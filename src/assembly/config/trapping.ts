import type { Trapping } from "../carriers.js";
import { checkTemperature } from "./drift.js";
import type { Entry } from "./entry.js";
import { measure, plain, positive, type Units } from "./units.js";

/** Plain numbers are in SI units here, whatever the config's units are. The defaults are SolidStateDetectors.jl's. */
type ReadModel = (parameters: Entry) => Trapping;

const lifetime: ReadModel = (parameters) => {
  const [electronLifetime, holeLifetime] = ["τe", "τh"].map((key) => {
    const given = parameters.optional(key);
    return given ? positive(given, measure(given, "ns", "s")) : 1e6;
  });
  return { kind: "lifetime", electronLifetime, holeLifetime };
};

/** The mean free path in mm that stands for no trapping, since JSON cannot hold infinity. */
const NO_TRAPPING_LENGTH = 1e30;

const boggs: ReadModel = (parameters) => {
  const freePath = (key: string, fallback: number): number => {
    const [rate, length] = [parameters.optional(key), parameters.optional(`${key}-1`)];
    if (length) return positive(length, measure(length, "mm", "m"));
    return rate ? Math.min(NO_TRAPPING_LENGTH, positive(rate, 1 / measure(rate, "1/mm", "1/m"))) : fallback;
  };
  const mass = (key: string, fallback: number): number => {
    const given = parameters.optional(key);
    return given ? positive(given, plain(given)) : fallback;
  };
  return {
    kind: "boggs",
    electronLength: freePath("nσe", 10_200),
    holeLength: freePath("nσh", 20_400),
    electronMass: mass("meffe", 0.12),
    holeMass: mass("meffh", 0.21),
  };
};

const MODELS: Readonly<Record<string, ReadModel | undefined>> = {
  Boggs: boggs,
  ConstantLifetime: lifetime,
  NoChargeTrapping: undefined,
};

/** A `charge_trapping_model`: the trapping in the bulk, and that in the lithium layer. */
export function readTrapping(
  entry: Entry,
  units: Units,
  temperature: number,
): { bulk?: Trapping; inactive?: Trapping } {
  const [bulk, inactive] = ["", "_inactive"].map((suffix) => {
    const model = entry.optional(`model${suffix}`)?.choice("trapping model", MODELS);
    if (!model) return undefined;
    const parameters = entry.required(`parameters${suffix}`);
    checkTemperature(parameters, units, temperature);
    return model(parameters);
  });
  return { bulk, inactive };
}
