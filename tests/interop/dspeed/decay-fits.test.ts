import { writeFileSync } from "node:fs";
import { beforeAll, expect, it } from "vitest";
import { processFile } from "../../../src/index.js";
import { readBlock } from "../../calibration/measured-run.js";
import { sharedData } from "../../support/environment.js";
import { describeNeeding } from "../../support/needs.js";
import { python } from "../../support/processes.js";
import { scratchFolder } from "../../support/scratch.js";

const call = (text: string) => ({ module: "dspeed.processors", function: text });
const CHAIN = {
  outputs: ["tau", "tau1", "tau2", "frac", "slope"],
  processors: {
    wf: "astype(waveform, 'd')",
    tau: call("optimize_1pz(wf, baseline, 4000, 8000, 25000, tau)"),
    "tau1, tau2, frac": call(
      "optimize_2pz(wf, baseline, 4000, 8000, 62500, 0.1, 25000, 125, 0.02, tau1, tau2, frac)",
    ),
    flat: call("double_pole_zero(wf - baseline, tau1, tau2, frac, flat)"),
    "mean, spread, slope, intercept": call(
      "linear_slope_fit(flat[4000:8000], mean, spread, slope, intercept)",
    ),
  },
};

describeNeeding(["python", "data"], "the decay fits on the 30 measured pulses of the p03 calibration", () => {
  const scratch = scratchFolder();
  const [ours, theirs]: Record<string, number[]>[] = [{}, {}];

  beforeAll(async () => {
    const raw = sharedData("lh5", "l200-p03-r001-cal-20230318T012144Z-tier_raw.lh5");
    writeFileSync(scratch("chain.json"), JSON.stringify(CHAIN));
    python("tests/interop/dspeed/build_files.py", [[raw, scratch("chain.json"), scratch("theirs.lh5")]]);
    for (const { path } of await processFile(raw, scratch("ours.lh5"), { chain: CHAIN })) {
      for (const [side, found] of Object.entries({ ours, theirs })) {
        const { columns } = await readBlock(scratch(`${side}.lh5`), path);
        for (const name of CHAIN.outputs) found[name] = [...(found[name] ?? []), ...columns[name].values];
      }
    }
    expect(ours.tau).toHaveLength(30);
  }, 300_000);

  const largest = (values: number[]) => Math.max(...values.map(Math.abs));
  const largestLogRatio = (name: string) =>
    largest(ours[name].map((value, row) => Math.log(value / theirs[name][row])));

  it("optimize_1pz gives dspeed's decay time", () => {
    expect(largestLogRatio("tau")).toBeLessThan(3e-12);
  });

  it("optimize_2pz leaves no slope, and gives dspeed's long time constant", () => {
    expect(largest(ours.slope)).toBeLessThan(5e-10);
    expect(largest(theirs.slope)).toBeLessThan(2e-11);
    expect(largestLogRatio("tau1")).toBeLessThan(2e-4);
    expect(Math.max(largestLogRatio("tau2"), largestLogRatio("frac"))).toBeLessThan(Math.LN2);
  });
});
