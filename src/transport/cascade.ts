import type { Random } from "../core/random.js";
import { betaEnergy } from "./beta.js";
import type { DecayScheme, KShell, Transition } from "./decay-data.js";
import type { Particle } from "./transporter.js";

/** Per 100 decays: photons and conversion electrons together. */
const intensityOf = ([, , , photons, , alpha]: Transition): number => photons * (1 + alpha);

const sumOf = (transitions: readonly Transition[]): number =>
  transitions.reduce((sum, transition) => sum + intensityOf(transition), 0);

/** The item on which `pick` falls when the weights are laid end to end; none if it lies beyond them. */
export function itemAt<T>(items: readonly T[], weightOf: (item: T) => number, pick: number): T | undefined {
  let left = pick;
  for (const item of items) {
    left -= weightOf(item);
    if (left < 0) return item;
  }
  return undefined;
}

interface Level {
  /** keV. */
  readonly energy: number;
  readonly transitions: readonly Transition[];
  /** Per 100 decays: all that reach the level, and those that reach it straight from the parent. */
  readonly population: number;
  readonly feeding: number;
}

/**
 * The decays of one scheme, as a random walk down its levels. Each level is fed by what leaves it less what
 * comes from above, so every gamma ray has its evaluated intensity although weak ones are left out.
 */
export class Cascade {
  readonly #scheme: DecayScheme;
  readonly #levels: readonly Level[];
  /** A sealed source keeps its electrons. */
  readonly #isSealed: boolean;
  /** The decays among which the feedings are shared: 100, or a little more if the intensities sum to more. */
  readonly decays: number;
  /** No decay gives more particles. */
  readonly mostParticles: number;

  constructor(scheme: DecayScheme, isSealed: boolean) {
    this.#scheme = scheme;
    this.#isSealed = isSealed;
    this.#levels = [...new Set(scheme.transitions.map(([from]) => from))].map((energy) => {
      const transitions = scheme.transitions.filter(([from]) => from === energy);
      const [leaving, arriving] = [
        sumOf(transitions),
        sumOf(scheme.transitions.filter(([, to]) => to === energy)),
      ];
      return {
        energy,
        transitions,
        population: Math.max(leaving, arriving),
        feeding: Math.max(0, leaving - arriving),
      };
    });
    this.decays = Math.max(
      100,
      this.#levels.reduce((sum, { feeding }) => sum + feeding, 0),
    );
    // The parent and each transition give at most one photon, or else an electron and the shell's X-ray and rest.
    const emissions = 1 + Math.max(0, ...this.#levels.map(({ energy }) => this.#longestFrom(energy)));
    this.mostParticles = isSealed ? emissions : 3 * emissions;
  }

  #longestFrom(energy: number): number {
    const transitions = this.#levelAt(energy)?.transitions ?? [];
    return Math.max(0, ...transitions.map(([, to]) => 1 + this.#longestFrom(to)));
  }

  #levelAt(energy: number): Level | undefined {
    return this.#levels.find((level) => level.energy === energy);
  }

  /** The particles of one decay: from the parent, from the daughter's levels, or from both. */
  draw(random: Random, part: "parent" | "levels" | "both"): Particle[] {
    const particles: Particle[] = [];
    let level = itemAt(this.#levels, ({ feeding }) => feeding, random.uniform(0, this.decays));
    if (part !== "levels") this.#decayTo(level?.energy ?? 0, particles, random);
    while (level && part !== "parent") {
      const transition = itemAt(level.transitions, intensityOf, random.uniform(0, level.population));
      if (transition) this.#make(transition, particles, random);
      level = transition && this.#levelAt(transition[1]);
    }
    return particles;
  }

  #decayTo(level: number, particles: Particle[], random: Random): void {
    const { mode, qValue, atomicNumber, kCapture = 0, daughterShell } = this.#scheme;
    if (mode === "beta" && !this.#isSealed)
      this.#addElectron(betaEnergy(qValue - level, atomicNumber + 1, random), particles);
    if (daughterShell && random.uniform() < kCapture) this.#fillVacancy(daughterShell, particles, random);
  }

  #make([, , energy, , alphaK, alpha]: Transition, particles: Particle[], random: Random): void {
    const shell = this.#scheme.daughterShell;
    const pick = random.uniform(0, 1 + alpha);
    if (pick < 1) particles.push({ kind: "photon", energy });
    else if (shell && pick < 1 + alphaK) {
      this.#addElectron(energy - shell.binding, particles);
      this.#fillVacancy(shell, particles, random);
    } else this.#addElectron(energy, particles);
  }

  /** One electron stands for all Auger electrons and for the X-rays of outer shells. */
  #fillVacancy({ binding, lines }: KShell, particles: Particle[], random: Random): void {
    const [xRay = 0] = itemAt(lines, ([, share]) => share, random.uniform()) ?? [];
    if (xRay > 0) particles.push({ kind: "photon", energy: xRay });
    this.#addElectron(binding - xRay, particles);
  }

  #addElectron(energy: number, particles: Particle[]): void {
    if (!this.#isSealed) particles.push({ kind: "electron", energy });
  }
}
