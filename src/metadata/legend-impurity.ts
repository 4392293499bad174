import type { CrystalData } from "./crystal.js";
import type { ImpccData } from "./diode.js";
import { type Impurity, type ImpurityProfile, siggenParabola } from "./impurity.js";

/** In 1e9 cm⁻³. It is a guess, low enough to deplete: the four examples then need 20 to 51 % of their bias. */
const ASSUMED_DENSITY = 5;

type Column = readonly (number | null)[] | null | undefined;

/** The complete pairs, by ascending position, with repeats averaged. All zeros is LEGEND's "unknown". */
function points(positions: Column, values: Column): [number[], number[]] | undefined {
  const byPosition = new Map<number, number[]>();
  for (const [index, position] of (positions ?? []).entries()) {
    const value = values?.[index];
    if (position === null || typeof value !== "number") continue;
    if (!byPosition.get(position)?.push(value)) byPosition.set(position, [value]);
  }
  const sorted = [...byPosition].sort(([a], [b]) => a - b);
  const means = sorted.map(([, list]) => list.reduce((sum, value) => sum + value) / list.length);
  return means.some(Boolean) ? [sorted.map(([position]) => position), means] : undefined;
}

/** Where a detector lies in its boule: at a slice of the crystal file, or at an offset of its own, in mm. */
export interface PlaceInBoule {
  readonly slice: string;
  readonly offset?: number | null;
}

/** The distance of a detector's p+ face from the seed end, in mm, if it is known. */
export function seedOffsetOf(crystal: CrystalData, { slice, offset }: PlaceInBoule): number | undefined {
  const entry = Object.entries(crystal.slices ?? {}).find(
    ([key]) => key.toUpperCase() === slice.toUpperCase(),
  );
  return offset ?? entry?.[1]?.detector_offset_in_mm ?? undefined;
}

/** A crystal's Hall measurements in 1e9 cm⁻³, at ascending distances u from the seed end in mm. */
export function hallMeasurements({
  impurity_measurements: measured,
}: CrystalData): { u: number[]; values: number[] } | undefined {
  const found = points(measured?.distance_from_seed_end_mm, measured?.value_in_1e9e_cm3);
  return found && { u: found[0], values: found[1] };
}

/** The crystal's profile for a detector, or else why there is none. */
function crystalProfile(crystal: CrystalData, place: PlaceInBoule): ImpurityProfile | string {
  const { model, parameters: p } = crystal.impurity_curve ?? {};
  const flat = { model: "boule", b: 0, c: 0, n: 0, l: 0, m: 1 } as const;
  if (model === "constant_boule" && p) return { ...flat, a: p.value, seedOffset: 0 };
  const seedOffset = seedOffsetOf(crystal, place);
  if (seedOffset === undefined) return `the crystal has no slices.${place.slice}.detector_offset_in_mm`;
  if (model && p) {
    const exponential = model.includes("exponential") && p.n !== 0 ? { n: p.n, l: p.l, m: p.m } : {};
    return {
      ...flat,
      a: p.a,
      b: p.b,
      c: model.startsWith("parabolic") ? p.c : 0,
      ...exponential,
      seedOffset,
    };
  }
  const measured = hallMeasurements(crystal);
  if (!measured) return "the crystal has no impurity_curve or impurity_measurements";
  return { model: "measurements", ...measured, seedOffset };
}

/** The impurities that a crystal file gives a detector, or else why it gives none. */
export function crystalImpurity(crystal: CrystalData, place: PlaceInBoule): Impurity | string {
  const profile = crystalProfile(crystal, place);
  if (typeof profile === "string") return profile;
  const { scale, offset } = crystal.impurity_curve?.corrections ?? {};
  const impurity = { profile, scale: scale ?? 1, offset: offset ?? 0 };
  if (!crystal.impurity_radial) return impurity;
  const { radius_in_mm: radius, power, multiply, add_in_1e9e_cm3: add } = crystal.impurity_radial;
  return { ...impurity, radial: { add: add ?? 0, multiply: multiply ?? 1, power, radius } };
}

function impccProfile(impcc: ImpccData | null | undefined, height: number): ImpurityProfile | undefined {
  // LEGEND's crystals are p-type, whichever sign the manufacturer wrote.
  const table = points(impcc?.array?.dist_from_contact_in_mm, impcc?.array?.["value_in_1e9e/cm3"]);
  if (table) return { model: "table", z: table[0], values: table[1].map(Math.abs) };
  const terms = impcc?.function_pars;
  const z0 = terms?.["z0_in_1e10e/cm3"];
  if (!z0) return undefined;
  const sign = -Math.sign(z0);
  const gradient = terms["gradient_in_1e10e/cm4"] ?? 0;
  return siggenParabola(sign * z0, sign * gradient, sign * (terms["quadratic_in_1e10e/cm5"] ?? 0), height);
}

/** Whether a crystal's values are negative in the detector, as when they were copied from siggen. */
function isNegative(profile: ImpurityProfile, height: number): boolean {
  if (profile.model === "measurements") return profile.values.every((value) => value < 0);
  if (profile.model !== "boule") return false;
  const { a, b, c, n, l, m, seedOffset } = profile;
  return [seedOffset, seedOffset - height].every(
    (u) => a + b * u + c * u * u + n * Math.exp((u - l) / m) < 0,
  );
}

/**
 * The impurities from the first of these that exists: the crystal's curve, its measurements, `impcc`, and
 * last an assumption.
 */
export function legendImpurity(
  crystal: CrystalData | undefined,
  place: PlaceInBoule,
  impcc: ImpccData | null | undefined,
  height: number,
): { impurity: Impurity; assumption?: string } {
  const found = crystal ? crystalImpurity(crystal, place) : "there is no crystal file";
  if (typeof found !== "string") {
    if (found.scale <= 0 || !isNegative(found.profile, height)) return { impurity: found };
    const assumption =
      "the crystal's impurities are negative, and are taken as donors. A crystal file counts acceptors as positive; an n-type detector needs a siggen config.";
    return { impurity: found, assumption };
  }
  const stated = impccProfile(impcc, height);
  const assumed = stated
    ? "the impurities of production.impcc"
    : `a uniform p-type impurity of ${ASSUMED_DENSITY}e9 per cm3`;
  return {
    impurity: {
      profile: stated ?? { model: "table", z: [0], values: [ASSUMED_DENSITY] },
      scale: 1,
      offset: 0,
    },
    assumption: `${found}; assuming ${assumed}. Give a crystal with --crystal.`,
  };
}
