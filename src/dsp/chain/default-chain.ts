import { HpgeError } from "../../core/errors.js";
import type { Observer } from "../../core/observer.js";
import type { Block } from "../block.js";
import { quantile } from "../routines/robust.js";
import { runChain } from "./chain.js";
import type { ChainConfig } from "./config.js";
import { Quantity } from "./quantity.js";

const US = 1000;
const FEWEST_SAMPLES = 64;
const PULSE_OVER_NOISE = 15;
// What is assumed of a table whose first rows hold no pulse.
const USUAL_EDGE_SHARE = 0.37;
const USUAL_DECAY = 400 * US;

interface Waveforms {
  /** An expression for the whole trace, in ADC counts of one sample. */
  readonly whole: string;
  /** The column that shows the edge best. */
  readonly fine: string;
  readonly samples: number;
  /** Of the whole trace, in ns. */
  readonly period: number;
}

function waveformsOf({ columns }: Block): Waveforms {
  const names = Object.keys(columns).filter(
    (name) => columns[name].axis && (columns[name].width ?? 0) >= FEWEST_SAMPLES,
  );
  const name = ["waveform", "waveform_presummed"].find((usual) => names.includes(usual)) ?? names[0];
  const { axis, width } = columns[name] ?? {};
  if (!axis || !width) {
    throw new HpgeError(`it has no column of waveforms with ${FEWEST_SAMPLES} samples or more`, {
      remedy: "Pick other tables with -g, or give a chain with -c.",
    });
  }
  const isPresummed = name === "waveform_presummed" && "presum_rate" in columns;
  const fine = isPresummed && names.includes("waveform_windowed") ? "waveform_windowed" : name;
  const period = axis.dt * (Quantity.unit(axis.unit)?.over(Quantity.unit("ns") as Quantity) ?? 1);
  return {
    whole: `astype(${name}, 'f')${isPresummed ? " / presum_rate" : ""}`,
    fine,
    samples: width,
    period,
  };
}

/** The median of a result over the higher half of the pulses; the chain must give their `height`. */
function usual(sample: Block, processors: ChainConfig["processors"]): number {
  const { columns } = runChain({ outputs: ["height", "result"], processors }, sample);
  const [heights, results] = [columns.height, columns.result].map(({ values }) => [
    ...(values as Float32Array),
  ]);
  const middle = quantile(heights, 0.5);
  return quantile(
    results.filter((result, row) => heights[row] >= middle && Number.isFinite(result)),
    0.5,
  );
}

/** The sample at which most pulses reach half their height; NaN if they do not stand out from the noise. */
function usualEdge(sample: Block, { whole }: Waveforms): number {
  return usual(sample, {
    wf: `${whole} - (${whole})[0]`,
    height: "numpy.amax(wf, 1, height)",
    steps: "numpy.absolute(wf[1:] - wf[:-1], steps)",
    noise: "numpy.median(steps, 1, noise)",
    result: `time_point_thresh(wf, where(height > ${PULSE_OVER_NOISE}*noise, height/2, np.nan), 0, 1, result)`,
  });
}

/** The decay time in ns, from the means of the two halves of the tail. */
function usualDecay(
  sample: Block,
  base: ChainConfig["processors"],
  { samples, period }: Waveforms,
  edge: number,
): number {
  const start = edge + Math.round(Math.min((5 * US) / period, (samples - edge) / 2));
  const half = (samples - start) >> 1;
  const fall = usual(sample, {
    ...base,
    height: `numpy.mean(wf_blsub[${start}:${start + half}], 1, height)`,
    later: `numpy.mean(wf_blsub[${start + half}:${start + 2 * half}], 1, later)`,
    result: "numpy.log(height / later, result)",
  });
  return fall > 0 ? (half * period) / fall : Infinity;
}

const time = (ns: number): string =>
  ns === Infinity ? "np.inf*us" : `${Number((ns / US).toPrecision(5))}*us`;

