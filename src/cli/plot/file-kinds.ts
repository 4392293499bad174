import { type Command, Option } from "commander";
import type { AoeFileOptions, SpectrumFileOptions } from "../../jobs/plot/histograms.js";
import { withExamples } from "../options.js";
import {
  addOptions,
  colourOptions,
  drawnBy,
  linearOption,
  names,
  numberOption,
  rangeOptions,
} from "./figure-options.js";

const fileKind = (plot: Command, name: string, summary: string): Command =>
  plot.command(name).description(summary).argument("<file>", "an LH5 file");

const groupOption = (): Option =>
  new Option("-g, --group <path>", "the table or channel, if the file has several");

function defineSpectrum(plot: Command): void {
  const command = fileKind(plot, "spectrum", "the spectrum of a column, or stored histograms");
  addOptions(command, "Options:", [
    new Option("-g, --group <paths>", "tables or histograms to draw together; wildcards work").argParser(
      names,
    ),
    new Option("--column <name>", "(default: energy)"),
    numberOption("--bin-width <keV>", "(default: about a 500th of the range)", { above: 0 }),
    linearOption("counts"),
  ]);
  drawnBy<SpectrumFileOptions & { group?: string[] }>(command, rangeOptions(), async (file, flags) => {
    const { plotSpectrumFile } = await import("../../jobs/plot/histograms.js");
    return plotSpectrumFile(file, { ...flags, groups: flags.group });
  });
  withExamples(
    command,
    "hpge plot spectrum out/dsp.lh5 -o spectrum.svg",
    "hpge plot spectrum out/dsp.lh5 --x-range 2590,2640 --bin-width 0.5 --no-log -o peak.png",
  );
}

function defineAoe(plot: Command): void {
  const command = fileKind(plot, "aoe", "A/E against energy");
  addOptions(command, "Options:", [
    groupOption(),
    new Option("--energy <column>", "(default: energy)"),
    new Option("--aoe <column>", "(default: aoe)"),
    new Option("--amplitude <column>", "divide this current maximum by the energy instead").conflicts("aoe"),
    ...colourOptions(),
    linearOption("colours"),
  ]);
  drawnBy<AoeFileOptions>(command, rangeOptions(), async (file, flags) => {
    const { plotAoeFile } = await import("../../jobs/plot/histograms.js");
    return plotAoeFile(file, flags);
  });
  withExamples(
    command,
    "hpge plot aoe out/dsp.lh5 -o aoe.png",
    "hpge plot aoe dsp.lh5 -g ch1084803 --energy trapEmax --amplitude A_max -o aoe.svg",
  );
}

export function defineFileKinds(plot: Command): void {
  defineSpectrum(plot);
  defineAoe(plot);
}
