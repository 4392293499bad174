import { execFileSync } from "node:child_process";
import { expect } from "vitest";
import { longTest } from "../support/needs.js";
import { hpgeBin } from "../support/processes.js";

longTest.each(["r_in_mm,z_in_mm\n10,15\n", "x_in_mm,y_in_mm,z_in_mm\n6,8,15\n"])(
  "reads the probes %j from a pipe",
  (table) => {
    const script = 'printf %s "$2" | "$0" "$1" field example:bege --json --probe /dev/stdin';
    const printed = execFileSync("sh", ["-c", script, process.execPath, hpgeBin, table], {
      encoding: "utf8",
    });
    expect(JSON.parse(printed).probes).toMatchObject([{ z_in_mm: 15, potential_in_V: expect.any(Number) }]);
  },
);
