import { spawn } from "node:child_process";
import { once } from "node:events";
import { expect, it } from "vitest";
import { hpgeBin } from "../support/processes.js";

it("stops at Ctrl-C in the middle of a calculation", async () => {
  const voltages = Array.from({ length: 1000 }, (_, index) => 3000 + index);
  const scan = ["scan", "example:icpc", "--voltages", voltages.join()];
  const command = spawn(process.execPath, [hpgeBin, ...scan]);
  const ended = once(command, "exit");
  // The first line of progress.
  await once(command.stderr, "data");
  command.kill("SIGINT");
  expect(await ended).toEqual([null, "SIGINT"]);
});
