import { existsSync } from "node:fs";
import { describe, it } from "vitest";
import { chromiumPath, peerProgram, sharedData } from "./environment.js";

const NEEDS = {
  data: { met: existsSync(sharedData()), reason: "the reference data (set HPGE_DATA)" },
  python: { met: existsSync(peerProgram("python")), reason: "the Python peers (run .ci/install-peers)" },
  browser: { met: chromiumPath !== undefined, reason: "Chromium (on PATH, or set HPGE_CHROMIUM)" },
};

/** A suite that needs more than Node. Without it the suite skips and says why; under `.ci/run` it fails. */
export function describeNeeding(needs: (keyof typeof NEEDS)[], title: string, suite: () => void): void {
  const missing = needs.filter((need) => !NEEDS[need].met).map((need) => NEEDS[need].reason);
  if (missing.length === 0) {
    describe(title, suite);
    return;
  }
  it(title, (context) => {
    const reason = `needs ${missing.join(" and ")}`;
    if (process.env.HPGE_REQUIRE_ALL) throw new Error(reason);
    process.stderr.write(`skipped "${title}": ${reason}\n`);
    context.skip(reason);
  });
}
