import type { Command } from "commander";
import { listEntries } from "../../production/config/lists.js";
import type { EvtOptions } from "../../production/evt/build-evt.js";
import type { HitOptions } from "../../production/hit/build-hit.js";
import { numberIn, overwriteOption, seedOption, threadsOption, withExamples } from "../options.js";
import { print, terminal } from "../terminal.js";
import { finishStep, productionOf, type StepFlags, timedStep } from "./shared.js";

async function hit(input: string, flags: StepFlags & HitOptions): Promise<void> {
  const { writeHitTier } = await import("../../production/hit/build-hit.js");
  await finishStep(
    flags,
    await writeHitTier(productionOf(flags, true), input, flags.output, { ...flags, ...terminal }),
  );
}

async function evt(input: string, flags: StepFlags & EvtOptions & { runlist?: string }): Promise<void> {
  const { writeEvtTier } = await import("../../production/evt/build-evt.js");
  const production = productionOf(flags, true);
  const runlist =
    flags.runlist === undefined
      ? production.runlist
      : listEntries(flags.runlist, ".", { field: "--runlist" });
  await finishStep(
    flags,
    await writeEvtTier({ ...production, runlist }, input, flags.output, { ...flags, ...terminal }),
  );
}

async function pdf(inputs: string[], flags: StepFlags): Promise<void> {
  const { writePdfTier } = await import("../../production/pdf/build-pdf.js");
  await finishStep(
    flags,
    await writePdfTier(productionOf(flags, true), inputs, flags.output, { ...flags, ...terminal }),
  );
}

async function plot(input: string, flags: StepFlags): Promise<void> {
  const { plotPdf } = await import("../../production/pdf/plot-pdf.js");
  print(`${flags.output}: ${await plotPdf(input, flags.output, flags)} plots`);
}

export function defineTierSteps(flow: Command): void {
  withExamples(
    timedStep(flow, "hit", "Turns steps into hits, with their energy after the dead layer, and A/E.")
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
    timedStep(flow, "evt", "Builds events across detectors, under the conditions of the runlist's runs.")
      .argument("<hits>", "a file of the hit tier")
      .option("--runlist <runs>", "in place of the config's: ids with commas, or a file")
      .addOption(seedOption())
      .action(evt),
    "hpge flow evt hit.lh5 -o evt.lh5",
  );
  withExamples(
    timedStep(flow, "pdf", "Fills histograms for each cut, group, detector and run.")
      .argument("<events...>", "files of the evt tier")
      .action(pdf),
    "hpge flow pdf evt-*.lh5 -o pdf.lh5",
  );
  withExamples(
    flow
      .command("plot")
      .description("Draws each histogram of a pdf file as SVG.")
      .argument("<pdf>", "a file of the pdf tier")
      .requiredOption("-o, --output <dir>", "the folder to write into")
      .addOption(overwriteOption())
      .action(plot),
    "hpge flow plot pdf.lh5 -o plots",
  );
}
