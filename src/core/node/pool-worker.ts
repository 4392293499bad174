import { Tinypool } from "tinypool";
import { type FaultContext, HpgeError } from "../errors.js";
import { type BlockJob, compiledUrl, movableBuffers } from "./block-job.js";

/** A thrown class does not survive the trip between threads, so refusals travel as data. */
export type Outcome<Result> = { result: Result } | { problem: string; context: FaultContext };

type Handler = (block: unknown) => unknown;

let handler: Promise<Handler> | undefined;

async function prepare(): Promise<Handler> {
  const { module, setup } = Tinypool.workerData as { module: string; setup: unknown };
  const { job } = (await import(compiledUrl(module))) as { job: BlockJob<unknown, unknown, unknown> };
  return job.prepare(setup);
}

export default async function processBlock(block: unknown): Promise<unknown> {
  try {
    handler ??= prepare();
    const outcome: Outcome<unknown> = { result: (await handler)(block) };
    return Tinypool.move({
      [Tinypool.transferableSymbol]: [...movableBuffers(outcome)],
      [Tinypool.valueSymbol]: outcome,
    } as never);
  } catch (error) {
    if (!(error instanceof HpgeError)) throw error;
    const { problem, file, field, remedy } = error;
    return { problem, context: { file, field, remedy } };
  }
}
