import type { Block } from "../../dsp/block.js";
import { planChain } from "../../dsp/chain/chain.js";
import type { ChainConfig } from "../../dsp/chain/config.js";
import type { Field } from "../../field/field.js";
import { type DepositBlock, sliceDepositBlock } from "../../signal/deposit-block.js";
import type { Electronics } from "../../signal/electronics/settings.js";
import type { WaveformOptions } from "../../signal/waveform-plan.js";
import { waveformSimulator } from "../../signal/waveforms.js";

/** ns. The trace is just long enough for a baseline, the slowest drift, and a level after it. */
export const TRACE = { baseline: 1536, length: 8192, level: 1024 } as const;

// ns. LEGEND smooths the current with three moving means of this length.
const SMOOTHING = 48;
const HITS_AT_ONCE = 256;

/** All that a thread needs to measure one detector's A/E, as plain data. */
export interface PulseSetup {
  readonly field: Field;
  readonly options: WaveformOptions;
  /** The A/E of a single site, by which the results are divided. */
  readonly singleSite: number;
}

/** The A/E of each hit; NaN for one that left no energy. */
export type AoeMeter = (hits: DepositBlock) => Float32Array;

function aoeChain({
  period_in_ns: period,
  decay_in_ns: decay,
  samples,
  trigger_in_samples: trigger,
}: Electronics): ChainConfig {
  const inSamples = (time: number): number => Math.max(1, Math.round(time / period));
  const end = `wf_pz[${samples - inSamples(TRACE.level)}:]`;
  return {
    outputs: ["amplitude", "level"],
    processors: {
      "bl, bl_std, bl_slope, bl_start": `linear_slope_fit(waveform[:${trigger}], bl, bl_std, bl_slope, bl_start)`,
      wf_blsub: "bl_subtract(waveform, bl, wf_blsub)",
      wf_pz: `pole_zero(wf_blsub, ${decay / period}, wf_pz)`,
      "level, std, slope, start": `linear_slope_fit(${end}, level, std, slope, start)`,
      current: "avg_current(wf_pz, 1, current(len(wf_pz) - 1, grid=wf_pz.grid))",
      smooth: `moving_window_multi(current, ${inSamples(SMOOTHING)}, 3, 0, smooth)`,
      amplitude: "numpy.amax(smooth, 1, amplitude)",
    },
  };
}

/** Drifts each hit's charge, digitises the pulse, and takes its A and E through the chain engine. */
export function aoeMeter({ field, options, singleSite }: PulseSetup): AoeMeter {
  const simulator = waveformSimulator(field, options);
  const { samples: width, period: dt } = simulator;
  const traces = (values: Uint16Array | Float32Array): Block => {
    const rows = values.length / width;
    return { rows, columns: { waveform: { values, width, axis: { t0: new Float32Array(rows), dt } } } };
  };
  const chain = planChain(aoeChain(simulator.electronics as Electronics), traces(new Uint16Array(width)));
  return (hits) => {
    const aoe = new Float32Array(hits.eventNumbers.length);
    for (let start = 0; start < aoe.length; start += HITS_AT_ONCE) {
      const end = Math.min(start + HITS_AT_ONCE, aoe.length);
      const { values, heights } = simulator.simulate(sliceDepositBlock(hits, start, end));
      const { amplitude, level } = chain.process(traces(values)).columns;
      for (let row = 0; row < end - start; row++) {
        const ratio = Number(amplitude.values[row]) / Number(level.values[row]);
        aoe[start + row] = heights[row] > 0 ? ratio / singleSite : Number.NaN;
      }
    }
    return aoe;
  };
}
