import { it } from "vitest";
import { runChain, runRoutine, savitzkyGolayCoefficients } from "../../../src/dsp/index.js";
import { loadChain } from "../../../src/jobs/dsp/chain-files.js";
import { readBlock } from "../../calibration/measured-run.js";
import { sharedData } from "../../support/environment.js";
import { describeNeeding, longTest } from "../../support/needs.js";
import { expectClose, median } from "../../support/numbers.js";

const waveformsOf = ({ columns: { waveform } }) => ({
  values: waveform.values,
  samples: waveform.width,
  period: waveform.axis.dt,
});

it("the current a passes 0.51 of white noise, and A_max 0.20", () => {
  const values = new Float64Array(64).fill(1, 32, 33);
  const waveform = { values, width: 64, axis: { t0: Float64Array.of(0), dt: 16 } };
  const processors = {
    curr: "avg_current(waveform, 1, curr(63))",
    curr_av: "moving_window_multi(curr, 3, 3, 0, curr_av)",
  };
  const { curr_av } = runChain(
    { outputs: ["curr_av"], processors },
    { rows: 1, columns: { waveform } },
  ).columns;
  const slope = savitzkyGolayCoefficients({ length: 100, degree: 3, derivative: 1 }, 16);
  expectClose([Math.hypot(...slope), Math.hypot(...curr_av.values)], [0.51, 0.2], 0.005);
});

describeNeeding(["data"], "the routines on LEGEND's p03 files", () => {
  longTest("give the ratios to a chain's columns that docs/peers/dspeed.md states", async () => {
    const file = (tier: string) => sharedData("lh5", `l200-p03-r001-cal-20230318T012144Z-tier_${tier}.lh5`);
    const chain = loadChain(sharedData("dsp", "icpc-dsp-config.json"));
    const ratios: number[][] = [[], [], []];
    for (const channel of ["ch1084803", "ch1084804", "ch1121600"]) {
      const raw = await readBlock(file("raw"), `${channel}/raw`);
      const legend = (await readBlock(file("dsp"), `${channel}/dsp`)).columns;
      const { a, blsigma } = runRoutine("icpc", waveformsOf(raw), { tau: 4.4e5 });
      const { A_max, bl_std } = runChain(chain, raw, { outputs: ["A_max", "bl_std"] }).columns;
      ratios[0].push(...a.map((value, row) => value / A_max.values[row]));
      ratios[1].push(...blsigma.map((value, row) => value / bl_std.values[row]));
      ratios[2].push(...blsigma.map((value, row) => value / legend.bl_std.values[row]));
    }
    expectClose(ratios.map(median), [1.2, 1, 1.6], 0.05);
  });

  it("give about a hundred SiPM triggers a waveform with the default bounds", async () => {
    const file = sharedData("lh5", "l200-p03-r001-phy-20230322T160139Z-tier_raw.lh5");
    const { trig_pos_trap } = runRoutine("sipm", waveformsOf(await readBlock(file, "ch1057600/raw")));
    expectClose([median(trig_pos_trap.map(({ length }) => length))], [100], 30);
  });
});
