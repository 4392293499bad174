import type { Case } from "./harness.js";
import { KINDS } from "./traces.js";

// Chains as users write them: both spellings, expressions, timed slices, grids and mixed units.

const peak = {
  "tp_lo, tp_hi, lo, hi": { function: "min_max(wf, tp_lo, tp_hi, lo, hi)", unit: ["ns", "us", "ADC", "ADC"] },
};
export const after = (processors: Case["processors"], more: Partial<Case> = {}): Case => ({
  processors: { ...peak, ...processors },
  ...more,
});
export const times = (name: string, array: string, unit = "ns") => ({
  [`${name}_0, ${name}, ${name}_2, ${name}_3`]: {
    function: `min_max(${array}, ${name}_0, ${name}, ${name}_2, ${name}_3)`,
    unit: [unit, unit, "ADC", "ADC"],
  },
});
export const numpy = (call: string, types: string, signature = "(n),()->()") => ({
  function: `numpy.${call}`,
  signature,
  types: [types],
});

export const ragged = {
  values: Float32Array.from(
    KINDS.flatMap((_, row) => [1, 2, 3, 4].slice(0, row % 5).map((value) => value * row)),
  ),
  ends: Uint32Array.from(KINDS, (_, row) => 10 * Math.floor(row / 5) + ((row % 5) * ((row % 5) + 1)) / 2),
};

