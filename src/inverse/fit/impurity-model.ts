import { mean } from "d3-array";
import { HpgeError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { suggestFrom } from "../../core/suggest.js";
import type { Detector } from "../../geometry/detector.js";
import { fitBoule } from "../../metadata/boule-fit.js";
import type { BouleCurve, Impurity } from "../../metadata/impurity.js";
import { impurityDensity } from "../../metadata/impurity-density.js";
import { leastSquares } from "../../numerics/fit.js";

/** The free parameters of each model. The exponential's `l` is not among them: it has the same effect as `n`. */
const FREE = {
  scale: ["scale"],
  scale_offset: ["scale", "offset"],
  constant_boule: ["a"],
  linear_boule: ["a", "b"],
  parabolic_boule: ["a", "b", "c"],
  linear_exponential_boule: ["a", "b", "n", "m"],
  parabolic_exponential_boule: ["a", "b", "c", "n", "m"],
} as const;

/** What a fit varies: the corrections of the crystal's own curve, or all terms of one of LEGEND's curves. */
export type CrystalModel = keyof typeof FREE;
export const CRYSTAL_MODELS = Object.keys(FREE) as CrystalModel[];

type Name = (typeof FREE)[CrystalModel][number] | "radial";
const UNITS: Record<Name, string> = {
  scale: "",
  offset: "1e9/cm3",
  a: "1e9/cm3",
  b: "1e9/cm3/mm",
  c: "1e9/cm3/mm2",
  n: "1e9/cm3",
  m: "mm",
  radial: "",
};

/** A crystal without impurities starts from this density, in 1e9 cm⁻³. Any will do, since the first step scales it. */
const FIRST_DENSITY = 5;
/** Profiles are compared at this many heights. */
const HEIGHTS = 41;
/** A warning says when a table differs from the curve that replaces it by more than this share. */
const TABLE_TOLERANCE = 0.01;

/** Impurities whose profile a crystal file can hold. */
export interface BouleImpurity extends Impurity {
  readonly profile: BouleCurve;
}

/** Every parameter has a prior this many times its scale wide. It keeps errors finite where the data say nothing. */
export const WIDE_PRIOR = 3;

/** One free number of a fit. */
export interface Parameter {
  readonly name: string;
  readonly unit: string;
  readonly start: number;
  /** A change that would alter the result by about 100 %. */
  readonly scale: number;
  readonly min?: number;
  readonly max?: number;
}

/** A family of impurity profiles. */
export interface ImpurityModel {
  readonly parameters: readonly Parameter[];
  impurityAt(values: readonly number[]): BouleImpurity;
}

/** Evenly spaced from the p+ face to the top, in mm. */
export const heightsOf = ({ height }: Detector): number[] =>
  Array.from({ length: HEIGHTS }, (_, index) => (height * index) / (HEIGHTS - 1));

/** The density on the axis at `heightsOf`, in 1e9 cm⁻³. */
export function densitiesOf(detector: Detector, impurity: Impurity): number[] {
  const density = impurityDensity(impurity);
  return heightsOf(detector).map((z) => density(0, z));
}

const meanMagnitude = (values: readonly number[]): number => mean(values, Math.abs) ?? 0;

export const isUniform = ({ b, c, n }: BouleCurve): boolean => b === 0 && c === 0 && n === 0;

function curveOf(detector: Detector, seedOffset: number, { onWarning }: Observer): BouleCurve {
  const { profile } = detector.impurity;
  const flat = { model: "boule", b: 0, c: 0, n: 0, l: 0, m: 1, seedOffset } as const;
  switch (profile.model) {
    case "boule":
      return isUniform(profile) ? { ...profile, seedOffset } : profile;
    case "measurements":
      return fitBoule(profile);
    case "parabola": {
      // N = z0 + slope·z + c·z², at z = seedOffset − u.
      const c = 0 - (4 * profile.quadratic) / profile.length ** 2;
      const slope = profile.gradient - c * profile.length;
      const a = profile.z0 + (slope + c * seedOffset) * seedOffset;
      return { ...flat, a, b: 0 - slope - 2 * c * seedOffset, c };
    }
    case "table": {
      const values = densitiesOf(detector, { profile, scale: 1, offset: 0 });
      if (values.every((value) => value === values[0])) return { ...flat, a: values[0] };
      const u = heightsOf(detector).map((z) => seedOffset - z);
      const curve = fitBoule({
        model: "measurements",
        u: u.toReversed(),
        values: values.toReversed(),
        seedOffset,
      });
      const misses = densitiesOf(detector, { profile: curve, scale: 1, offset: 0 }).map(
        (value, i) => value - values[i],
      );
      const miss = meanMagnitude(misses) / meanMagnitude(values);
      if (miss > TABLE_TOLERANCE)
        onWarning?.(
          `the table of impurities is replaced by a curve, which differs from it by ${(100 * miss).toFixed(1)} %`,
        );
      return curve;
    }
  }
}

/**
 * A detector's impurities as one of LEGEND's curves, so that a crystal file holds exactly what is fitted.
 * `seedOffset` places a profile that has no place in a boule of its own, in mm.
 */
export function asBouleImpurity(
  detector: Detector,
  seedOffset: number,
  sign: number,
  observer: Observer,
): BouleImpurity {
  const impurity = { ...detector.impurity, profile: curveOf(detector, seedOffset, observer) };
  if (densitiesOf(detector, impurity).some(Boolean)) return impurity;
  const profile = { ...impurity.profile, a: sign * FIRST_DENSITY, b: 0, c: 0, n: 0 };
  return { ...impurity, profile, scale: 1, offset: 0 };
}

/** Multiplies the density along the axis. */
export function scaledBy(impurity: BouleImpurity, factor: number): BouleImpurity {
  return { ...impurity, scale: factor * impurity.scale, offset: factor * impurity.offset };
}

function withValues(base: BouleImpurity, names: readonly Name[], values: readonly number[]): BouleImpurity {
  const given: Partial<Record<Name, number>> = Object.fromEntries(names.map((name, k) => [name, values[k]]));
  const { scale = base.scale, offset = base.offset, radial: multiply, ...terms } = given;
  const radial = base.radial && { ...base.radial, multiply: multiply ?? base.radial.multiply };
  return { ...base, profile: { ...base.profile, ...terms }, scale, offset, radial };
}

/** The curve with only the terms `names`, and no corrections, that is nearest to some impurities. */
function nearestCurve(detector: Detector, impurity: BouleImpurity, names: readonly Name[]): BouleImpurity {
  const { profile } = impurity;
  const tail = profile.n === 0 ? { l: profile.seedOffset, m: detector.height / 4 } : {};
  const base = { ...impurity, profile: { ...profile, ...tail, a: 0, b: 0, c: 0, n: 0 }, scale: 1, offset: 0 };
  const linear = names.filter((name) => name !== "m");
  const wanted = densitiesOf(detector, impurity);
  const { values } = leastSquares(
    (trial) => densitiesOf(detector, withValues(base, linear, trial)).map((value, i) => value - wanted[i]),
    linear.map(() => ({ start: 0, scale: 1 })),
  );
  return withValues(base, linear, values);
}

export function checkModel(model: CrystalModel): void {
  if (!CRYSTAL_MODELS.includes(model))
    throw new HpgeError(`"${model}" is unknown`, {
      field: "model",
      remedy: suggestFrom(String(model), CRYSTAL_MODELS),
    });
}

/** A model that starts as near to `impurity` as it can. Its radial term is siggen's, by default with the power 2. */
export function impurityModel(
  detector: Detector,
  impurity: BouleImpurity,
  model: CrystalModel,
  hasRadial: boolean,
): ImpurityModel {
  const names: readonly Name[] = [...FREE[model], ...(hasRadial ? ["radial" as const] : [])];
  const axial = names.includes("scale") ? impurity : nearestCurve(detector, impurity, FREE[model]);
  const noRadial = { add: 0, multiply: 1, power: 2, radius: detector.radius };
  const base = { ...axial, radial: axial.radial ?? (hasRadial ? noRadial : undefined) };
  const { a, b, c, n, l, m, seedOffset } = base.profile;
  const [density, height] = [meanMagnitude(densitiesOf(detector, base)), detector.height];
  const starts = {
    scale: base.scale,
    offset: base.offset,
    a,
    b,
    c,
    n,
    m,
    radial: base.radial?.multiply ?? 1,
  };
  const scales = {
    scale: Math.abs(base.scale),
    offset: density,
    a: density,
    b: density / height,
    c: density / height ** 2,
    n: density / Math.max(...[seedOffset, seedOffset - height].map((u) => Math.exp((u - l) / m))),
    m: Math.abs(m) / 3,
    radial: 1,
  };
  // The exponential's length keeps its sign, and stays within a factor of 4.
  const lengths = { min: Math.min(m / 4, 4 * m), max: Math.max(m / 4, 4 * m) };
  return {
    parameters: names.map((name) => ({
      name: model === "constant_boule" && name === "a" ? "value" : name,
      unit: UNITS[name],
      start: starts[name],
      scale: scales[name],
      ...(name === "m" && lengths),
    })),
    impurityAt: (values) => withValues(base, names, values),
  };
}
