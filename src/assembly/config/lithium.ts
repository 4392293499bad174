import { erfc } from "../../numerics/special.js";
import type { Entry } from "./entry.js";
import { measure, plain, positive, type Units } from "./units.js";

/** Donors at the depth d under some contacts: N = `surfaceDensity`·erfc(d/`diffusionLength`). */
export interface LithiumProfile {
  /** 1e9 cm⁻³. */
  readonly surfaceDensity: number;
  /** 2√(D·t), in mm. */
  readonly diffusionLength: number;
  /** The ids of the contacts. */
  readonly contacts: readonly Entry[];
}

/** D = `d0`·exp(−`enthalpy`/RT) from `from` to `to` K, in cm²/s and cal/mol. */
interface DiffusionRange {
  readonly from: number;
  readonly to: number;
  readonly d0: number;
  readonly enthalpy: number;
}

/** Fuller and Severiens, Phys. Rev. 96, 21 (1954); Fuller and Ditzenberger, Phys. Rev. 91, 193 (1953). */
const DIFFUSION: readonly DiffusionRange[] = [
  { from: 473, to: 873, d0: 2.5e-3, enthalpy: 11_800 },
  { from: 873, to: 1273, d0: 1.3e-3, enthalpy: 10_700 },
];

/** cal/(mol·K). */
const GAS_CONSTANT = 8.314462618 / 4.184;

function readRange(entry: Entry): DiffusionRange {
  const [from, to] = ["T_min", "T_max"].map((key) => measure(entry.required(key), "K"));
  const d0 = positive(entry.required("D0"), measure(entry.required("D0"), "cm^2/s", "m^2/s"));
  return { from, to, d0, enthalpy: measure(entry.required("H"), "cal/mol", "J/mol") };
}

/** Reads the keys of a lithium layer. The defaults are SolidStateDetectors.jl's. */
export function readLithiumProfile(entry: Entry, units: Units): LithiumProfile {
  const [annealing, time] = [
    entry.optional("lithium_annealing_temperature"),
    entry.optional("lithium_annealing_time"),
  ];
  const temperature = annealing ? units.temperature(annealing) : 623;
  const seconds = time ? positive(time, measure(time, "s")) : 18 * 60;
  const parameters = entry.optional("model_parameters");
  parameters?.ignore("model", "material");
  const ranges = parameters?.required("annealing_temperature_ranges").items().map(readRange) ?? DIFFUSION;
  const range = ranges.find(({ from, to }) => from <= temperature && temperature <= to);
  if (!range) {
    const known = ranges.map(({ from, to }) => `${from} to ${to} K`).join(" or ");
    throw (annealing ?? entry).fault(
      `lithium's diffusion is not known at ${temperature} K`,
      `Give ${known}.`,
    );
  }
  // Lithium's solubility in germanium: log10(N·cm³) = a − b/T.
  const solubility = parameters?.required("experimental_parameters");
  const [a, b] = solubility ? ["a", "b"].map((key) => plain(solubility.required(key))) : [21.27, 2610];
  const diffusivity = range.d0 * Math.exp(-range.enthalpy / (GAS_CONSTANT * temperature));
  return {
    surfaceDensity: 10 ** (a - b / temperature - 9),
    diffusionLength: 20 * Math.sqrt(diffusivity * seconds),
    contacts: entry.required("doped_contact_id").oneOrMore(),
  };
}

/** The depth in mm at which the lithium has fallen to `density`, in 1e9 cm⁻³. It is found by bisection. */
export function depthAtDensity({ surfaceDensity, diffusionLength }: LithiumProfile, density: number): number {
  // In diffusion lengths. erfc(10) is 2e-45, far below any ratio of densities.
  let [low, high] = [0, 10];
  while (high - low > 1e-12) {
    const middle = (low + high) / 2;
    if (surfaceDensity * erfc(middle) > density) low = middle;
    else high = middle;
  }
  return low * diffusionLength;
}
