import type { Command } from "commander";
import { isAssembly } from "../../assembly/assembly.js";
import { checkNamed, type OutputOptions } from "../../core/node/output.js";
import { isAssemblyField } from "../../field/any-field.js";
import { loadAnyDetector } from "../../jobs/detector/load-detector.js";
import { runAnyDetector } from "../../jobs/run/run-detector.js";
import { describeSource } from "../../transport/source-settings.js";
import { type AnyFieldFlags, anyFieldOptionsFrom, withAnyFieldOptions } from "../field-options.js";
import { overwriteOption, withExamples } from "../options.js";
import { type SignalFlags, simulationFromFlags, withSignalOptions } from "../signal-options.js";
import { counted, print, terminal } from "../terminal.js";

interface Flags extends AnyFieldFlags, SignalFlags, OutputOptions {
  readonly output: string;
}

async function run(spec: string, flags: Flags): Promise<void> {
  checkNamed(flags.output);
  const otherWarnings: string[] = [];
  const onWarning = (message: string): void => {
    otherWarnings.push(message);
    terminal.onWarning(message);
  };
  const detector = await loadAnyDetector(spec, { crystal: flags.crystal, onWarning });
  const { source, options } = await simulationFromFlags(detector, flags, { ...terminal, onWarning });
  const {
    field,
    events,
    files,
    source: decayed,
  } = await runAnyDetector(detector, source, flags.output, {
    ...options,
    ...anyFieldOptionsFrom(flags),
    otherWarnings,
  });
  const summary = [
    isAssembly(detector) ? `${detector.contacts.length} contacts` : `${detector.mass.toFixed(1)} g`,
    `depletes at ${field.depletionVoltage.toFixed(0)} V`,
    isAssemblyField(field)
      ? `biased to ${field.bias} V`
      : `${field.capacitance.toFixed(3)} pF at ${field.bias} V`,
    `${counted(events, "event")}${decayed ? ` from ${describeSource(decayed)}` : ""}`,
  ];
  print([`${detector.name}: ${summary.join(", ")}`, ...files].join("\n"));
}

export function define(command: Command): void {
  command
    .description(
      "Write detector.gdml, detector.glb, fields.lh5, raw.lh5, dsp.lh5 and report.html for a detector.",
    )
    .argument("<detector>", "a diode file, a siggen or SolidStateDetectors.jl config, or example:NAME")
    .requiredOption("-o, --output <dir>", "the folder to write into")
    .addOption(overwriteOption())
    .action(run);
  withExamples(
    withAnyFieldOptions(withSignalOptions(command)),
    "hpge run example:icpc -o out",
    "hpge run example:bege --source Co-60 --at 0,0,80 --end-cap aluminium -o out",
    "hpge run example:segmented --events 200 -o out",
    "hpge run V99000A.yaml --events 10000 --surroundings argon --temperature 87 -o out",
    "hpge run V99000A.yaml --deposits steps.csv --offset 0,0,40 -o out",
  );
}
