import type { Command } from "commander";
import { type Assembly, isAssembly } from "../../assembly/assembly.js";
import { HpgeError } from "../../core/errors.js";
import { checkOutput } from "../../core/node/output.js";
import { isAssemblyField } from "../../field/any-field.js";
import type { AnyFieldOptions } from "../../field/solve-assembly.js";
import type { Detector } from "../../geometry/detector.js";
import type { DepletionSpread, Uncertainties } from "../../inverse/spread.js";
import { solveAnyField } from "../../jobs/field/solve-any-field.js";
import { type AnyFieldFlags, anyFieldInput, withAnyFieldOptions } from "../field-options.js";
import { assemblyFieldAsJson, assemblyFieldAsText, fieldAsJson, fieldAsText } from "../field-report.js";
import { overwriteOption, threadsOption, withExamples } from "../options.js";
import { spreadAsJson, spreadAsText, uncertaintyOption } from "../spread-options.js";
import { print } from "../terminal.js";

interface Flags extends AnyFieldFlags {
  readonly json?: boolean;
  readonly probe?: string;
  readonly uncertainty?: Uncertainties;
  readonly output?: string;
  readonly overwrite?: boolean;
}

/** The field's own solve gives the warnings, so this one gives none. */
async function spreadOf(
  detector: Detector | Assembly,
  options: AnyFieldOptions,
  { uncertainty, crystal }: Flags,
): Promise<DepletionSpread | undefined> {
  if (!uncertainty) return undefined;
  if (isAssembly(detector))
    throw new HpgeError("--uncertainty needs a LEGEND diode or a siggen config", { remedy: "Leave it out." });
  if (options.threeDimensional)
    throw new HpgeError("--uncertainty is computed only in r and z", {
      remedy: "Leave it out, or solve in 2D.",
    });
  const { depletionSpread } = await import("../../inverse/spread.js");
  const { spectrum } = (await import("../../jobs/inverse/boule-files.js")).bouleFilesOf(detector, crystal);
  return depletionSpread(detector, {
    ...options,
    spectrum,
    uncertainties: uncertainty,
    onWarning: undefined,
  });
}

async function run(spec: string, flags: Flags): Promise<void> {
  if (flags.output !== undefined) checkOutput(flags.output, flags, [spec, flags.crystal, flags.probe]);
  const { detector, options, saved } = await anyFieldInput(spec, flags);
  const spread = await spreadOf(detector, options, flags);
  const start = performance.now();
  const field = saved ?? (await solveAnyField(detector, { ...options, threads: flags.threads }));
  const seconds = (performance.now() - start) / 1000;
  const probes =
    flags.probe === undefined
      ? undefined
      : await (await import("../probe-report.js")).probeReport(field, flags.probe);
  if (flags.output !== undefined) {
    const { saveField } = await import("../../jobs/field/field-file.js");
    await saveField(field, flags.output, flags);
  }
  if (flags.json) {
    const results = isAssemblyField(field) ? assemblyFieldAsJson(field) : fieldAsJson(field);
    print(
      JSON.stringify(
        { ...results, ...(spread && spreadAsJson(spread)), solve_time_in_s: seconds, probes: probes?.rows },
        null,
        2,
      ),
    );
  } else {
    const results = isAssemblyField(field) ? assemblyFieldAsText(field) : fieldAsText(field);
    print([results, spread && spreadAsText(spread), probes?.table()].filter(Boolean).join("\n\n"));
  }
}

export function define(command: Command): void {
  command
    .description("Solve a detector's potentials, and print its depletion voltage and capacitance.")
    .argument(
      "<detector>",
      "a diode file, a siggen or SolidStateDetectors.jl config, example:NAME, or a saved field",
    )
    .option("--json", "print one object")
    .option(
      "--probe <file>",
      "also give the field at the points of a CSV table with r_in_mm and z_in_mm, or x_in_mm, y_in_mm and z_in_mm",
    )
    .addOption(uncertaintyOption())
    .option("-o, --output <file>", "save the field as LH5")
    .addOption(overwriteOption())
    .addOption(threadsOption("for a 3D field; a 2D field is solved on one thread"));
  withAnyFieldOptions(command).action(run);
  withExamples(
    command,
    "hpge field example:icpc",
    "hpge field example:bege --bias 3500 --surroundings argon -o fields.lh5",
    "hpge field example:ppc --match-depletion 1500 --json",
    "hpge field example:icpc --uncertainty impurity_scale=5% --uncertainty borehole.depth_in_mm=0.5",
    "hpge field example:segmented -o segmented.lh5",
    "hpge field P00664B.json --3d",
  );
}
