import {
  type Definition,
  demand,
  type Factory,
  type LaneProcessor,
  type Processor,
} from "../engine/processor.js";
import { LANES, type Lanes, type Samples } from "../lanes/workspace.js";

const MOST_DEGREE = 20;

/** Row `j` holds the weights of the samples in the least-squares coefficient of index^j. */
function fitWeights(length: number, degree: number): Float64Array[] {
  const weights = Array.from({ length: degree + 1 }, () => new Float64Array(length));
  // Gram's polynomials are orthogonal on the samples, so no ill-conditioned system arises.
  const centre = (length - 1) / 2;
  let [values, olderValues] = [new Float64Array(length).fill(1), new Float64Array(length)];
  let [powers, olderPowers] = [[1], [0]];
  for (let order = 0; order <= degree; order++) {
    const norm = values.reduce((sum, value) => sum + value * value, 0);
    for (const [j, coefficient] of powers.entries()) {
      for (let i = 0; i < length; i++) weights[j][i] += (coefficient * values[i]) / norm;
    }
    const back = (order ** 2 * (length ** 2 - order ** 2)) / (16 * order ** 2 - 4);
    [values, olderValues] = [values.map((value, i) => (i - centre) * value - back * olderValues[i]), values];
    const next = [...powers, 0].map(
      (own, j) => (powers[j - 1] ?? 0) - centre * own - back * (olderPowers[j] ?? 0),
    );
    [powers, olderPowers] = [next, powers];
  }
  return weights;
}

/** Prepares a polynomial fit; the result holds the coefficients, lowest power first. */
function polynomialFit({ workspace, wide, address, length }: Lanes, degree: number): () => Samples {
  const rows = fitWeights(length, degree).map((weights) => workspace.kernel.copyIn(weights));
  const results = workspace.lanes(degree + 1, true);
  const places = rows.map((_, j) => results.slice(j, j + 1).address);
  return () => {
    for (let j = 0; j <= degree; j++) workspace.run.weightedSum(wide, address, length, rows[j], places[j]);
    return results.values;
  };
}

/** `linear_slope_fit(wf[0:750], bl_mean, bl_std, bl_slope, bl_intercept)`; the slope is per sample. */
const linearSlopeFit: LaneProcessor = {
  name: "linear_slope_fit",
  signature: "w_in[n], out mean, out stdev, out slope, out intercept",
  check: ({ n }) => demand(n >= 2, "w_in", "a line needs 2 samples"),
  lanes(wIn: Lanes, mean: Lanes, stdev: Lanes, slope: Lanes, intercept: Lanes): () => void {
    const { workspace, wide, address, length } = wIn;
    const fit = polynomialFit(wIn, 1);
    const moments = workspace.lanes(2, true);
    const round = wide ? Number : Math.fround;
    return () => {
      workspace.run.runningMoments(wide, address, length, moments.address);
      const line = fit();
      for (let lane = 0; lane < LANES; lane++) {
        mean.values[lane] = moments.values[lane];
        stdev.values[lane] = round(Math.sqrt(moments.values[LANES + lane] / (length - 1)));
        intercept.values[lane] = round(line[lane]);
        slope.values[lane] = round(line[LANES + lane]);
      }
    };
  },
};

/** `poly_fit(wf, pars(4))` with `init_args: [len(wf), 3]` */
const polyFit: Factory = {
  name: "poly_fit",
  parameters: ["length", "deg"],
  create: ({ length, deg }): LaneProcessor => ({
    name: "poly_fit",
    signature: "w_in[n], out poly_pars[m]",
    check({ n, m }) {
      demand(length === n, "init_args", `the length ${length} is not that of the waveform, ${n}`);
      demand(deg === m - 1, "init_args", `the degree ${deg} does not fit the ${m} parameters`);
      demand(
        m <= n && m <= MOST_DEGREE + 1,
        "init_args",
        `the degree must be below ${n}, and at most ${MOST_DEGREE}`,
      );
    },
    lanes(wIn: Lanes, parameters: Lanes): () => void {
      const fit = polynomialFit(wIn, parameters.length - 1);
      return () => parameters.values.set(fit());
    },
  }),
};

/** What dspeed calls the mean of the residuals is their sum with weights 1, 1/2, 1/3 and so on. */
function residuals(
  wIn: Samples,
  powers: ArrayLike<number>,
  exponential: boolean,
  mean: Samples,
  rms: Samples,
): void {
  let weighted = 0;
  let squares = 0;
  for (let i = 0; i < wIn.length; i++) {
    let model = 0;
    for (let j = powers.length - 1; j >= 0; j--) model = model * i + powers[j];
    const residual = wIn[i] - (exponential ? Math.exp(model) : model);
    weighted += residual / (i + 1);
    squares += residual * residual;
  }
  mean[0] = weighted;
  rms[0] = Math.sqrt(squares / (wIn.length - 1));
}

/** `linear_slope_diff(wf, slope, intercept, mean, rms)` */
const linearSlopeDiff: Processor = {
  name: "linear_slope_diff",
  signature: "w_in[n], slope, intercept, out mean, out rms",
  row: (wIn: Samples, slope: number, intercept: number, mean: Samples, rms: Samples) =>
    residuals(wIn, [intercept, slope], false, mean, rms),
};

/** `poly_diff(wf, pars, mean, rms)` compares with a polynomial, `poly_exp_rms` with its exponential. */
function polynomialResiduals(name: string, exponential: boolean): Processor {
  return {
    name,
    signature: "w_in[n], poly_pars[m], out mean, out rms",
    row: (wIn: Samples, powers: Samples, mean: Samples, rms: Samples) =>
      residuals(wIn, powers, exponential, mean, rms),
  };
}

/** `log_check(wf, wf_log)` is the logarithm, or NaN throughout if a sample is not positive. */
const logCheck: Processor = {
  name: "log_check",
  signature: "w_in[n], out w_log[n]",
  row(wIn: Samples, wLog: Samples): void {
    for (let i = 0; i < wIn.length; i++) if (wIn[i] <= 0) return;
    for (let i = 0; i < wIn.length; i++) wLog[i] = Math.log(wIn[i]);
  },
};

export const fits: readonly (Definition | Factory)[] = [
  polyFit,
  linearSlopeFit,
  linearSlopeDiff,
  logCheck,
  polynomialResiduals("poly_diff", false),
  polynomialResiduals("poly_exp_rms", true),
];
