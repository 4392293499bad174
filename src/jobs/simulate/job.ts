import type { BlockJob } from "../../core/node/block-job.js";
import type { DepositBlock } from "../../signal/deposit-block.js";
import type { DriftField } from "../../signal/drift/drifter.js";
import { generateEvents } from "../../signal/generated-events.js";
import type { WaveformPlan } from "../../signal/waveform-plan.js";
import { simulatorFor, type WaveformBlock } from "../../signal/waveforms.js";

/** Deposits, or the numbers of events to make up. */
export type EventBlock = DepositBlock | { readonly first: number; readonly count: number };

export const job: BlockJob<{ field: DriftField; plan: WaveformPlan }, EventBlock, WaveformBlock> = {
  module: "jobs/simulate/job.js",
  prepare({ field, plan }) {
    const { simulate } = simulatorFor(field, plan);
    const { seed } = plan.settings;
    return (block) =>
      simulate(
        "count" in block ? generateEvents(field.detector, block.count, { seed, first: block.first }) : block,
      );
  },
};
