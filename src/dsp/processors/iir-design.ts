import { demand, type Factory, type InitValue, type LaneProcessor, type Timed } from "../engine/processor.js";
import { arithmetic, OPERATIONS } from "../lanes/arithmetic.js";
import { type Recursion, recursive } from "../lanes/running.js";
import { LANES, type Lanes } from "../lanes/workspace.js";
import { Complex } from "./complex.js";
import { PROTOTYPES, type Prototype } from "./iir-prototypes.js";

const MOST_ORDER = 12;
const BANDS = ["lowpass", "highpass", "bandpass", "bandstop"];

const isTimed = (value: unknown): value is Timed =>
  typeof value === "object" && value !== null && "timePower" in value;

/** A frequency as a share of Nyquist's. Without `f_samp` it must be given as that. */
function share(frequency: InitValue | undefined, sampling: InitValue | undefined, argument: string): number {
  let value = Number.NaN;
  if (typeof frequency === "number" && !isTimed(sampling))
    value = typeof sampling === "number" ? (2 * frequency) / sampling : frequency;
  else if (isTimed(frequency) && frequency.timePower === -1 && isTimed(sampling)) {
    value = 2 * frequency.value * sampling.value ** sampling.timePower;
  }
  demand(
    !Number.isNaN(value),
    argument,
    "give a frequency with f_samp (a frequency or a waveform), or a share of Nyquist's",
  );
  demand(value > 0 && value < 1, argument, "it must lie between 0 and Nyquist's frequency");
  return value;
}

function responseAt(z: Complex, sections: readonly Recursion[]): Complex {
  const polynomial = (terms: readonly number[]): Complex =>
    terms.reduceRight((sum, term) => sum.over(z).plus(term), new Complex(0));
  return sections.reduce(
    (product, { b, a }) => product.times(polynomial(b)).over(polynomial([1, ...a])),
    new Complex(1),
  );
}

/** Real factors of first and second order with these roots, which come in conjugate pairs. */
function factors(roots: readonly Complex[]): number[][] {
  const isReal = (root: Complex): boolean => Math.abs(root.im) < 1e-9;
  const found = roots
    .filter((root) => !isReal(root) && root.im > 0)
    .map((root) => [1, -2 * root.re, root.magnitude ** 2]);
  const reals = roots.filter(isReal).map(({ re }) => re);
  for (let i = 0; i < reals.length; i += 2)
    found.push([1, -reals[i] - (reals[i + 1] ?? 0), reals[i] * (reals[i + 1] ?? 0)]);
  return found;
}

/** Moves a prototype to its band, and to discrete time by the bilinear transform. */
function digital({ poles, zeros, gain }: Prototype, band: string, shares: readonly number[]): Recursion[] {
  const [low, high = 0] = shares.map((each) => Math.tan((Math.PI * each) / 2));
  const inverts = band === "highpass" || band === "bandstop";
  const centre = Complex.polar(1, 2 * Math.atan(Math.sqrt(low * high)));
  const placed = (root: Complex): Complex[] => {
    const s = inverts ? root.inverse : root;
    const half = s.times((high - low) / 2);
    const spread = half.times(half).minus(low * high).root;
    const moved = shares.length === 1 ? [s.times(low)] : [half.plus(spread), half.minus(spread)];
    return moved.map((each) => each.plus(1).over(new Complex(1).minus(each)));
  };
  // Where the prototype's zero and infinite frequencies come to lie.
  const ends =
    shares.length === 1
      ? [[new Complex(1)], [new Complex(-1)]]
      : [
          [centre, centre.conjugate],
          [new Complex(1), new Complex(-1)],
        ];
  const [passed, stopped] = inverts ? ends.toReversed() : ends;
  const tops = factors([...zeros.flatMap(placed), ...poles.slice(zeros.length).flatMap(() => stopped)]);
  const sections = factors(poles.flatMap(placed)).map((bottom, index) => ({
    b: tops[index],
    a: bottom.slice(1),
  }));
  const scale = gain / responseAt(passed[0], sections).re;
  return sections.with(0, { ...sections[0], b: sections[0].b.map((term) => term * scale) });
}

