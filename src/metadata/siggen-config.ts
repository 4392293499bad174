import { HpgeError } from "../core/errors.js";
import { likelySpelling } from "../core/suggest.js";
import { plainNumber } from "../core/written-numbers.js";
import { type Findings, located, MOST_FINDINGS } from "./findings.js";

const LENGTH_KEYS = [
  ...["xtal_length", "xtal_radius", "top_bullet_radius", "bottom_bullet_radius", "pc_length", "pc_radius"],
  ...["bottom_taper_length", "outer_taper_length", "outer_taper_width", "inner_taper_length"],
  ...["inner_taper_width", "hole_length", "hole_length_gap", "hole_radius", "hole_bullet_radius"],
  ...["wrap_around_radius", "ditch_depth", "ditch_thickness", "Li_thickness", "vacuum_gap"],
] as const;

const UNSIGNED_KEYS = [
  ...["taper_angle", "bulletize_PC", "xtal_temp", "preamp_tau", "time_steps_calc", "step_time_calc"],
  ...["step_time_out", "charge_cloud_size", "use_diffusion", "surface_drift_vel_factor", "impurity_rpower"],
] as const;

const SIGNED_KEYS = [
  ...["impurity_z0", "impurity_gradient", "impurity_quadratic", "impurity_surface", "impurity_radial_add"],
  ...["impurity_radial_mult", "xtal_HV", "energy", "xtal_grid", "verbosity_level", "max_iterations"],
  ...["write_field", "write_WP"],
] as const;

const NAME_KEYS = ["drift_name", "field_name", "wp_name"] as const;

const KEYS: readonly string[] = [...LENGTH_KEYS, ...UNSIGNED_KEYS, ...SIGNED_KEYS, ...NAME_KEYS];
/** The siggen of GRETINA and GRETA has these, for a segmented coaxial crystal that its other files describe. */
const SEGMENTED_KEY = /^(xtal_type|core_(radius|diam\w*|length\w*|bullet_radius))\b/im;
/** mm. Anything larger is a mistake of units. */
const LONGEST_LENGTH = 10_000;
/** Anything larger was meant per cm³. */
const LARGEST_IMPURITY = 1e6;
/** Messages quote at most this many characters. */
const LONGEST_KEY = 40;

export type SiggenValues = Partial<
  Record<(typeof LENGTH_KEYS | typeof UNSIGNED_KEYS | typeof SIGNED_KEYS)[number], number> &
    Record<(typeof NAME_KEYS)[number], string>
>;

const SIGGEN_TEXT = /^[ \t]*(xtal|pc)_[a-z]+[ \t=:]/im;
const STRUCTURED_TEXT = /^[ \t{]*"?(geometry|production|detectors|grid|include|strings|slices)"?[ \t]*:/m;

/** Tells a siggen config from YAML or JSON. The file's name counts only if its text shows neither. */
export function isSiggenText(text: string, file: string): boolean {
  return !STRUCTURED_TEXT.test(text) && (SIGGEN_TEXT.test(text) || /\.config$/i.test(file));
}

const among = (keys: readonly string[], key: string): boolean => keys.includes(key);

/** The key that a word stands for, and the factor from its value to that key's. */
function resolveKey(word: string): { key?: string; factor: number } {
  const lower = word.toLowerCase();
  const asRadius = lower.replace(/_diam(eter)?$/, "_radius");
  const wanted = asRadius === "taper_length" ? "bottom_taper_length" : asRadius;
  return { key: KEYS.find((key) => key.toLowerCase() === wanted), factor: asRadius === lower ? 1 : 0.5 };
}

/** The remedy for a value that is out of range for its key; undefined if the value is valid. */
function remedyFor(key: string, value: number): string | undefined {
  if (!Number.isFinite(value)) return "Give a number, with a decimal point and no unit.";
  if (value < 0 && !among(SIGNED_KEYS, key)) return "It must be at least 0.";
  if (value > LONGEST_LENGTH && among(LENGTH_KEYS, key)) return `It must be at most ${LONGEST_LENGTH} mm.`;
  if (key.startsWith("impurity_") && Math.abs(value) > LARGEST_IMPURITY)
    return "Give it in siggen's units, of 1e10 charges.";
  return key === "taper_angle" && value >= 90 ? "It must be below 90." : undefined;
}

/** The keys and values of a siggen config. As in siggen, the last of two equal keys wins. */
export function parseSiggenConfig(text: string, file?: string): Findings & { values: SiggenValues } {
  const values: Record<string, number | string> = {};
  const foreignKey = SEGMENTED_KEY.exec(text)?.[0].slice(0, LONGEST_KEY);
  if (foreignKey) {
    const problem = "this is a config of the siggen for GRETA's segmented crystals, a kind that is not read";
    const remedy =
      "Describe the detector in the format of SolidStateDetectors.jl, as example:segmented does.";
    return { values, faults: [new HpgeError(problem, { file, field: foreignKey, remedy })], warnings: [] };
  }
  const faults: HpgeError[] = [];
  const warnings: string[] = [];
  const indented = new Set<string>();
  const named = new Set<string>();
  for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
    const [whole, written = ""] = line
      .split("#", 1)[0]
      .trim()
      .split(/\s*[=:]\s*(?![\\/])|\s+/, 2);
    if (whole === "") continue;
    const word = whole.slice(0, LONGEST_KEY);
    const field = `line ${index + 1}: ${word}`;
    const warn = (message: string): void => {
      if (warnings.length < MOST_FINDINGS) warnings.push(located(file, field, message));
    };
    const { key, factor } = resolveKey(word);
    if (/^[ \t]/.test(line)) {
      if (key) warn("this line is indented, so it is skipped, as siggen skips it");
      if (key) indented.add(key);
    } else if (key === undefined) {
      const meant = likelySpelling(word, KEYS);
      if (meant)
        faults.push(new HpgeError("unknown key", { file, field, remedy: `Did you mean "${meant}"?` }));
      else warn("this key is not known, and is ignored");
    } else {
      named.add(key);
      const value = among(NAME_KEYS, key) ? written : factor * plainNumber(written);
      const remedy = typeof value === "number" ? remedyFor(key, value) : undefined;
      if (remedy)
        faults.push(new HpgeError(`found "${written.slice(0, LONGEST_KEY)}"`, { file, field, remedy }));
      if (key in values && values[key] !== value) warn(`this replaces the earlier value ${values[key]}`);
      // The two ways to give the hole's length replace each other.
      if (key.startsWith("hole_length"))
        delete values[key === "hole_length" ? "hole_length_gap" : "hole_length"];
      values[key] = value;
    }
    if (faults.length >= MOST_FINDINGS) break;
  }
  for (const field of ["xtal_length", "xtal_radius"].filter((key) => !named.has(key) || values[key] === 0)) {
    const remedy = indented.has(field) ? "Remove the indent before it." : "Give it in mm.";
    faults.push(new HpgeError("this key is missing or 0", { file, field, remedy }));
  }
  return { values, faults, warnings };
}
