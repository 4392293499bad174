import type { Block } from "../../dsp/block.js";
import { planChain } from "../../dsp/chain/chain.js";
import { germaniumChain } from "../../dsp/germanium/chain.js";
import type { Field } from "../../field/field.js";
import { type DepositBlock, sliceDepositBlock } from "../../signal/deposit-block.js";
import type { Electronics } from "../../signal/electronics/settings.js";
import type { WaveformOptions } from "../../signal/waveform-plan.js";
import { waveformSimulator } from "../../signal/waveforms.js";

// Blocks of a quarter of this size are 20 % slower, and blocks of four times this size are no faster.
const HITS_AT_ONCE = 256;

/** All that a thread needs to measure one detector's A/E, as plain data. */
export interface PulseSetup {
  readonly field: Field;
  readonly options: WaveformOptions;
  /** The A/E of a single site, by which the results are divided. */
  readonly singleSite: number;
  /** The A/E of single sites at rising energies in keV, after that division. */
  readonly band: readonly { readonly energy: number; readonly aoe: number }[];
}

/** Each hit's A/E, and the ns from its first step to the peak of its current; NaN for one that left no energy. */
export type AoeMeter = (hits: DepositBlock) => { aoe: Float32Array; peakTime: Float32Array };

/** Drifts each hit's charge, digitises the pulse, and takes its A/E from the chain that `hpge run` and `hpge dsp` use. */
export function aoeMeter({ field, options, singleSite }: Omit<PulseSetup, "band">): AoeMeter {
  const simulator = waveformSimulator(field, options);
  const { samples: width, period: dt } = simulator;
  const traces = (values: Uint16Array | Float32Array): Block => {
    const rows = values.length / width;
    return { rows, columns: { waveform: { values, width, axis: { t0: new Float32Array(rows), dt } } } };
  };
  const electronics = simulator.electronics as Electronics;
  const chain = planChain(germaniumChain(electronics), traces(new Uint16Array(width)), {
    outputs: ["aoe", "tp_aoe_max"],
  });
  // The current between two samples is timed at the first of them.
  const origin = (electronics.trigger_in_samples - 0.5) * dt;
  return (hits) => {
    const [aoe, peakTime] = [0, 1].map(() => new Float32Array(hits.eventNumbers.length).fill(Number.NaN));
    for (let start = 0; start < aoe.length; start += HITS_AT_ONCE) {
      const end = Math.min(start + HITS_AT_ONCE, aoe.length);
      const { values, heights } = simulator.simulate(sliceDepositBlock(hits, start, end));
      const { columns } = chain.process(traces(values));
      for (let row = 0; row < end - start; row++) {
        if (!(heights[row] > 0)) continue;
        aoe[start + row] = Number(columns.aoe.values[row]) / singleSite;
        peakTime[start + row] = Number(columns.tp_aoe_max.values[row]) - origin;
      }
    }
    return { aoe, peakTime };
  };
}
