import { existsSync } from "node:fs";
import { Command } from "commander";
import { version } from "../generated/version.js";
import { withExamples } from "./options.js";

/** Each has a file in `commands/` whose `define` adds arguments, flags, examples and the action. */
const COMMANDS: Record<string, string> = {
  run: "the whole chain: geometry, fields, waveforms, DSP and a report",
  validate: "check detector and crystal metadata",
  info: "mass, volume, areas and profile",
  build: "write GDML or a mesh",
  field: "potentials, depletion voltage and capacitance",
  scan: "capacitance and depleted fraction against bias",
  simulate: "waveforms from energy deposits",
  maps: "drift-time maps and pulse libraries",
  dsp: "process waveforms with a chain or a routine",
  lh5: "list, show, copy and join LH5 files",
  plot: "figures as SVG or PNG",
  view: "the interactive detector page",
  flow: "productions on Snakemake",
};

/** The command line. Only the commands that `wanted` picks are loaded, which keeps start-up short. */
export async function createProgram(wanted: (name: string) => boolean): Promise<Command> {
  const program = new Command("hpge")
    .description("A toolkit for high-purity germanium detectors.")
    .version(version)
    .enablePositionalOptions()
    .exitOverride();
  withExamples(program, "hpge run example:icpc -o out", "hpge field --help");
  for (const [name, summary] of Object.entries(COMMANDS)) {
    const command = program.command(name).summary(summary);
    if (!wanted(name) || !existsSync(new URL(`./commands/${name}.js`, import.meta.url))) continue;
    const { define } = (await import(`./commands/${name}.js`)) as { define(command: Command): void };
    define(command);
  }
  return program;
}
