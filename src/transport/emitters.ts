import { inRange } from "../core/check-range.js";
import { HpgeError } from "../core/errors.js";
import type { Random } from "../core/random.js";
import { DOUBLE_BETA_Q, electronPair, twoNeutrinoEnergy } from "./beta.js";
import { Cascade } from "./cascade.js";
import { LINE_ENERGIES } from "./constants.js";
import { DECAY_SCHEMES, type DecayScheme } from "./decay-data.js";
import type { Particle } from "./transporter.js";

/** One kind of decay, whose particles come at the same time. A source has one, or one for each member of its chain. */
export interface Emitter {
  /** How often it occurs for each decay of the source. */
  readonly rate: number;
  /** No draw gives more particles. */
  readonly mostParticles: number;
  /** The nuclide that decays, if any. */
  readonly scheme?: DecayScheme;
  draw(random: Random): Particle[];
}

/** Po-216 and Po-212 are left out, since they give no photons. */
const THORIUM_CHAIN = ["Th-228", "Ra-224", "Rn-220", "Pb-212", "Bi-212", "Tl-208"];
const DOUBLE_BETA = ["0vbb", "2vbb"];

export const NUCLIDES = [...new Set(DECAY_SCHEMES.map(({ parent }) => parent))];
const SOURCE_NAMES = [...NUCLIDES, ...DOUBLE_BETA];

/** Reduces "Th-228", "th228" and "228Th" to one spelling, and "0νββ" and "0nubb" to "0vbb". */
function keyOf(name: string): string {
  const plain = name
    .toLowerCase()
    .replace(/[\s_-]/g, "")
    .replace(/nu|ν/, "v")
    .replaceAll("β", "b");
  return DOUBLE_BETA.includes(plain) ? plain : plain.replace(/^(\d+)([a-z]+)$/, "$2$1");
}

/** A source's name as we spell it, or a line's energy in keV. */
export function checkedSource(source: string | number): string | number {
  if (typeof source === "number")
    return inRange("source", source, LINE_ENERGIES.lowest, LINE_ENERGIES.highest);
  const name = SOURCE_NAMES.find((known) => keyOf(known) === keyOf(String(source)));
  if (name) return name;
  throw new HpgeError(`"${source}" is not a known source`, {
    field: "source",
    remedy: `Choose from: ${SOURCE_NAMES.join(", ")}; or give the energy of a line in keV.`,
  });
}

export const isDoubleBeta = (source: string | number): boolean => DOUBLE_BETA.includes(String(source));

export function lineEmitter(particle: Particle): Emitter {
  return { rate: 1, mostParticles: 1, draw: () => [particle] };
}

/** A nuclide and its daughters in equilibrium. Tl-208 comes only from the alpha decays of Bi-212. */
function chainEmitters(nuclide: string, isSealed: boolean): Emitter[] {
  const start = THORIUM_CHAIN.indexOf(nuclide);
  const members = start < 0 ? [nuclide] : THORIUM_CHAIN.slice(start);
  const schemes = DECAY_SCHEMES.filter(({ parent }) => members.includes(parent));
  const toThallium =
    schemes.find(({ parent, mode }) => parent === "Bi-212" && mode === "alpha")?.branching ?? 1;
  return schemes.flatMap((scheme) => {
    const cascade = new Cascade(scheme, isSealed);
    const rate = ((scheme.parent === "Tl-208" ? toThallium : 1) * scheme.branching * cascade.decays) / 100;
    const parts = scheme.isDelayed ? (["parent", "levels"] as const) : (["both"] as const);
    const { mostParticles } = cascade;
    return parts.map((part) => ({
      rate,
      mostParticles,
      scheme,
      draw: (random) => cascade.draw(random, part),
    }));
  });
}

/** The decays of a source from `checkedSource`. A sealed source gives only its photons. */
export function emittersOf(source: string | number, isSealed: boolean): Emitter[] {
  if (typeof source === "number") return [lineEmitter({ kind: "photon", energy: source })];
  if (!isDoubleBeta(source)) return chainEmitters(source, isSealed);
  const sum = source === "0vbb" ? () => DOUBLE_BETA_Q : twoNeutrinoEnergy;
  return [{ rate: 1, mostParticles: 2, draw: (random) => electronPair(sum(random), random) }];
}

/** Whether a source's chain has alpha decays. No alpha particle is emitted. */
export function hasAlphaDecays(source: string | number): boolean {
  return emittersOf(source, true).some(({ scheme }) => scheme?.mode === "alpha");
}
