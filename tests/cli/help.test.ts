import type { Command } from "commander";
import { expect, it } from "vitest";
import { createProgram } from "../../src/cli/program.js";
import { hpge } from "../support/processes.js";

const within = (command: Command, path: string): [string, Command][] => [
  [path, command],
  ...command.commands.flatMap((child) => within(child, `${path} ${child.name()}`)),
];
const commands = within(await createProgram(() => true), "hpge");

function helpOf(command: Command) {
  let help = "";
  command.configureOutput({ writeOut: (text) => (help += text) });
  command.outputHelp();
  return help;
}

it.each(commands)("%s --help ends with examples that use real flags", (path, command) => {
  const examples = helpOf(command).split("\nExamples:\n")[1].trimEnd().split("\n");
  expect(examples.filter((line) => !line.startsWith("  "))).toEqual([]);
  expect(examples.some((line) => line.includes(path))).toBe(true);
  for (const line of examples) {
    const [named, used] = commands.findLast(([name]) => `${line} `.includes(`${name} `)) ?? [];
    // What `flow run` does not know, it passes to Snakemake.
    if (!used || named === "hpge flow run") continue;
    const known = ["--help", ...used.options.flatMap(({ short, long }) => [short, long])];
    const flags = line.split("|")[0].match(/(?<= )--?[a-zA-Z][\w-]*/g) ?? [];
    expect(known, line).toEqual(expect.arrayContaining(flags));
  }
});

it("takes --crystal wherever it takes a detector, and --overwrite wherever it has an output", () => {
  const lacking = commands.flatMap(([path, { options, registeredArguments }]) => {
    const has = (flag: string) => options.some(({ long }) => long === flag);
    const takesDetector = registeredArguments.some((argument) => argument.name().startsWith("detector"));
    return [
      ...(takesDetector && !has("--crystal") && !path.includes("flow") ? [`${path} --crystal`] : []),
      ...(has("--output") && !has("--overwrite") ? [`${path} --overwrite`] : []),
    ];
  });
  expect(lacking).toEqual([]);
});

it.each([
  [["feild", "example:icpc"], "field"],
  [["field", "example:icpc", "--bais", "3000"], "--bias"],
  [["lh5", "shwo", "a.lh5"], "show"],
  [["dsp", "optimise", "raw.lh5", "-o", "p.json"], "optimize"],
  [["info", "example:icpx"], "icpc"],
])("suggests a spelling for %j", (args, likely) => {
  const { status, stderr } = hpge(args);
  expect([1, 2]).toContain(status);
  expect(stderr).toContain(likely);
});
