import { type SpawnSyncOptions, spawnSync } from "node:child_process";
import { mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "../../tests/support/environment.js";

/** One measured figure beside its target. */
export interface Figure {
  readonly name: string;
  /** Absent when the figure could not be measured; `detail` then says why. */
  readonly value?: number;
  /** "×" for a ratio. */
  readonly unit: string;
  readonly atLeast?: number;
  readonly atMost?: number;
  /** The raw measurements behind the figure. */
  readonly detail?: string;
}

/** A path for inputs and outputs, in a folder that git ignores. */
export function benchPath(name: string): string {
  const folder = join(root, "bench", ".data");
  mkdirSync(folder, { recursive: true });
  return join(folder, name);
}

/** The shortest wall time of some repeats, in seconds. */
export async function bestTime(repeats: number, action: () => unknown): Promise<number> {
  let best = Infinity;
  for (let repeat = 0; repeat < repeats; repeat++) {
    const start = performance.now();
    await action();
    best = Math.min(best, (performance.now() - start) / 1000);
  }
  return best;
}

export interface ProcessCost {
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly peakMegabytes: number;
  readonly stdout: string;
}

/** The cost of a whole process, by GNU time. */
export function measureProcess(program: string, args: string[], options: SpawnSyncOptions = {}): ProcessCost {
  const usage = benchPath(`usage-${process.pid}.txt`);
  const start = performance.now();
  const result = spawnSync("time", ["-o", usage, "-f", "%U %S %M", program, ...args], {
    maxBuffer: 2 ** 30,
    ...options,
    encoding: "utf8",
  });
  const seconds = (performance.now() - start) / 1000;
  if (result.error) throw new Error(`The benchmarks need GNU time on PATH: ${result.error.message}`);
  if (result.status !== 0) throw new Error(`${program} ${args.join(" ")} failed:\n${result.stderr}`);
  const [user, system, kilobytes] = readFileSync(usage, "utf8").trim().split(" ").map(Number);
  return { seconds, cpuSeconds: user + system, peakMegabytes: kilobytes / 1024, stdout: result.stdout };
}
