import { readFileSync, statSync } from "node:fs";
import { locate } from "../../core/errors.js";
import { type OutputOptions, saveFile } from "../../core/node/output.js";
import { packagePath } from "../../core/node/package-files.js";
import { readText } from "../../core/node/read-text.js";
import { PROVENANCE_KEY, provenance } from "../../core/provenance.js";
import { expandPath } from "../config/config-file.js";
import { FileNames, jobLabel, workPath } from "../config/file-names.js";
import type { Production } from "../config/production.js";
import { jobSeed } from "../config/seeds.js";
import { entryFolder, ownVariables, type Simulation } from "../config/simconfig.js";
import { blockCommands } from "./blocks.js";
import { type FilledTemplate, fillTemplate } from "./template.js";

export function hasMacro({ tier, entry }: Simulation): boolean {
  return tier === "raw" || entry.template !== undefined;
}

/** The variables that the simconfig gives a simulation, as text. */
function configuredVariables(simulation: Simulation): Map<string, string> {
  const { entry } = simulation;
  const own = ownVariables(simulation).map(([key, value]) => [key.toUpperCase(), value] as const);
  const variables = new Map(
    [...own, ...Object.entries(entry.macro_substitutions ?? {})].map(([name, value]) => [
      name,
      [value].flat().join("\n"),
    ]),
  );
  if (entry.generator !== undefined) variables.set("GENERATOR", blockCommands(simulation, "generator"));
  if (!variables.has("CONFINEMENT")) variables.set("CONFINEMENT", blockCommands(simulation, "confinement"));
  return variables;
}

/** Reads a simulation's template once, and gives the function that fills it for a job. */
export function macroMaker(production: Production, simulation: Simulation): (job: number) => FilledTemplate {
  const { tier, simid, entry, place, primaries, vertices } = simulation;
  const names = new FileNames(production);
  const file = entry.template
    ? expandPath(entry.template, entryFolder(simulation), place)
    : packagePath("workflow/templates/remage.mac");
  const template = readText(file);
  const nested = configuredVariables(simulation);
  return (job) => {
    const label = jobLabel(job);
    const known = {
      SEED: jobSeed(production, simulation, job),
      N_EVENTS: primaries[job],
      NUMBER_OF_PRIMARIES: primaries[job],
      JOBID: label,
      SIMID: simid,
      OUTPUT_FILE: workPath(names.output(tier, simid, label)),
      VERTICES_FILE: vertices && names.output("ver", vertices, label),
      GDML_FILE: names.gdml(simulation),
    };
    const literal = new Map<string, string>();
    for (const [name, value] of Object.entries(known))
      if (value !== undefined) literal.set(name, String(value));
    try {
      return fillTemplate(template, { nested, literal }, `${file} (for ${simid})`);
    } catch (error) {
      throw locate(error, place);
    }
  };
}

/** Writes a job's macro, unless the file holds it already. */
export async function writeMacro(
  production: Production,
  simulation: Simulation,
  job: number,
  output: string,
  options: OutputOptions,
): Promise<void> {
  const { tier, simid, place } = simulation;
  const origin = provenance("macro", {
    inputs: [new FileNames(production).local(place.file)],
    settings: { tier, simid, job },
    seed: jobSeed(production, simulation, job),
  });
  // Geant4 does not look for aliases in the braces of a line that starts with "#".
  const text = `${macroMaker(production, simulation)(job).text}\n# ${PROVENANCE_KEY} ${JSON.stringify(origin)}\n`;
  if (statSync(output, { throwIfNoEntry: false })?.isFile() && readFileSync(output, "utf8") === text) return;
  await saveFile(output, text, options);
}
