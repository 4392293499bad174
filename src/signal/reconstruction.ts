import { HpgeError } from "../core/errors.js";
import type { Observer } from "../core/observer.js";
import type { ChainConfig } from "../dsp/chain/config.js";
import { germaniumChain } from "../dsp/germanium/chain.js";
import { warnOfShortWindows } from "../dsp/germanium/readout.js";
import type { Electronics } from "./electronics/settings.js";

// The stated limits of `hpge run`: a slow drift and a short energy filter must fit after the trigger.
const LEAST_NS_AFTER_TRIGGER = 5000;
const FEWEST_SAMPLES = 8;

function checkRoom({ period_in_ns: period, samples, trigger_in_samples: trigger }: Electronics): void {
  const after = samples - trigger;
  if (Math.min(trigger, after) >= FEWEST_SAMPLES && after * period >= LEAST_NS_AFTER_TRIGGER) return;
  throw new HpgeError(
    `${trigger * period} ns before the trigger and ${after * period} ns after it are too little to reconstruct an energy`,
    {
      field: "samples",
      remedy: `Leave ${FEWEST_SAMPLES} samples on each side and ${LEAST_NS_AFTER_TRIGGER} ns after it, or use hpge simulate.`,
    },
  );
}

/**
 * The DSP chain, in dspeed's format, for waveforms of known electronics. Beside the usual
 * parameters in ADC and ns it gives `energy` in keV, and `aoe`, the peak current over the charge, in 1/µs.
 * It warns if the traces are too short for its filters.
 *
 * ```ts
 * const { electronics } = await simulateFile(field, 100, "raw.lh5");
 * await processFile("raw.lh5", "dsp.lh5", { chain: reconstructionChain(electronics) });
 * ```
 */
export function reconstructionChain(electronics: Electronics, observer: Observer = {}): ChainConfig {
  checkRoom(electronics);
  warnOfShortWindows(electronics, observer);
  return germaniumChain(electronics, undefined, ["eventnumber"]);
}
