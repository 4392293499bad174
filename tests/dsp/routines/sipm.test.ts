import { describe, expect, it } from "vitest";
import { runRoutine, savitzkyGolayCoefficients } from "../../../src/dsp/index.js";
import { expectClose, sum } from "../../support/numbers.js";
import { compress, digitise, synthesize } from "./synthetic.js";

const photon = (start: number, height: number) => ({ start, duration: 96, height });

describe("the SiPM routine", () => {
  const events = [[photon(20_000, 30), photon(50_000, 60)], [photon(70_000, -90)], []];
  const waveforms = digitise(synthesize(events, { tau: 3000, white: 1 }));
  const settings = { sipm: { sg: { n_sigma_threshold: 6 }, trap: { n_sigma_threshold: 6 } } };
  const found = runRoutine("sipm", waveforms, settings);

  it("finds each photon with its height, and a discharge", () => {
    expectClose(found.trig_pos[0], [20, 50], 0.08);
    expectClose(found.trig_max_trap[0], [30, 60], 4);
    expect([found.trig_pos[2].length, found.trig_pos_trap[2].length]).toEqual([0, 0]);
    expectClose(found.trig_pos_DC[1].subarray(0, 1), [70], 0.05);
    expectClose([found.t_max_lar[0], found.t_min[1]], [50.1, 70.1], 0.1);
  });

  it("sets its threshold from the noise", () => {
    const taps = savitzkyGolayCoefficients({ length: 200, degree: 3, derivative: 1 }, 16);
    const sigma = Math.sqrt((1 + 1 / 12) * sum(taps.map((tap) => tap * tap)));
    expectClose([found.threshold[2] / sigma], [1], 0.05);
    const { bsl_deriv, bsl, bsl_flipped } = runRoutine("sipm-thresholds", waveforms);
    const quiet = bsl_deriv.values.subarray(2 * bsl_deriv.width);
    expectClose([Math.sqrt(sum(quiet.map((value) => value * value)) / quiet.length) / sigma], [1], 0.05);
    expectClose([bsl.values.at(-1) ?? 0, bsl_flipped.values.at(-1) ?? 0], [sum(quiet), -sum(quiet)], 1e-5);
  });

  it("warns where the bounds hide the noise, and names bounds that do not", () => {
    const noisy = synthesize([[]], { white: 5 });
    const run = (trap = {}) => {
      const warnings: string[] = [];
      const columns = runRoutine(
        "sipm",
        noisy,
        { sipm: { trap } },
        { onWarning: (text) => warnings.push(text) },
      );
      return { warnings, triggers: columns.trig_pos_trap[0].length };
    };
    const { warnings, triggers } = run();
    expect(warnings).toEqual([expect.stringMatching(/sipm.trap lie only 1.\d sigmas/)]);
    expect(triggers).toBeGreaterThan(50);
    const bound = Number(warnings[0].split("±")[1]);
    const widened = run({ min_threshold: -bound, max_threshold: bound });
    expect(widened.warnings).toEqual([]);
    expect(widened.triggers).toBeLessThan(5);
  });

  it("reads the windowed waveforms of a compressed table, or the presummed ones by name", () => {
    const packed = compress(waveforms);
    expectClose(runRoutine("sipm", packed, settings).trig_pos[0], [50], 0.08);
    const { e_max } = runRoutine("sipm", packed, { waveform: "waveform_presummed" });
    expectClose([e_max[0]], [8 * 15_058], 30);
  });
});
