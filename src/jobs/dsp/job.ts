import type { BlockJob } from "../../core/node/block-job.js";
import type { Block, BlockProcessor } from "../../dsp/block.js";
import type { ChainConfig } from "../../dsp/chain/config.js";
import type { StoredArray } from "../../dsp/chain/functions.js";
import type { Processor } from "../../dsp/engine/processor.js";
import type { QcModel } from "../../dsp/qc/classifier.js";

interface Planned {
  /** Shows how the table's columns are laid out. */
  readonly sample: Block;
  readonly outputs?: readonly string[];
}

export interface ChainTask extends Planned {
  readonly chain: ChainConfig;
  readonly database?: unknown;
  /** What the chain's `loadlh5` calls name, by `arrayKey`. */
  readonly arrays: ReadonlyMap<string, StoredArray>;
  /** Functions cannot travel to a worker, so these keep the work in the calling thread. */
  readonly processors?: readonly Processor[];
}

export interface RoutineTask extends Planned {
  readonly routine: string;
  readonly settings: unknown;
  readonly qcModel?: QcModel;
}

/** How to process one table. */
export type Task = ChainTask | RoutineTask;

export interface TaskBlock {
  /** Its place among the tasks. */
  readonly task: number;
  readonly block: Block;
}

export interface TaskResult extends TaskBlock {
  readonly warnings: string[];
}

export const arrayKey = (file: string, path: string): string => JSON.stringify([file, path]);

type Planner = (task: Task, onWarning: (message: string) => void) => BlockProcessor;

/** Loads only the code that the tasks need. */
async function plannerFor(tasks: readonly Task[]): Promise<Planner> {
  if (tasks.some((task) => "routine" in task)) {
    const { planRoutine } = await import("../../dsp/routines/plan.js");
    // Its warnings were given when the settings were found.
    return (task) => {
      const { routine, sample, settings, qcModel, outputs } = task as RoutineTask;
      return planRoutine(routine, sample, { config: settings, qcModel, outputs });
    };
  }
  const { planChain } = await import("../../dsp/chain/chain.js");
  return (task, onWarning) => {
    const { chain, sample, arrays, ...options } = task as ChainTask;
    const loadArray = (file: string, path: string): StoredArray =>
      arrays.get(arrayKey(file, path)) as StoredArray;
    return planChain(chain, sample, { ...options, loadArray, onWarning });
  };
}

export const job: BlockJob<readonly Task[], TaskBlock, TaskResult> = {
  module: "jobs/dsp/job.js",
  async prepare(tasks) {
    const plan = await plannerFor(tasks);
    const warnings: string[] = [];
    let current: { task: number; processor: BlockProcessor } | undefined;
    return ({ task, block }) => {
      if (current?.task !== task)
        current = { task, processor: plan(tasks[task], (message) => warnings.push(message)) };
      return { task, block: current.processor.process(block), warnings: warnings.splice(0) };
    };
  },
};
