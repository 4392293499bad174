import { type Command, InvalidArgumentError } from "commander";
import type { OutputOptions } from "../../core/node/output.js";
import type { ThreadOptions } from "../../core/node/pool.js";
import type { Optimum } from "../../dsp/routines/optimize/optimize.js";
import { numberIn, numberList, overwriteOption, threadsOption, withExamples } from "../options.js";
import { print, terminal } from "../terminal.js";

interface Flags extends OutputOptions, ThreadOptions {
  readonly output: string;
  readonly routineConfig?: string;
  readonly hdf5Groups?: string[];
  readonly maxRows?: number;
  readonly line?: Optimum["line"];
}

function energyRange(text: string): Optimum["line"] {
  const [min, max] = numberList([2])(text);
  if (min < max) return { min, max };
  throw new InvalidArgumentError("Give the lower end first.");
}

function summary(channel: string, { parameters: { tau, sg, trap, cusp, zac }, line }: Optimum): string {
  const micro = (time: number): number => Number((time / 1000).toPrecision(4));
  const filters = Object.entries({ trap, cusp, zac }).map(
    ([name, { rt, ft }]) => `${name} ${micro(rt)}/${micro(ft)} us`,
  );
  const basis = line ? [`line ${Math.round(line.min)} to ${Math.round(line.max)}`] : [];
  return `${channel}: ${[`tau ${micro(tau)} us`, ...filters, `sg ${sg.wl} ns`, ...basis].join(", ")}`;
}

async function optimize(raw: string[], flags: Flags): Promise<void> {
  const { optimizeFiles } = await import("../../jobs/optimize/optimize-files.js");
  const options = { ...flags, ...terminal, groups: flags.hdf5Groups };
  const optima = await optimizeFiles(raw, flags.output, options);
  for (const [channel, optimum] of Object.entries(optima)) print(summary(channel, optimum));
}

export function define(command: Command): void {
  command
    .summary("find each channel's decay time and best filters")
    .description(
      "Measure each channel's decay time, scan the rise times, flat tops and current filter, and write the best as a parameter file.",
    )
    .argument("<raw...>", "LH5 files of a calibration run")
    .requiredOption("-o, --output <file>", "the JSON file to write, for hpge dsp -D")
    .option("--routine-config <file>", "windows, grids and first values")
    .option("-g, --hdf5-groups <names...>", "the tables to use, with wildcards (default: all channels)")
    .option(
      "-n, --max-rows <n>",
      "use at most this many rows of each channel (default: 100000)",
      numberIn({ min: 1, whole: true }),
    )
    .option(
      "--line <min,max>",
      "the range of e_trap whose width sets the flat tops (default: the highest line)",
      energyRange,
    )
    .addOption(overwriteOption())
    .addOption(threadsOption())
    .action(optimize);
  withExamples(
    command,
    "hpge dsp optimize raw.lh5 -o parameters.json",
    "hpge dsp raw.lh5 -o dsp.lh5 --routine icpc -D parameters.json",
  );
}
