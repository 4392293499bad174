import type { Case } from "./harness.js";

export const each = (letters: string, entry: (letter: string) => string): Case["processors"] =>
  Object.fromEntries(
    [...letters].map((letter) => [`by_${letter}`, entry(letter).replace("OUT", `by_${letter}`)]),
  );
export const out = (call: string, more: Partial<Case> = {}): Case => ({ processors: { out: call }, ...more });
const convolved = (kernel: string): Case => ({
  processors: {
    kernel,
    full: "convolve_wf(wf, kernel, 'f', full(len(wf) + len(kernel) - 1))",
    same: "fft_convolve_wf(wf, kernel, 's', same(len(wf)))",
    valid: "convolve_wf(wf, kernel, 'v', valid(len(wf) - len(kernel) + 1))",
    tap: "kernel[3] + 0*wf[0]",
  },
  outputs: ["full", "same", "valid", "tap"],
});
export const peaks = (direction: number): Case["processors"] => ({
  "tops, dips, n_tops, n_dips": {
    function: `get_multi_local_extrema(wf, 12, 10, ${direction}, -5, 5000, tops(9, vector_len=n_tops), dips(9), n_tops, n_dips)`,
    unit: ["ns", "ns", "none", "none"],
  },
});
const polynomial = (source: string) => ({ function: `poly_fit(${source}, pars(4))`, init_args: [200, 3] });

