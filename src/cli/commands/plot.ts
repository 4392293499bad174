import type { Command } from "commander";
import { withExamples } from "../options.js";
import { defineCurveKinds } from "../plot/curve-kinds.js";
import { defineFieldKinds } from "../plot/field-kinds.js";
import { defineFileKinds } from "../plot/file-kinds.js";
import { defineGeometryKinds } from "../plot/geometry-kinds.js";

export function define(command: Command): void {
  command
    .description("Draw a figure as SVG or PNG. Each kind has its own --help.")
    .usage("<kind> <input> -o <file> [options]");
  defineGeometryKinds(command.commandsGroup("Geometry:"));
  defineFieldKinds(command.commandsGroup("Sections through the field:"));
  defineCurveKinds(command.commandsGroup("Simulated curves:"));
  defineFileKinds(command.commandsGroup("LH5 files:"));
  withExamples(
    command.helpCommand(false),
    "hpge plot profile example:icpc -o profile.svg",
    "hpge plot potential example:bege --field-lines -o potential.png",
    "hpge plot spectrum out/dsp.lh5 -o spectrum.png",
  );
}
