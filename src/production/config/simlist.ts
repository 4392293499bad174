import { type FaultContext, HpgeError } from "../../core/errors.js";
import { suggestFrom } from "../../core/suggest.js";
import type { Production } from "./production.js";
import type { Simulation, Simulations } from "./simconfig.js";
import { TIER_NAMES, type Tier, tierCalled } from "./tiers.js";

/** A simulation, and the tier up to which it is wanted. */
export interface Target {
  readonly tier: Tier;
  readonly simulation: Simulation;
}

/** The target that `tier.simid` names. */
export function targetCalled(label: string, simulations: Simulations, context: FaultContext): Target {
  const [name, simid, ...rest] = label.split(".");
  const refuse = (problem: string, remedy: string): HpgeError =>
    new HpgeError(problem, { ...context, remedy });
  if (simid === undefined || rest.length > 0) {
    throw refuse(`"${label}" is not of the form tier.simid`, `Write it as in pdf.${name}.`);
  }
  const tier = tierCalled(name);
  if (!tier)
    throw refuse(
      `"${name}" in "${label}" is not a tier`,
      suggestFrom(name, Object.values(TIER_NAMES).flat()),
    );
  const known = simulations[tier === "ver" ? "ver" : "raw"];
  const simulation = known.get(simid);
  if (!simulation)
    throw refuse(`no simulation "${simid}" has a ${name} tier`, suggestFrom(simid, known.keys()));
  return { tier, simulation };
}

/** What the simlist asks for. A benchmark of `all` stops at `raw`. */
export function resolveSimlist(production: Production, simulations: Simulations): Target[] {
  const { simlist, lastTier, benchmark, file } = production;
  const context = { file, field: "simlist" };
  if (simlist.length === 0) throw new HpgeError("the list is empty", { ...context, remedy: "Give `all`." });
  const tier = benchmark && lastTier !== "ver" ? "raw" : lastTier;
  const all: Target[] = [
    ...[...simulations.ver.values()].map((simulation) => ({ tier: "ver" as const, simulation })),
    ...(tier === "ver" ? [] : [...simulations.raw.values()].map((simulation) => ({ tier, simulation }))),
  ];
  return simlist.flatMap((label) =>
    label === "all" || label === "*" ? all : targetCalled(label, simulations, context),
  );
}
