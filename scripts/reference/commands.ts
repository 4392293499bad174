import type { Command } from "commander";
import { createProgram } from "../../src/cli/program.js";

const HELP_WIDTH = 100;

function sections(command: Command, path: string): string[] {
  let help = "";
  command.configureOutput({
    writeOut: (text) => {
      help += text;
    },
    getOutHelpWidth: () => HELP_WIDTH,
    getOutHasColors: () => false,
  });
  command.outputHelp();
  const own = `## ${path}\n\n\`\`\`text\n${help.trimEnd()}\n\`\`\`\n`;
  return [own, ...command.commands.flatMap((child) => sections(child, `${path} ${child.name()}`))];
}

/** Every command's `--help`. */
export async function commandsPage(): Promise<string> {
  const program = await createProgram(() => true);
  return ["# Commands\n\nMade by `npm run reference`.\n", ...sections(program, "hpge")].join("\n");
}
