import type { BlockJob } from "../../core/node/block-job.js";
import type { Block } from "../../dsp/block.js";
import { routineNamed } from "../../dsp/routines/catalogue.js";
import { processorFor } from "../../dsp/routines/processor.js";
import type { FullSettings } from "../../dsp/routines/settings.js";

export interface Scans {
  readonly names: readonly string[];
  readonly settings: FullSettings;
  readonly sample: Block;
}

/** Runs several routines on each block, which is then read only once. */
export const job: BlockJob<Scans, Block, Block[]> = {
  module: "jobs/optimize/job.js",
  prepare({ names, settings, sample }) {
    const processors = names.map((name) => processorFor(routineNamed(name), sample, settings));
    return (block) => processors.map((processor) => processor.process(block));
  },
};
