import { CommanderError } from "commander";
import { HpgeError } from "../core/errors.js";
import { explainFileError } from "../core/node/file-errors.js";
import { keepPipes } from "../core/node/pipes.js";
import { cleanUpOnSignals } from "./interrupts.js";
import { createProgram } from "./program.js";
import { note } from "./terminal.js";

const REFUSED = 1;
const WRONG_USAGE = 2;
const INTERNAL_ERROR = 70;

cleanUpOnSignals();
keepPipes();

// A reader such as `head` may leave early. The files and the exit code must not depend on that.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") process.exit(report(error));
});
process.stderr.on("error", () => {});

function report(thrown: unknown): number {
  if (thrown instanceof CommanderError) return thrown.exitCode === 0 ? 0 : WRONG_USAGE;
  const error = explainFileError(thrown);
  if (error instanceof HpgeError) {
    note(`error: ${error.message}`);
    return REFUSED;
  }
  const detail = process.env.HPGE_DEBUG && error instanceof Error ? error.stack : String(error);
  note(`internal error: ${detail}\nThis is a bug in hpge. Set HPGE_DEBUG=1 to see where it arose.`);
  return INTERNAL_ERROR;
}

try {
  const [first, second] = process.argv.slice(2);
  const program = await createProgram((name) => name === (first === "help" ? second : first));
  await program.parseAsync();
} catch (error) {
  process.exitCode = report(error);
}
