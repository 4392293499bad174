import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { constants, hostname } from "node:os";
import { dirname, join } from "node:path";
import { HpgeError } from "../../core/errors.js";
import { isRunning } from "../../core/node/output.js";
import { packagePath } from "../../core/node/package-files.js";
import { configFile } from "../config/production.js";

const DEFAULT_PROFILE = "workstation";

// Names the Snakemake that holds the folder's lock, so that a lock left by a killed one can be lifted.
const OWNER_FILE = join(".snakemake", "hpge-owner");

/** A profile's folder: the production's own copy, or else the package's. Other names are Snakemake's to find. */
function profileFolder(name: string): string {
  return (
    [name, join("profiles", name), packagePath(`workflow/profiles/${encodeURIComponent(name)}`)].find(
      existsSync,
    ) ?? name
  );
}

/** Snakemake's arguments: the user's, with our Snakefile and a profile. */
function snakemakeArguments(given: readonly string[]): string[] {
  const args = given.flatMap((arg) => (arg.startsWith("--profile=") ? ["--profile", arg.slice(10)] : arg));
  const hasProfile = args.includes("--profile") || process.env.SNAKEMAKE_PROFILE;
  return [
    ...["--snakefile", packagePath("workflow/Snakefile")],
    ...(hasProfile ? [] : ["--profile", profileFolder(DEFAULT_PROFILE)]),
    ...args.map((arg, index) => (args[index - 1] === "--profile" ? profileFolder(arg) : arg)),
  ];
}

/** Whether the arguments, one a line, or a profile that they name have a line like this. */
function hasSetting(args: readonly string[], pattern: RegExp): boolean {
  const profiles = args.filter((_, index) => args[index - 1] === "--profile");
  const files = profiles.flatMap((folder) =>
    ["config.yaml", "profile.yaml"].map((name) => join(folder, name)),
  );
  const texts = [args.join("\n"), ...files.filter(existsSync).map((file) => readFileSync(file, "utf8"))];
  return texts.some((text) => pattern.test(text));
}

/** Snakemake writes the folder's path into each job's script with Python's quoting, not the shell's. */
function checkFolderSuitsSlurm(args: readonly string[]): void {
  if (!/[$`\\]|'.*"|".*'/.test(process.cwd())) return;
  if (!hasSetting(args, /^(-e|(--)?executor)[:=\s]+["']?slurm/m)) return;
  throw new HpgeError("Snakemake cannot start SLURM jobs from this folder", {
    file: process.cwd(),
    remedy: "Move it to a path without $, ` or \\, and with at most one kind of quote.",
  });
}

async function start(args: string[], stdio: "inherit" | "ignore"): Promise<ChildProcess> {
  const env = {
    ...process.env,
    HPGE_NODE: process.execPath,
    // A Snakefile is read before Snakemake looks at its shadow prefix, so it must be told that there is one.
    HPGE_SHADOW: hasSetting(args, /^(--)?shadow-prefix\b/m) ? "1" : "",
    HPGE_OVERRIDES: undefined,
  };
  const child = spawn("snakemake", args, { stdio, env });
  try {
    await once(child, "spawn");
    return child;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ENOENT") throw error;
    throw new HpgeError("Snakemake is not on PATH", {
      remedy: "Install it with `pip install snakemake`; for a cluster, add snakemake-executor-plugin-slurm.",
    });
  }
}

function isSnakemake(pid: number): boolean {
  if (!existsSync("/proc/self")) return isRunning(pid);
  try {
    // A killed process keeps its number until it is reaped, but not its arguments.
    return readFileSync(`/proc/${pid}/cmdline`, "utf8").includes("--snakefile");
  } catch {
    return false;
  }
}

/** Whether the last run is still going or was killed. One on another machine must count as going. */
function ownerState(): "none" | "running" | "killed" {
  if (!existsSync(OWNER_FILE)) return "none";
  const [host, pid] = readFileSync(OWNER_FILE, "utf8").split(" ");
  return host === hostname() && !isSnakemake(Number(pid)) ? "killed" : "running";
}

/**
 * Runs the production in the working folder, with Snakemake's output on this process's own, and
 * gives its exit status. `onStart` receives the process, so that signals can be passed on.
 */
export async function runSnakemake(
  given: readonly string[],
  onStart?: (child: ChildProcess) => void,
): Promise<number> {
  const elsewhere = given.some((arg) => /^(-d|--directory(=.*)?|--version)$/.test(arg));
  const args = snakemakeArguments(given);
  if (!elsewhere) {
    configFile();
    checkFolderSuitsSlurm(args);
  }
  const state = elsewhere ? "running" : ownerState();
  if (state === "killed") await once(await start(snakemakeArguments(["--unlock"]), "ignore"), "exit");
  const child = await start(args, "inherit");
  onStart?.(child);
  const owns = state !== "running" || (!elsewhere && given.includes("--unlock"));
  if (owns) {
    mkdirSync(dirname(OWNER_FILE), { recursive: true });
    writeFileSync(OWNER_FILE, `${hostname()} ${child.pid}`);
  }
  const [status, signal] = (await once(child, "exit")) as [number | null, NodeJS.Signals];
  if (owns && status !== null) rmSync(OWNER_FILE, { force: true });
  return status ?? 128 + constants.signals[signal];
}
