import { HpgeError } from "../../core/errors.js";
import { checkLimit, LIMITS } from "../../core/limits.js";
import { plainNumber } from "../../core/written-numbers.js";

/** Mobility μ = mobility·T^power in cm²/Vs, and saturation speed·sqrt(tanh(theta/2T)) in cm/s. */
type TemperatureLaw = readonly [mobility: number, power: number, speed: number, theta: number];

/** A table of drift speeds at 77 K, as siggen's `drift_vel_tcorr.tab` holds it. */
export interface DriftTable {
  /** The field in V/cm, then the speeds in mm/ns along <100>, <110> and <111>: electrons', then holes'. */
  readonly rows: readonly (readonly number[])[];
  readonly electron: TemperatureLaw;
  readonly hole: TemperatureLaw;
}

/** Germanium's carriers saturate near 0.13 mm/ns, so a speed above this is in another unit. */
const FASTEST_MM_PER_NS = 1;
/** Germanium breaks down near here, so a field above this is in another unit. */
const STRONGEST_V_PER_CM = 1e5;
const WEAKEST_V_PER_CM = 1e-3;

function checkRow(row: number[], previous: readonly number[] | undefined): string | undefined {
  if (previous && row[0] <= previous[0]) return "the fields must rise from row to row";
  if (row.some((value) => value < 0)) return "fields and speeds cannot be negative";
  if (row[0] > STRONGEST_V_PER_CM || (row[0] > 0 && row[0] < WEAKEST_V_PER_CM))
    return "the fields must be in V/cm";
  if (row.slice(1).some((speed) => speed > FASTEST_MM_PER_NS)) return "the speeds must be in mm/ns";
  if (row.slice(1).some((speed) => (speed === 0) !== (row[0] === 0)))
    return "speeds are 0 at no field, and only there";
  return undefined;
}

/**
 * Reads the text of a siggen velocity table, with fields in V/cm and speeds in mm/ns; `file` names it in messages.
 *
 * ```ts
 * import { parseDriftTable } from "hpge/signal";
 * const drift = parseDriftTable(`
 *    500  0.074 0.071 0.065  0.072 0.065 0.062
 *   2000  0.122 0.113 0.088  0.097 0.086 0.082
 *   e 5.66e7 -1.680 1.3e7 200
 *   h 1.63e9 -2.398 1.2e7 200`);
 * ```
 */
export function parseDriftTable(text: string, file?: string): DriftTable {
  const rows: number[][] = [];
  const laws = new Map<string, TemperatureLaw>();
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    const refuse = (problem: string): never => {
      const remedy = "A row holds E in V/cm, then e100, e110, e111, h100, h110 and h111 in mm/ns.";
      throw new HpgeError(problem, { file, field: `line ${index + 1}`, remedy });
    };
    const words = line.split("#", 1)[0].trim().split(/\s+/);
    if (words[0] === "") continue;
    const carrier = /^[eh]$/i.test(words[0]) ? words.shift()?.toLowerCase() : undefined;
    const numbers = words.map((word) => plainNumber(word.replace("\u2212", "-")));
    const bad = words.find((_, column) => Number.isNaN(numbers[column]));
    if (bad !== undefined)
      refuse(`"${bad.slice(0, 20)}" is not a number with a decimal point, or a # comment`);
    if (numbers.length !== (carrier ? 4 : 7)) refuse(`${numbers.length} numbers, not ${carrier ? 4 : 7}`);
    if (carrier) {
      const [mobility, power, speed, theta] = numbers;
      const sound =
        [mobility, speed, theta].every((value) => value > 1e-3 && value < 1e20) && Math.abs(power) < 10;
      if (!sound) refuse("the temperature law needs a positive mobility, speed and theta, and a small power");
      laws.set(carrier, [mobility, power, speed, theta]);
    } else {
      const problem = checkRow(numbers, rows.at(-1));
      if (problem) refuse(problem);
      checkLimit(rows.push(numbers), LIMITS.driftTableRows, "rows", { file });
    }
  }
  if (rows[0]?.[0] !== 0) rows.unshift([0, 0, 0, 0, 0, 0, 0]);
  const [electron, hole] = [laws.get("e"), laws.get("h")];
  if (rows.length < 2 || !electron || !hole) {
    throw new HpgeError(rows.length < 2 ? "the table has no speeds" : "a temperature law is missing", {
      file,
      remedy:
        'Rows of speeds are followed by lines such as "e 5.66e7 -1.68 1.3e7 200" and "h 1.63e9 -2.398 1.2e7 200".',
    });
  }
  return { rows, electron, hole };
}
