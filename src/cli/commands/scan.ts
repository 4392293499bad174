import { type Command, Option } from "commander";
import { csvTable } from "../../core/csv.js";
import { LIMITS } from "../../core/limits.js";
import { withError } from "../../core/written-numbers.js";
import type { ScanPoint } from "../../field/scan.js";
import { type AnyScan, scanAnyDetector } from "../../jobs/field/scan-any-detector.js";
import { type AnyFieldFlags, anyFieldInput, withAnyFieldOptions } from "../field-options.js";
import { describeDepletion } from "../field-report.js";
import { numberIn, threadsOption, withExamples } from "../options.js";
import { print } from "../terminal.js";

interface Flags extends AnyFieldFlags {
  readonly points?: number;
  readonly voltages?: number[];
  readonly json?: boolean;
  readonly csv?: boolean;
}

function figuresOf(point: ScanPoint): Record<string, number | boolean> {
  return {
    bias_in_V: point.bias,
    capacitance_in_pF: point.capacitance,
    capacitance_error_in_pF: point.capacitanceError,
    depleted_fraction: point.depletedFraction,
    depleted: point.depleted,
  };
}

function asJson({ field, points }: AnyScan): string {
  const whole = {
    name: field.detector.name,
    impurity_scale: field.impurityScale,
    depletion_voltage_in_V: field.depletionVoltage,
    depletion_voltage_error_in_V: field.errors.depletionVoltage,
    points: points.map(figuresOf),
  };
  return JSON.stringify(whole, null, 2);
}

function asText({ field, points }: AnyScan): string {
  const row = (bias: string, capacitance: string, fraction: string): string =>
    bias.padStart(10) + capacitance.padStart(22) + fraction.padStart(20);
  return [
    `${field.detector.name} depletes at ${describeDepletion(field)}`,
    row("bias (V)", "capacitance (pF)", "depleted fraction"),
    ...points.map(({ bias, capacitance, capacitanceError, depleted, depletedFraction }) =>
      row(
        String(Number(bias.toPrecision(6))),
        withError(capacitance, capacitanceError, 4),
        depleted ? "1" : Math.min(0.9999, depletedFraction).toFixed(4),
      ),
    ),
  ].join("\n");
}

export function define(command: Command): void {
  command
    .description("Print the capacitance and the depleted fraction against bias.")
    .argument(
      "<detector>",
      "a diode file, a siggen or SolidStateDetectors.jl config, example:NAME, or a saved field",
    )
    .addOption(
      new Option("--points <n>", "even steps up to the bias (default: 20)")
        .argParser(numberIn({ min: 1, max: LIMITS.biasPoints, whole: true }))
        .conflicts("voltages"),
    )
    .option("--voltages <V,V,...>", "the voltages to solve at", (text) => text.split(",").map(numberIn()))
    .addOption(new Option("--json", "print one object").conflicts("csv"))
    .option("--csv", "print a table")
    .addOption(threadsOption());
  withAnyFieldOptions(command).action(async (spec: string, flags: Flags) => {
    const { detector, options } = await anyFieldInput(spec, flags);
    const { points, voltages, threads } = flags;
    const scan = await scanAnyDetector(detector, { ...options, points, biases: voltages, threads });
    print(flags.json ? asJson(scan) : flags.csv ? csvTable(scan.points.map(figuresOf)) : asText(scan));
  });
  withExamples(
    command,
    "hpge scan example:bege --points 10",
    "hpge scan example:icpc --voltages 500,1000,2000 --csv",
  );
}