/**
 * A chain for germanium pulses that is fitted to the first rows of a table: where their edge lies, how much room
 * they leave for a trapezoid, and how fast they decay. The database can replace `pz.tau`, `etrap.rise`, `etrap.flat`.
 */
export function defaultChain(sample: Block, { onWarning }: Observer = {}): ChainConfig {
  const waveforms = waveformsOf(sample);
  const { whole, fine, samples, period } = waveforms;
  const found = usualEdge(sample, waveforms);
  const hasPulses = !Number.isNaN(found);
  if (!hasPulses)
    onWarning?.(`its first rows hold no pulse, so a decay time of ${USUAL_DECAY / US} us is assumed`);
  const edge = Math.round(hasPulses ? Math.min(found, 0.75 * samples) : USUAL_EDGE_SHARE * samples);
  const quiet = Math.max(edge - Math.round((3 * US) / period), 2);
  const baseline = {
    wf_whole: whole,
    "bl_mean, bl_std, bl_slope, bl_intercept": {
      function: `linear_slope_fit(wf_whole[:${quiet}], bl_mean, bl_std, bl_slope, bl_intercept)`,
      unit: ["ADC", "ADC", "ADC/sample", "ADC"],
    },
    wf_blsub: "bl_subtract(wf_whole, bl_mean, wf_blsub)",
  };
  const room = (samples - edge) * period;
  const defaults = {
    "db.pz.tau": time(hasPulses ? usualDecay(sample, baseline, waveforms, edge) : USUAL_DECAY),
    "db.etrap.rise": time(Math.min(8 * US, 0.2 * room)),
    "db.etrap.flat": time(Math.min(3 * US, 0.5 * room)),
  };
  const entry = (call: string, unit?: string | string[]): ChainConfig["processors"][string] => ({
    function: call,
    unit,
    ...(call.includes("db.") && { defaults }),
  });
  const crossing = (
    name: string,
    level: string,
    start: string,
    forward: number,
  ): ChainConfig["processors"] => ({
    [name]: entry(
      `interpolated_time_point_thresh(wf_edge, ${level}, ${start}, ${forward}, 'l', ${name})`,
      "ns",
    ),
  });
  const copied = ["timestamp", "baseline", "daqenergy"].filter((name) => name in sample.columns);
  return {
    outputs: [
      ...copied,
      "bl_mean",
      "bl_std",
      "bl_slope",
      "trapEmax",
      "trapEftp",
      "tp_10",
      "tp_50",
      "tp_90",
      "A_max",
      "aoe",
    ],
    processors: {
      ...baseline,
      wf_pz: entry("pole_zero(wf_blsub, db.pz.tau, wf_pz)", "ADC"),
      wf_etrap: entry("trap_norm(wf_pz, db.etrap.rise, db.etrap.flat, wf_etrap)", "ADC"),
      trapEmax: entry("numpy.amax(wf_etrap, 1, trapEmax)", "ADC"),
      trapEftp: entry(
        "fixed_time_pickoff(wf_etrap, tp_50 + db.etrap.rise + db.etrap.flat/2, 'l', trapEftp)",
        "ADC",
      ),
      wf_edge: whole.includes(fine)
        ? "wf_pz"
        : entry(`pole_zero(astype(${fine}, 'f') - bl_mean, db.pz.tau, wf_edge)`, "ADC"),
      ...crossing("tp_50", "0.5*trapEmax", "0", 1),
      ...crossing("tp_10", "0.1*trapEmax", "ceil(tp_50)", 0),
      ...crossing("tp_90", "0.9*trapEmax", "tp_50", 1),
      curr: "avg_current(wf_edge, 1, curr(len(wf_edge) - 1, grid=wf_edge.grid))",
      curr_av: "moving_window_multi(curr, ceil(47.9*ns/curr.period), 3, 0, curr_av)",
      A_max: entry("numpy.amax(curr_av, 1, A_max)", "ADC/sample"),
      aoe: entry("numpy.divide(A_max * (1000*ns/curr.period), trapEmax, aoe)", "1/us"),
    },
  };
}
