import type { Command } from "commander";
import { type ValidateOptions, validateFiles } from "../../jobs/detector/validate-files.js";
import { crystalOption, withExamples } from "../options.js";
import { counted, note, print } from "../terminal.js";

export function define(command: Command): void {
  command
    .description("Check diodes, crystals, configs and array layouts, and report every fault.")
    .argument("<path...>", "files, or folders to search")
    .addOption(crystalOption())
    .action(async (paths: string[], flags: ValidateOptions) => {
      const reports = await validateFiles(paths, flags);
      // A faulty crystal is found both by itself and through its diodes.
      const faults = new Set(reports.flatMap((report) => report.faults.map(({ message }) => message)));
      const warnings = new Set(reports.flatMap((report) => report.warnings));
      for (const warning of warnings) note(`warning: ${warning}`);
      for (const fault of faults) note(`error: ${fault}`);
      const sound = reports.filter((report) => report.faults.length === 0).length;
      const found = `${counted(faults.size, "fault")}, ${counted(warnings.size, "warning")}`;
      print(`${sound} of ${counted(reports.length, "file")} valid; ${found}`);
      if (faults.size > 0) process.exitCode = 1;
    });
  withExamples(
    command,
    "hpge validate metadata-examples",
    "hpge validate diodes/V99000A.yaml crystals/V99000.yaml",
  );
}
