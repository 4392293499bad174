import { type Command, Option } from "commander";
import { withError } from "../../core/written-numbers.js";
import type { ImpurityFit } from "../../inverse/fit/fit-result.js";
import { CRYSTAL_MODELS, type CrystalModel } from "../../inverse/fit/impurity-model.js";
import { fitFiles, fitSummary } from "../../jobs/inverse/fit-files.js";
import type { Estimate } from "../../numerics/estimate.js";
import { alignedRows } from "../aligned-rows.js";
import { type FieldFlags, fieldInput, withFieldOptions } from "../field-options.js";
import { numberIn, overwriteOption, threadsOption, withExamples } from "../options.js";
import { print } from "../terminal.js";

interface Flags extends FieldFlags {
  readonly cv?: string;
  /** True for the voltage in the metadata. */
  readonly depletion?: number | true;
  readonly depletionError?: number;
  readonly model?: CrystalModel;
  readonly radial?: boolean;
  readonly hall: boolean;
  readonly errorPercent?: number;
  readonly errorPf?: number;
  /** True to fit it. */
  readonly stray?: number | true;
  readonly gain?: number | true;
  readonly openLoop?: number | true;
  readonly ideal?: boolean;
  readonly output?: string;
  readonly plot?: string;
  readonly overwrite?: boolean;
  readonly json?: boolean;
  readonly threads?: number;
}

function asJson(fit: ImpurityFit): string {
  const points = fit.points.map(({ bias, capacitance, error, fitted, isOutlier }) => ({
    bias_in_V: bias,
    capacitance_in_pF: capacitance,
    capacitance_error_in_pF: error,
    fitted_in_pF: fitted,
    outlier: isOutlier,
  }));
  const profile = fit.profile.map(({ z, val, unc }) => ({
    z_in_mm: z,
    value_in_1e9e_cm3: { val, unc },
  }));
  return JSON.stringify({ name: fit.detector.name, ...fitSummary(fit), profile, points }, null, 2);
}

function asText(fit: ImpurityFit): string {
  const { parameters, correlations, depletionVoltage, profile, hall } = fit;
  // One more digit than the error's first, so that the error has two.
  const shown = ({ val, unc }: Estimate): string => {
    const decimals = Math.min(9, Math.max(0, 1 - Math.floor(Math.log10(unc || 1e-3))));
    return `${val.toFixed(decimals)} ± ${unc.toFixed(decimals)}`;
  };
  const results = [
    ["depletion voltage", `${withError(depletionVoltage.val, depletionVoltage.unc, 1)} V`],
    ...[profile[0], profile[profile.length - 1]].map((end) => [
      `density at z = ${Number(end.z.toFixed(2))} mm`,
      `${shown(end)} 1e9/cm3`,
    ]),
    ["χ²", `${fit.chiSquared.toFixed(1)} for ${fit.degreesOfFreedom} degrees of freedom`],
    ...(hall ? [["Hall priors", `χ² = ${hall.chiSquared.toFixed(1)} for ${hall.points} measurements`]] : []),
  ];
  const table = parameters.map((parameter, k) => [
    parameter.name,
    `${shown(parameter)} ${parameter.unit}`,
    ...correlations[k].slice(0, k + 1).map((correlation) => correlation.toFixed(4).padStart(7)),
  ]);
  return [
    `${fit.detector.name}, fitted with the model ${fit.model}`,
    ...alignedRows(results),
    "Parameters, and their correlations",
    ...alignedRows(table),
  ].join("\n");
}

async function run(spec: string, flags: Flags): Promise<void> {
  const { detector, options } = await fieldInput(spec, flags);
  // A saved field may bring these, but the fit finds the scale itself.
  const { impurityScale: _scale, matchDepletionVoltage: _voltage, ...fieldOptions } = options;
  const { cv, model, radial, hall, output, plot, overwrite, threads, depletion, errorPercent } = flags;
  const readout = (given: number | true | undefined, ideal: number): number | "fit" | undefined =>
    given === true ? "fit" : (given ?? (flags.ideal ? ideal : undefined));
  const fit = await fitFiles(detector, {
    ...fieldOptions,
    ...{ cv, model, radial, hall, output, plot, overwrite, threads },
    depletionVoltage: depletion === true ? "measured" : depletion,
    depletionVoltageError: flags.depletionError,
    relativeError: errorPercent && errorPercent / 100,
    absoluteError: flags.errorPf,
    stray: readout(flags.stray, 0),
    gain: readout(flags.gain, 1),
    openLoopCapacitance: readout(flags.openLoop, Infinity),
  });
  print(flags.json ? asJson(fit) : asText(fit));
}

export function define(command: Command): void {
  const positive = numberIn({ above: 0 });
  command
    .description("Fit a detector's impurities to a C-V curve, a depletion voltage, or both.")
    .argument("<detector>", "a diode file, a siggen config, example:NAME, or a saved field")
    .option(
      "--cv <file>",
      "a table with bias_in_V, capacitance_in_pF and, optionally, capacitance_error_in_pF",
    )
    .option("--depletion [V]", "a measured depletion voltage (without a value: the metadata's)", numberIn())
    .option("--depletion-error <V>", "its standard error (default: 1 %)", positive)
    .addOption(
      new Option("--model <name>", "what to fit (default: scale_offset; scale without a curve)").choices(
        CRYSTAL_MODELS,
      ),
    )
    .option("--radial", "also fit a radial term")
    .option("--no-hall", "do not use the crystal's Hall measurements as priors")
    .option(
      "--error-percent <percent>",
      "the error of points that have none (default: 0.5)",
      numberIn({ min: 0 }),
    )
    .option("--error-pf <pF>", "a further error of every point (default: 0)", numberIn({ min: 0 }))
    .option("--stray [pF]", "the stray capacitance; without a value, fit it", numberIn())
    .option("--gain [factor]", "the gain of the read-out; without a value, fit it", positive)
    .option(
      "--open-loop [pF]",
      "the open-loop gain times the feedback capacitance; without a value, fit it",
      positive,
    )
    .option("--ideal", "take those three as ideal unless given (default: fit any that the data call for)")
    .option("-o, --output <file>", "write the fitted crystal, as YAML or JSON")
    .option(
      "--plot <file>",
      "draw the fit and its residuals, as SVG or PNG (default: an SVG beside the output)",
    )
    .addOption(overwriteOption())
    .option("--json", "print one object")
    .addOption(threadsOption());
  withFieldOptions(command, ["impurityScale", "matchDepletion"]).action(run);
  withExamples(
    command,
    "hpge fit V99000A.yaml --cv curve.csv -o fitted.yaml",
    "hpge fit detector.config --cv curve.csv --model linear_boule --stray --open-loop --error-pf 0.1",
    "hpge fit example:ppc --depletion 1500 -o fitted.yaml",
  );
}
