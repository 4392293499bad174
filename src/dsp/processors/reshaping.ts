import { demand, type LaneProcessor } from "../engine/processor.js";
import { LANES, type Lanes } from "../lanes/workspace.js";
import { snapToWhole } from "./windows.js";

function copyingWindows(
  wIn: Lanes,
  times: Lanes,
  wOut: Lanes,
  startFor: (time: number) => number,
  repeatFirst: boolean,
): () => void {
  const { workspace, isFloat64, address, length } = wIn;
  return () => {
    for (let lane = 0; lane < LANES; lane++) {
      const start = Math.min(Math.max(startFor(times.values[lane]), -wOut.length), length);
      workspace.run.copyWindow(
        isFloat64,
        lane,
        address,
        length,
        start,
        wOut.address,
        wOut.length,
        repeatFirst,
      );
    }
  };
}

/**
 * `windower(wf_pz, tp_0, wf_edge(301))` copies samples from a start; those outside the waveform are NaN. The
 * start is in samples.
 */
const windower: LaneProcessor = {
  name: "windower",
  signature: "w_in[n], each t0_in, out w_out[m]",
  check: ({ n, m }) => demand(m < n, "w_out", `its ${m} samples must be fewer than the ${n} of the waveform`),
  lanes: (wIn: Lanes, times: Lanes, wOut: Lanes) => copyingWindows(wIn, times, wOut, Math.trunc, false),
};

/**
 * `wf_alignment(wf, centroid, 20, 762, wf_aligned(762))` cuts `size` samples around the centroid. Up to
 * `shift` missing ones are filled with the first sample; a window that does not fit starts at 0. All three
 * numbers are in samples.
 */
const alignment: LaneProcessor = {
  name: "wf_alignment",
  signature: "w_in[n], each centroid?, shift, size, out w_out[m]",
  check({ n, m, shift, size }) {
    demand(shift >= 0 && shift <= n, "shift", `${shift} is not from 0 to ${n}`);
    demand(
      snapToWhole(size) === m && m <= n,
      "size",
      `${size} must be the output's length, ${m}, and at most ${n}`,
    );
  },
  lanes(wIn: Lanes, centres: Lanes, shift: number, _: number, wOut: Lanes): () => void {
    const startFor = (centre: number): number => {
      const edge = centre - wOut.length / 2;
      if (edge >= 0 && edge + wOut.length < wIn.length) return Math.trunc(edge);
      return edge < 0 && edge > -shift ? -Math.trunc(0.5 - edge) : 0;
    };
    return copyingWindows(wIn, centres, wOut, startFor, true);
  },
};

/**
 * `upsampler(curr, 16, curr_up(4784))` repeats each sample. The factor is the number of outputs for each
 * input.
 */
const upsampler: LaneProcessor = {
  name: "upsampler",
  signature: "w_in[n], upsample, out w_out[m]",
  leavesGaps: true,
  check: ({ upsample }) =>
    demand(upsample > 0 && upsample <= 2 ** 20, "upsample", "it must be positive, and at most 2^20"),
  lanes:
    ({ workspace, isFloat64, address, length }: Lanes, factor: number, wOut: Lanes) =>
    () =>
      workspace.run.repeatSamples(isFloat64, address, length, wOut.address, wOut.length, snapToWhole(factor)),
};

function haarDetail({ values }: Lanes, target: Lanes): void {
  const details = target.values;
  for (let i = 0; i < details.length; i++) {
    const first = 2 * i - (i % LANES);
    details[i] = first + LANES < values.length ? Math.SQRT1_2 * (values[first] - values[first + LANES]) : 0;
  }
}

/**
 * `discrete_wavelet_transform(wf, 2, 'h', 'a', coarse(196))`: Haar approximation (a) or detail (d) at a
 * level. Each level halves the number of samples.
 */
const wavelet: LaneProcessor = {
  name: "discrete_wavelet_transform",
  signature: "w_in[n], level: l, wave_type: 'hd', coeff: 'ad', out w_out[m]",
  check({ n, m, level }) {
    demand(level >= 1 && level <= 30, "level", "it must be from 1 to 30");
    const needed = Math.ceil(n / 2 ** level);
    demand(m === needed, "w_out", `it has ${m} samples, where ${needed} are needed`);
  },
  lanes(wIn: Lanes, levels: number, _: string, kind: string, wOut: Lanes): () => void {
    const { workspace, isFloat64 } = wIn;
    const approximations = Array.from({ length: levels }, (_, level) =>
      level === 0 ? wIn : workspace.lanes(Math.ceil(wIn.length / 2 ** level), isFloat64),
    );
    return () => {
      for (const [level, source] of approximations.entries()) {
        const target = approximations[level + 1] ?? wOut;
        if (target === wOut && kind === "d") haarDetail(source, target);
        else workspace.run.haar(isFloat64, source.address, target.address, source.length, 2);
      }
    };
  },
};

export const reshaping: readonly LaneProcessor[] = [windower, alignment, upsampler, wavelet];
