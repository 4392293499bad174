import { type Definition, demand, type LaneProcessor, type Setup } from "../engine/processor.js";
import { convolver } from "../lanes/convolution.js";
import type { Taps } from "../lanes/taps.js";
import { LANES, type Lanes } from "../lanes/workspace.js";

function checkLengths({ n, m, p }: Setup, needed: number): void {
  demand(m <= n, "kernel", `its ${m} taps are more than the ${n} samples of the waveform`);
  demand(p === needed, "w_out", `it has ${p} samples, where ${needed} are needed`);
}

/** `convolve_wf(wf, kernel, 's', wf_out(len(wf)))` gives the full (f), valid (v) or same-length (s) part. */
function convolution(name: string): LaneProcessor {
  return {
    name,
    signature: "w_in[n], taps kernel[m], mode_in: 'fvs', out w_out[p]",
    check: (setup, { mode_in }) =>
      checkLengths(setup, setup.n + (setup.m - 1) * ("vsf".indexOf(mode_in) - 1)),
    lanes(wIn: Lanes, taps: Taps, mode: string, wOut: Lanes): () => void {
      const convolve = convolver(wIn.workspace, taps, wIn.wide);
      const first = ((taps.values.length - 1) * "fsv".indexOf(mode)) >> 1;
      return () => convolve(wIn, wOut, first);
    },
  };
}

/** `reflected_convolve_wf(wf, kernel, wf_out(len(wf)))` mirrors the waveform at its ends. */
const reflectedConvolve: LaneProcessor = {
  name: "reflected_convolve_wf",
  signature: "w_in[n], taps kernel[m], out w_out[p]",
  check: (setup) => checkLengths(setup, setup.n),
  lanes(wIn: Lanes, taps: Taps, wOut: Lanes): () => void {
    const { workspace, length, wide } = wIn;
    const margin = taps.values.length >> 1;
    const padded = workspace.lanes(length + 2 * margin, wide);
    const convolve = convolver(workspace, taps, wide);
    return () => {
      const { values } = padded;
      const mirror = (to: number, from: number): unknown =>
        values.copyWithin(LANES * to, LANES * from, LANES * (from + 1));
      values.set(wIn.values, LANES * margin);
      for (let i = 1, last = margin + length - 1; i <= margin; i++) {
        mirror(margin - i, margin + i);
        mirror(last + i, last - i);
      }
      convolve(padded, wOut, margin + ((taps.values.length - 1) >> 1));
    };
  },
};

export const convolutions: readonly Definition[] = [
  convolution("convolve_wf"),
  convolution("fft_convolve_wf"),
  reflectedConvolve,
];
