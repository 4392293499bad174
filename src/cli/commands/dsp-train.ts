import { type Command, InvalidArgumentError, Option } from "commander";
import type { OutputOptions } from "../../core/node/output.js";
import type { SvmOptions } from "../../dsp/qc/svm.js";
import { numberIn, overwriteOption, withExamples } from "../options.js";
import { print, terminal } from "../terminal.js";

interface Flags extends OutputOptions, SvmOptions {
  readonly output: string;
  readonly labels?: string;
  readonly labelColumn?: string;
  readonly routineConfig?: string;
  readonly hdf5Groups?: string[];
}

const positive = numberIn({ above: 0 });

function classWeights(text: string): SvmOptions["classWeights"] {
  if (text === "balanced") return text;
  const weights = text.split(",").map((pair) => {
    const [, label, weight] = /^\s*(\d+)\s*=(.+)$/.exec(pair) ?? [];
    if (label === undefined) throw new InvalidArgumentError('Give "balanced", or pairs like 0=1,2=10.');
    return [Number(label), positive(weight)];
  });
  return Object.fromEntries(weights);
}

async function train(raw: string[], flags: Flags, command: Command): Promise<void> {
  const { labels: file, labelColumn: column } = flags;
  const labels = file
    ? { file }
    : column
      ? { column }
      : command.error("error: give --labels or --label-column");
  const { trainQcFiles } = await import("../../jobs/qc/train-files.js");
  const options = { ...flags, ...terminal, labels, groups: flags.hdf5Groups };
  const { model, classes } = await trainQcFiles(raw, flags.output, options);
  print(`${flags.output}: ${model.support_vectors.length} support vectors`);
  for (const { label, examples, recognised } of classes) {
    print(`label ${label}: ${recognised} of its ${examples} training examples recognised`);
  }
}

export function define(command: Command): void {
  command
    .summary("train the QC classifier on labelled waveforms")
    .description(
      "Train a support-vector machine on the wavelet features of labelled waveforms, for hpge dsp --qc-model.",
    )
    .argument("<raw...>", "LH5 files with raw tables")
    .requiredOption("-o, --output <file>", "the JSON file to write")
    .addOption(
      new Option("--labels <file>", "a CSV table of row, label and perhaps channel").conflicts("labelColumn"),
    )
    .option("--label-column <name>", "the raw tables' column of labels; negative means none")
    .option("--routine-config <file>", "settings, for the baseline window")
    .option("-g, --hdf5-groups <names...>", "the tables to use, with wildcards (default: all channels)")
    .option("--cost <c>", "the penalty for a misplaced example", positive, 1)
    .option("--gamma <g>", "the kernel's scale (default: 1 / (features × their variance))", positive)
    .option("--class-weights <list>", 'factors on the cost, like 0=1,2=10, or "balanced"', classWeights)
    .option("--tolerance <t>", "where the optimisation stops", positive, 0.001)
    .addOption(overwriteOption())
    .action(train);
  withExamples(
    command,
    "hpge dsp train raw.lh5 -g ch1084803 --labels labels.csv --cost 10 -o qc.json",
    "hpge dsp raw.lh5 -o dsp.lh5 --routine icpc --qc-model qc.json",
  );
}
