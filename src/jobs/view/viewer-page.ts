import { readFileSync } from "node:fs";
import { packagePath } from "../../core/node/package-files.js";
import { PROVENANCE_KEY, provenance } from "../../core/provenance.js";
import type { FieldOptions } from "../../field/settings.js";
import { solveField } from "../../field/solve-field.js";
import type { Detector } from "../../geometry/detector.js";
import type { DriftOptions } from "../../signal/settings.js";
import { startStudy } from "../../viewer/study.js";
import { crystalMetadata } from "../detector/load-detector.js";
import { type DriftFileOption, loadDrift } from "../simulate/drift-file.js";

/** The field and drift settings that the page starts from. */
export interface ViewOptions
  extends FieldOptions,
    DriftFileOption,
    Pick<DriftOptions, "temperature" | "surfaceFactor"> {}

/** The interactive page as one HTML text that needs no server. */
export async function viewerPage(detector: Detector, options: ViewOptions = {}): Promise<string> {
  const { drift: _, temperature, surfaceFactor, matchDepletionVoltage, ...fieldOptions } = options;
  // Solving here refuses bad settings in the terminal, and finds the scale for a depletion voltage.
  const { impurityScale } = await solveField(detector, { ...fieldOptions, matchDepletionVoltage });
  const { description } = detector;
  const drift = { drift: loadDrift(options, detector).drift, temperature, surfaceFactor };
  const study = startStudy(
    description,
    crystalMetadata(description),
    { ...fieldOptions, impurityScale },
    drift,
  );
  const origin = provenance("viewer", { inputs: description.inputs, settings: study.field });
  // Escaped so, a name cannot close the script element.
  const json = JSON.stringify({ [PROVENANCE_KEY]: origin, study }).replaceAll("<", "\\u003c");
  const page = readFileSync(packagePath("dist/viewer/page.html"), "utf8");
  return page.replace("<!-- study -->", () => `<script type="application/json" id="study">${json}</script>`);
}