/** Runs sections in float64, as if the waveform had always been at its first sample. */
function cascade(name: string, sections: readonly Recursion[]): LaneProcessor {
  const steadyGain = responseAt(new Complex(1), sections).re;
  const lanes = (wIn: Lanes, wOut: Lanes): (() => void) => {
    const { workspace, isFloat64, length } = wIn;
    const level = workspace.lanes(1, true);
    return () => {
      const work = isFloat64 ? wOut : workspace.scratch(length, true);
      if (!isFloat64) workspace.run.changePrecision(false, wIn.address, work.address, length);
      level.values.set(wIn.values.subarray(0, LANES));
      arithmetic(OPERATIONS.subtract, isFloat64 ? wIn : work, level, work);
      for (const section of sections) recursive(work, work, section);
      for (let lane = 0; lane < LANES; lane++) level.values[lane] *= steadyGain;
      arithmetic(OPERATIONS.add, work, level, work);
      if (!isFloat64) workspace.run.changePrecision(true, work.address, wOut.address, length);
    };
  };
  return { name, signature: "w_in[n], out w_out[n]", lanes };
}

/**
 * `iir_filter(wf, wf_low)` with `init_args: [15*MHz, 4, f_samp=wf, ftype=butter, btype=lowpass]` designs a
 * filter as SciPy's `iirfilter` does. `freq` is a frequency or, without `f_samp`, a fraction of Nyquist's.
 * `rp` and `rs` are in dB.
 */
const iirFilter: Factory = {
  name: "iir_filter",
  parameters: ["freq", "order", "rp", "rs", "f_samp", "ftype", "btype"],
  texts: ["ftype", "btype"],
  create({ freq, order, rp, rs, f_samp, ftype = "butter", btype = "lowpass" }): LaneProcessor {
    const family = PROTOTYPES.get(String(ftype));
    demand(family !== undefined, "ftype", `it must be one of ${[...PROTOTYPES.keys()].join(", ")}`);
    demand(
      typeof btype === "string" && BANDS.includes(btype),
      "btype",
      `it must be one of ${BANDS.join(", ")}`,
    );
    demand(
      Number.isInteger(order) && Number(order) >= 1 && Number(order) <= MOST_ORDER,
      "order",
      `it must be from 1 to ${MOST_ORDER}`,
    );
    const ripples = { rp: Number(rp), rs: Number(rs) };
    for (const name of family.needs)
      demand(ripples[name] > 0 && ripples[name] < 300, name, `${ftype} needs it, in dB above 0`);
    demand(ftype !== "ellip" || ripples.rs > ripples.rp, "rs", "it must exceed rp");
    const shares = (Array.isArray(freq) ? freq : [freq]).map((each) => share(each, f_samp, "freq"));
    const isBand = btype.startsWith("band");
    demand(
      shares.length === (isBand ? 2 : 1) && !(shares[0] >= shares[1]),
      "freq",
      `${btype} needs ${isBand ? "two rising frequencies" : "one frequency"}`,
    );
    return cascade("iir_filter", digital(family.design(Number(order), ripples), btype, shares));
  },
};

/**
 * `notch_filter(wf, wf_clean)` with `init_args: [5*MHz, 0.5*MHz, wf]`; `peak_filter` keeps what that removes.
 * `freq` and `bandwidth` are given as `freq` is for `iir_filter`.
 */
function resonator(name: string, keeps: boolean): Factory {
  return {
    name,
    parameters: ["freq", "bandwidth", "f_samp"],
    create({ freq, bandwidth, f_samp }): LaneProcessor {
      const cosine = Math.cos(Math.PI * share(freq, f_samp, "freq"));
      const gain = 1 / (1 + Math.tan((Math.PI * share(bandwidth, f_samp, "bandwidth")) / 2));
      const b = keeps ? [1 - gain, 0, gain - 1] : [gain, -2 * gain * cosine, gain];
      return cascade(name, [{ b, a: [-2 * gain * cosine, 2 * gain - 1] }]);
    },
  };
}

export const designedFilters: readonly Factory[] = [
  iirFilter,
  resonator("notch_filter", false),
  resonator("peak_filter", true),
];
