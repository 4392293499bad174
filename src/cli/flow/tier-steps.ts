import type { Command } from "commander";
import { buildEvt, buildHit, buildPdf, type TierOptions } from "../../production/build-tiers.js";
import { listEntries } from "../../production/config/lists.js";
import type { EvtOptions } from "../../production/evt/build-evt.js";
import type { HitOptions } from "../../production/hit/build-hit.js";
import { numberIn, overwriteOption, seedOption, threadsOption, withExamples } from "../options.js";
import { print, terminal } from "../terminal.js";
import { finishStep, overridesOf, type StepFlags, timedStep } from "./shared.js";

function tierOptions<Flags extends StepFlags>(flags: Flags, more: object = {}): Flags & TierOptions {
  return { ...flags, ...terminal, settings: { ...overridesOf(flags), ...more } };
}

async function hit(input: string, flags: StepFlags & HitOptions): Promise<void> {
  await finishStep(flags, await buildHit(input, flags.output, tierOptions(flags)));
}

async function evt(input: string, flags: StepFlags & EvtOptions & { runlist?: string }): Promise<void> {
  // A file that the flag names counts from the working folder, not from the config's.
  const runs =
    flags.runlist === undefined ? {} : { runlist: listEntries(flags.runlist, ".", { field: "--runlist" }) };
  await finishStep(flags, await buildEvt(input, flags.output, tierOptions(flags, runs)));
}

async function pdf(inputs: string[], flags: StepFlags): Promise<void> {
  await finishStep(flags, await buildPdf(inputs, flags.output, tierOptions(flags)));
}

async function plot(input: string, flags: StepFlags): Promise<void> {
  const { plotPdf } = await import("../../production/pdf/plot-pdf.js");
  print(`${flags.output}: ${await plotPdf(input, flags.output, flags)} plots`);
}

export function defineTierSteps(flow: Command): void {
  withExamples(
    timedStep(flow, "hit", "Turn steps into hits, with their energy after the dead layer, and A/E.")
      .argument("<steps>", "remage LH5, g4simple HDF5, MaGe .hits or CSV")
      .option(
        "--primaries <n>",
        "how many were simulated, if the file does not say",
        numberIn({ min: 1, whole: true }),
      )
      .option("--fields <dir>", "holds NAME-fields.lh5 for each detector (default: solve them)")
      .addOption(seedOption())
      .addOption(threadsOption())
      .action(hit),
    "hpge flow hit remage.lh5 -o hit.lh5",
    "hpge flow hit remage.lh5 --set '{array: array.yaml, hit: {dead_fraction: 0.3}}' -o hit.lh5",
  );
  withExamples(
    timedStep(flow, "evt", "Build events across detectors, under the conditions of the runlist's runs.")
      .argument("<hits>", "a file of the hit tier")
      .option("--runlist <runs>", "in place of the config's: ids with commas, or a file")
      .addOption(seedOption())
      .action(evt),
    "hpge flow evt hit.lh5 -o evt.lh5",
  );
  withExamples(
    timedStep(flow, "pdf", "Fill histograms for each cut, group, detector and run.")
      .argument("<events...>", "files of the evt tier")
      .action(pdf),
    "hpge flow pdf evt-*.lh5 -o pdf.lh5",
  );
  withExamples(
    flow
      .command("plot")
      .description("Draw each histogram of a pdf file as SVG.")
      .argument("<pdf>", "a file of the pdf tier")
      .requiredOption("-o, --output <dir>", "the folder to write into")
      .addOption(overwriteOption())
      .action(plot),
    "hpge flow plot pdf.lh5 -o plots",
  );
}
