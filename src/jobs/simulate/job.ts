import type { BlockJob } from "../../core/node/block-job.js";
import type { DepositBlock } from "../../signal/deposit-block.js";
import type { DriftField } from "../../signal/drift/drifter.js";
import { generateEvents } from "../../signal/generated-events.js";
import type { WaveformPlan } from "../../signal/waveform-plan.js";
import { simulatorFor, type WaveformBlock } from "../../signal/waveforms.js";

export interface EventBlock {
  /** Deposits, or the numbers of events to make up. */
  readonly events: DepositBlock | { readonly first: number; readonly count: number };
  /** Traces that are written already. Fresh ones for each block would keep the garbage collector busy. */
  readonly spare?: WaveformBlock["values"];
}

export const job: BlockJob<{ field: DriftField; plan: WaveformPlan }, EventBlock, WaveformBlock> = {
  module: "jobs/simulate/job.js",
  prepare({ field, plan }) {
    const { simulate } = simulatorFor(field, plan);
    const { seed } = plan.settings;
    return ({ events, spare }) =>
      simulate(
        "count" in events
          ? generateEvents(field.detector, events.count, { seed, first: events.first })
          : events,
        spare,
      );
  },
};
