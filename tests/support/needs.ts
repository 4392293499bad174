import { existsSync } from "node:fs";
import { describe, it } from "vitest";
import { chromiumPath, peerProgram, sharedData } from "./environment.js";

/** Whether a suite that lacks something fails instead of skipping, as in CI. */
const requiresAll = Boolean(process.env.HPGE_REQUIRE_ALL);

/** Whether to run the long tests too, as CI and `npm run test:all` do. */
export const isThorough = requiresAll || Boolean(process.env.HPGE_LONG_TESTS);

/** A test of over a second, which `npm test` leaves out. */
export const longTest = it.runIf(isThorough);

const NEEDS = {
  time: { met: isThorough, reason: "more time (run npm run test:all)" },
  data: { met: existsSync(sharedData()), reason: "the reference data (set HPGE_DATA)" },
  python: { met: existsSync(peerProgram("python")), reason: "the Python peers (run .ci/install-peers)" },
  browser: { met: chromiumPath !== undefined, reason: "Chromium (on PATH, or set HPGE_CHROMIUM)" },
};

/** A suite that needs more than Node, or than a second or two. Without it the suite skips and says why; under `.ci/run` it fails. */
export function describeNeeding(needs: (keyof typeof NEEDS)[], title: string, suite: () => void): void {
  // The Python peers and the browser take minutes in all.
  const all = needs.some((need) => need !== "data") ? [...new Set([...needs, "time" as const])] : needs;
  const missing = all.filter((need) => !NEEDS[need].met).map((need) => NEEDS[need].reason);
  if (missing.length === 0) {
    describe(title, suite);
    return;
  }
  it(title, (context) => {
    const reason = `needs ${missing.join(" and ")}`;
    if (requiresAll) throw new Error(reason);
    process.stderr.write(`skipped "${title}": ${reason}\n`);
    context.skip(reason);
  });
}
