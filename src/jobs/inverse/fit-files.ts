import { extname } from "node:path";
import { HpgeError } from "../../core/errors.js";
import { checkNotInput, type OutputOptions } from "../../core/node/output.js";
import type { ThreadOptions } from "../../core/node/pool.js";
import { provenance } from "../../core/provenance.js";
import type { Detector } from "../../geometry/detector.js";
import { type FitOptions, fitWith } from "../../inverse/fit/fit-impurities.js";
import type { ImpurityFit } from "../../inverse/fit/fit-result.js";
import { plotCapacitanceFit } from "../../plot/data/cv-fit.js";
import { checkFigurePath } from "../plot/save-figure.js";
import { structuredText } from "../structured-file.js";
import { bouleFilesOf } from "./boule-files.js";
import { readCvTable } from "./cv-file.js";
import { withWorkers } from "./job.js";
import { beside, checkMetadataOutput, saveFiles } from "./outputs.js";

/** The files of `fitFiles`, beside the options of `fitImpurities`. */
export interface FitFilesOptions
  extends Omit<FitOptions, "points" | "crystal">,
    OutputOptions,
    ThreadOptions {
  /** A CSV table with `bias_in_V`, `capacitance_in_pF`, and optionally `capacitance_error_in_pF`. */
  readonly cv?: string;
  /** The crystal file to write, as YAML or JSON. */
  readonly output?: string;
  /** The figure to write, as SVG or PNG. Default: an SVG beside `output`, if there is a curve. */
  readonly plot?: string;
}

/** A fit's results under the keys of `hpge fit --json`, without its points. The crystal file records them too. */
export function fitSummary(fit: ImpurityFit): Record<string, unknown> {
  return {
    model: fit.model,
    parameters: Object.fromEntries(
      fit.parameters.map(({ name, val, unc, unit }) => [name, { val, unc, unit }]),
    ),
    correlations: fit.correlations,
    depletion_voltage_in_V: fit.depletionVoltage,
    chi_squared: fit.chiSquared,
    degrees_of_freedom: fit.degreesOfFreedom,
    error_scale: fit.errorScale,
    hall: fit.hall ? { points: fit.hall.points, chi_squared: fit.hall.chiSquared } : null,
  };
}

/**
 * `fitImpurities` from file to file, on several threads. The detector's crystal file gives the Hall measurements.
 *
 * ```ts
 * const detector = await loadDetector("example:ppc");
 * await fitFiles(detector, { depletionVoltage: 1500, output: "fitted-crystal.yaml" });
 * ```
 */
export async function fitFiles(detector: Detector, options: FitFilesOptions): Promise<ImpurityFit> {
  const { cv, output, plot: givenPlot, overwrite, threads, onWarning, onProgress, ...settings } = options;
  const inputs = [...detector.description.inputs, ...(cv === undefined ? [] : [cv])];
  if (givenPlot !== undefined && cv === undefined)
    throw new HpgeError("there is no curve to draw", { file: givenPlot, remedy: "Give one with --cv." });
  const plot = givenPlot ?? (output && cv ? beside(output, ".svg") : undefined);
  if (output !== undefined) checkMetadataOutput(output, options, inputs);
  if (plot !== undefined) {
    checkNotInput(plot, inputs);
    checkFigurePath(plot, options);
  }
  const points = cv === undefined ? undefined : await readCvTable(cv);
  const { crystal } = bouleFilesOf(detector);
  const fit = await withWorkers("fit", options, (batch) =>
    fitWith(detector, { ...options, points, crystal }, batch),
  );

  const files = new Map<string, string | Uint8Array>();
  if (output !== undefined)
    files.set(
      output,
      structuredText(
        output,
        { ...fit.crystal, hpge_fit: fitSummary(fit) },
        provenance("crystal", { inputs, settings }),
      ),
    );
  if (plot !== undefined) {
    const svg = plotCapacitanceFit(fit, { origin: { inputs, settings } });
    const isPng = extname(plot).toLowerCase() === ".png";
    files.set(plot, isPng ? await (await import("../../plot/node/png.js")).renderPng(svg) : `${svg}\n`);
  }
  await saveFiles(files, options);
  return fit;
}
