import type { ChildProcess } from "node:child_process";
import type { Command } from "commander";
import { shellWord } from "../../production/simulation/shell.js";
import { overwriteOption, withExamples } from "../options.js";
import { print, terminal } from "../terminal.js";
import { type ConfigFlags, configured, productionOf } from "./shared.js";

// A terminal sends Ctrl-C to Snakemake too, and a second one would cut its cleaning up short.
const INTERRUPT_GRACE_MS = 3000;

/** Stays until Snakemake has cancelled its jobs and lifted its lock. */
function passSignals(snakemake: ChildProcess): void {
  for (const signal of ["SIGHUP", "SIGINT", "SIGTERM"] as const) {
    process.removeAllListeners(signal);
    process.on(signal, () => {
      if (signal !== "SIGINT") snakemake.kill("SIGINT");
      else if (!process.stdin.isTTY) setTimeout(() => snakemake.kill(signal), INTERRUPT_GRACE_MS).unref();
    });
  }
}

async function init(folder: string, flags: { overwrite?: boolean }): Promise<void> {
  const { initProduction } = await import("../../production/flow/init.js");
  await initProduction(folder, flags);
  print(`A small production lies in ${folder}. Run it with:\n  cd ${shellWord(folder)} && hpge flow run`);
}

async function run(args: string[]): Promise<void> {
  const { runSnakemake } = await import("../../production/flow/snakemake.js");
  process.exitCode = await runSnakemake(args, passSignals);
}

async function plan(flags: ConfigFlags): Promise<void> {
  const { planProduction } = await import("../../production/flow/plan.js");
  print(JSON.stringify(await planProduction(productionOf(flags), terminal)));
}

export function defineControl(flow: Command): void {
  withExamples(
    flow
      .command("init")
      .description("Write a small production that runs as it is.")
      .argument("<dir>", "its folder")
      .addOption(overwriteOption())
      .action(init),
    "hpge flow init demo",
  );
  withExamples(
    flow
      .command("run")
      .description("Run the production in this folder with Snakemake.")
      .argument("[arguments...]", "for Snakemake; --profile also takes workstation, slurm and nersc")
      .allowUnknownOption()
      .passThroughOptions()
      .action(run),
    "hpge flow run",
    "hpge flow run --dry-run",
    "hpge flow run --cores 4 --config simlist=hit.bulk-2vbb",
    "hpge flow run --profile slurm",
  );
  withExamples(
    configured(flow, "plan", "Check the settings, and print the jobs as JSON for the Snakefile.").action(
      plan,
    ),
    "hpge flow plan > plan.json",
  );
}
