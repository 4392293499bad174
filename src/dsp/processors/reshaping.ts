import {
  type Definition,
  demand,
  type LaneProcessor,
  type Probe,
  type Processor,
} from "../engine/processor.js";
import type { Lanes, Samples } from "../lanes/workspace.js";
import { mended } from "./windows.js";

/** `windower(wf_pz, tp_0, wf_edge(301))` copies samples from a start; those outside the waveform are NaN. */
const windower: Processor = {
  name: "windower",
  signature: "peek w_in[n], t0_in, out w_out[m]",
  check: ({ n, m }) => demand(m < n, "w_out", `its ${m} samples must be fewer than the ${n} of the waveform`),
  row(wIn: Probe, time: number, wOut: Samples): void {
    const start = Math.trunc(time);
    const end = Math.min(wOut.length, wIn.length - start);
    for (let i = Math.max(0, -start); i < end; i++) wOut[i] = wIn.at(start + i);
  },
};

/**
 * `wf_alignment(wf, centroid, 20, 762, wf_aligned(762))` cuts `size` samples around the centroid. Up to `shift`
 * missing ones are filled with the first sample; a window that does not fit starts at 0.
 */
const alignment: Processor = {
  name: "wf_alignment",
  signature: "peek w_in[n], centroid?, shift, size, out w_out[m]",
  check({ n, m, shift, size }) {
    demand(shift >= 0 && shift <= n, "shift", `${shift} is not from 0 to ${n}`);
    demand(size === m && m <= n, "size", `${size} must be the output's length, ${m}, and at most ${n}`);
  },
  row(wIn: Probe, centre: number, shift: number, size: number, wOut: Samples): void {
    const edge = centre - size / 2;
    let start = 0;
    if (edge >= 0 && edge + size < wIn.length) start = Math.trunc(edge);
    else if (edge < 0 && edge > -shift) start = -Math.trunc(0.5 - edge);
    for (let i = 0; i < wOut.length; i++) wOut[i] = wIn.at(Math.max(start + i, 0));
  },
};

/** `upsampler(curr, 16, curr_up(4784))` repeats each sample. */
const upsampler: LaneProcessor = {
  name: "upsampler",
  signature: "w_in[n], upsample, out w_out[m]",
  leavesGaps: true,
  check: ({ upsample }) =>
    demand(upsample > 0 && upsample <= 2 ** 20, "upsample", "it must be positive, and at most 2^20"),
  lanes:
    ({ workspace, wide, address, length }: Lanes, factor: number, wOut: Lanes) =>
    () =>
      workspace.run.repeatSamples(wide, address, length, wOut.address, wOut.length, mended(factor)),
};

/** `discrete_wavelet_transform(wf, 2, 'h', 'a', coarse(196))`: Haar approximation (a) or detail (d) at a level. */
const wavelet: Processor = {
  name: "discrete_wavelet_transform",
  signature: "w_in[n], level: l, wave_type: 'hd', coeff: 'ad', out w_out[m]",
  check({ n, m, level }) {
    demand(level >= 1 && level <= 30, "level", "it must be from 1 to 30");
    const needed = Math.ceil(n / 2 ** level);
    demand(m === needed, "w_out", `it has ${m} samples, where ${needed} are needed`);
  },
  row(wIn: Samples, levels: number, _: string, kind: string, wOut: Samples): void {
    let source = wIn;
    for (let level = 1; level <= levels; level++) {
      const target = level === levels ? wOut : new Float64Array(Math.ceil(source.length / 2));
      const sign = level === levels && kind === "d" ? -1 : 1;
      for (let i = 0; i < target.length; i++) {
        target[i] = Math.SQRT1_2 * (source[2 * i] + sign * source[Math.min(2 * i + 1, source.length - 1)]);
      }
      source = target;
    }
  },
};

export const reshaping: readonly Definition[] = [windower, alignment, upsampler, wavelet];
