import { type Command, InvalidArgumentError, Option } from "commander";
import { LIMITS } from "../core/limits.js";
import { plainNumber } from "../core/written-numbers.js";

export interface Range {
  readonly min?: number;
  readonly above?: number;
  readonly max?: number;
  readonly whole?: boolean;
}

/** A parser for a numeric flag; `1e6` is a whole number too. */
export function numberIn({ min, above, max, whole }: Range = {}): (text: string) => number {
  return (text) => {
    const value = plainNumber(text.trim());
    const tooLow = value < (min ?? -Infinity) || value <= (above ?? -Infinity);
    const wellFormed = whole ? Number.isSafeInteger(value) : Number.isFinite(value);
    if (wellFormed && !tooLow && value <= (max ?? Infinity)) return value;
    const bounds = Object.entries({ "at least": min, above, "at most": max })
      .filter(([, bound]) => bound !== undefined)
      .map(([words, bound]) => `, ${words} ${bound}`);
    throw new InvalidArgumentError(`Give a ${whole ? "whole " : ""}number without a unit${bounds.join("")}.`);
  };
}

/** A parser for a flag that holds several numbers with commas between them. */
export function numberList(counts: readonly number[], range: Range = {}): (text: string) => number[] {
  return (text) => {
    const parts = text.split(",");
    if (counts.includes(parts.length)) return parts.map(numberIn(range));
    throw new InvalidArgumentError(`Give ${counts.join(" or ")} numbers, separated by commas.`);
  };
}

/** Ends a command's help with the section "Examples". */
export function withExamples(command: Command, ...examples: string[]): Command {
  return command.addHelpText("after", `\nExamples:\n${examples.map((line) => `  ${line}`).join("\n")}`);
}

// Flags that mean the same in every command.

export const overwriteOption = (): Option => new Option("-w, --overwrite", "replace existing output");

export const crystalOption = (): Option =>
  new Option("--crystal <file>", "crystal metadata (default: found in ../crystals/)");

export const deadLayerOption = (): Option =>
  new Option("--dead-layer <mm>", "thickness of the n+ layer (default: from the metadata)").argParser(
    numberIn({ min: 0 }),
  );

export const seedOption = (): Option =>
  new Option("--seed <n>", "seed of the random numbers")
    .argParser(numberIn({ min: 0, whole: true }))
    .default(1);

export const threadsOption = (meaning = "threads that compute (default: the cores, up to 8)"): Option =>
  new Option("--threads <n>", meaning).argParser(numberIn({ min: 1, max: LIMITS.threads, whole: true }));

export const symmetricOption = (): Option => new Option("--symmetric", "ignore any crack");
