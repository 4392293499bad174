import { HpgeError } from "../../core/errors.js";
import { readStructured } from "../../core/node/read-structured.js";
import { isRecord, ownEntry } from "../../core/structured.js";
import { suggestFrom } from "../../core/suggest.js";
import { findStructured } from "../config/config-file.js";
import { entryFolder, type Simulation } from "../config/simconfig.js";

type Block = "generator" | "confinement";

const DEFINITIONS = { generator: "generators", confinement: "confinement" };
const CONFINE = "/RMG/Generator/Confinement";
const REFERENCES = {
  generator: ["defines", "vertices"],
  confinement: ["defines", "vertices", "volumes.bulk", "volumes.surface"],
};

function fromFile({ entry }: Simulation, block: Block): string[] {
  if (block === "confinement") {
    return ["/RMG/Generator/Confine FromFile", `${CONFINE}/FromFile/FileName $VERTICES_FILE`];
  }
  // Without a confinement remage would start every particle at the origin.
  const positions = (entry.confinement ?? entry.vertices) ? [] : ["IncludePosition true"];
  return [
    "/RMG/Generator/Select FromFile",
    ...[...positions, "FileName $VERTICES_FILE"].map((command) => `/RMG/Generator/FromFile/${command}`),
  ];
}

// remage samples a surface by casting rays, and must know how often one can cross it at most.
// 100 is far more than any detector needs.
const ON_SURFACE = [`${CONFINE}/SampleOnSurface true`, `${CONFINE}/SurfaceSampleMaxIntersections 100`];

function definedLines(simulation: Simulation, block: Block, name: string): string[] {
  const file = findStructured([entryFolder(simulation)], DEFINITIONS[block]);
  if (file === undefined) {
    const remedy = `Define "${name}" in ${DEFINITIONS[block]}.yaml beside this file.`;
    throw new HpgeError("there are no definitions", { ...simulation.place, remedy });
  }
  const definitions = readStructured(file);
  const lines = [ownEntry(definitions, name)].flat();
  if (lines.length > 0 && lines.every((line) => typeof line === "string")) return lines;
  const remedy =
    lines[0] === undefined
      ? suggestFrom(name, isRecord(definitions) ? Object.keys(definitions) : [])
      : "Give a list of macro commands.";
  throw new HpgeError(`${simulation.simid} needs this definition`, { file, field: name, remedy });
}

/** The macro commands for a simulation's generator or confinement, with its `~` references resolved. */
export function blockCommands(simulation: Simulation, block: Block): string {
  const { entry, place } = simulation;
  const refuse = (problem: string, remedy: string): HpgeError =>
    new HpgeError(problem, { file: place.file, field: `${place.field}.${block}`, remedy });
  const implied = block === "confinement" && entry.vertices ? `~vertices:${entry.vertices}` : [];
  let sampled: string | undefined;
  const commands = [entry[block] ?? implied].flat().flatMap((line) => {
    if (!line.startsWith("~")) return line;
    const kind = line.slice(1).split(":")[0];
    const name = line.slice(kind.length + 2).trim();
    if (!REFERENCES[block].includes(kind) || name === "") {
      const choices = REFERENCES[block].map((known) => `~${known}:NAME`).join(", ");
      throw refuse(`"${line.slice(0, 40)}" is not a known reference`, `Use ${choices} or macro commands.`);
    }
    if (kind === "defines") return definedLines(simulation, block, name);
    if (kind === "vertices") return fromFile(simulation, block);
    if (sampled && sampled !== kind) throw refuse("bulk and surface are mixed", "Make them two simulations.");
    const opening = sampled
      ? []
      : ["/RMG/Generator/Confine Volume", ...(kind === "volumes.surface" ? ON_SURFACE : [])];
    sampled = kind;
    return [...opening, `${CONFINE}/Physical/AddVolume ${name.replaceAll("$", "$$$$")}`];
  });
  return commands.join("\n");
}