/** The processors of the ICPC, SiPM and production chains. */
export const PROCESSOR_CASES: Record<string, Case> = {
  bl_subtract: out("bl_subtract(wf, level, out)"),
  pole_zero: out("pole_zero(wf, 8*us, out)"),
  "pole_zero, by row": out("pole_zero(wf, level, out)"),
  double_pole_zero: out("double_pole_zero(wf, 8*us, 300*ns, 0.03, out)"),
  rc_cr2: out("rc_cr2(wf, 100*ns, out)"),
  trap_filter: out("trap_filter(wf, 30, 11, out)"),
  trap_norm: out("trap_norm(wf, 480*ns, 0, out)"),
  "trap_norm, by row": out("trap_norm(wf, baseline, 7, out)"),
  asym_trap_filter: out("asym_trap_filter(wf, 8, 4, 125, out)"),
  trap_pickoff: out("trap_pickoff(wf, 20, 15, level, out)"),
  moving_window_multi: {
    processors: each("012", (type) => `moving_window_multi(wf, 7, ${4 - Number(type)}, ${type}, OUT)`),
  },
  avg_current: out("avg_current(wf, 5, out(395))"),
  upsampler: { processors: { out: "upsampler(wf, 16, out(6400))", odd: "upsampler(wf, 2.5, odd(900))" } },
  windower: {
    processors: { out: "windower(wf, level, out(150))", early: "windower(wf, start - 100, early(150))" },
  },
  wf_alignment: out("wf_alignment(wf, start + 40, 30, 200, out(200))"),
  discrete_wavelet_transform: {
    processors: each("ad", (kind) => `discrete_wavelet_transform(wf[:395], 3, 'h', '${kind}', OUT(50))`),
  },
  "min_max and min_max_norm": {
    processors: {
      "tp_lo, tp_hi, lo, hi": {
        function: "min_max(wf, tp_lo, tp_hi, lo, hi)",
        unit: ["ns", "ns", "ADC", "ADC"],
      },
      out: "min_max_norm(wf, lo, hi, out)",
    },
    scale: 0,
  },
  time_over_threshold: out("time_over_threshold(wf, level, out)", { scale: 0 }),
  fixed_time_pickoff: {
    processors: {
      ...each("nfclhs", (mode) => `fixed_time_pickoff(wf, 1.5*level, '${mode}', OUT)`),
      out: "fixed_time_pickoff(wf, start, 'i', out)",
    },
  },
  time_point_thresh: {
    processors: {
      ...each("01", (way) => `time_point_thresh(wf, level, start, ${way}, OUT)`),
      out: "time_point_thresh(wf, 0, 399, 0, out)",
    },
    scale: 0,
  },
  interpolated_time_point_thresh: {
    processors: {
      ...each("ibcafrnl", (mode) => `interpolated_time_point_thresh(wf, level, 20.5, 1, '${mode}', OUT)`),
      out: "interpolated_time_point_thresh(wf, 41, start, 0, 'l', out)",
    },
    scale: 0,
  },
  bi_level_zero_crossing_time_points: {
    processors: {
      shaped: "rc_cr2(wf - 40, 3, shaped)",
      "crossings, polarity, times":
        "bi_level_zero_crossing_time_points(shaped, 12, -9, 6, 2, crossings, polarity(5), times(5))",
    },
    outputs: ["crossings", "polarity", "times"],
    scale: 0,
  },
  get_wf_centroid: out("get_wf_centroid(wf - level, 12, out)", { scale: 0 }),
  "linear_slope_fit and linear_slope_diff": {
    processors: {
      "mean, sigma1, slope, intercept": "linear_slope_fit(wf[100:], mean, sigma1, slope, intercept)",
      "bias, rms": "linear_slope_diff(wf[100:], slope, intercept, bias, rms)",
    },
  },
  // In a row with a NaN, dspeed's fit leaves whatever its buffer held.
  "poly_fit and poly_diff": {
    processors: { pars: polynomial("wf[100:300]"), "bias, rms": "poly_diff(wf[100:300], pars, bias, rms)" },
    except: ["nan", "all nan"],
  },
  "log_check and poly_exp_rms": {
    processors: {
      logged: "log_check(wf, logged)",
      pars: polynomial("logged[200:]"),
      "bias, rms": "poly_exp_rms(wf[200:], pars, bias, rms)",
    },
    except: ["nan", "all nan", "noise", "zero"],
  },
  log_check: out("log_check(wf, out)", { scale: 0 }),
  cusp_filter: convolved("cusp_filter(60, 21, 500, kernel(200, 'f'))"),
  "cusp_filter without decay": convolved("cusp_filter(900, 20, np.inf, kernel(200, 'd'))"),
  zac_filter: convolved("zac_filter(60, 21, 500, kernel(201, 'f'))"),
  t0_filter: convolved("t0_filter(8, 125, kernel(133, 'f'))"),
  moving_slope: convolved("moving_slope(kernel(30, 'f'))"),
  step: convolved("step(0, kernel(90, 'f'))"),
  gaussian_filter1d: convolved("gaussian_filter1d(2, 4, kernel(17, 'd'))"),
  reflected_convolve_wf: {
    processors: {
      out: "reflected_convolve_wf(wf, [1, 2, 5], out(400))",
      even: "reflected_convolve_wf(wf, [1, 2, 5, 3], even(400))",
    },
  },
  "histogram and histogram_stats": {
    processors: {
      "weights, edges": "histogram(wf, weights(30), edges(31))",
      "bin, edge, width": "histogram_stats(weights, edges, bin, edge, width, np.nan)",
      "bin2, edge2, width2": "histogram_stats(weights, edges, bin2, edge2, width2, level)",
    },
    scale: 0,
  },
  ...Object.fromEntries(
    [0, 1, 2, 3].map((way) => [`get_multi_local_extrema ${way}`, { processors: peaks(way), scale: 0 }]),
  ),
  "peak_snr_threshold and multi_a_filter": {
    processors: {
      ...peaks(1),
      "kept, n_kept": {
        function: "peak_snr_threshold(wf, tops, 0.9, 10, kept(vector_len=n_kept), n_kept)",
        unit: ["ns", "none"],
      },
      heights: "multi_a_filter(wf, kept, heights(vector_len=len(kept)))",
    },
    scale: 0,
  },
  svm_predict: {
    processors: { out: { function: "svm_predict(wf, out)", init_args: [0] } },
    widths: ["narrow"],
  },
  get_default: out("get_default(wf, baseline*5 - 30, -1, out)"),
};
