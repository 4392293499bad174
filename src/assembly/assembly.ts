import type { Interval, Solid, Vector3 } from "../csg/solid.js";
import type { Rotation } from "../csg/transform.js";
import type { Detector } from "../geometry/detector.js";
import type { Impurity } from "../metadata/impurity.js";
import type { CarrierDrift, Trapping } from "./carriers.js";

export interface Material {
  readonly name: string;
  /** Relative to the vacuum's. */
  readonly permittivity: number;
  /** g/cm³. */
  readonly density: number;
  /** Of a semiconductor: the mean energy that makes an electron-hole pair, in eV. */
  readonly pairEnergy?: number;
  readonly fanoFactor?: number;
  /** Diffusion constants in cm²/s, where they are known. */
  readonly diffusion?: { readonly electron: number; readonly hole: number };
}

/** The charge of depleted material in elementary charges, in units of 1e9 cm⁻³: positive for n-type. */
export type ChargeDensity =
  | {
      readonly kind: "linear";
      readonly offset: number;
      /** Per mm along x, y and z. */
      readonly gradient: Vector3;
      /** Per mm from the z axis. */
      readonly radialGradient?: number;
    }
  | { readonly kind: "legend"; readonly impurity: Impurity };

/** The n+ layer that lithium makes under some contacts. Their solids include it, so it has no field. */
export interface LithiumLayer {
  /** From the surface to the p-n junction, in mm. */
  readonly depth: number;
  readonly contactIds: readonly number[];
  /** Those contacts without the layer: a point's distance from this solid is its depth. */
  readonly surface: Solid;
  /** Replaces the semiconductor's trapping within the layer. */
  readonly trapping?: Trapping;
}

export interface Semiconductor {
  readonly material: Material;
  readonly solid: Solid;
  readonly impurity: ChargeDensity;
  /** K. */
  readonly temperature: number;
  /** Absent if the file names no model. SolidStateDetectors.jl then uses `DEFAULT_DRIFT`. */
  readonly drift?: CarrierDrift;
  /** Its columns are the <100>, <010> and <001> directions. If absent, they are x, y and z. */
  readonly crystalAxes?: Rotation;
  readonly trapping?: Trapping;
  readonly lithiumLayer?: LithiumLayer;
}

/** An electrode that is read out. */
export interface Contact {
  readonly id: number;
  readonly name: string;
  /** V. */
  readonly potential: number;
}

/** A contact with its shape, which may be a sheet, overlap the crystal or stand out of it. */
export interface ContactBody extends Contact {
  readonly solid: Solid;
  /** The material of the part outside the crystal, for GDML. If absent, it is the crystal's. */
  readonly material?: Material;
}

/** A part that is not read out: a conductor if it has a potential, else a dielectric. */
export interface Passive {
  readonly name: string;
  readonly material: Material;
  readonly solid: Solid;
  /** V. It is grounded for the weighting potentials. */
  readonly potential?: number;
  readonly charge?: ChargeDensity;
}

/** A boundary condition: `open` is infinite space, no field crosses a `mirror`, and a `grounded` wall is at 0 V. */
export type WallKind = "open" | "mirror" | "periodic" | "grounded";

/** The range of one coordinate, in mm or radians. Objects are clipped at walls that are not open. */
export interface WorldAxis {
  readonly range: Interval;
  readonly walls: readonly [low: WallKind, high: WallKind];
}

/** The space in which a field is solved. An axis that is left out is open, or for `phi` the full circle. */
export type World =
  | {
      readonly coordinates: "cartesian";
      readonly x?: WorldAxis;
      readonly y?: WorldAxis;
      readonly z?: WorldAxis;
    }
  | {
      readonly coordinates: "cylindrical";
      readonly r?: WorldAxis;
      readonly phi?: WorldAxis;
      readonly z?: WorldAxis;
    };

/**
 * A detector of any shape with its surroundings, as plain data. Lengths are mm. Where objects overlap,
 * passives give the permittivity and charge, contacts the potential, and a later object wins over an earlier.
 */
export interface Assembly {
  readonly name: string;
  /** The files it came from. */
  readonly inputs: readonly string[];
  readonly semiconductor: Semiconductor;
  readonly contacts: readonly ContactBody[];
  readonly passives: readonly Passive[];
  /** What fills the rest of the world. */
  readonly medium: Material;
  readonly world: World;
  /** Carriers stop where they enter one of these. */
  readonly deadVolumes?: readonly Solid[];
}

/** Tells an assembly from a LEGEND or siggen detector, and from other things. */
export function isAssembly(detector: object): detector is Assembly {
  return "semiconductor" in detector;
}

/** The files that a detector of either kind came from. */
export function inputsOf(detector: Detector | Assembly): readonly string[] {
  return isAssembly(detector) ? detector.inputs : detector.description.inputs;
}
