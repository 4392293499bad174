import { Random } from "../../../src/core/random.js";
import type { Case } from "./harness.js";
import { each, out, peaks } from "./processor-cases.js";

const random = new Random(5);
const list = (length: number, value: (i: number) => unknown) =>
  `[${Array.from({ length }, (_, i) => value(i))}]`;
const weights = (length: number) => list(length, () => random.normal(0, 0.003).toFixed(5));
const made = (name: string, init_args: unknown[]) => ({ function: `${name}(wf, OUT)`, init_args });
const named = (entries: Record<string, { function: string }>): Case["processors"] =>
  Object.fromEntries(
    Object.entries(entries).map(([name, entry]) => [
      name,
      { ...entry, function: entry.function.replace("OUT", name) },
    ]),
  );

// dspeed drops keywords in init_args, so these are all positional.
const designs = ["butter", "bessel", "cheby1", "cheby2", "ellip"].flatMap((family) =>
  ["lowpass", "highpass", "bandpass", "bandstop"].flatMap((band) =>
    [3, 4].map((order) => {
      const edges = band.startsWith("band") ? "[0.2, 0.45]" : 0.3;
      return [
        `${family}_${band}_${order}`,
        made("iir_filter", [edges, order, 1, 40, "None", `'${family}'`, `'${band}'`]),
      ];
    }),
  ),
);
const withoutDecay: Case["except"] = ["noise", "flat", "zero", "saturated"];

