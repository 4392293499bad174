import { type Command, Option } from "commander";
import { checkOutput, type OutputOptions } from "../../core/node/output.js";
import { describeSource } from "../../transport/source-settings.js";
import { type AnyFieldFlags, anyFieldFromFlags, withAnyFieldOptions } from "../field-options.js";
import { overwriteOption, withExamples } from "../options.js";
import {
  describeLibraryError,
  type SignalFlags,
  simulationFromFlags,
  withSignalOptions,
} from "../signal-options.js";
import { counted, print } from "../terminal.js";

interface Flags extends AnyFieldFlags, SignalFlags, OutputOptions {
  readonly output: string;
  readonly ideal?: boolean;
}

async function simulate(spec: string, flags: Flags): Promise<void> {
  checkOutput(flags.output, flags, [spec, flags.deposits]);
  const { simulateFile } = await import("../../jobs/simulate/simulate-file.js");
  const field = await anyFieldFromFlags(spec, flags);
  const { source, options } = await simulationFromFlags(field.detector, flags);
  const { events, libraryError, ...simulation } = await simulateFile(field, source, flags.output, {
    ...options,
    ideal: flags.ideal,
  });
  const { name } = field.detector;
  const tables = simulation.contactTables ?? [`${name}/raw`];
  const raw =
    tables.length > 2 ? `${tables.length} tables, ${tables[0]} to ${tables.at(-1)},` : tables.join(", ");
  print(`${flags.output}: ${counted(events, "event")} in ${raw} and ${name}/truth`);
  if (simulation.source) print(describeSource(simulation.source));
  if (libraryError) print(describeLibraryError(libraryError));
}

export function define(command: Command): void {
  const ideal = new Option(
    "--ideal",
    "the induced charge in keV, without electronics, noise, cloud or transition layer (default: 5000 samples of 1 ns)",
  );
  command
    .description("Simulate a detector's waveforms, from a radioactive source or a file of energy deposits.")
    .argument(
      "<detector>",
      "a diode file, a siggen or SolidStateDetectors.jl config, example:NAME, or a saved field",
    )
    .requiredOption("-o, --output <file>", "the LH5 file to write")
    .addOption(overwriteOption())
    .addOption(ideal.conflicts("electronics"))
    .action(simulate);
  withExamples(
    withAnyFieldOptions(withSignalOptions(command)),
    "hpge simulate example:icpc --events 1000 -o raw.lh5",
    "hpge simulate example:bege --source 0vbb --at bulk -o raw.lh5",
    "hpge simulate example:segmented --events 100 --samples 1024 -o segments.lh5",
    "hpge simulate V99000A.yaml --deposits steps.csv --electronics daq.yaml -o raw.lh5",
    "hpge simulate icpc.config --deposits points.csv --ideal --period 1 --samples 3000 -o pulses.lh5",
  );
}
