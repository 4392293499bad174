import { type Command, Option } from "commander";
import { inputsOf } from "../../assembly/assembly.js";
import { scanAnyDetector } from "../../jobs/field/scan-any-detector.js";
import { loadDrift } from "../../jobs/simulate/drift-file.js";
import { type CapacitanceOptions, plotCapacitance } from "../../plot/data/capacitance.js";
import { type PulseOptions, plotPulse } from "../../plot/data/pulse.js";
import { joinOrigins } from "../../plot/frame/page.js";
import { completeElectronics } from "../../signal/electronics/settings.js";
import type { Deposit } from "../../signal/induced-signal.js";
import {
  type AnyFieldFlags,
  anyFieldFromFlags,
  anyFieldInput,
  withAnyFieldOptions,
} from "../field-options.js";
import { numberList, seedOption, withExamples } from "../options.js";
import { type DriftFlags, withDriftOptions } from "../signal-options.js";
import { terminal } from "../terminal.js";
import {
  addOptions,
  detectorKind,
  linearOption,
  names,
  numberOption,
  paddingOptions,
  rangeOptions,
  withFigureAction,
} from "./figure-options.js";

interface PulseFlags extends PulseOptions, AnyFieldFlags, DriftFlags {
  readonly at: Deposit[];
  readonly contact?: string[];
  readonly adc?: boolean;
  readonly electronics?: string;
  readonly noise: boolean;
  readonly seed: number;
}

const DEFAULT_ENERGY = 1000;

function addDeposit(text: string, earlier: Deposit[] = []): Deposit[] {
  const [x, y, z, energy = DEFAULT_ENERGY] = numberList([3, 4])(text);
  return [...earlier, { x, y, z, energy }];
}

async function electronicsFrom(path: string | undefined): Promise<PulseOptions["signal"]> {
  if (path === undefined) return {};
  const { readBaselines, readElectronics } = await import("../../jobs/simulate/electronics-file.js");
  const electronics = readElectronics(path);
  return { electronics, baselines: await readBaselines(completeElectronics(electronics), terminal) };
}

function definePulse(plot: Command): void {
  const command = detectorKind(plot, "pulse", "one event's signal on each contact, in charge or ADC");
  addOptions(command, "Options:", [
    new Option("--at <x,y,z[,keV]>", `a deposit, in mm (default: ${DEFAULT_ENERGY} keV); may be repeated`)
      .argParser(addDeposit)
      .makeOptionMandatory(),
    new Option(
      "--contact <name>",
      "pplus, nplus, or a config's ids or names (default: all; the first with --split, pplus with --adc)",
    ).argParser(names),
    new Option("--split", "add the shares of holes and electrons").conflicts(["adc", "electronics"]),
    new Option("--adc", "pass the charge through the preamplifier and digitiser"),
    new Option("--electronics <file>", "their settings (JSON or YAML)").implies({ adc: true }),
    new Option("--no-noise", "no electronic noise"),
    ...paddingOptions(),
    seedOption(),
  ]);
  withAnyFieldOptions(withDriftOptions(command.optionsGroup("Drift:")).optionsGroup("Field:"));
  withFigureAction<PulseFlags>(command, rangeOptions(), async (spec, flags) => {
    const { temperature, surfaceFactor, noise, seed, contact } = flags;
    const field = await anyFieldFromFlags(spec, flags);
    const { drift } = loadDrift({ ...flags, ...terminal }, field.detector);
    const signal = {
      drift,
      temperature,
      surfaceFactor,
      noise,
      seed,
      ...(await electronicsFrom(flags.electronics)),
    };
    return plotPulse(field, flags.at, {
      ...flags,
      signal,
      contacts: contact,
      amplitude: flags.adc ? "adc" : "charge",
    });
  });
  withExamples(
    command,
    "hpge plot pulse example:icpc --at 25,0,60,2039 --split -o pulse.svg",
    "hpge plot pulse example:bege --at 10,0,5,600 --at 30,0,25,1000 --adc --tail 5000 -o two-sites.png",
    "hpge plot pulse example:segmented --at 20,12,25 -o segments.svg",
  );
}

function defineCapacitance(plot: Command): void {
  const command = detectorKind(plot, "cv", "capacitance against bias");
  addOptions(command, "Options:", [
    numberOption("--points <n>", "even steps up to the bias (default: 20)", { min: 1, whole: true }),
    linearOption("capacitance"),
  ]);
  withAnyFieldOptions(command.optionsGroup("Field:"));
  withFigureAction<CapacitanceOptions & AnyFieldFlags & { points?: number }>(
    command,
    rangeOptions(),
    async (spec, flags) => {
      const { detector, options } = await anyFieldInput(spec, flags);
      const { field, points } = await scanAnyDetector(detector, {
        ...options,
        points: flags.points,
      });
      // The capacitance is constant above the depletion voltage. A point there puts the curve's corner in the right place.
      const knee = field.depleted
        ? [{ bias: field.depletionVoltage, capacitance: points[points.length - 1].capacitance }]
        : [];
      const title = flags.title ?? `${detector.name}: capacitance against bias`;
      return plotCapacitance(
        { points: [...points, ...knee], depletionVoltage: field.depletionVoltage },
        {
          ...flags,
          title,
          origin: joinOrigins({ inputs: inputsOf(detector), settings: field.settings }, flags.origin),
        },
      );
    },
  );
  withExamples(command, "hpge plot cv example:bege --points 30 -o cv.svg");
}

export function defineCurveKinds(plot: Command): void {
  defineCapacitance(plot);
  definePulse(plot);
}
