import { HpgeError } from "../core/errors.js";
import type { Observer } from "../core/observer.js";
import { checkCrystal } from "./crystal.js";
import type { DetectorDescription, SiggenSettings } from "./description.js";
import { located, reportFindings } from "./findings.js";
import { type Impurity, siggenParabola } from "./impurity.js";
import { impurityDensity } from "./impurity-density.js";
import { crystalImpurity } from "./legend-impurity.js";
import { parseSiggenConfig, type SiggenValues } from "./siggen-config.js";
import { siggenShape } from "./siggen-shape.js";
import { type ImpuritySpectrum, spectrumProfile } from "./spectrum-file.js";

/** V, as for a LEGEND detector. */
const DEFAULT_BIAS = 5000;
/** siggen applies no radial terms at or below this power. */
const LEAST_RADIAL_POWER = 0.1;
/**
 * siggen applies `impurity_surface` divided by this. It turns the charge into a density in its first row
 * of cells by dividing by the grid in mm, where cm are due (a factor of 10). That row lies on the mirror
 * plane, so only half of each cell is in the crystal (a factor of 2).
 */
const SURFACE_CHARGE_DIVISOR = 20;

/** What `describeSiggen` takes beside the config. */
export interface SiggenOptions extends Observer {
  /** Where the text came from, for messages and provenance. */
  readonly file?: string;
  /** Replaces the config's impurities along z. */
  readonly spectrum?: ImpuritySpectrum;
  /**
   * Parsed crystal metadata with one slice. It replaces the config's impurities along z, and also the radial
   * term if it has one.
   */
  readonly crystal?: unknown;
  readonly crystalFile?: string;
}

/** A config names no slice, so it takes the only one of a crystal file. */
function impurityFromCrystal(options: SiggenOptions): Impurity {
  const { crystal, ...findings } = checkCrystal(options.crystal, options.crystalFile);
  reportFindings(findings, options);
  const slices = Object.keys(crystal.slices ?? {});
  const context = {
    file: options.crystalFile,
    remedy: "For a siggen config, give a crystal with a curve and one slice.",
  };
  if (slices.length > 1)
    throw new HpgeError(`there are ${slices.length} slices`, { ...context, field: "slices" });
  const impurity = crystalImpurity(crystal, { slice: slices[0] ?? "A" });
  if (typeof impurity === "string") throw new HpgeError(impurity, context);
  return impurity;
}

function impurityOf(values: SiggenValues, spectrum?: ImpuritySpectrum): Impurity {
  const { impurity_z0: z0 = 0, impurity_gradient: gradient = 0, impurity_quadratic: quadratic = 0 } = values;
  const {
    impurity_radial_add: add = 0,
    impurity_radial_mult: multiply = 1,
    impurity_rpower: power = 0,
  } = values;
  const { xtal_length: length = 0, xtal_radius: radius = 0 } = values;
  return {
    profile: spectrum ? spectrumProfile(spectrum, length) : siggenParabola(z0, gradient, quadratic, length),
    scale: 1,
    offset: 0,
    radial: power > LEAST_RADIAL_POWER ? { add: 0 - 10 * add, multiply, power, radius } : undefined,
    surfaceCharge: values.impurity_surface ? values.impurity_surface / SURFACE_CHARGE_DIVISOR : undefined,
  };
}

/**
 * The count is kept finite, since JSON cannot hold infinity. The waveform simulation checks it against its
 * own limit.
 */
function sampleCount(duration: number, period: number): number {
  return Math.min(Math.max(1, Math.round(duration / period)), Number.MAX_SAFE_INTEGER);
}

function settingsOf(values: SiggenValues): SiggenSettings {
  const { time_steps_calc: steps, step_time_calc: step, step_time_out: period } = values;
  return {
    temperature: values.xtal_temp || undefined,
    driftTable: values.drift_name || undefined,
    preampTau: values.preamp_tau,
    period: period || undefined,
    samples: steps && step && period ? sampleCount(steps * step, period) : undefined,
    cloudSize: values.charge_cloud_size,
    diffusion: values.use_diffusion === undefined ? undefined : values.use_diffusion !== 0,
    // In siggen a negative energy also switches the self-repulsion on. Only its magnitude is the energy.
    cloudEnergy: values.energy === undefined ? undefined : Math.abs(values.energy),
    surfaceDriftFactor: values.surface_drift_vel_factor,
  };
}

/**
 * Checks the text of a siggen config, and describes the detector.
 *
 * ```ts
 * const text = "xtal_length 45\nxtal_radius 33\npc_radius 1.5\nimpurity_z0 -0.5\nxtal_HV 3000";
 * const detector = createDetector(describeSiggen(text, "ppc"));
 * ```
 */
export function describeSiggen(text: string, name: string, options: SiggenOptions = {}): DetectorDescription {
  const { file, spectrum } = options;
  const { values, ...findings } = parseSiggenConfig(text, file);
  reportFindings(findings, options);
  const { shape, type, faults } = siggenShape(values, file);
  const warnings = values.vacuum_gap
    ? [located(file, "vacuum_gap", "this ground plane is not modelled")]
    : [];
  reportFindings({ faults, warnings }, options);

  const hasCrystal = options.crystal !== undefined;
  const impurity = { ...impurityOf(values, spectrum), ...(hasCrystal && impurityFromCrystal(options)) };
  const acceptors = impurityDensity(impurity)(0, 0);
  const stated = values.xtal_HV ?? 0;
  if (acceptors * stated < 0) {
    throw new HpgeError(`${stated} V is a forward bias for this ${acceptors > 0 ? "p" : "n"}-type crystal`, {
      file,
      field: "xtal_HV",
      remedy: "Give xtal_HV and impurity_z0 opposite signs.",
    });
  }
  const sign = acceptors < 0 || stated < 0 ? -1 : 1;
  const bias = stated || sign * DEFAULT_BIAS;
  const isPure = !spectrum && !hasCrystal && values.impurity_z0 === undefined;
  return {
    name,
    type,
    inputs: [file, spectrum?.file, options.crystalFile].filter((input) => input !== undefined),
    shape,
    bias,
    deadLayer: values.Li_thickness ?? 0,
    polarity: sign > 0 ? "p" : "n",
    impurity,
    assumptions: {
      ...(isPure && { impurity: `${name}: the config gives no impurity_z0; assuming 0.` }),
      ...(!stated && {
        bias: `${name}: the config gives no xtal_HV; assuming ${bias} V. Set it with --bias.`,
      }),
    },
    siggen: settingsOf(values),
    metadata: values,
  };
}
