import { existsSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import { HpgeError } from "../../core/errors.js";
import { folderOf } from "../../core/node/pipes.js";
import { readStructured } from "../../core/node/read-structured.js";
import { readSmallFile } from "../../core/node/read-text.js";
import type { Observer } from "../../core/observer.js";
import type { DetectorDescription } from "../../metadata/description.js";
import { stemOf } from "../../metadata/findings.js";
import { describeSiggen } from "../../metadata/siggen.js";
import type { ImpuritySpectrum } from "../../metadata/spectrum-file.js";

/** Reads `FILE.spe` or `FILE.spe:OFFSET`. Any other name gives `undefined`. */
export function readSpectrum(spec: string): ImpuritySpectrum | undefined {
  const [, file, offset = "0"] = /^(.*\.spe)(?::([^\\/]*))?$/i.exec(spec) ?? [];
  if (file === undefined) return undefined;
  if (/^\d+$/.test(offset)) return { file, bytes: readSmallFile(file), offset: Number(offset) };
  const remedy = "Give FILE.spe, or FILE.spe:OFFSET with the offset in whole mm.";
  throw new HpgeError(`"${offset}" is no offset into a .spe file`, { file: spec, remedy });
}

/** siggen is run from the config's folder, or from the one above it. */
function findDriftTable(config: string, name?: string): string | undefined {
  if (name === undefined) return undefined;
  const places = isAbsolute(name)
    ? [name]
    : [join(folderOf(config), name), join(folderOf(config), "..", name), name];
  return places.find((path) => existsSync(path));
}

export function describeSiggenFile(
  file: string,
  text: string,
  crystalSpec: string | undefined,
  { onWarning }: Observer,
): DetectorDescription {
  const spectrum = crystalSpec === undefined ? undefined : readSpectrum(crystalSpec);
  const crystalFile = spectrum ? undefined : crystalSpec;
  const crystal = crystalFile === undefined ? undefined : readStructured(crystalFile);
  const description = describeSiggen(text, stemOf(file), { file, spectrum, crystal, crystalFile, onWarning });
  const siggen = { ...description.siggen, driftTable: findDriftTable(file, description.siggen?.driftTable) };
  const beside = join(dirname(file), `${stemOf(file)}.spe`);
  if (crystalSpec !== undefined || !existsSync(beside)) return { ...description, siggen };
  const impurity = `${description.name}: using the config's impurities. For those of the .spe file beside it, give --crystal ${beside}:OFFSET.`;
  return { ...description, siggen, assumptions: { ...description.assumptions, impurity } };
}
