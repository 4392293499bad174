import { HpgeError } from "../core/errors.js";
import type { Detector } from "../geometry/detector.js";
import { impurityDensity } from "../metadata/impurity-density.js";
import { type Domain, domainOf } from "./domain.js";
import type { FieldSettings } from "./settings.js";

/** The relative permittivity, as in siggen and SolidStateDetectors.jl. */
export const GERMANIUM_PERMITTIVITY = 16;
/** pF/mm (CODATA 2018). */
export const VACUUM_PERMITTIVITY = 8.8541878128e-3;
/** e/ε₀ times 1e9 cm⁻³, in V/mm². */
export const PER_DENSITY = 18.0951282;
/** e/ε₀ times 1e10 cm⁻², in V/mm. */
const PER_SURFACE_DENSITY = 1809.51282;
/** In 1e9 cm⁻³; a thousand times what a detector has. */
const HIGHEST_DENSITY = 1e5;

/** Poisson's equation for a detector. Charges are divided by ε₀. */
export interface Problem {
  readonly domain: Domain;
  /** V on the n+ contact. */
  readonly bias: number;
  /** Of depleted germanium at impurity scale 1, in V/mm². */
  spaceCharge(r: number, z: number): number;
  /** On a bare surface at height z, in V/mm; absent if there is none. */
  readonly surfaceCharge?: (z: number) => number;
  /** Whether there is surface charge or biased metal. */
  readonly hasOtherCharges: boolean;
}

/** A siggen config's own surface charge lies only on the plane z = 0; that of the settings lies on every bare surface. */
export function problemOf(detector: Detector, settings: FieldSettings): Problem {
  const density = impurityDensity(detector.impurity);
  const surface = PER_SURFACE_DENSITY * (settings.surfaceCharge ?? detector.impurity.surfaceCharge ?? 0);
  const isEverywhere = settings.surfaceCharge !== undefined;
  const domain = domainOf(detector, settings);
  return {
    domain,
    hasOtherCharges: surface !== 0 || domain.metalPotentials.some(Boolean),
    bias: settings.bias,
    spaceCharge(r: number, z: number): number {
      const value = density(r, z);
      if (Math.abs(value) <= HIGHEST_DENSITY) return -PER_DENSITY * value;
      throw new HpgeError(
        `the impurity density reaches ${value.toPrecision(3)} × 1e9 cm⁻³ at z = ${z.toFixed(1)} mm`,
        {
          file: detector.description.inputs.at(-1),
          remedy: "Check the curve's parameters, their units and the slice's offset.",
        },
      );
    },
    surfaceCharge: surface === 0 ? undefined : (z) => (isEverywhere || z === 0 ? surface : 0),
  };
}

/** The same, with the settings' impurity scale taken into the space charge. */
export function scaledProblemOf(detector: Detector, settings: FieldSettings): Problem {
  const problem = problemOf(detector, settings);
  const { impurityScale = 1 } = settings;
  return { ...problem, spaceCharge: (r, z) => impurityScale * problem.spaceCharge(r, z) };
}
