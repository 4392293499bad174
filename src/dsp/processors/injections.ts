import type { Processor } from "../engine/processor.js";
import type { Samples } from "../lanes/workspace.js";

/** A processor that adds a pulse, given as a function of the index. */
function injection(
  name: string,
  parameters: string,
  pulse: (...values: number[]) => (t: number) => number,
): Processor {
  const row = (wIn: Samples, ...rest: (number | Samples)[]): void => {
    const wOut = rest.pop() as Samples;
    const heightAt = pulse(...(rest as number[]));
    for (let t = 0; t < wIn.length; t++) wOut[t] = wIn[t] + heightAt(t);
  };
  return { name, signature: `wf_in[n], ${parameters}, out wf_out[n]`, row };
}

/**
 * The generalised logistic function a / (1 + q·exp(−B·(t − t0 − rt/2)))^(1/v) with dspeed's B = 4 ln 99 / rt, times a
 * decay.
 */
function logistic(
  a: number,
  t0: number,
  rt: number,
  q: number,
  v: number,
  decay: number,
): (t: number) => number {
  const steepness = (4 * Math.log(99)) / rt;
  return (t) =>
    (a / (1 + q * Math.exp(-steepness * (t - t0 - rt / 2))) ** (1 / v)) * Math.exp((t0 - t) / decay);
}

/**
 * Each adds a pulse, as in `inject_sig_pulse(wf, 50*us, 400*ns, 1000, 400*us, wf_out)`. `t0`, the rise time `rt`,
 * `decay` and `beta` are in samples, and `q` and `v` have no unit. `a` is a height in the waveform's unit;
 * for `inject_gumbel` it is an area, in that unit times samples.
 */
export const injections: readonly Processor[] = [
  injection("inject_sig_pulse", "t0, rt, a, decay", (t0, rt, a, decay) => logistic(a, t0, rt, 1, 1, decay)),
  injection("inject_general_logistic", "a, t0, rt, q, v, decay", logistic),
  injection("inject_exp_pulse", "t0, rt, a, decay", (t0, rt, a, decay) => (t) => {
    const rising = t > t0 + rt ? 1 : t <= t0 ? Math.exp((t - t0 - rt) / rt) : 0;
    return a * rising * Math.exp((t0 - t) / decay);
  }),
  injection("inject_gumbel", "a, t0, beta", (a, t0, beta) => (t) => {
    const z = (t - t0) / beta - 2;
    return t >= Math.trunc(t0) && t < Math.trunc(t0 + 10 * beta)
      ? (a / beta) * Math.exp(-z - Math.exp(-z))
      : 0;
  }),
];
