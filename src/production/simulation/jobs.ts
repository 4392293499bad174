import { relative, resolve } from "node:path";
import { HpgeError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import { arrayInputs, arrayOf, neededArray, type ProductionArray, placedInGdml } from "../array.js";
import { FileNames, jobLabel } from "../config/file-names.js";
import type { Production } from "../config/production.js";
import { jobSeed } from "../config/seeds.js";
import { entryFolder, type Simulation } from "../config/simconfig.js";
import type { JobResult } from "../flow/timing.js";
import { hasMacro } from "../macros/macro.js";
import { simulateBuiltIn } from "./built-in.js";
import { type CommandJob, type CommandOptions, type ConfiguredCommand, runCommand } from "./command.js";
import { vertexRegions, writeVertices } from "./vertices.js";

/** The command of the raw tier; without one the built-in simulation runs. */
export function rawCommand({ runcmd, folder, file }: Production): ConfiguredCommand | undefined {
  return runcmd.raw === undefined
    ? undefined
    : { text: runcmd.raw, folder, place: { file, field: "runcmd.raw" } };
}

/** The command that makes a simulation's vertices, unless they are sampled in the array. */
export function verCommand(
  { runcmd, folder, file }: Production,
  simulation: Simulation,
): ConfiguredCommand | undefined {
  const { entry, place, simid } = simulation;
  if (entry.region) return undefined;
  if (entry.command) return { text: entry.command, folder: entryFolder(simulation), place };
  if (runcmd.ver) return { text: runcmd.ver, folder, place: { file, field: "runcmd.ver" } };
  throw new HpgeError(`${simid} has a template, but nothing runs its macro`, {
    file,
    field: "runcmd.ver",
    remedy: "Give the command.",
  });
}

/** What a job's command may refer to, with paths as seen from the production's folder. */
export function commandJob(
  production: Production,
  simulation: Simulation,
  job: number,
): Required<Pick<CommandJob, "seed" | "primaries">> & CommandJob {
  const names = new FileNames(production);
  const { tier, simid, vertices, primaries } = simulation;
  const label = jobLabel(job);
  return {
    output: names.output(tier, simid, label),
    macro: hasMacro(simulation) ? names.macro(tier, simid, label) : undefined,
    vertices: vertices && names.output("ver", vertices, label),
    gdml: names.gdml(simulation),
    seed: jobSeed(production, simulation, job),
    primaries: primaries[job],
  };
}

async function placedArray(
  production: Production,
  gdml: string | undefined,
  task: string,
): Promise<ProductionArray> {
  return placedInGdml(production, neededArray(production, await arrayOf(production, "shapes"), task), gdml);
}

/** One job of the `ver` tier. */
export async function buildVer(
  production: Production,
  simulation: Simulation,
  job: number,
  output: string,
  options: CommandOptions,
): Promise<JobResult> {
  const { macro, gdml, seed, primaries } = commandJob(production, simulation, job);
  const command = verCommand(production, simulation);
  const fromHere = (path?: string): string | undefined =>
    path && relative(".", resolve(production.folder, path));
  if (command) {
    const job = { output, macro: fromHere(macro), gdml: fromHere(gdml), seed, primaries };
    return { primaries, commandCpu: await runCommand(production, command, job, options) };
  }
  const array = await placedArray(production, fromHere(gdml), "sampling vertices");
  const inputs = [
    ...arrayInputs(production),
    ...(gdml && (production.gdml ?? simulation.geometry) ? [gdml] : []),
  ];
  const origin = { seed, inputs, overwrite: options.overwrite };
  await writeVertices(vertexRegions(array, simulation), output, { ...origin, count: primaries });
  return { primaries };
}

/** One job of the `raw` tier. */
export async function buildRaw(
  production: Production,
  job: CommandJob & { readonly macro: string },
  options: CommandOptions & Observer,
): Promise<JobResult> {
  const command = rawCommand(production);
  if (command)
    return { primaries: job.primaries ?? 0, commandCpu: await runCommand(production, command, job, options) };
  const array = await placedArray(production, job.gdml ?? production.gdml, "the built-in simulation");
  return { primaries: await simulateBuiltIn(array, job.macro, job.output, options) };
}
