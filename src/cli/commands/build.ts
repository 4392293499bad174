import { type Command, Option } from "commander";
import { rowOf } from "../../geometry/array-layout.js";
import { type BuildOptions, buildFile } from "../../jobs/build/build-file.js";
import type { LoadDetectorOptions } from "../../jobs/detector/load-detector.js";
import { loadScene } from "../../jobs/detector/load-scene.js";
import { crystalOption, numberIn, overwriteOption, symmetricOption, withExamples } from "../options.js";
import { terminal } from "../terminal.js";

interface Flags extends BuildOptions, LoadDetectorOptions {
  readonly output: string;
  readonly surroundings?: "vacuum" | "argon";
}

export function define(command: Command): void {
  command
    .description("Write GDML or a mesh for a detector, for several in a row, or for an array's layout.")
    .argument("<detector...>", "diode files, siggen configs, example:NAME, folders, or one layout file")
    .requiredOption("-o, --output <file>", "ends in .gdml, .stl, .obj, .ply, .gltf, .glb or .3mf")
    .addOption(
      new Option(
        "--surroundings <medium>",
        "the world's material (default: vacuum, or the layout's)",
      ).choices(["vacuum", "argon"]),
    )
    .option(
      "--tolerance <mm>",
      "how far a mesh may lie from the true surface (default: 0.01)",
      numberIn({ above: 0 }),
    )
    .option(
      "--opening <deg>",
      "cut a wedge out of a mesh, to show the inside",
      numberIn({ min: 0, max: 359 }),
    )
    .addOption(symmetricOption())
    .addOption(crystalOption())
    .addOption(overwriteOption())
    .action(async (specs: string[], flags: Flags) => {
      const scene = await loadScene(specs, { ...flags, ...terminal });
      const array = Array.isArray(scene) ? rowOf(scene) : scene;
      const medium = flags.surroundings ?? array.medium;
      await buildFile({ ...array, medium }, flags.output, { ...flags, ...terminal });
    });
  withExamples(
    command,
    "hpge build example:icpc -o icpc.gdml",
    "hpge build metadata-examples/array.yaml -o array.gdml",
    "hpge build example:bege -o bege.glb --opening 90",
  );
}