export const CHAIN_CASES: Record<string, Case> = {
  "spellings of a call": {
    processors: {
      one: {
        function: "bl_subtract",
        module: "dspeed.processors",
        args: ["adc", "baseline", "one"],
        unit: "ADC",
      },
      two: { function: "dspeed.processors.bl_subtract", args: ["wf", 12, "two"] },
      three: "dspeed.processors.bl_subtract(wf, level, three(unit='ADC'))",
      four: { function: "bl_subtract(wf, baseline/2, four)", module: "dspeed.processors.bl_subtract" },
      five: "numpy.subtract(wf, baseline, five)",
    },
  },
  arithmetic: after({
    sum1: "hi + lo*2 - baseline",
    ratio: "hi / lo",
    scaled: "-(wf - baseline) / 4",
    floored: "hi // 7",
    whole: "baseline * 3 + baseline",
    halves: "baseline / 2",
    squared: "wf * wf",
    constant: "2 * np.pi",
    count1: "len(wf) - 1",
  }),
  comparisons: after({
    big: "hi > 1000",
    same: "baseline == 40",
    above: "wf >= level",
    late: "tp_hi > 3*us",
    ordered: "tp_lo < tp_hi",
    missing: "isnan(hi)",
    usable: "isfinite(lo)",
  }),
  choices: after({
    either: "hi if hi > 1000 else lo",
    capped: "where(hi > 1000, 1000, hi)",
    trace: "where(level > 200, wf, -wf)",
    moment: "where(hi > 1000, tp_lo, 2*us)",
  }),
  "rounding and casts": after({
    tens: "round(hi, 10)",
    down: "floor(hi)",
    up: "ceil(lo, 0.5)",
    cut: "trunc(lo, 3)",
    // Unless it enters a further step, dspeed writes a rounded time as an index.
    coarse: "round(tp_hi, 100*ns) + 0",
    fourth: "floor(tp_lo, 4) + 0",
    narrow: "astype(wf, 'float32')",
    integer: "astype(baseline, 'int32')",
  }),
  "slices keep their times": {
    processors: {
      plain: "wf[100:300]",
      timed: "wf[1.6*us:4*us]",
      strided: "wf[10:390:4]",
      tail: "wf[:-50]",
      nested: "wf[50:][800*ns:]",
      sample1: "wf[7]",
      last: "wf[-1]",
      timedSample: "wf[2*us - 80*ns]",
      ...times("early", "wf[480*ns:5*us]", "us"),
      ...times("sparse", "wf[20::5]"),
    },
  },
  "time points move between grids": after({
    coarse: "wf[32::4]",
    shifted: "tp_lo + 1*us - 40*ns",
    there: { function: "fixed_time_pickoff(coarse, tp_hi, 'l', there)", unit: "ADC" },
    snapped: "round(tp_hi + 0.1*us, coarse.grid)",
    on_sample: "fixed_time_pickoff(coarse, snapped, 'i', on_sample)",
    added: { function: "numpy.add(tp_lo, 0.5*us, added)", unit: "us" },
    halved: "tp_hi / 2",
  }),
  "declared grids": after(
    {
      window: "windower(wf, tp_lo, window(100, period=wf.period, offset=tp_lo))",
      curr: "avg_current(wf, 1, curr(len(wf) - 1, grid=wf.grid))",
      fine: "upsampler(curr, 4, fine(shape=4*len(curr) - 4, period=curr.period/4, offset=curr.offset))",
      bare: "avg_current(wf, 32*ns, bare(398))",
      ...times("steepest", "fine"),
      ...times("gridless", "bare"),
    },
    { except: ["nan", "all nan"] },
  ),
  "mixed units in constants": {
    processors: {
      trap: "trap_norm(wf, 0.001*ms - 200*ns, 0.2*us, trap)",
      tie: "trap_norm(wf, 1*us, 40*ns, tie)",
      pz: "pole_zero(wf, 1/(125*kHz), pz)",
      samples: "1.5*us/wf.period",
      rounded: "round(4.8*us/(8*wf.period))",
      product: "2*us*3*MHz",
    },
  },
  "database and defaults": {
    processors: {
      trap: {
        function: "trap_norm(wf, db.trap.rise, db.trap.flat*2, trap)",
        defaults: { "db.trap.rise": "1*us", "db.trap.flat": 5 },
      },
      scaled: { function: "wf[200] * db.gain", defaults: { "db.gain": 1 } },
      smooth: "convolve_wf(wf, db.taps, 's', smooth(len(wf)))",
    },
    database: { trap: { rise: "320*ns" }, gain: 0.25, taps: "[0.25, 0.5, 0.25]" },
  },
  "vectors in and out": {
    columns: {
      hits: ragged,
    },
    processors: {
      doubled: "numpy.multiply(hits(shape=6), 2, doubled(vector_len=len(hits)))",
      first: "hits[0]",
      chosen: { function: "wf[baseline]", prereqs: ["wf", "baseline"] },
    },
    outputs: ["level", "doubled", "first", "chosen"],
  },
  "a processor repeats over an array of arguments": {
    processors: { heights: "time_point_thresh(wf, [100, 200.5, 900], 0, 1, heights)" },
  },
  "numpy's functions": after(
    {
      top: numpy("amax(wf, 1, top)", "fi->f"),
      bottom: numpy("amin(wf[100:], 1, bottom)", "di->d"),
      topCount: numpy("amax(adc, 1, topCount)", "Hi->H"),
      mean1: numpy("mean(wf, 1, out=mean1)", "fi->f"),
      total: numpy("sum(wf, 1, out=total)", "fi->f"),
      spread: numpy("std(wf, 1, out=spread)", "fi->f"),
      middle: numpy("median(wf, 1, out=middle)", "fi->f"),
      known: numpy("nanmax(wf, 1, known)", "fi->f"),
      place: numpy("argmax(wf, 1, place)", "fi->l"),
      running: numpy("cumsum(wf, 1, out=running)", "fi->f", "(n),()->(n)"),
      ...Object.fromEntries(
        ["sqrt", "log", "log10", "absolute", "negative", "square", "sign", "rint", "tanh", "isnan"].map(
          (name) => [`${name}_of`, `numpy.${name}(wf, ${name}_of)`],
        ),
      ),
      ...Object.fromEntries(
        [
          "add",
          "divide",
          "maximum",
          "fmin",
          "remainder",
          "floor_divide",
          "hypot",
          "greater",
          "logical_and",
        ].map((name) => [`${name}_of`, `numpy.${name}(wf, level, ${name}_of)`]),
      ),
      power_of: "numpy.power(hi, 1.5, power_of)",
    },
    { widths: ["narrow"] },
  ),
};
