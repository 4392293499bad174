import type { Command } from "commander";
import { HpgeError } from "../../core/errors.js";
import type { TuneOptions } from "../../jobs/tune/tune-file.js";
import type { Estimate } from "../../numerics/estimate.js";
import type { NoiseFigures } from "../../signal/tune/measure-noise.js";
import type { Tuning } from "../../signal/tune/tune.js";
import { type FieldFlags, fieldFromFlags, fieldOptionsFrom, withFieldOptions } from "../field-options.js";
import { numberIn, overwriteOption, withExamples } from "../options.js";
import { type DriftFlags, withDriftOptions } from "../signal-options.js";
import { counted, print, terminal } from "../terminal.js";

interface Flags extends FieldFlags, DriftFlags, Pick<TuneOptions, "group" | "gain" | "plot" | "overwrite"> {
  readonly output: string;
  readonly detector?: string;
  readonly json?: boolean;
}

const FIGURES: Record<keyof NoiseFigures, { label: string; key: string }> = {
  baselineRms: { label: "baseline RMS (ADC)", key: "baseline_rms_in_adc" },
  neighbourCorrelation: { label: "neighbour correlation", key: "neighbour_correlation" },
  currentRms: { label: "current noise (ADC/sample)", key: "current_rms_in_adc_per_sample" },
  trapezoidRms: { label: "trapezoid noise (ADC)", key: "trapezoid_rms_in_adc" },
};
const NAMES = Object.keys(FIGURES) as (keyof NoiseFigures)[];

const microseconds = (ns: number): string => `${Number((ns / 1000).toPrecision(4))} µs`;

function fittedLines({ electronics, pulses, rise }: Tuning): string[][] {
  const {
    samples,
    period_in_ns,
    trigger_in_samples: trigger,
    decay_in_ns: decay,
    second_decay: second,
  } = electronics;
  const gain = electronics.gain_in_adc_per_keV;
  const secondDecay = second
    ? `, and ${(100 * second.fraction).toFixed(2)} % with ${microseconds(second.decay_in_ns)}`
    : "";
  return [
    [
      "trace",
      `${samples} samples of ${period_in_ns} ns${trigger === undefined ? "" : `, trigger at sample ${trigger}`}`,
    ],
    [
      "baseline",
      electronics.baseline_in_adc === undefined ? "the default" : `${electronics.baseline_in_adc} ADC`,
    ],
    [
      "decay",
      decay === undefined
        ? "the default"
        : `${microseconds(decay)}${secondDecay}, from ${counted(pulses, "pulse")}`,
    ],
    [
      "rise",
      rise
        ? `${electronics.rise_in_ns} ns, from ${counted(rise.pulses, "single-site pulse")}`
        : "the default; --detector fits it",
    ],
    ["gain", gain === undefined ? "the default; --gain sets it" : `${gain} ADC/keV`],
  ];
}

function report(output: string, tuning: Tuning): string {
  const { noise, rise, baselines } = tuning;
  const shown = ({ val, unc }: Estimate): string =>
    `${val.toFixed(3)}${unc > 0 ? ` ± ${unc.toFixed(3)}` : ""}`;
  const peak = (current: Float64Array): string => Math.max(...current).toFixed(3);
  const compared = [
    [`on ${counted(baselines, "baseline")}`, "measured", "simulated"],
    ...NAMES.map((name) => [FIGURES[name].label, shown(noise.measured[name]), shown(noise.simulated[name])]),
    ...(rise ? [["peak of mean current (1/µs)", peak(rise.measured), peak(rise.simulated)]] : []),
  ];
  return [
    `${output}:`,
    ...fittedLines(tuning).map(([name, value]) => `  ${name.padEnd(10)}${value}`),
    "",
    ...compared.map(
      ([name, measured, simulated]) => `  ${name.padEnd(30)}${measured.padEnd(20)}${simulated}`,
    ),
  ].join("\n");
}

function asJson({ electronics, baselines, pulses, noise }: Tuning): string {
  const figures = (side: NoiseFigures): object =>
    Object.fromEntries(NAMES.map((name) => [FIGURES[name].key, side[name]]));
  const sides = { measured: figures(noise.measured), simulated: figures(noise.simulated) };
  return JSON.stringify({ electronics, baselines, pulses, ...sides }, null, 2);
}

async function tune(raw: string, flags: Flags): Promise<void> {
  const { detector, crystal, drift, temperature, surfaceFactor } = flags;
  const forDetector = [crystal, drift, temperature, surfaceFactor, ...Object.values(fieldOptionsFrom(flags))];
  if (detector === undefined && forDetector.some((value) => value !== undefined)) {
    throw new HpgeError("the flags of the field and the drift apply to a detector", {
      remedy: "Add --detector.",
    });
  }
  const { tuneFile } = await import("../../jobs/tune/tune-file.js");
  const field = detector === undefined ? undefined : await fieldFromFlags(detector, flags);
  const tuning = await tuneFile(raw, flags.output, { ...flags, ...terminal, field });
  print(flags.json ? asJson(tuning) : report(flags.output, tuning));
}

export function define(command: Command): void {
  command
    .description("Fit an electronics file to measured waveforms, so that simulated ones look like them.")
    .argument("<raw>", "an LH5 file with raw tables")
    .requiredOption("-o, --output <file>", "the YAML or JSON file to write, for --electronics")
    .addOption(overwriteOption())
    .option("-g, --group <table>", "the table or channel, if the file has several")
    .option(
      "--gain <ADC/keV>",
      "from a calibration (default: none is written)",
      numberIn({ above: 0, max: 1e6 }),
    )
    .option(
      "--detector <detector>",
      "a diode file, a siggen config or a saved field: also fit the preamplifier's rise",
    )
    .option("--plot <file>", "draw measured against simulated, as SVG or PNG")
    .option("--json", "print the result as JSON")
    .action(tune);
  withExamples(
    withFieldOptions(withDriftOptions(command)),
    "hpge tune raw.lh5 -g ch1084803 -o daq.yaml",
    "hpge tune raw.lh5 --detector V99000A.yaml --temperature 87 --gain 6.5 --plot daq.png -o daq.yaml",
    "hpge simulate V99000A.yaml --electronics daq.yaml -o simulated.lh5",
  );
}
