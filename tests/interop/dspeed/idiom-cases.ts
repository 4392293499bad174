import { after, numpy, ragged, times } from "./chain-cases.js";
import type { Case } from "./harness.js";
import { ROWS } from "./traces.js";

const narrow: Partial<Case> = { widths: ["narrow"] };
const counting = (length: number) => Float32Array.from({ length }, (_, i) => (i * 7) % 11);

/** Rarer forms, most of them of the kinds that dspeed's manual shows. */
export const IDIOM_CASES: Record<string, Case> = {
  "a spectrum has an axis of frequencies": {
    processors: {
      power: "psd(wf, power(len(wf)//2 + 1, period=1/wf.period/len(wf)))",
      band: "power[5*MHz:20*MHz]",
      at_line: "fixed_time_pickoff(power, 10.1*MHz, 'l', at_line)",
      ...times("loudest", "power[2:]", "MHz"),
    },
    scale: 0,
    // Its spectrum is rounding errors alone.
    except: ["flat"],
  },
  "arithmetic on spectra": {
    processors: {
      spectrum: "fft(wf, spectrum(len(wf)//2 + 1, period=1/wf.period/len(wf)))",
      size: "numpy.absolute(spectrum, size)",
      mirrored: "numpy.conjugate(spectrum, mirrored)",
      back: "ifft(mirrored * 2 - spectrum/4, back((len(spectrum) - 1)*2, period=0.5/spectrum.period/(len(spectrum) - 1)))",
      squared: "numpy.absolute(spectrum * mirrored, squared)",
    },
    outputs: ["size", "back", "squared"],
  },
  "lists and constant arrays": {
    processors: {
      integers: "[1, 2, 3]",
      square: "[[1, 2], [3, 4]]",
      added: "integers + [0.5, 7, 8]",
      box: "numpy.full(5, 0.2)",
      incline: "numpy.linspace(-1, 1, 400)",
      steps: "numpy.arange(0.5, 4)",
      root2: "numpy.sqrt(2.0)",
      smooth: "convolve_wf(wf, box, 's', smooth(len(wf)))",
      tilted: "wf * incline * root2",
      picked: "wf[:4] + steps",
    },
    outputs: ["square", "added", "smooth", "tilted", "picked"],
  },
  "rows of two dimensions": {
    columns: { channels: { values: counting(ROWS * 24), width: 24, shape: [3, 8] } },
    processors: {
      shifted: "bl_subtract(channels, 2, shifted)",
      above: "time_over_threshold(channels, 6, above)",
    },
    outputs: ["channels", "shifted", "above"],
    ...narrow,
  },
  "vectors take their length from the call": {
    columns: { hits: ragged },
    processors: {
      copy: {
        function: "numpy.copyto(copy(shape=6, vector_len=len(hits)), hits)",
        signature: "()->()",
        types: "ff",
      },
      count1: "len(hits) + 0",
    },
    ...narrow,
  },
  "vectors are padded and indexed": {
    columns: { hits: ragged },
    processors: {
      padded: "pad(hits(shape=4), len(hits), 3, -1, -2, padded(shape=9))",
      middle: "hits(shape=4)[len(hits)//2]",
      last: "hits(shape=4)[-1]",
    },
    ...narrow,
  },
  "numpy's optional arguments and further functions": {
    processors: {
      running: numpy("cumsum(wf, 1, None, running)", "fii->d", "(n),(),()->(n)"),
      total: numpy("sum(wf, axis=1, dtype='float64', out=total)", "fiU->d", "(n),(),()->()"),
      low: numpy("percentile(wf, 12.5, 1, low)", "ffi->f", "(n),(),()->()"),
      high: numpy("nanquantile(wf[150:], 0.9, 1, high)", "ffi->f", "(n),(),()->()"),
      fired: numpy("any(wf > 1000, 1, fired)", "?i->?"),
      quiet: numpy("all(wf < 100, 1, quiet)", "?i->?"),
      rough: numpy("round(wf, 1, rough)", "fi->f", "(),()->()"),
      flag: "numpy.bitwise_and(baseline, 4, flag)",
      upper: "numpy.right_shift(adc, 4, upper)",
      limited: numpy("clip(wf, 0, level, limited)", "fff->f", "(),(),()->()"),
    },
    ...narrow,
  },
  "scipy's Gaussian filter": {
    processors: Object.fromEntries(
      ["reflect", "mirror", "nearest", "wrap"].map((mode) => [
        `by_${mode}`,
        {
          function: "gaussian_filter1d",
          module: "scipy.ndimage",
          args: ["wf", "0.1*us", `mode='${mode}'`, "truncate=3", `output=by_${mode}`],
          kwargs: { signature: "(n),(),(),()->(n)", types: ["ffUf->f"] },
        },
      ]),
    ),
    // SciPy spoils only the samples near a NaN.
    except: ["nan"],
    ...narrow,
  },
  "times from the trace's offset": {
    processors: {
      windowed: "fixed_time_pickoff(wf[100:300], 3.2*us + wf.offset, 'i', windowed)",
      sparse: "fixed_time_pickoff(wf[0:400:8], 3.2*us + wf.offset, 'i', sparse)",
      crossing: { function: "time_point_thresh(wf[50:], 200, 4000*ns + wf.offset, 0, crossing)", unit: "ns" },
      first: "wf.offset + 0",
      part: "windower(wf, 1.6*us, part(len(wf)//4, offset=1600*ns, period=wf.period))",
      fine: "interpolating_upsampler(wf, 'l', fine(len(wf)*10, period=wf.period/10))",
      ...times("finest", "fine", "us"),
      early: "wf(len(wf), 'f')[0:round(1*us, wf.period)]",
      halves: "where(baseline > 39, wf[:len(wf)//2], wf[len(wf)//2:])",
    },
  },
  "durations as results and arguments": after({
    over: { function: "time_over_threshold(wf, 200, over)", unit: "ns" },
    rise: { function: "numpy.subtract(tp_hi, tp_lo, rise)", unit: "ns" },
    samples1: "numpy.subtract(tp_hi, tp_lo, samples1)",
    latest: { function: "numpy.maximum(tp_hi, tp_lo, latest)", unit: "microsecond" },
    whole_us: "floor(tp_hi, 1*us) + 0",
    snapped: "fixed_time_pickoff(wf, ceil(1*us, wf.period), 'i', snapped)",
    wait: "where(baseline > 39, 10*ns, 1*us, dtype='f')",
    moment: "where(baseline > 39, 1*us, tp_lo)",
    picked: "fixed_time_pickoff(wf, tp_hi - 0.1*us, 'h', picked)",
    sample1: { function: "wf[astype(tp_lo, 'int32')]", prereqs: ["wf", "tp_lo"] },
  }),
  "sums of time points as arguments": after({
    over: { function: "time_over_threshold(wf, 2000, over)", unit: "ns" },
    ...Object.fromEntries(
      [
        "0.5*tp_lo + 0.5*tp_hi",
        "(tp_lo + tp_hi)/2",
        "tp_lo + over",
        "tp_hi - tp_lo",
        "2*tp_hi - tp_lo",
        "-tp_lo + 6*us",
      ].map((time, i) => [`at${i}`, `fixed_time_pickoff(wf, ${time}, 'l', at${i})`]),
    ),
  }),
  "an energy chain in mixed spellings": {
    processors: {
      "bl, bl_sig, bl_slope , bl_at0": {
        function: "linear_slope_fit",
        args: ["adc[0: 1.6*us]", "bl", "bl_sig", "bl_slope", "bl_at0"],
        unit: ["ADC", "ADC", "ADC", "ADC"],
      },
      pz: { function: "pole_zero(adc - bl, db.pz.tau, pz)", defaults: { "db.pz.tau": "1*ms" }, unit: "ADC" },
      trap: {
        function: "trap_norm",
        args: ["pz", "db.rise", "db.flat*ns", "trap"],
        defaults: { "db.rise": "0.8*us" },
      },
      top: { ...numpy("amax(trap, 1, top)", "fi->f"), unit: "ADC" },
      t50: { function: "time_point_thresh(pz, top*0.5, 0, 1, t50)", unit: "us" },
      energy: {
        function: "fixed_time_pickoff(trap, round(t50 + 800*ns + db.flat*ns/2, trap.grid), 'i', energy)",
        unit: "ADC",
      },
      calibrated: { function: "db.cal.a + db.cal.b*energy", defaults: { "db.cal.a": -0.5 } },
      ratio: "energy/top if top > 5*bl_sig else np.nan",
    },
    database: { pz: { tau: 500.5 }, flat: 480, cal: { b: 1e-1 } },
    outputs: ["bl", "top", "t50", "energy", "calibrated", "ratio"],
    except: ["noise", "flat", "zero", "all nan"],
    ...narrow,
  },
};
