import type { HpgeError } from "../core/errors.js";
import type { Observer } from "../core/observer.js";

/** A file with more faults or warnings than this is not of the kind that it was taken for. */
export const MOST_FINDINGS = 100;

/** All that is wrong with a file, and all that is doubtful. */
export interface Findings {
  readonly faults: HpgeError[];
  readonly warnings: string[];
}

/** Passes on the warnings, then refuses with the first fault. */
export function settle({ faults, warnings }: Findings, { onWarning }: Observer): void {
  for (const warning of warnings) onWarning?.(warning);
  if (faults.length > 0) throw faults[0];
}

/** A warning that names its place as a fault does. */
export function located(...parts: (string | undefined)[]): string {
  return parts.filter(Boolean).join(": ");
}

/** A file's name without folders and extension. */
export function stemOf(file: string): string {
  return file.replace(/^.*[\\/]/, "").replace(/(?<=.)\.[^.]*$/, "");
}
