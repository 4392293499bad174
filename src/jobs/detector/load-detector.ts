import { HpgeError } from "../../core/errors.js";
import { readStructured } from "../../core/node/read-structured.js";
import { isRecord } from "../../core/structured.js";
import { createDetector, type Detector, type DetectorOptions } from "../../geometry/detector.js";
import type { DetectorDescription } from "../../metadata/description.js";
import { exampleMetadata } from "../../metadata/examples.js";
import { describeLegend } from "../../metadata/legend.js";
import { findCrystal } from "./crystal-file.js";
import { EXAMPLE_PREFIX, isExample, kindOf } from "./metadata-files.js";
import { describeSiggenFile, isSiggenConfig } from "./siggen-file.js";

/** Which crystal to read, and changes to what the files say. */
export interface LoadDetectorOptions extends DetectorOptions {
  /**
   * The crystal's metadata file; for a siggen config, `FILE.spe` or `FILE.spe:OFFSET`. By default it
   * is looked for in `../crystals/`. `false` reads none, which is enough for geometry.
   */
  readonly crystal?: string | false;
}

function checkIsDiode(data: unknown, file: string): void {
  const kind = kindOf(data, file);
  if (kind === "diode") return;
  const remedy = `Give a diode's file${kind === "crystal" ? ", and this one with --crystal" : ""}.`;
  throw new HpgeError(`this describes a ${kind}, not a detector`, { file, remedy });
}

function describe(file: string, { crystal: given, onWarning }: LoadDetectorOptions): DetectorDescription {
  if (isSiggenConfig(file)) return describeSiggenFile(file, given || undefined, { onWarning });
  const example = isExample(file) ? exampleMetadata(file.slice(EXAMPLE_PREFIX.length)) : undefined;
  const diode = example ? example.diode : readStructured(file);
  checkIsDiode(diode, file);
  const searches = given === undefined && !example && isRecord(diode);
  const crystalFile = searches ? findCrystal(file, diode.name) : given || undefined;
  const crystal = crystalFile === undefined ? example?.crystal : readStructured(crystalFile);
  return describeLegend(diode, { file, crystal, crystalFile, onWarning });
}

/** The crystal's metadata behind a LEGEND detector, if it had any. */
export function crystalMetadata({ inputs: [diode = "", crystal], siggen }: DetectorDescription): unknown {
  if (siggen) return undefined;
  if (crystal !== undefined) return readStructured(crystal);
  return isExample(diode) ? exampleMetadata(diode.slice(EXAMPLE_PREFIX.length)).crystal : undefined;
}

/**
 * Reads a LEGEND diode file (JSON or YAML), a siggen `.config`, or one of `example:bege`,
 * `example:icpc`, `example:ppc` and `example:coax`.
 *
 * ```ts
 * const detector = await loadDetector("example:icpc");
 * detector.mass; // g
 * ```
 */
export async function loadDetector(spec: string, options: LoadDetectorOptions = {}): Promise<Detector> {
  return createDetector(describe(spec, options), options);
}
