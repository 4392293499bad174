import { HpgeError } from "../../core/errors.js";
import { checkOutput, type OutputOptions } from "../../core/node/output.js";

/** Refuses, before the work starts, an output that would not be read back as JSON or would replace an input. */
export function checkJsonOutput(output: string, inputs: readonly string[], options: OutputOptions): void {
  if (!/\.json$/i.test(output)) {
    throw new HpgeError("the output is JSON", { file: output, remedy: "Give a name that ends in .json." });
  }
  checkOutput(output, options, inputs);
}
