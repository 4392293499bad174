// A calibration in words and rounded numbers, for the terminal and the report.
import type { Calibration } from "../../calibration/calibrate.js";
import type { Survival } from "../../calibration/survival.js";
import type { Estimate } from "../../numerics/estimate.js";
import type { FailedCalibration } from "./job.js";

export const PLACE_NAMES: Readonly<Record<keyof Survival, string>> = {
  dep: "DEP",
  bi1620: "1620.5 keV",
  sep: "SEP",
  fep: "FEP",
  qbb: "Qββ",
};

/** A value and its error, to the error's second digit; a dash if it was not measured. */
export function shown(estimate: Estimate | undefined, unit = "", factor = 1): string {
  if (!estimate) return "–";
  const decimals = Math.min(20, Math.max(0, 1 - Math.floor(Math.log10(estimate.unc * factor))));
  return `${(estimate.val * factor).toFixed(decimals)} ± ${(estimate.unc * factor).toFixed(decimals)} ${unit}`.trim();
}

/** "good" needs every fit to describe its data. It does not need every step to have been made. */
export function verdictOf(result: Calibration | FailedCalibration): "good" | "check" | "failed" {
  if ("failure" in result) return "failed";
  return result.warnings.length > 0 ? "check" : "good";
}

/** The steps that were left out, joined where they have one reason. */
export function skippedSteps({ skipped }: Calibration): [steps: string, reason: string][] {
  const reasons = [...new Set(Object.values(skipped))];
  return reasons.map((reason) => [
    Object.keys(skipped)
      .filter((step) => skipped[step] === reason)
      .join(", "),
    reason,
  ]);
}
