import type { Random } from "../../src/core/random.js";
import { createDetector, type Detector, type Points } from "../../src/geometry/index.js";
import { describeLegend } from "../../src/metadata/index.js";

// biome-ignore lint/suspicious/noExplicitAny: tests bend metadata freely
export type Loose = any;

export const build = (diode: unknown): Detector => createDetector(describeLegend(diode));

export const diodeOf = (type: string, geometry: Loose, name = "X00000A"): Loose => ({
  name,
  type,
  production: { enrichment: 0.9 },
  geometry,
});

export const custom = (r: number[], z: number[], surfaces: string[], more = {}): Loose =>
  diodeOf("custom", { profile: { r_in_mm: r, z_in_mm: z, surfaces, ...more } });

export const taper = (angle: number, height: number) => ({ angle_in_deg: angle, height_in_mm: height });
export const hollow = (radius: number, depth: number) => ({ radius_in_mm: radius, depth_in_mm: depth });
export const groove = (inner: number, outer: number, depth = 2) => ({
  depth_in_mm: depth,
  radius_in_mm: { inner, outer },
});
export const step = (radius: number, height: number, transition = 0) => ({
  radius_in_mm: radius,
  height_in_mm: height,
  transition_in_mm: transition,
});
export const crack = (radius: number, angle: number) => ({ radius_in_mm: radius, angle_in_deg: angle });

/** 40 mm in radius and 80 high, with a groove from 10 to 13 and a borehole 5 by 50. */
export const icpc = (changes = {}, name?: string): Loose =>
  diodeOf(
    "icpc",
    {
      height_in_mm: 80,
      radius_in_mm: 40,
      borehole: hollow(5, 50),
      groove: groove(10, 13),
      pp_contact: hollow(8, 0),
      ...changes,
    },
    name,
  );

export const RING = custom([5, 30, 30, 5], [0, 0, 20, 20], ["passive", "nplus", "passive", "pplus"]);

/** The kinds that `legend-pygeom-hpges` has a class for; it picks the last three by name. */
export const PEER_KINDS = ["bege", "icpc", "ppc", "coax", "V02162B", "V06649A", "V07646A"];

export function randomDiode(kind: string, random: Random): Loose {
  const between = (low: number, high: number) => random.uniform(low, high);
  const maybe = <T>(value: T, otherwise: T) => (random.uniform() < 0.65 ? value : otherwise);
  const none = taper(0, 0);
  const type = kind.startsWith("V") ? "icpc" : kind;
  const [radius, height, inner] = [between(36, 48), between(60, 100), between(12, 15)];
  const dimple = type === "coax" ? 0 : maybe(0, between(0.5, 3));
  const contact = dimple > 0 ? between(1, 8) : maybe(inner, between(2, 11));
  const bore = hollow(between(3, 6), between(25, height - 12));
  const geometry: Loose = {
    height_in_mm: height,
    radius_in_mm: radius,
    pp_contact: hollow(contact, dimple),
    taper: {
      top: maybe(taper(between(1, 20), between(1, 15)), none),
      bottom: maybe(taper(between(10, 45), between(1, 5)), none),
    },
  };
  if (type !== "ppc") geometry.groove = groove(inner, inner + between(1, 5), between(0.5, 3));
  if (type === "icpc" || type === "coax") {
    geometry.borehole = bore;
    const isAsDeep = type === "icpc" && random.uniform() < 0.25;
    const cone = taper(between(1, 3.5), isAsDeep ? bore.depth_in_mm : between(3, 24));
    geometry.taper.borehole = kind === "V02162B" ? none : maybe(cone, none);
  }
  if (kind === "V02162B") geometry.extra = { topgroove: hollow(between(8, 20), between(1, 10)) };
  if (kind === "V06649A") geometry.extra = { top_cylinder: step(radius - between(1, 8), between(16, 30)) };
  if (kind === "V07646A")
    geometry.extra = {
      bottom_cylinder: step(radius - between(1, 8), between(6, 25), maybe(between(1, 8), 0)),
    };
  return { name: kind, type, production: { enrichment: { val: between(0.07, 0.95), unc: 0.01 } }, geometry };
}

/** Shapes beyond the peer's: features in combination, cracks of all kinds, roundings and a ring. */
export const ODD_SHAPES: Record<string, Loose> = {
  everything: icpc({
    pp_contact: hollow(3, 2),
    taper: { top: taper(20, 8), bottom: taper(45, 2), borehole: taper(6, 30) },
    extra: {
      topgroove: hollow(14, 4),
      top_cylinder: step(33, 20, 4),
      bottom_cylinder: step(35, 15, 5),
      crack: crack(12, 15),
    },
  }),
  flatCrack: icpc({ taper: { bottom: taper(30, 6) }, extra: { crack: crack(7, 0) } }),
  throughGroove: icpc({ extra: { crack: crack(28.5, 35) } }),
  pastAxis: icpc({ taper: { top: taper(10, 30), borehole: taper(5, 20) }, extra: { crack: crack(47, 12) } }),
  leaning: icpc({ extra: { crack: crack(2, -25) } }),
  rounded: icpc({
    pp_contact: hollow(2, 2),
    taper: { top: taper(10, 30) },
    bulletization: {
      top_radius_in_mm: 3,
      bottom_radius_in_mm: 2,
      borehole_radius_in_mm: 5,
      contact_radius_in_mm: 2,
    },
  }),
  ring: RING,
  crackedRing: { ...RING, geometry: { ...RING.geometry, extra: { crack: crack(9, 20) } } },
};

export const oddDetectors = (): Detector[] =>
  Object.entries(ODD_SHAPES).map(([name, diode]) => build({ ...diode, name }));

/** Uniform in a box that reaches `margin` past the detector. */
export function pointsAround(
  { radius, height }: Detector,
  count: number,
  random: Random,
  margin = 5,
): Points<number[]> {
  const column = (low: number, high: number) =>
    Array.from({ length: count }, () => random.uniform(low - margin, high + margin));
  return { x: column(-radius, radius), y: column(-radius, radius), z: column(0, height) };
}

export const relativeError = (value: number, reference: number) => Math.abs(value / reference - 1);

export function largestGap(values: ArrayLike<number>, references: ArrayLike<number>): number {
  if (values.length !== references.length) return Number.POSITIVE_INFINITY;
  return Array.from(values).reduce(
    (worst, value, i) => Math.max(worst, value === references[i] ? 0 : Math.abs(value - references[i])),
    0,
  );
}
