import type { Command } from "commander";
import { HpgeError } from "../core/errors.js";
import { checkNotInput } from "../core/node/output.js";

/** How the help writes the value of a flag that may name a file. */
const TAKES_FILE = /<(files?|csv|model)\b/;

/** Refuses an empty path to write to, as from an unset shell variable, and an `--output` that is one of the command's inputs. */
export function guardOutput(command: Command): void {
  const { output } = command.opts();
  const placed = command.registeredArguments.findIndex((argument) => /^(output|dir)$/.test(argument.name()));
  if (output === "" || command.args[placed] === "")
    throw new HpgeError("the output's path is empty", { remedy: "Give one." });
  // A command that can add to its input knows when it may.
  if (typeof output !== "string" || command.options.some(({ long }) => long === "--update")) return;
  const given = command.options
    .filter(({ long, flags }) => long !== "--output" && TAKES_FILE.test(flags))
    .flatMap((option) => command.getOptionValue(option.attributeName()));
  checkNotInput(output, [...command.args, ...given.filter((value) => typeof value === "string")]);
}
