import { existsSync } from "node:fs";
import { isLostPipe } from "../../core/node/pipes.js";
import { readStructured } from "../../core/node/read-structured.js";
import type { Detector } from "../../geometry/detector.js";
import type { BouleOptions } from "../../inverse/design/boule.js";
import { crystalMetadata } from "../detector/load-detector.js";
import { readSpectrum } from "../detector/siggen-file.js";

/**
 * The crystal file or `.spe` file that a detector was loaded with. `spec` is the `crystal` option of
 * `loadDetector`, which alone holds the offset into a spectrum.
 */
export function bouleFilesOf(
  { description }: Detector,
  spec?: string,
): Pick<BouleOptions, "crystal" | "spectrum"> {
  const file = description.inputs[1];
  // The files that a saved field names may no longer exist.
  if (file !== undefined && (!existsSync(file) || isLostPipe(file))) return {};
  if (!description.siggen) return { crystal: crystalMetadata(description) };
  if (file === undefined || /\.spe$/i.test(file))
    return { spectrum: spec === undefined ? undefined : readSpectrum(spec) };
  return { crystal: readStructured(file) };
}
