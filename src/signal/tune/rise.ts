// Fits the preamplifier's rise to averaged pulses, as legend-simflow does with its superpulses.
//
// Measured pulses and simulated single sites in the bulk are treated alike: keep those in the single-site
// band of A/E, align them at half height, and average. Least squares then match the two mean currents. The result also
// absorbs any error of the field and the drift model near the contact.

import { HpgeError } from "../../core/errors.js";
import { runChain } from "../../dsp/chain/chain.js";
import { germaniumChain } from "../../dsp/germanium/chain.js";
import { firstCrossing, meanPulse, type Pulse, pulseOf, settlingTime } from "../../dsp/germanium/pulses.js";
import type { Readout } from "../../dsp/germanium/readout.js";
import { meanOf, tracesOf } from "../../dsp/germanium/traces.js";
import { modeOf, quantile } from "../../dsp/routines/robust.js";
import type { Field } from "../../field/field.js";
import { samplePoints } from "../../geometry/sampling.js";
import { leastSquares } from "../../numerics/fit.js";
import { singleSites } from "../deposit-block.js";
import { completeElectronics } from "../electronics/settings.js";
import type { DriftOptions } from "../settings.js";
import { waveformSimulator } from "../waveforms.js";

/** What the rise fit found. */
export interface RiseFit {
  /** The time constant, in ns. */
  readonly rise: number;
  /** The median time, in ns, from a simulated deposit to half of its pulse's height. */
  readonly delay: number;
  /** How many measured pulses were averaged. */
  readonly pulses: number;
  /** ns from half height. */
  readonly times: readonly number[];
  /** The mean currents of pulses of unit height in 1/µs, at those times. */
  readonly measured: Float64Array;
  readonly simulated: Float64Array;
}

// The next four were halved and doubled on 300 simulated events of the example BEGe, with a rise of 30 ns. The fit
// stayed between 30.1 and 30.6 ns.

/** How many single sites are simulated. */
const SITES = 300;
/** The single-site band is this share of A/E to each side of its mode. Below the given quantile, no mode is sought. */
const BAND = { halfWidth: 0.04, lowestQuantile: 0.4 };
/** ns around half height over which the currents are compared. The end moves out by that many settling times. */
const WINDOW = { before: 300, after: 400, settlingTimes: 5 };
/** The current is the slope over this many ns. */
const SLOPE_NS = 48;
/** The simulated trace: ns before the deposit and for the drift, and a pulse height that makes rounding negligible. */
const SIMULATED = { baseline: 1000, drift: 5000, height: 50_000 };

/** The pulses whose A/E lies in the single-site band. Multi-site pulses lie below it, and those near the contact above. */
function inSingleSiteBand(pulses: readonly Pulse[], readout: Readout): boolean[] {
  const { samples: width, period_in_ns: dt } = readout;
  const values = new Float32Array(pulses.length * width);
  for (const [row, { trace }] of pulses.entries()) values.set(trace, row * width);
  const waveform = { values, width, axis: { t0: new Float32Array(pulses.length), dt } };
  const block = { rows: pulses.length, columns: { waveform } };
  const aoe = [
    ...(runChain(germaniumChain(readout), block, { outputs: ["aoe"] }).columns.aoe.values as Float32Array),
  ];
  const lowest = quantile(aoe, BAND.lowestQuantile);
  const mode = modeOf(aoe.filter((value) => value >= lowest));
  // Of a few noisy pulses, at least the nearest third is kept.
  const distances = aoe.map((value) => Math.abs(value / mode - 1));
  const halfWidth = Math.max(BAND.halfWidth, quantile(distances, 1 / 3));
  return distances.map((distance) => distance <= halfWidth);
}