/** The processors that no published chain uses. */
export const FURTHER_CASES: Record<string, Case> = {
  iir_filter: {
    processors: named({
      ...Object.fromEntries(designs),
      timed: made("iir_filter", ["5*MHz", 2, "None", "None", "wf"]),
    }),
  },
  "notch_filter and peak_filter": {
    processors: named({
      notch: made("notch_filter", ["5*MHz", "1*MHz", "wf"]),
      peak: made("peak_filter", [0.2, 0.05]),
    }),
  },
  recursive_filter: out("recursive_filter(wf, [1, -0.9, 0.2, 0.1], [2, -1, 0.3], level, 7, out)"),
  "exponentials and oscillations": {
    processors: {
      tail: "convolve_exp(wf, 100*ns, tail)",
      ringing: "convolve_damped_oscillator(wf, 30, 0.4, 0.3, ringing)",
      out: "inject_damped_oscillation(wf, 30, 0.4, 0.3, 0.1, out)",
    },
  },
  injections: {
    processors: {
      sigmoid: "inject_sig_pulse(wf, start, 20, level, 300, sigmoid)",
      general: "inject_general_logistic(wf, level, start, 20, 2, 1.5, 300, general)",
      exponential: "inject_exp_pulse(wf, start, 20, level, 300, exponential)",
      gumbel: "inject_gumbel(wf, level, start + 0.5, 4, gumbel)",
    },
  },
  "fft, ifft and psd": {
    processors: {
      spectrum: "fft(wf, spectrum(201))",
      back: "ifft(spectrum, back(400))",
      power: "psd(wf[:333], power(167))",
      short: "psd(wf[:256], short(129))",
    },
    outputs: ["back", "power", "short"],
  },
  // dspeed's filter takes whole spectra, and its fft gives half ones; so the waveform's spectrum stands in for a whole one.
  wiener_filter: {
    processors: {
      spectrum: "fft(wf, spectrum(201))",
      filtered: { function: "wiener_filter(spectrum, filtered)", init_args: [["wiener.lh5"]] },
      out: "ifft(filtered, out(400))",
    },
    arrays: {
      "spms/processed/superpulse": Array.from({ length: 201 }, (_, i) =>
        i < 50 ? 0 : (1 - Math.exp((50 - i) / 3)) * Math.exp(-i / 30),
      ),
      "spms/processed/noise_wf": Array.from({ length: 201 }, () => random.normal(0, 0.01)),
    },
    outputs: ["out"],
  },
  "the roundings and where, as processors": {
    processors: {
      ...Object.fromEntries(
        ["round", "floor", "ceil", "trunc"].map((mode) => [
          `by_${mode}`,
          `${mode}_to_nearest(wf, 2.5, by_${mode})`,
        ]),
      ),
      out: "dspeed.processors.where(wf > level, wf, 0, out)",
    },
  },
  "moving_window_left and moving_window_right": {
    processors: { left: "moving_window_left(wf, 96*ns, left)", right: "moving_window_right(wf, 7.5, right)" },
  },
  "a long kernel": out(`fft_convolve_wf(wf, ${weights(300)}, 'f', out(699))`),
  interpolating_upsampler: {
    processors: {
      ...each("infclh", (mode) => `interpolating_upsampler(wf, '${mode}', OUT(1600))`),
      out: "interpolating_upsampler(wf, 'l', out(1000))",
      spline: "interpolating_upsampler(wf, 's', spline(1600))",
      // dspeed's spline writes past the end of its row, into the next one's first sample.
      inner: "spline[1:]",
    },
    outputs: [..."infclh"].map((mode) => `by_${mode}`).concat("out", "inner"),
  },
  presum: {
    processors: {
      "factor, out": "presum(wf, 0, factor, out(57))",
      "factor2, mean": "presum(wf, 1, factor2, mean(50))",
    },
  },
  "pad, sort and get": {
    processors: {
      out: "pad(wf, baseline, 5, level, -1, out(60))",
      ascending: "sort(wf, ascending)",
      one: "get(wf, -3, one)",
    },
  },
  "saturation and mean_below_threshold": {
    processors: {
      "low, high": "saturation(wf, 8, low, high)",
      "low2, high2": "saturation(wf - 15, 16, low2, high2)",
      out: "mean_below_threshold(wf, level, out)",
    },
    scale: 0,
  },
  corrections: {
    processors: {
      linear: `inl_correction(adc, ${weights(4000)}, linear)`,
      out: "wf_correction(wf, [1, 2, 3, 4], 100, 103, out)",
      fitted: "soft_pileup_corr(wf, 100, 500, fitted)",
      given: "soft_pileup_corr_bl(wf, 100, 500, baseline, given)",
    },
  },
  "histogram_around_mode and histogram_peakstats": {
    processors: {
      "weights, edges": "histogram_around_mode(wf, np.nan, 2, weights(41), edges(42))",
      "weights2, edges2": "histogram_around_mode(wf, 40, 1.5, weights2(20), edges2(21))",
      ...Object.fromEntries(
        [0, 1, 2, 3, 4].map((type) => [
          `mode${type}, width${type}`,
          `histogram_peakstats(weights2, edges2, ${type === 3 ? 43 : "np.nan"}, ${type % 2}, ${type}, mode${type}, width${type})`,
        ]),
      ),
    },
    scale: 0,
  },
  multi_time_point_thresh: {
    processors: {
      ...each("ibarnl", (mode) => `multi_time_point_thresh(wf, [280, 45, 150, 100], 160, 1, '${mode}', OUT)`),
      // With polarity -1, dspeed interpolates in the wrong direction.
      falling: "multi_time_point_thresh(-wf, [-280, -100, -150], 160, -1, 'a', falling)",
    },
    scale: 0,
  },
  "multi_t_filter and remove_duplicates": {
    processors: {
      ...peaks(0),
      out: "multi_t_filter(wf, 42, tops, dips, out)",
      unique: "remove_duplicates(floor(tops + 0.5, 50) + 0, dips, unique)",
    },
    outputs: ["out", "unique"],
    scale: 0,
  },
  layers: {
    processors: {
      scaled: `normalisation_layer(wf[165:175], ${list(10, (i) => 40 + i)}, ${list(10, (i) => 1 + i / 4)}, scaled)`,
      ...each(
        "srlmt",
        (kind) =>
          `dense_layer_with_bias(scaled, ${list(10, () => weights(3))}, [0.1, -0.2, 0], '${kind}', OUT)`,
      ),
      plain: `dense_layer_no_bias(scaled, ${list(10, () => weights(3))}, 't', plain)`,
      score: `classification_layer_with_bias(scaled, ${weights(10)}, 0.5, 's', score)`,
      out: `classification_layer_no_bias(scaled, ${weights(10)}, 'l', out)`,
    },
    scale: 1,
  },
  dplms: {
    processors: {
      kernel: `dplms(${list(12, (i) => list(12, (j) => 0.5 ** Math.abs(i - j)))}, ${list(30, (i) => Math.tanh(i - 14.5) + 1)}, 5, 0.5, 1, 1, kernel)`,
      out: "convolve_wf(wf, kernel, 'v', out(389))",
    },
    outputs: ["out"],
  },
  // With a NaN, dspeed's solver returns zeros.
  optimize_nnls: out(
    `optimize_nnls(${list(40, (i) => list(6, (j) => Math.exp(-(((i - 7 * j) / 9) ** 2)).toFixed(4)))}, wf[150:190], 100, 1e-6, False, 0, out)`,
    { except: ["nan", "all nan"], widths: ["wide"] },
  ),
  // Without a decaying tail there is no minimum, and Minuit stops anywhere.
  optimize_1pz: out("optimize_1pz(wf, 40, 260, 400, 450, out)", { except: withoutDecay, scale: 0 }),
  // The solution is not unique, so only the slope that it leaves can be compared.
  optimize_2pz: {
    processors: {
      "tau1, tau2, frac": "optimize_2pz(wf, 40, 260, 400, 2000, 0.2, 450, 20, 0.02, tau1, tau2, frac)",
      flat: "double_pole_zero(wf - 40, tau1, tau2, frac, flat)",
      "mean, spread, slope, intercept": "linear_slope_fit(flat[260:], mean, spread, slope, intercept)",
    },
    outputs: ["slope"],
    except: withoutDecay,
    // The slope of an uncorrected tail, in counts a sample.
    scale: 5,
  },
};
