import { HpgeError } from "../core/errors.js";
import { suggestFrom } from "../core/suggest.js";
import { examples } from "../generated/examples.js";
import type { DetectorDescription } from "./description.js";
import { describeLegend } from "./legend.js";

/** What may follow `example:`. */
export const EXAMPLE_NAMES: readonly string[] = Object.keys(examples);

/** A copy of a bundled example's diode and crystal metadata. */
export function exampleMetadata(name: string): { diode: unknown; crystal: unknown } {
  const key = name.toLowerCase();
  if (Object.hasOwn(examples, key)) return structuredClone(examples[key]);
  const remedy = suggestFrom(key, EXAMPLE_NAMES);
  throw new HpgeError("there is no such example", { file: `example:${name}`, remedy });
}

/**
 * A bundled example: "bege", "icpc", "ppc" or "coax". It needs no files, so it works in a browser.
 *
 * ```ts
 * const detector = createDetector(exampleDescription("icpc"));
 * ```
 */
export function exampleDescription(name: string): DetectorDescription {
  const { diode, crystal } = exampleMetadata(name);
  return describeLegend(diode, { crystal, file: `example:${name}` });
}
