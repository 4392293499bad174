import { createHash } from "node:crypto";
import { HpgeError } from "../../core/errors.js";
import type { Production } from "./production.js";
import type { Simulation, Simulations } from "./simconfig.js";

// Seeds run from 1 to this, which suits Geant4's signed 32-bit parameters.
const SEEDS = 2 ** 31 - 2;

function firstSeed({ seed, experiment }: Production, { tier, simid, entry }: Simulation): number {
  const key = JSON.stringify([seed, experiment, tier, simid, entry.seed ?? 0]);
  return createHash("sha256").update(key).digest().readUIntBE(0, 6) % SEEDS;
}

/** A job's seed. It depends on no other job, so that a production can grow. */
export function jobSeed(production: Production, simulation: Simulation, job: number): number {
  return 1 + ((firstSeed(production, simulation) + job) % SEEDS);
}

/** Refuses the rare production in which two simulations' ranges of seeds overlap. */
export function checkSeedsDiffer(production: Production, { ver, raw }: Simulations): void {
  const ranges = [...ver.values(), ...raw.values()]
    .map((simulation) => ({ simulation, first: firstSeed(production, simulation) }))
    .sort((a, b) => a.first - b.first);
  for (const [index, { simulation, first }] of ranges.entries()) {
    const next = ranges[(index + 1) % ranges.length];
    const room = (next.first - first + SEEDS) % SEEDS;
    if (next.simulation === simulation || room >= simulation.primaries.length) continue;
    throw new HpgeError(`a job would share its seed with one of ${next.simulation.simid}`, {
      ...simulation.place,
      remedy: "Give the newer of the two simulations a `seed`, such as 1.",
    });
  }
}
