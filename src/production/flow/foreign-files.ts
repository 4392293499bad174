// A production may share its folder with one of legend-simflow, whose files from `opt` on have the same
// names as ours. Snakemake deletes a job's output before it starts the job, so the plan must avoid them.

import { closeSync, existsSync, openSync, readdirSync, readFileSync, readSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { HpgeError } from "../../core/errors.js";
import { explainFileError } from "../../core/node/file-errors.js";
import type { Observer } from "../../core/observer.js";
import { PROVENANCE_KEY } from "../../core/provenance.js";
import { FileNames, jobLabel } from "../config/file-names.js";
import type { Production } from "../config/production.js";
import type { Simulation } from "../config/simconfig.js";
import { hasJobs } from "../config/tiers.js";

// If the provenance lies further in, the file is opened as HDF5.
const SEARCHED_BYTES = 2 ** 14;
const SHARED_FOLDERS = ["opt", "hit", "evt", "cvt", "pdf", "plots"] as const;

/** Our provenance nearly always lies at the start, and searching for it there is much faster than opening HDF5. */
function startsWithProvenance(path: string): boolean {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    const start = Buffer.alloc(SEARCHED_BYTES);
    readSync(descriptor, start);
    return start.includes(PROVENANCE_KEY);
  } catch (error) {
    throw explainFileError(error, path);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Whether an LH5 or GDML file, or a folder of plots, exists that hpge did not write. */
async function isForeign(path: string): Promise<boolean> {
  if (!existsSync(path)) return false;
  if (statSync(path).isDirectory()) {
    const entries = readdirSync(path, { recursive: true, withFileTypes: true });
    return entries.some((entry) => !entry.isDirectory() && !/^\.|\.svg$/.test(entry.name));
  }
  if (path.endsWith(".gdml")) return !readFileSync(path).includes(PROVENANCE_KEY);
  if (startsWithProvenance(path)) return false;
  const { withStore } = await import("../../lh5/node/open.js");
  return withStore(path, "r", (store) => store.provenance === undefined).catch((error: unknown) => {
    if (error instanceof HpgeError) return true;
    throw error;
  });
}

/** What we would write into one of the shared folders. */
function outputsIn(
  folder: (typeof SHARED_FOLDERS)[number],
  production: Production,
  simulations: readonly Simulation[],
): string[] {
  const names = new FileNames(production);
  return simulations.flatMap(({ simid, primaries }) => {
    if (folder === "plots") return names.plots(simid);
    return hasJobs(folder)
      ? primaries.map((_, job) => names.output(folder, simid, jobLabel(job)))
      : names.output(folder, simid);
  });
}

async function firstForeign(files: readonly string[], folder: string): Promise<string | undefined> {
  for (const file of files) if (await isForeign(resolve(folder, file))) return file;
  return undefined;
}

/** Macros and commands name the array's GDML, so it cannot move to another folder as the tiers can. */
async function checkArrayGdml(production: Production): Promise<void> {
  const file = resolve(production.folder, new FileNames(production).arrayGdml());
  if (!production.array || production.gdml === file || !(await isForeign(file))) return;
  throw new HpgeError("hpge did not write this file, and the array's GDML would replace it", {
    file,
    remedy: "Name it as `gdml`, or set paths.geom to another folder.",
  });
}

/** The production, with `-hpge` added to each folder in which it would replace a file of another program. */
export async function avoidForeignFiles(
  production: Production,
  simulations: readonly Simulation[],
  observer: Observer,
): Promise<Production> {
  await checkArrayGdml(production);
  const moved = { ...production, paths: { ...production.paths } };
  for (const folder of SHARED_FOLDERS) {
    for (;;) {
      const foreign = await firstForeign(outputsIn(folder, moved, simulations), moved.folder);
      if (foreign === undefined) break;
      moved.paths[folder] += "-hpge";
      const own = new FileNames(moved).local(moved.paths[folder]);
      observer.onWarning?.(`hpge did not write ${foreign}, and leaves it alone. Its own files go to ${own}.`);
    }
  }
  return moved;
}

/** The geometry in which legend-simflow simulated, if it is there. */
export function foreignGdml(production: Production, { simid }: Simulation): string | undefined {
  const gdml = new FileNames(production).builtGdml(`${simid}-tier_stp`);
  return existsSync(resolve(production.folder, gdml)) ? gdml : undefined;
}

/** The file in which another program has left a job's steps. */
export function foreignSteps(production: Production, { simid }: Simulation, job: number): string | undefined {
  const names = new FileNames(production);
  const label = jobLabel(job);
  const exists = (path: string): boolean => existsSync(resolve(production.folder, path));
  const own = names.output("raw", simid, label);
  if (!exists(own)) return names.simflowSteps(simid, label).find(exists);
  // remage records no provenance of ours, but each of our jobs leaves a macro, a log and its timing.
  const records = [names.timing("raw", simid, label), names.log("raw_macro", simid, label)];
  const isOurs =
    records.some(exists) ||
    [own, names.macro("raw", simid, label)].some(
      (path) => exists(path) && startsWithProvenance(resolve(production.folder, path)),
    );
  return isOurs ? undefined : own;
}
