import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { LIMITS } from "../../src/core/limits.js";
import { root } from "../support/environment.js";

it("states every limit in the manual", () => {
  const rows = readFileSync(join(root, "docs", "limits.md"), "utf8").matchAll(
    /^\| `(\w+)` +\| +([\d,]+) \|/gm,
  );
  const stated = [...rows].map(([, name, value]) => [name, Number(value.replaceAll(",", ""))]);
  expect(Object.fromEntries(stated)).toEqual(LIMITS);
});
