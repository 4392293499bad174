import { type Command, InvalidArgumentError } from "commander";
import type { Design } from "../../inverse/design/design-detector.js";
import { QUANTITIES } from "../../inverse/design/limits.js";
import type { Ranges } from "../../inverse/design/space.js";
import type { Uncertainties } from "../../inverse/spread.js";
import { designFiles } from "../../jobs/inverse/design-files.js";
import { limitRows } from "../../jobs/inverse/design-report.js";
import { alignedRows } from "../aligned-rows.js";
import { type FieldFlags, fieldInput, withFieldOptions } from "../field-options.js";
import { PER_CM } from "../field-report.js";
import { numberIn, overwriteOption, threadsOption, withExamples } from "../options.js";
import { keyedValues, spreadAsJson, spreadAsText, uncertaintyOption } from "../spread-options.js";
import { print } from "../terminal.js";

interface Flags extends FieldFlags {
  readonly vary: Ranges;
  readonly maxDepletion: number;
  /** V/cm. */
  readonly minField?: number;
  readonly maxDriftTime?: number;
  readonly maxCapacitance?: number;
  readonly overbias?: number;
  readonly bouleLength?: number;
  readonly uncertainty?: Uncertainties;
  readonly output?: string;
  readonly report?: string;
  readonly overwrite?: boolean;
  readonly json?: boolean;
  readonly threads?: number;
}

const parseRange = keyedValues("KEY=LOW:HIGH, such as height_in_mm=60:90", (text): [number, number] => {
  const ends = text.split(":");
  if (ends.length !== 2) throw new InvalidArgumentError("Give the range as LOW:HIGH.");
  return [numberIn()(ends[0]), numberIn()(ends[1])];
});

function asJson({ detector, dimensions, performance, limits, bounds, tried, spread }: Design): string {
  const whole = {
    name: detector.name,
    dimensions,
    mass_in_g: performance.mass,
    depletion_voltage_in_V: performance.depletionVoltage,
    bias_in_V: performance.bias,
    minimum_field_in_V_cm: PER_CM * performance.minimumField,
    capacitance_in_pF: performance.capacitance,
    drift_time_in_ns: performance.driftTime,
    binding_limits: limits.filter(({ binds }) => binds).map(({ quantity }) => QUANTITIES[quantity].words),
    bounds,
    shapes_solved: tried.length,
    ...(spread && spreadAsJson(spread)),
  };
  return JSON.stringify(whole, null, 2);
}

function asText(design: Design): string {
  const { detector, dimensions, performance, limits, bounds, tried, spread } = design;
  return [
    `${detector.name}: ${performance.mass.toFixed(1)} g, the heaviest of ${tried.length} shapes solved`,
    ...alignedRows(Object.entries(dimensions).map(([key, value]) => [key, String(value)])),
    `At ${Math.ceil(performance.bias)} V${limits.some(({ binds }) => binds) ? "" : ", where no limit binds"}`,
    ...alignedRows(limitRows(design)),
    ...(bounds.length > 0 ? ["Bounds", ...alignedRows(bounds.map((bound) => [bound]))] : []),
    ...(spread ? [spreadAsText(spread)] : []),
  ].join("\n");
}

async function run(spec: string, flags: Flags): Promise<void> {
  const { detector, options } = await fieldInput(spec, flags);
  const design = await designFiles(detector, {
    ...options,
    vary: flags.vary,
    maxDriftTime: flags.maxDriftTime,
    maxCapacitance: flags.maxCapacitance,
    overbias: flags.overbias,
    bouleLength: flags.bouleLength,
    crystal: flags.crystal,
    output: flags.output,
    report: flags.report,
    overwrite: flags.overwrite,
    threads: flags.threads,
    // A saved field's bias belongs to its own shape.
    bias: flags.bias,
    maxDepletionVoltage: Math.abs(flags.maxDepletion),
    minField: flags.minField && flags.minField / PER_CM,
    uncertainties: flags.uncertainty,
  });
  print(flags.json ? asJson(design) : asText(design));
}

export function define(command: Command): void {
  const positive = numberIn({ above: 0 });
  command
    .description("Find the heaviest detector that can be cut from a boule, within limits.")
    .argument(
      "<detector>",
      "the shape to start from: a diode file, a siggen config, example:NAME, or a saved field",
    )
    .requiredOption(
      "--vary <KEY=LOW:HIGH...>",
      "a dotted path under geometry, or detector_offset_in_mm for the position in the boule; may be repeated",
      parseRange,
    )
    .requiredOption("--max-depletion <V>", "the highest depletion voltage", numberIn())
    .option(
      "--min-field <V/cm>",
      "the weakest field in the bulk, at the operating voltage",
      numberIn({ min: 0 }),
    )
    .option("--max-drift-time <ns>", "the longest drift to the p+ contact", positive)
    .option("--max-capacitance <pF>", "of the depleted detector", positive)
    .option(
      "--overbias <V>",
      "operate this far above depletion, unless --bias is given (default: 500)",
      positive,
    )
    .option("--boule-length <mm>", "(default: as far as the crystal's measurements reach)", positive)
    .addOption(uncertaintyOption())
    .option("-o, --output <file>", "write the diode, as YAML or JSON")
    .option("--report <file>", "write a page with the design and its trade-off (default: beside the output)")
    .addOption(overwriteOption())
    .option("--json", "print one object")
    .addOption(threadsOption());
  withFieldOptions(command).action(run);
  withExamples(
    command,
    "hpge design example:bege --vary height_in_mm=20:40 --max-depletion 2500 -o designed.yaml",
    "hpge design example:icpc --vary radius_in_mm=35:45 --vary borehole.depth_in_mm=40:70 --max-depletion 3000 --min-field 200",
    "hpge design 50372.config --crystal 50372.spe:10 --vary height_in_mm=95:120 --vary detector_offset_in_mm=0:25 --max-depletion 4000",
  );
}
