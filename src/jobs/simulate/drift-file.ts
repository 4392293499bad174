import { existsSync } from "node:fs";
import { HpgeError } from "../../core/errors.js";
import { readText } from "../../core/node/read-text.js";
import type { Detector } from "../../geometry/detector.js";
import type { DriftModel } from "../../signal/drift/models.js";
import { parseDriftTable } from "../../signal/drift/table.js";

export interface DriftFileOption {
  /** A model, or the path of a siggen table. Default: the table that a siggen config names, else "adl2016". */
  readonly drift?: DriftModel | string;
}

/** The drift model that the option names, and the file that it came from, if any. */
export function loadDrift(
  { drift }: DriftFileOption,
  detector: Detector,
): { drift: DriftModel; inputs: string[] } {
  const wanted = drift ?? detector.description.siggen?.driftTable ?? "adl2016";
  if (typeof wanted !== "string") return { drift: wanted, inputs: [] };
  const name = wanted.toLowerCase();
  if (name === "adl" || name === "adl2016") return { drift: name, inputs: [] };
  if (existsSync(wanted)) return { drift: parseDriftTable(readText(wanted), wanted), inputs: [wanted] };
  throw new HpgeError(`"${wanted}" is no model and no file`, {
    field: "drift",
    remedy: "Give adl, adl2016 or the path of a siggen velocity table.",
  });
}