/** The current of the mean pulse in 1/µs, from `before` samples ahead of its half height. */
function meanCurrent(pulses: readonly Pulse[], period: number, before: number, length: number): Float64Array {
  const step = Math.max(1, Math.round(SLOPE_NS / period));
  // Noise lifts each pulse's maximum, and so delays its half height. The mean pulse has little noise, and
  // shows that delay.
  const rough = meanPulse(pulses, before, length);
  const height = meanOf(rough, Math.floor(0.85 * length), length);
  const late = firstCrossing(rough, height / 2) - before || 0;
  const mean = meanPulse(pulses, before + step / 2 - late, length + step);
  return mean.slice(step).map((value, i) => (1000 * (value - mean[i])) / (step * period * height));
}

/** `readout` describes the traces of the pulses. The gain, in ADC/keV, gives their energy, which sizes the charge clouds. */
export function fitRise(
  pulses: readonly Pulse[],
  readout: Omit<Readout, "rise_in_ns">,
  field: Field,
  { gain, ...drift }: DriftOptions & { readonly gain?: number },
): RiseFit {
  const { period_in_ns: period, decay_in_ns, second_decay } = readout;
  const height = quantile(
    pulses.map((pulse) => pulse.height),
    0.5,
  );
  const energy = height / completeElectronics({ gain_in_adc_per_keV: gain }).gain_in_adc_per_keV;
  const settling = settlingTime(pulses, period);
  const before = Math.ceil(WINDOW.before / period);
  const length = before + Math.ceil((WINDOW.after + WINDOW.settlingTimes * settling) / period);
  const trigger = Math.ceil(SIMULATED.baseline / period);
  const trace = {
    samples: trigger + 2 * length + Math.ceil(SIMULATED.drift / period),
    trigger_in_samples: trigger,
  };
  const electronics = { ...trace, period_in_ns: period, decay_in_ns, second_decay };
  const sites = singleSites(samplePoints(field.detector, SITES, { region: "active" }), energy);
  const simulate = (rise: number): Pulse[] => {
    const levels = {
      rise_in_ns: rise,
      gain_in_adc_per_keV: SIMULATED.height / energy,
      baseline_in_adc: 1000,
    };
    const options = { ...drift, noise: false, electronics: { ...electronics, ...levels } };
    const { values } = waveformSimulator(field, options).simulate(sites);
    const column = { values, width: trace.samples, axis: { t0: new Float32Array(SITES), dt: period } };
    return tracesOf(column, SITES).rows.map((row) => pulseOf(row, trigger));
  };

  const first = simulate(settling / 2);
  const isSingleSite = inSingleSiteBand(first, { ...electronics, rise_in_ns: settling });
  const isChosen = first.map(({ height }, row) => isSingleSite[row] && height > SIMULATED.height / 2);
  const isMeasuredSingleSite = inSingleSiteBand(pulses, { ...readout, rise_in_ns: settling });
  const chosen = pulses.filter((_, row) => isMeasuredSingleSite[row]);
  if (!isChosen.includes(true) || chosen.length === 0) {
    throw new HpgeError(`${field.detector.name} and the waveforms have no single-site pulses to compare`, {
      remedy: "Check the detector's bias, or leave out the detector.",
    });
  }
  const measured = meanCurrent(chosen, period, before, length);
  const simulatedCurrent = (rise: number): Float64Array =>
    meanCurrent(
      simulate(rise).filter((_, row) => isChosen[row]),
      period,
      before,
      length,
    );
  const scale = Math.max(settling, period);
  const [rise] = leastSquares(
    ([trial]) => simulatedCurrent(trial).map((value, i) => value - measured[i]),
    [{ start: settling / 2, scale, min: 0 }],
    { derivativeStep: 0.01, tolerance: 1e-6 * Math.max(...measured) ** 2, maxSteps: 20 },
  ).values;
  const middles = simulate(rise).map(({ middle }) => middle);
  const delay = (quantile(middles, 0.5) - trigger) * period;
  const times = Array.from(measured, (_, i) => (i - before) * period);
  return { rise, delay, pulses: chosen.length, times, measured, simulated: simulatedCurrent(rise) };
}
