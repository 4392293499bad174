import { type Command, Option } from "commander";
import { HpgeError } from "../core/errors.js";
import { type AnyField, isAssemblyField } from "../field/any-field.js";
import type { Field } from "../field/field.js";
import { ACCURACIES, type Can, type FieldOptions, type Holder, SURROUNDINGS } from "../field/settings.js";
import type { AnyFieldOptions } from "../field/solve-assembly.js";
import { solveField } from "../field/solve-field.js";
import { loadAnyDetector, loadDetector } from "../jobs/detector/load-detector.js";
import { solveAnyField } from "../jobs/field/solve-any-field.js";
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

/** What `withAnyFieldOptions` adds, and the threads of a 3D solve. */
export interface AnyFieldFlags extends FieldFlags {
  readonly "3d"?: boolean;
  readonly threads?: number;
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
export function withFieldOptions(command: Command, leftOut: readonly string[] = []): Command {
  const options = [
    crystalOption(),
    new Option(
      "--bias <V>",
      "voltage on the n+ contact; it scales all of a config's potentials (default: from the file)",
    ).argParser(numberIn()),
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
  for (const option of options) if (!leftOut.includes(option.attributeName())) command.addOption(option);
  return command;
}

/** Adds `--3d`, and the other flags of a field, to a command that takes a detector of any kind. */
export function withAnyFieldOptions(command: Command): Command {
  return withFieldOptions(command).option(
    "--3d",
    "solve in three dimensions, with a LEGEND detector's crack",
  );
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

export function anyFieldOptionsFrom(flags: AnyFieldFlags): AnyFieldOptions {
  return { ...fieldOptionsFrom(flags), ...(flags["3d"] && { threeDimensional: true }) };
}

/** What a command's `DETECTOR` and flags ask to solve. */
export interface FieldInput<Solved extends AnyField = Field> {
  readonly detector: Solved["detector"];
  readonly options: AnyFieldOptions;
  /** A field from a file, if no flag asks for another. */
  readonly saved?: Solved;
}

/** Whether a command's `DETECTOR` names an LH5 file. Refuses `--crystal` beside one. */
export function isSavedField(spec: string, flags: FieldFlags): boolean {
  if (!/\.l?h5$/i.test(spec)) return false;
  if (flags.crystal === undefined) return true;
  throw new HpgeError("a saved field has its own crystal", { file: spec, remedy: "Leave out --crystal." });
}

/** A saved field, with its settings as the flags change them. */
function savedInput<Solved extends AnyField>(saved: Solved, given: AnyFieldOptions): FieldInput<Solved> {
  const { impurityScale, matchDepletionVoltage, ...unscaled } = saved.settings;
  const kept = "impurityScale" in given || "matchDepletionVoltage" in given ? unscaled : saved.settings;
  const threeDimensional = isAssemblyField(saved) && saved.map.kind !== "axial";
  const changes = Object.keys(given).filter((key) => key !== "threeDimensional" || !threeDimensional);
  const options = { ...kept, threeDimensional, ...given, ...terminal };
  return { detector: saved.detector, options, saved: changes.length === 0 ? saved : undefined };
}

/** A LEGEND or siggen detector to solve in r and z, or its saved field. */
export async function fieldInput(spec: string, flags: FieldFlags): Promise<FieldInput> {
  const given = fieldOptionsFrom(flags);
  if (isSavedField(spec, flags))
    return savedInput(await (await import("../jobs/field/field-file.js")).loadField(spec), given);
  const detector = await loadDetector(spec, { crystal: flags.crystal, ...terminal });
  return { detector, options: { ...given, ...terminal } };
}

/** A detector of any kind to solve, or its saved field. */
export async function anyFieldInput(spec: string, flags: AnyFieldFlags): Promise<FieldInput<AnyField>> {
  const given = anyFieldOptionsFrom(flags);
  if (isSavedField(spec, flags))
    return savedInput(await (await import("../jobs/field/field-file.js")).loadAnyField(spec), given);
  const detector = await loadAnyDetector(spec, { crystal: flags.crystal, ...terminal });
  return { detector, options: { ...given, ...terminal } };
}

export async function fieldFromFlags(spec: string, flags: FieldFlags): Promise<Field> {
  const { detector, options, saved } = await fieldInput(spec, flags);
  return saved ?? solveField(detector, options);
}

export async function anyFieldFromFlags(spec: string, flags: AnyFieldFlags): Promise<AnyField> {
  const { detector, options, saved } = await anyFieldInput(spec, flags);
  return saved ?? solveAnyField(detector, { ...options, threads: flags.threads });
}
