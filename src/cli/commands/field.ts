import type { Command } from "commander";
import { csvLine } from "../../core/csv.js";
import { checkOutput } from "../../core/node/output.js";
import type { Field } from "../../field/field.js";
import { solveField } from "../../field/solve-field.js";
import type { Probe } from "../../jobs/field/probe-file.js";
import { type FieldFlags, fieldSource, withFieldOptions } from "../field-options.js";
import { fieldAsJson, fieldAsText, PER_CM } from "../field-report.js";
import { overwriteOption, threadsOption, withExamples } from "../options.js";
import { print, terminal } from "../terminal.js";

interface Flags extends FieldFlags {
  readonly json?: boolean;
  readonly probe?: string;
  readonly output?: string;
  readonly overwrite?: boolean;
}

type Row = Record<string, number | null>;

function rowOf({ r, z, value }: Probe): Row {
  return {
    r_in_mm: r,
    z_in_mm: z,
    potential_in_V: value ? value.potential : null,
    e_r_in_V_cm: value ? PER_CM * value.fieldR : null,
    e_z_in_V_cm: value ? PER_CM * value.fieldZ : null,
    weighting_potential: value ? value.weightingPotential : null,
  };
}

async function probeRows(field: Field, path: string): Promise<Row[]> {
  const { probeField, readProbePoints } = await import("../../jobs/field/probe-file.js");
  const probes = probeField(field, await readProbePoints(path));
  const outside = probes.filter(({ value }) => !value).length;
  if (outside > 0)
    terminal.onWarning(
      `${path}: ${outside} of ${probes.length} points lie outside the crystal, and have no values`,
    );
  return probes.map(rowOf);
}

function asTable(rows: readonly Row[]): string {
  const cells = rows.map((row) =>
    Object.values(row).map((value) => (value === null ? "" : Number(value.toPrecision(7)))),
  );
  return [Object.keys(rows[0]), ...cells].map((line) => csvLine(line)).join("\n");
}

async function run(spec: string, flags: Flags): Promise<void> {
  if (flags.output !== undefined) checkOutput(flags.output, flags, [spec, flags.crystal, flags.probe]);
  const { detector, options, saved } = await fieldSource(spec, flags);
  const start = performance.now();
  const field = saved ?? (await solveField(detector, options));
  const seconds = (performance.now() - start) / 1000;
  const probes = flags.probe === undefined ? undefined : await probeRows(field, flags.probe);
  if (flags.output !== undefined) {
    const { saveField } = await import("../../jobs/field/field-file.js");
    await saveField(field, flags.output, flags);
  }
  if (flags.json) print(JSON.stringify({ ...fieldAsJson(field), solve_time_in_s: seconds, probes }, null, 2));
  else print(probes ? `${fieldAsText(field)}\n\n${asTable(probes)}` : fieldAsText(field));
}

export function define(command: Command): void {
  command
    .description("Solve a detector's potentials, and print its depletion voltage and capacitance.")
    .argument("<detector>", "a diode file, a siggen config, example:NAME, or a saved field")
    .option("--json", "print one object")
    .option("--probe <file>", "also give the field at the points of a CSV table with r_in_mm and z_in_mm")
    .option("-o, --output <file>", "save the field as LH5")
    .addOption(overwriteOption())
    .addOption(threadsOption("accepted as elsewhere; one field is solved on one thread"));
  withFieldOptions(command).action(run);
  withExamples(
    command,
    "hpge field example:icpc",
    "hpge field example:bege --bias 3500 --surroundings argon -o fields.lh5",
    "hpge field example:ppc --match-depletion 1500 --json",
  );
}
