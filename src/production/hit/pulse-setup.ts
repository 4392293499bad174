import { median } from "d3-array";
import { HpgeError, within } from "../../core/errors.js";
import { timeForFullFlatTop } from "../../dsp/germanium/readout.js";
import type { Field } from "../../field/field.js";
import { samplePoints } from "../../geometry/sampling.js";
import { readBaselines, readElectronics } from "../../jobs/simulate/electronics-file.js";
import { singleSites, sliceDepositBlock } from "../../signal/deposit-block.js";
import { completeElectronics } from "../../signal/electronics/settings.js";
import type { WaveformOptions } from "../../signal/waveform-plan.js";
import type { Production } from "../config/production.js";
import { aoeMeter, type PulseSetup } from "./aoe.js";

/** ns before and after the trigger: just enough for a baseline, the slowest drift and the energy filter. */
const TRACE = { before: 2048, after: 8192 } as const;

// A/E is calibrated as it is in data: on single sites at the double-escape peak of thallium-208.
const CALIBRATION_KEV = 1592.5;
// The median of n normal values has an error of 1.25 σ / √n, which is here a sixteenth of the band's σ.
const CALIBRATION_EVENTS = 401;

// Noise raises the A/E at low energies. With 101 sites the median's error is an eighth of the band's σ.
const BAND_KEV = [25, 60, 150, 400, 900, CALIBRATION_KEV, 3000];
const BAND_EVENTS = 101;

/** The config's electronics, on the short trace that A/E needs. */
export async function pulseOptions({ hit, field }: Production): Promise<WaveformOptions> {
  const given = hit.electronics ? readElectronics(hit.electronics) : {};
  const electronics = within({ file: hit.electronics }, () => {
    const { period_in_ns: period, rise_in_ns } = completeElectronics(given);
    const trigger = Math.ceil(TRACE.before / period);
    const after = Math.max(TRACE.after, timeForFullFlatTop({ rise_in_ns }));
    const trace = { samples: trigger + Math.ceil(after / period), trigger_in_samples: trigger };
    return completeElectronics({ ...given, ...trace, presum: undefined, window: undefined });
  });
  const baselines = await readBaselines(electronics, {});
  // The steps' energies are weighted by activeness already, and the evt tier adds the resolution.
  return { electronics, baselines, temperature: field.temperature_in_K, nplusLayer: "active", fano: false };
}

/** Calibrates a detector's A/E. The scale does not depend on the seed, so all jobs share it. */
export async function preparePulses(production: Production, field: Field, seed: number): Promise<PulseSetup> {
  const options = await pulseOptions(production);
  const points = samplePoints(field.detector, CALIBRATION_EVENTS, { region: "active" });
  const sites = singleSites(points, CALIBRATION_KEV);
  const meter = aoeMeter({ field, options, singleSite: 1 });
  const medianAoe = (energy: number, count: number): number => {
    sites.energy.fill(energy);
    return median(meter(sliceDepositBlock(sites, 0, count)).aoe) ?? Number.NaN;
  };
  const singleSite = medianAoe(CALIBRATION_KEV, CALIBRATION_EVENTS);
  if (!(singleSite > 0)) {
    throw new HpgeError(`${field.detector.name} gives no pulses`, {
      remedy: "Check its bias, or set hit.pulses to false.",
    });
  }
  const medians = BAND_KEV.map((energy) => medianAoe(energy, BAND_EVENTS));
  const reference = medians[BAND_KEV.indexOf(CALIBRATION_KEV)];
  const band = BAND_KEV.map((energy, index) => ({ energy, aoe: medians[index] / reference }));
  return { field, options: { ...options, seed }, singleSite, band: band.filter(({ aoe }) => aoe > 0) };
}
