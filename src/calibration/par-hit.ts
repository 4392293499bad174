// A calibration in the layout of LEGEND's `par_hit` files. What was not measured is absent, never NaN.
import type { AoeCalibration } from "./aoe.js";
import type { Calibration } from "./calibrate.js";
import { type Curve, parameterOf } from "./curves.js";
import type { FittedLine } from "./energy.js";
import type { Goodness } from "./goodness.js";
import type { ResolutionCurve } from "./resolution.js";
import { KEV } from "./sources.js";
import type { Survival } from "./survival.js";

type Entry = Record<string, unknown>;

const lettered = (values: readonly number[]): Entry =>
  Object.fromEntries(values.map((value, k) => ["abc"[k], value]));
const errorsOf = (curve: Curve): number[] => curve.parameters.map((_, k) => parameterOf(curve, k).unc);
const testOf = ({ chiSquared, degrees, pValue }: Goodness, suffix = ""): Entry => ({
  [`csqr${suffix}`]: [chiSquared, degrees],
  [`p_val${suffix}`]: pValue,
});

function resolutionEntry(curve: ResolutionCurve): Entry {
  const isLinear = curve.parameters.length === 2;
  return {
    function: isLinear ? "FWHMLinear" : "FWHMQuadratic",
    module: "pygama.pargen.energy_cal",
    expression: isLinear ? "(a+b*x)**(0.5)" : "(a+b*x+c*x**2)**(0.5)",
    parameters: lettered(curve.parameters),
    uncertainties: lettered(errorsOf(curve)),
    cov: curve.covariance,
    ...testOf(curve.goodness),
    interp_energy_in_kev: KEV.qbb,
    Qbb_fwhm_in_kev: curve.atQbb?.val,
    Qbb_fwhm_err_in_kev: curve.atQbb?.unc,
  };
}

function lineEntry({ counts, position, fwhm, tailShare, goodness }: FittedLine): Entry {
  return {
    n_sig: counts.val,
    n_sig_err: counts.unc,
    position_in_kev: position.val,
    position_err_in_kev: position.unc,
    fwhm_in_kev: fwhm.val,
    fwhm_err_in_kev: fwhm.unc,
    htail: tailShare,
    ...testOf(goodness),
  };
}

/** Keyed by the energy in keV, as pygama spells it. */
function survivalEntry(survival: Survival): Entry {
  const keys = { dep: "1592.5", bi1620: "1620.5", qbb: "2039.0", sep: "2103.53", fep: "2614.5" };
  return Object.fromEntries(
    Object.entries(survival).map(([place, { val, unc }]) => [
      keys[place as keyof Survival],
      { sf: val, sf_err: unc },
    ]),
  );
}

function aoeEntry(aoe: AoeCalibration, calibrated: string): Entry {
  const { centre, sigma } = aoe.band;
  const [floor, noise] = [0, 1].map((k) => parameterOf(sigma, k));
  const module = "pygama.pargen.AoE_cal";
  return {
    cal_energy_param: calibrated,
    correction_fit_results: {
      mean_fits: {
        func: "Pol1",
        module,
        expression: "x*a+b",
        pars: lettered(centre.parameters),
        errs: lettered(errorsOf(centre)),
        ...testOf(centre.goodness, "_mu"),
      },
      SigmaFits: {
        func: "SigmaFit",
        module,
        expression: "(a+(b/(x+10**-99))**c)**(0.5)",
        pars: lettered([floor.val, Math.sqrt(noise.val), 2]),
        errs: lettered([floor.unc, Math.sqrt(noise.val + noise.unc) - Math.sqrt(noise.val), 0]),
        ...testOf(sigma.goodness, "_mu"),
      },
    },
    low_cut: aoe.lowCut,
    low_cut_interval: aoe.lowCutInterval?.map(({ cut }) => cut),
    high_cut: aoe.highCut,
    low_side_sfs: survivalEntry(aoe.survival),
    "2_side_sfs": survivalEntry(aoe.twoSidedSurvival),
  };
}

/** What a `par_hit` file holds under the name of one channel. Members that are undefined are not to be written. */
export function parHitEntry(calibration: Calibration): Entry {
  const { scale, trapping, lines, resolution, quadraticResolution, aoe, lq } = calibration;
  const calibrated = `${calibration.energyColumn}_ctc_cal`;
  const ecal = {
    gain_in_kev_per_adc: scale.gain,
    ...testOf(scale.goodness),
    ctc_alpha_per_ns: trapping?.alpha,
    eres_linear: resolution && resolutionEntry(resolution),
    eres_quadratic: quadraticResolution && resolutionEntry(quadraticResolution),
    fitted_peaks: lines.map(({ energy }) => energy),
    pk_fits: Object.fromEntries(lines.map((line) => [line.energy, lineEntry(line)])),
  };
  return {
    pars: calibration.config,
    results: {
      qc: { total: calibration.events, valid: calibration.validEvents, rejected: calibration.rejected },
      ecal: { [calibrated]: ecal },
      aoe: aoe && aoeEntry(aoe, calibrated),
      lq: lq && { cal_energy_param: calibrated, cut_value: lq.cut, sfs: survivalEntry(lq.survival) },
      skipped: calibration.skipped,
      warnings: calibration.warnings,
    },
  };
}
