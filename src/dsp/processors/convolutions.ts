import { type Definition, demand, type LaneProcessor, type Setup } from "../engine/processor.js";
import { type Convolver, convolver } from "../lanes/convolution.js";
import { fftConvolver } from "../lanes/fft-convolution.js";
import type { Taps } from "../lanes/taps.js";
import { LANES, type Lanes } from "../lanes/workspace.js";
import { gaussianLength, gaussianTaps } from "./kernels.js";
import { checkAxis } from "./reductions.js";

// For each sample that it reads, a convolution by transforms costs about as much as this many taps applied directly.
// Chains mostly run in float32. There, on 8192 samples, both methods take the same time for 128 taps.
const TAPS_PER_TRANSFORM = 120;

function quickestConvolver({ workspace, isFloat64 }: Lanes, taps: Taps, outputs: number): Convolver {
  const count = taps.values.length;
  const isLong = !taps.form && count * outputs > TAPS_PER_TRANSFORM * (count + outputs);
  return isLong ? fftConvolver(workspace, taps.values) : convolver(workspace, taps, isFloat64);
}

function checkLengths({ n, m, p }: Setup, needed: number): void {
  demand(m <= n, "kernel", `its ${m} taps are more than the ${n} samples of the waveform`);
  demand(p === needed, "w_out", `it has ${p} samples, where ${needed} are needed`);
}

/**
 * `convolve_wf(wf, kernel, 's', wf_out(len(wf)))` gives the full (f), valid (v) or same-length (s) part. The
 * kernel has the waveform's period, and the result has the product of their units.
 */
function convolution(name: string): LaneProcessor {
  return {
    name,
    signature: "w_in[n], taps kernel[m], mode_in: 'fvs', out w_out[p]",
    check: (setup, { mode_in }) =>
      checkLengths(setup, setup.n + (setup.m - 1) * ("vsf".indexOf(mode_in) - 1)),
    lanes(wIn: Lanes, taps: Taps, mode: string, wOut: Lanes): () => void {
      const convolve = quickestConvolver(wIn, taps, wOut.length);
      const first = ((taps.values.length - 1) * "fsv".indexOf(mode)) >> 1;
      return () => convolve(wIn, wOut, first);
    },
  };
}

/** SciPy's ways to extend a trace. Each maps a negative index `i` to the sample that is used there. */
const CONTINUATIONS: Readonly<Record<string, (i: number, last: number) => number>> = {
  reflect: (i) => -1 - i,
  mirror: (i) => -i,
  nearest: () => 0,
  wrap: (i, last) => last + 1 + i,
};

/** A convolution that keeps the length, on a trace that is continued at both ends. */
function continuedConvolution(wIn: Lanes, taps: Taps, mode: string, wOut: Lanes): () => void {
  const { workspace, length, isFloat64 } = wIn;
  const margin = taps.values.length >> 1;
  const padded = workspace.lanes(length + 2 * margin, isFloat64);
  const convolve = quickestConvolver(wIn, taps, length);
  const [sourceOf, last] = [CONTINUATIONS[mode], length - 1];
  return () => {
    const { values } = padded;
    const copy = (to: number, from: number): unknown =>
      values.copyWithin(LANES * (margin + to), LANES * (margin + from), LANES * (margin + from + 1));
    values.set(wIn.values, LANES * margin);
    for (let i = -1; i >= -margin; i--) {
      copy(i, sourceOf(i, last));
      copy(last - i, last - sourceOf(i, last));
    }
    convolve(padded, wOut, margin + ((taps.values.length - 1) >> 1));
  };
}

/**
 * `reflected_convolve_wf(wf, kernel, wf_out(len(wf)))` mirrors the waveform at its ends. Units are as for
 * `convolve_wf`.
 */
const reflectedConvolve: LaneProcessor = {
  name: "reflected_convolve_wf",
  signature: "w_in[n], taps kernel[m], out w_out[p]",
  check: (setup) => checkLengths(setup, setup.n),
  lanes: (wIn: Lanes, taps: Taps, wOut: Lanes) => continuedConvolution(wIn, taps, "mirror", wOut),
};

/**
 * `scipy.ndimage.gaussian_filter1d(wf, 100*ns, output=wf_smooth)` smooths a waveform. `sigma` is in samples,
 * and `truncate` in multiples of `sigma`.
 */
export const gaussianSmoothing: LaneProcessor = {
  name: "gaussian_filter1d",
  signature:
    "input[n], sigma: d, axis: l = -1, order: l = 0, out output[n], mode: 'reflect|mirror|nearest|wrap' = 'reflect', truncate: d = 4",
  check(setup) {
    const { n, sigma, order, truncate } = setup;
    checkAxis(setup);
    demand(order === 0, "order", "only 0 is supported");
    demand(sigma > 0 && truncate >= 0, "sigma", "it must be positive, and truncate not negative");
    demand(gaussianLength(sigma, truncate) < 2 * n, "sigma", `the Gaussian reaches beyond the ${n} samples`);
  },
  lanes: (wIn: Lanes, sigma: number, _: number, __: number, wOut: Lanes, mode: string, truncate: number) =>
    continuedConvolution(wIn, gaussianTaps(sigma, gaussianLength(sigma, truncate)), mode, wOut),
};

export const convolutions: readonly Definition[] = [
  convolution("convolve_wf"),
  convolution("fft_convolve_wf"),
  reflectedConvolve,
];
