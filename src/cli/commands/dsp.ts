import { existsSync } from "node:fs";
import { parse } from "node:path";
import { type Command, Option } from "commander";
import { HpgeError } from "../../core/errors.js";
import { checkOutput, type OutputOptions } from "../../core/node/output.js";
import type { ThreadOptions } from "../../core/node/pool.js";
import { likelySpelling } from "../../core/suggest.js";
import { ROUTINE_NAMES, type RoutineName } from "../../dsp/routines/names.js";
import { version } from "../../generated/version.js";
import { numberIn, overwriteOption, threadsOption, withExamples } from "../options.js";
import { counted, note, print, terminal } from "../terminal.js";
import { define as defineOptimize } from "./dsp-optimize.js";
import { define as defineTrain } from "./dsp-train.js";

interface Flags extends OutputOptions, ThreadOptions {
  readonly output?: string;
  readonly config?: string[];
  readonly routine?: RoutineName;
  readonly routineConfig?: string;
  readonly qcModel?: string;
  readonly electronics?: string;
  readonly hdf5Groups?: string[];
  readonly database?: string;
  readonly outputPars?: string[];
  readonly maxRows?: number;
  readonly chunk?: number;
  readonly update?: boolean;
  readonly append?: boolean;
  readonly verbose?: boolean;
}

function outputsFor(inputs: string[], { output }: Flags): string[] {
  if (output !== undefined && inputs.length > 1) {
    throw new HpgeError("-o names one file, and there are several inputs", {
      remedy: "Leave it out, to get NAME_dsp.lh5 for each.",
    });
  }
  const outputs = inputs.map((input) => output ?? `${parse(input).name.replace(/_raw$/, "")}_dsp.lh5`);
  const repeated = outputs.find((path, index) => outputs.indexOf(path) !== index);
  if (repeated)
    throw new HpgeError("two inputs would be written here", {
      file: repeated,
      remedy: "Process each with its own -o.",
    });
  return outputs;
}

const isLh5 = (name: string): boolean => /\.(lh5|h5|hdf5)$/i.test(name);

/** In `-c chain.json raw.lh5`, a flag that takes a list has also taken the inputs. */
function separateInputs(given: string[], flags: Flags): [string[], Flags] {
  const lists = [flags.config, flags.hdf5Groups, flags.outputPars];
  const inputs = [...given, ...lists.flatMap((list) => list?.filter(isLh5) ?? [])];
  const [config, hdf5Groups, outputPars] = lists.map((list) => list?.filter((name) => !isLh5(name)));
  if (inputs.length === 0)
    throw new HpgeError("no raw file is named", { remedy: "For example: hpge dsp raw.lh5 -o dsp.lh5." });
  const command = existsSync(inputs[0]) ? undefined : likelySpelling(inputs[0], ["optimize", "train"]);
  if (command)
    throw new HpgeError(`${inputs[0]} is no file and no command`, { remedy: `Did you mean "${command}"?` });
  if (config?.length === 0) throw new HpgeError("-c names no chain", { remedy: "Give a JSON or YAML file." });
  return [inputs, { ...flags, config, hdf5Groups, outputPars }];
}

async function dsp(inputs: string[], flags: Flags): Promise<void> {
  const outputs = outputsFor(inputs, flags);
  const mode = flags.update ? "update" : flags.append ? "append" : undefined;
  if (!mode) for (const output of outputs) checkOutput(output, flags, inputs);
  const { processFile } = await import("../../jobs/dsp/process-file.js");
  const options = {
    ...flags,
    ...terminal,
    mode,
    chain: flags.config,
    groups: flags.hdf5Groups,
    outputs: flags.outputPars,
  } as const;
  for (const [index, input] of inputs.entries()) {
    const tables = await processFile(input, outputs[index], options);
    if (flags.verbose) for (const { path, rows } of tables) note(`${path}: ${rows} rows`);
    const rows = tables.reduce((sum, table) => sum + table.rows, 0);
    const where = tables.length === 1 ? tables[0].path : `${tables.length} tables`;
    print(`${outputs[index]}: ${counted(rows, "row")} in ${where}`);
  }
}

export function define(command: Command): void {
  const count = numberIn({ min: 1, whole: true });
  command
    .description("Process waveforms with a chain in dspeed's format, a routine, or else the germanium chain.")
    .version(version, "--version", "print the version")
    .argument("[raw...]", "LH5 files with raw tables")
    .option("-o, --output <file>", "the LH5 file to write (default: NAME_dsp.lh5 for NAME_raw.lh5)")
    .option("-c, --config <files...>", "a chain, as JSON or YAML; later files amend earlier ones")
    .addOption(new Option("--routine <name>", "a ready routine").choices(ROUTINE_NAMES).conflicts("config"))
    .option("--routine-config <file>", "the routine's settings")
    .option("--qc-model <file>", "the routine's QC classifier")
    .option("--electronics <file>", "for the germanium chain (default: a simulation's own, else estimated)")
    .option("-D, --database <file>", "each channel's parameters")
    .option("-g, --hdf5-groups <names...>", "the tables to process, with wildcards (default: all channels)")
    .option("-p, --output-pars <names...>", "the columns to write, in place of the usual ones")
    .option("-n, --max-rows <n>", "process at most this many rows of each table", count)
    .option("-k, --chunk <n>", "read at most this many rows at a time", count)
    .option("-b, --block <n>", "has no effect; accepted for compatibility with dspeed", count)
    .addOption(overwriteOption().conflicts(["update", "append"]))
    .addOption(new Option("-u, --update", "add or replace columns in an existing output").conflicts("append"))
    .option("-a, --append", "add rows to an existing output")
    .addOption(threadsOption())
    .option("-v, --verbose", "list the tables")
    .addOption(new Option("-d, --debug", "the same as --verbose").implies({ verbose: true }))
    .action((inputs, flags) => dsp(...separateInputs(inputs, flags)));
  defineOptimize(command.command("optimize"));
  defineTrain(command.command("train"));
  withExamples(
    command,
    "hpge dsp raw.lh5 -o dsp.lh5",
    "hpge dsp raw.lh5 -o dsp.lh5 --electronics daq.yaml",
    "hpge dsp raw.lh5 -o dsp.lh5 -c icpc.yaml -D parameters.json -g 'ch11*'",
    "hpge dsp raw.lh5 -o dsp.lh5 --routine icpc",
  );
}
