import { type Command, Option } from "commander";
import { csvTable } from "../../core/csv.js";
import type { OutputOptions } from "../../core/node/output.js";
import { withError } from "../../core/written-numbers.js";
import { loadAnyDetector } from "../../jobs/detector/load-detector.js";
import { efficiencyCurve } from "../../jobs/efficiency/job.js";
import { checkFigurePath, saveFigure } from "../../jobs/plot/save-figure.js";
import type { Estimate } from "../../numerics/estimate.js";
import { LINE_ENERGIES } from "../../transport/constants.js";
import {
  DEFAULT_PRECISION,
  type Efficiency,
  relativeEfficiency,
  STANDARD,
  standardDistance,
} from "../../transport/efficiency.js";
import { FARTHEST } from "../../transport/source-settings.js";
import {
  crystalOption,
  deadLayerOption,
  numberIn,
  overwriteOption,
  seedOption,
  symmetricOption,
  threadsOption,
  withExamples,
} from "../options.js";
import { type EndCapFlags, endCapFrom, withEndCapOptions } from "../source-options.js";
import { print, terminal } from "../terminal.js";

interface Flags extends EndCapFlags, OutputOptions {
  readonly energy?: number[];
  readonly distance?: number;
  readonly precision: number;
  readonly crystal?: string;
  readonly deadLayer?: number;
  readonly symmetric?: boolean;
  readonly output?: string;
  readonly json?: boolean;
  readonly csv?: boolean;
  readonly seed: number;
  readonly threads?: number;
}

/** keV: round values, and the lines of common sources. */
// biome-ignore format: a list
const DEFAULT_ENERGIES = [
  50, 59.5, 70, 81, 100, 121.8, 150, 200, 244.7, 300, 356, 500, 661.7, 800, 1000, 1173.2, 1332.5, 1700, 2039, 2614.5,
];

const isStandardLine = ({ energy }: Efficiency): boolean => Math.abs(energy - STANDARD.energy) <= 0.5;

function asJson(curve: readonly Efficiency[], relative?: Estimate): string {
  const rows = curve.map((point) => ({
    energy_in_keV: point.energy,
    peak: point.peak,
    total: point.total,
    relative_efficiency_in_percent: relative && isStandardLine(point) ? relative : undefined,
  }));
  return JSON.stringify(rows, null, 2);
}

function asCsv(curve: readonly Efficiency[]): string {
  return csvTable(
    curve.map(({ energy, peak, total }) => ({
      energy_in_keV: energy,
      peak: peak.val,
      peak_error: peak.unc,
      total: total.val,
      total_error: total.unc,
    })),
  );
}

function asText(curve: readonly Efficiency[]): string {
  const row = (energy: string, peak: string, total: string): string =>
    energy.padStart(12) + peak.padStart(28) + total.padStart(28);
  const percent = ({ val, unc }: Estimate): string => withError(100 * val, 100 * unc, 9);
  return [
    row("energy (keV)", "peak (%)", "total (%)"),
    ...curve.map(({ energy, peak, total }) => row(String(energy), percent(peak), percent(total))),
  ].join("\n");
}

async function efficiency(spec: string, flags: Flags): Promise<void> {
  const { energy: energies = DEFAULT_ENERGIES, output, precision, seed, deadLayer, symmetric } = flags;
  if (output !== undefined) checkFigurePath(output, flags);
  const settings = { endCap: endCapFrom(flags), precision, seed };
  const standard = standardDistance(settings.endCap);
  const { distance = standard } = flags;
  const detector = await loadAnyDetector(spec, {
    ...terminal,
    crystal: flags.crystal ?? false,
    deadLayer,
    symmetric,
  });
  const curve = await efficiencyCurve(detector, energies, distance, {
    ...settings,
    ...terminal,
    threads: flags.threads,
  });
  const cover = settings.endCap ? `in an end cap of ${settings.endCap.material}` : "bare";
  const title = `${detector.name}, ${cover}, ${distance} mm from a point source`;
  if (output !== undefined) {
    const { plotEfficiency } = await import("../../plot/data/efficiency.js");
    const origin = {
      inputs: [spec],
      settings: { kind: "efficiency", ...settings, distance, deadLayer, symmetric },
      seed,
    };
    await saveFigure(plotEfficiency(curve, { title, origin }), output, flags);
  }
  if (flags.csv) return print(asCsv(curve));
  if (flags.json)
    return print(
      asJson(curve, curve.some(isStandardLine) ? relativeEfficiency(detector, settings) : undefined),
    );
  const { val, unc } = relativeEfficiency(detector, settings);
  print(`${title}\n${asText(curve)}`);
  print(
    `Relative efficiency (${STANDARD.energy} keV, ${standard} mm from the crystal): ${withError(val, unc, 6)} %`,
  );
}

export function define(command: Command): void {
  const energy = numberIn({ min: LINE_ENERGIES.lowest, max: LINE_ENERGIES.highest });
  command
    .description(
      "Print the peak and total efficiency for a point source on the axis, and the relative efficiency.",
    )
    .argument("<detector>", "a diode file, a siggen or SolidStateDetectors.jl config, or example:NAME")
    .option("--energy <keV,keV,...>", "of the photons (default: 20 from 50 to 2614.5)", (text) =>
      text.split(",").map(energy),
    )
    .option(
      "--distance <mm>",
      "of the source above the crystal's top face (default: 255, or 250 from an end cap)",
      numberIn({ min: 0, max: FARTHEST }),
    )
    .option(
      "--precision <share>",
      "the relative error to reach",
      numberIn({ min: 1e-4, max: 0.5 }),
      DEFAULT_PRECISION,
    )
    .addOption(crystalOption())
    .addOption(deadLayerOption())
    .addOption(symmetricOption());
  withEndCapOptions(command)
    .option("-o, --output <file>", "draw the curve, as SVG or PNG")
    .addOption(overwriteOption())
    .addOption(new Option("--json", "print an array, with an object for each energy").conflicts("csv"))
    .option("--csv", "print a table")
    .addOption(seedOption())
    .addOption(threadsOption())
    .action(efficiency);
  withExamples(
    command,
    "hpge efficiency example:icpc --energy 661.7,1332.5 --distance 250",
    "hpge efficiency example:bege --end-cap aluminium --distance 50 -o efficiency.png",
  );
}
