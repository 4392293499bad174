import { type Command, Option } from "commander";
import { type CopyOptions, concatLh5, copyLh5 } from "../../jobs/lh5/copy.js";
import { listEntries } from "../../jobs/lh5/listing.js";
import { showObject } from "../../jobs/lh5/show.js";
import { listingLines } from "../../jobs/lh5/text.js";
import { toJson } from "../../jobs/lh5/values.js";
import { CODECS } from "../../lh5/codecs/codec.js";
import { COMPRESSIONS } from "../../lh5/hdf5/filters.js";
import { matchingPaths } from "../../lh5/node/many-files.js";
import { withStore } from "../../lh5/node/open.js";
import { numberIn, overwriteOption, withExamples } from "../options.js";
import { print, printAll, terminal } from "../terminal.js";

const wholeNumber = numberIn({ min: 0, whole: true });

function collectList(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(",").map((item) => item.trim())];
}

function defineList(command: Command): void {
  command
    .description("List the objects in a file, with their types, shapes and units.")
    .argument("<file>", "an LH5 or HDF5 file")
    .argument("[object]", "where to start; wildcards are allowed", "/")
    .option("--depth <n>", "levels to descend (default: all)", wholeNumber)
    .option("-a, --attributes", "show the attributes too")
    .option("--json", "print an array, one object an entry")
    .action((file: string, object: string, flags: { depth?: number; attributes?: boolean; json?: boolean }) =>
      withStore(file, "r", (store) => {
        const entries = matchingPaths(store, object).flatMap((path) => [
          ...listEntries(store, path, flags.depth ?? Infinity),
        ]);
        if (flags.json) print(`[\n${entries.map(({ depth: _, ...entry }) => toJson(entry)).join(",\n")}\n]`);
        else print(listingLines(entries, flags.attributes === true).join("\n"));
      }),
    );
  withExamples(command, "hpge lh5 ls raw.lh5", "hpge lh5 ls raw.lh5 'ch*/raw' --depth 0");
}

interface ShowFlags {
  start?: number;
  count?: number;
  fields?: string[];
  json?: boolean;
  csv?: boolean;
}

function defineShow(command: Command): void {
  command
    .description("Print the rows of an object as a table, JSON or CSV.")
    .argument("<file>", "an LH5 or HDF5 file")
    .argument("<object>", "its path in the file")
    .option("--start <row>", "the first row (default: 0)", wholeNumber)
    .option("-n, --count <rows>", "rows to print (default: 10 as a table, else all)", wholeNumber)
    .option("--fields <names>", "only these columns, separated by commas", collectList)
    .addOption(new Option("--json", "print JSON").conflicts("csv"))
    .option("--csv", "print CSV")
    .action((file: string, object: string, { json, csv, ...selection }: ShowFlags) =>
      withStore(file, "r", async (store) => {
        const format = json ? "json" : csv ? "csv" : "table";
        await printAll(showObject(store.get(object), { format, ...selection }));
      }),
    );
  withExamples(
    command,
    "hpge lh5 show dsp.lh5 ch1084803/dsp --fields trapEmax,A_max",
    "hpge lh5 show dsp.lh5 ch1084803/dsp --csv > dsp.csv",
  );
}

function withTransferOptions(command: Command): Command {
  return command
    .option(
      "--include <paths>",
      "only these objects or columns; commas and wildcards are allowed",
      collectList,
    )
    .option("--exclude <paths>", "not these", collectList)
    .addOption(
      new Option("--compression <name>", "for all arrays (default: as in the input)").choices(COMPRESSIONS),
    )
    .option("--level <n>", "of the compression (default: 1)", numberIn({ min: 1, whole: true }))
    .addOption(
      new Option("--codec <name>", "for integer waveforms (default: as in the input)").choices([
        ...CODECS,
        "none",
      ]),
    )
    .addOption(overwriteOption());
}

function defineCopy(command: Command): void {
  withTransferOptions(command)
    .description("Copy a file, or parts of it, and repack it if asked.")
    .argument("<input>", "an LH5 file")
    .argument("<output>", "the file to write")
    .action((input: string, output: string, flags: CopyOptions) =>
      copyLh5(input, output, { ...flags, ...terminal }),
    );
  withExamples(
    command,
    "hpge lh5 copy raw.lh5 small.lh5 --codec radware_sigcompress --compression zstd",
    "hpge lh5 copy dsp.lh5 energies.lh5 --include 'ch*/dsp/trapEmax'",
  );
}

function defineConcat(command: Command): void {
  withTransferOptions(command)
    .description("Join the rows of several files, and add their histograms.")
    .argument("<inputs...>", "LH5 files; wildcards are allowed")
    .requiredOption("-o, --output <file>", "the file to write")
    .action((inputs: string[], { output, ...flags }: CopyOptions & { output: string }) =>
      concatLh5(inputs, output, { ...flags, ...terminal }),
    );
  withExamples(command, "hpge lh5 concat run-*.lh5 -o all.lh5");
}

export function define(command: Command): void {
  command.description("List, show, copy and join LH5 files.");
  defineList(command.command("ls"));
  defineShow(command.command("show"));
  defineCopy(command.command("copy"));
  defineConcat(command.command("concat"));
  withExamples(command, "hpge lh5 ls raw.lh5", "hpge lh5 show --help");
}
