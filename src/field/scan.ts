import { HpgeError } from "../core/errors.js";
import { checkLimit, LIMITS } from "../core/limits.js";
import type { Detector } from "../geometry/detector.js";
import type { Field } from "./field.js";
import type { FieldOptions } from "./settings.js";
import { solveField } from "./solve-field.js";

export interface ScanOptions extends FieldOptions {
  /** V. By default, `points` even steps up to the bias. */
  readonly biases?: readonly number[];
  /** Default: 20. */
  readonly points?: number;
}

export interface ScanPoint extends Pick<Field, "bias" | "depleted" | "depletedFraction" | "capacitance"> {
  /** Estimated, in pF. */
  readonly capacitanceError: number;
}

export interface Scan {
  /** The field at the operating bias, with the depletion voltage. */
  readonly field: Field;
  readonly points: readonly ScanPoint[];
}

function biasesOf({ biases, points = 20 }: ScanOptions, bias: number): readonly number[] {
  checkLimit(biases?.length ?? points, LIMITS.biasPoints, "points in a scan");
  if (biases?.some((value) => !(value * bias > 0)))
    throw new HpgeError(`each must have the sign of the bias, ${bias} V`, { field: "voltages of the scan" });
  if (!(Number.isInteger(points) && points > 0))
    throw new HpgeError(`${points} is not a whole number above 0`, { field: "points" });
  return biases ?? Array.from({ length: points }, (_, index) => (bias * (index + 1)) / points);
}

/**
 * The C-V curve: capacitance and depleted fraction against bias.
 *
 * ```ts
 * const { points } = await scanBias(await loadDetector("example:ppc"), { points: 5 });
 * for (const { bias, capacitance } of points) console.log(bias, capacitance);
 * ```
 */
export async function scanBias(detector: Detector, options: ScanOptions = {}): Promise<Scan> {
  const field = await solveField(detector, options);
  const biases = biasesOf(options, field.bias);
  const settings = {
    ...field.settings,
    matchDepletionVoltage: undefined,
    impurityScale: field.impurityScale,
  };
  const points: ScanPoint[] = [];
  // Above depletion nothing changes.
  let whole = field.depleted ? field : undefined;
  for (const bias of biases) {
    const isDepleted = Math.abs(bias) >= Math.abs(field.depletionVoltage);
    const solved = (isDepleted && whole) || (await solveField(detector, { ...settings, bias }));
    if (solved.depleted) whole ??= solved;
    const { depleted, depletedFraction, capacitance, errors } = solved;
    points.push({ bias, depleted, depletedFraction, capacitance, capacitanceError: errors.capacitance });
    options.onProgress?.({ task: "scan", done: points.length, total: biases.length, unit: "voltages" });
    // Lets signals and page events through.
    if (!depleted) await new Promise((resolve) => setTimeout(resolve));
  }
  return { field, points };
}
