import { Tinypool } from "tinypool";
import { type BlockJob, compiledUrl, movableBuffers, outcomeOf } from "./block-job.js";

type Handler = (block: unknown) => unknown;

let handler: Promise<Handler> | undefined;

async function prepare(): Promise<Handler> {
  const { module, setup } = Tinypool.workerData as { module: string; setup: unknown };
  const { job } = (await import(compiledUrl(module))) as { job: BlockJob<unknown, unknown, unknown> };
  return job.prepare(setup);
}

/** With no block it only prepares. A set-up that is refused here is refused in the calling thread too. */
export default async function processBlock(blocks: [] | [unknown]): Promise<unknown> {
  handler ??= prepare();
  const handle = await handler;
  if (blocks.length === 0) return undefined;
  const outcome = outcomeOf(() => handle(blocks[0]));
  return Tinypool.move({
    [Tinypool.transferableSymbol]: [...movableBuffers(outcome)],
    [Tinypool.valueSymbol]: outcome,
  } as never);
}
