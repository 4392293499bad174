import { type Command, Option } from "commander";
import { HpgeError } from "../core/errors.js";
import type { Field } from "../field/field.js";
import { ACCURACIES, type Can, type FieldOptions, type Holder, SURROUNDINGS } from "../field/settings.js";
import { solveField } from "../field/solve-field.js";
import type { Detector } from "../geometry/detector.js";
import { loadDetector } from "../jobs/detector/load-detector.js";
import { crystalOption, deadLayerOption, numberIn, numberList } from "./options.js";
import { terminal } from "./terminal.js";

/** What `withFieldOptions` adds to a command's flags. */
export interface FieldFlags
  extends Pick<
    FieldOptions,
    "bias" | "deadLayer" | "surroundings" | "accuracy" | "can" | "impurityScale" | "surfaceCharge"
  > {
  readonly crystal?: string;
  readonly holder?: readonly Holder[];
  /** True for the voltage in the metadata. */
  readonly matchDepletion?: number | true;
}

function parseCan(text: string): Can {
  const [radius, bottom, top, potential = 0] = numberList([3, 4])(text);
  return { radius, bottom, top, potential };
}

function addHolder(text: string, earlier: readonly Holder[] = []): Holder[] {
  const [innerRadius, radius, bottom, top, potential = 0] = numberList([4, 5])(text);
  return [...earlier, { innerRadius, radius, bottom, top, potential }];
}

/** Adds the flags of every command that solves a field. */
export function withFieldOptions(command: Command): Command {
  const options = [
    crystalOption(),
    new Option("--bias <V>", "voltage on the n+ contact (default: from the metadata)").argParser(numberIn()),
    deadLayerOption(),
    new Option("--surroundings <name>", "(default: mirror for a siggen config, else vacuum)").choices(
      SURROUNDINGS,
    ),
    new Option("--accuracy <level>", "of the field (default: normal)").choices(ACCURACIES),
    new Option("--can <r,bottom,top[,V]>", "a closed metal can, in mm").argParser(parseCan),
    new Option("--holder <r1,r2,bottom,top[,V]>", "a metal ring, in mm; may be repeated").argParser(
      addHolder,
    ),
    new Option("--impurity-scale <factor>", "multiply the impurities").argParser(numberIn({ min: 0 })),
    new Option(
      "--match-depletion [V]",
      "scale the impurities to this depletion voltage, or to the measured one",
    ).argParser(numberIn()),
    new Option("--surface-charge <density>", "on bare surfaces, in 1e10 e/cm²").argParser(numberIn()),
  ];
  for (const option of options) command.addOption(option);
  return command;
}

/** The options that the flags give; those left out are absent. */
export function fieldOptionsFrom(flags: FieldFlags): FieldOptions {
  const { bias, deadLayer, surroundings, accuracy, can, impurityScale, surfaceCharge, matchDepletion } =
    flags;
  const options: FieldOptions = {
    ...{ bias, deadLayer, surroundings, accuracy, can, impurityScale, surfaceCharge },
    holders: flags.holder,
    matchDepletionVoltage: matchDepletion === true ? "measured" : matchDepletion,
  };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

export interface FieldSource {
  readonly detector: Detector;
  readonly options: FieldOptions;
  /** A field from a file, if no flag asks for another. */
  readonly saved?: Field;
}

/** A detector to solve, or a saved field, whose settings the flags may change. */
export async function fieldSource(spec: string, flags: FieldFlags): Promise<FieldSource> {
  const given = fieldOptionsFrom(flags);
  if (!/\.l?h5$/i.test(spec)) {
    const detector = await loadDetector(spec, { crystal: flags.crystal, ...terminal });
    return { detector, options: { ...given, ...terminal } };
  }
  if (flags.crystal !== undefined)
    throw new HpgeError("a saved field has its own crystal", { file: spec, remedy: "Leave out --crystal." });
  const { loadField } = await import("../jobs/field/field-file.js");
  const saved = await loadField(spec);
  const { impurityScale, matchDepletionVoltage, ...unscaled } = saved.settings;
  const kept = "impurityScale" in given || "matchDepletionVoltage" in given ? unscaled : saved.settings;
  const options = { ...kept, ...given, ...terminal };
  return { detector: saved.detector, options, saved: Object.keys(given).length === 0 ? saved : undefined };
}

export async function fieldFromFlags(spec: string, flags: FieldFlags): Promise<Field> {
  const { detector, options, saved } = await fieldSource(spec, flags);
  return saved ?? solveField(detector, options);
}
