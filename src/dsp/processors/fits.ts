import { demand, type Factory, type LaneProcessor } from "../engine/processor.js";
import { MOST_DEGREE, polynomialFit, wholeNumbers } from "../filters/least-squares.js";
import { LANES, type Lanes } from "../lanes/workspace.js";
import { findExtremes } from "./extrema.js";

/**
 * `linear_slope_fit(wf[0:750], bl_mean, bl_std, bl_slope, bl_intercept)` fits a line. All four are in
 * the waveform's unit. The slope is per sample, and the intercept is at the first sample.
 */
const linearSlopeFit: LaneProcessor = {
  name: "linear_slope_fit",
  signature: "w_in[n], out mean, out stdev, out slope, out intercept",
  check: ({ n }) => demand(n >= 2, "w_in", "a line needs 2 samples"),
  lanes: (
    { workspace, isFloat64, address, length }: Lanes,
    mean: Lanes,
    stdev: Lanes,
    slope: Lanes,
    intercept: Lanes,
  ) =>
    workspace.run.fitLine.bind(
      null,
      isFloat64,
      address,
      length,
      mean.address,
      stdev.address,
      slope.address,
      intercept.address,
    ),
};

/**
 * `poly_fit(wf, pars(4))` with `init_args: [len(wf), 3]` fits a polynomial. Coefficient k is in the
 * waveform's unit per sample^k.
 */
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
    lanes({ workspace, isFloat64, address, length }: Lanes, parameters: Lanes): () => void {
      const rows = polynomialFit(wholeNumbers(0, length - 1), parameters.length - 1).map((weights) =>
        workspace.kernel.copyIn(weights),
      );
      const places = rows.map((_, j) => parameters.slice(j, j + 1).address);
      return () => {
        for (let j = 0; j < rows.length; j++)
          workspace.run.weightedSum(isFloat64, address, length, rows[j], places[j]);
      };
    },
  }),
};

/** Prepares the comparison with a polynomial whose coefficients, lowest power first, lie in `parts`. */
function comparing(wIn: Lanes, parts: Lanes[], exponentiate: boolean, mean: Lanes, rms: Lanes): () => void {
  const { workspace, isFloat64, address, length } = wIn;
  const powers = workspace.lanes(parts.length * parts[0].length, true);
  return () => {
    for (let i = 0; i < parts.length; i++) powers.values.set(parts[i].values, LANES * i);
    workspace.run.residuals(
      isFloat64,
      address,
      length,
      powers.address,
      powers.length,
      exponentiate,
      mean.address,
      rms.address,
    );
  };
}

/**
 * `linear_slope_diff(wf, slope, intercept, mean, rms)` compares with a line. All are in the waveform's unit,
 * and the slope is per sample.
 */
const linearSlopeDiff: LaneProcessor = {
  name: "linear_slope_diff",
  signature: "w_in[n], each slope, each intercept, out mean, out rms",
  lanes: (wIn: Lanes, slope: Lanes, intercept: Lanes, mean: Lanes, rms: Lanes) =>
    comparing(wIn, [intercept, slope], false, mean, rms),
};

/**
 * `poly_diff(wf, pars, mean, rms)` compares with a polynomial, `poly_exp_rms` with its exponential. The
 * coefficients are those of `poly_fit`, and the results are in the waveform's unit.
 */
function polynomialResiduals(name: string, exponentiate: boolean): LaneProcessor {
  return {
    name,
    signature: "w_in[n], poly_pars[m], out mean, out rms",
    lanes: (wIn: Lanes, powers: Lanes, mean: Lanes, rms: Lanes) =>
      comparing(wIn, [powers], exponentiate, mean, rms),
  };
}

/**
 * `log_check(wf, wf_log)` is the logarithm, or NaN throughout unless every sample is positive and finite. The
 * result has no unit.
 */
const logCheck: LaneProcessor = {
  name: "log_check",
  signature: "w_in[n], out w_log[n]",
  lanes(wIn: Lanes, wLog: Lanes): () => void {
    const { workspace, isFloat64, address, length } = wIn;
    const [least, most] = [workspace.lanes(1, true), workspace.lanes(1, true)];
    const search = findExtremes(wIn, { least, most });
    return () => {
      const logarithms = isFloat64 ? wLog : workspace.scratch(length, true);
      workspace.run.logarithm(isFloat64, address, logarithms.address, length);
      if (!isFloat64) workspace.run.changePrecision(true, logarithms.address, wLog.address, length);
      search();
      for (let lane = 0; lane < LANES; lane++) {
        if (least.values[lane] <= 0 || most.values[lane] === Infinity) wLog.fillLanes(1 << lane, Number.NaN);
      }
    };
  },
};

export const fits: readonly (LaneProcessor | Factory)[] = [
  linearSlopeFit,
  linearSlopeDiff,
  polyFit,
  polynomialResiduals("poly_diff", false),
  polynomialResiduals("poly_exp_rms", true),
  logCheck,
];
