import { type SpawnSyncOptions, spawnSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { peerProgram, root } from "./environment.js";

export interface Finished {
  status: number | null;
  signal: NodeJS.Signals | null;
  stdout: string;
  stderr: string;
}

export const hpgeBin = join(root, "bin", "hpge.js");

function finish(program: string, args: string[], options: SpawnSyncOptions): Finished {
  const result = spawnSync(program, args, { maxBuffer: 2 ** 30, ...options, encoding: "utf8" });
  if (result.error) throw result.error;
  return result;
}

function succeeded(result: Finished, what: string): string {
  if (result.status !== 0)
    throw new Error(`${what} ended with ${result.signal ?? result.status}:\n${result.stderr}`);
  return result.stdout;
}

/** Runs the built command line. */
export function hpge(args: string[], options: SpawnSyncOptions = {}): Finished {
  return finish(process.execPath, [hpgeBin, ...args], options);
}

/** Runs the built command line, requires success, and returns standard output. */
export function hpgeOk(args: string[], options: SpawnSyncOptions = {}): string {
  return succeeded(hpge(args, options), `hpge ${args.join(" ")}`);
}

/** The environment for the peers: one thread each, and no download of Geant4's data sets. */
export function peerEnvironment(): NodeJS.ProcessEnv {
  const noDataSets = join(tmpdir(), "hpge-empty-geant4-data");
  mkdirSync(noDataSets, { recursive: true });
  const oneThread = { OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1", NUMBA_NUM_THREADS: "1" };
  return { ...process.env, ...oneThread, GEANT4_DATA_DIR: noDataSets, CI: "" };
}

/** Runs the peers' Python, requires success, and returns standard output. */
export function peerPython(args: string[], options: SpawnSyncOptions = {}): string {
  const inTurn = [join(root, "tests/support/in_turn.py"), ...args];
  return succeeded(finish(peerProgram("python"), inTurn, { env: peerEnvironment(), ...options }), args[0]);
}

/** Runs a script (a path from the project's root) with JSON on its input; parses its last line as JSON. */
// biome-ignore lint/suspicious/noExplicitAny: each script has its own result
export function python(script: string, input: unknown = null): any {
  const output = peerPython([join(root, script)], { input: JSON.stringify(input) });
  return JSON.parse(output.trimEnd().split("\n").at(-1) ?? "");
}
