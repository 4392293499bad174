import { describe, expect, it } from "vitest";
import {
  cr,
  interpolatedMaximum,
  optimizeFilters,
  type RoutineInput,
  type RoutineSettings,
  rescale,
  runRoutine,
  savitzkyGolay,
  trainQcModel,
} from "../../../src/dsp/index.js";
import { planRoutine } from "../../../src/dsp/routines/plan.js";
import { blockOf } from "../../../src/dsp/routines/tables.js";
import { expectClose } from "../../support/numbers.js";
import { range, repeat } from "../filters/support.js";
import { compress, synthesize } from "./synthetic.js";

const tau = 2e5;
const HEIGHT = 10_000;

function pulsesAt(start: number, samples: number, rows = 6) {
  const events = range(rows).map(() => [{ start, duration: 600, height: HEIGHT }]);
  return synthesize(events, { tau, white: 2, leakage: 0.03, samples });
}

function plan(input: RoutineInput, config = {}) {
  const warnings: string[] = [];
  const { settings } = planRoutine("icpc", blockOf(input), {
    config,
    onWarning: (text) => warnings.push(text),
  });
  return { settings, warnings: warnings.join("\n") };
}

describe("the defaults of the routines", () => {
  it.each([
    [9000, 1300],
    [23_000, 4096],
    [30_000, 8192],
    [58_000, 4800],
    [93_000, 12_000],
  ])("follow an edge at %d ns of %d samples", (start, samples) => {
    const waveforms = pulsesAt(start, samples);
    const { settings, warnings } = plan(waveforms);
    expect(warnings).toContain(`fitted to pulses near ${start / 1000} us`);
    expect(Number.parseFloat(settings.tau as string)).toBeCloseTo(200, 0);
    const found = runRoutine("icpc", waveforms, { tau });
    for (const name of ["e_trap", "e_cusp", "e_zac", "tailmean"] as const) {
      expectClose(found[name], repeat(HEIGHT, 6), 12);
    }
    expectClose(found.blmean, repeat(15_000, 6), 3);
    expect(Math.min(...found.a)).toBeGreaterThan((HEIGHT * 16) / 600);
    // Workers plan again from the recorded settings.
    expect(plan(waveforms, settings).settings).toEqual(settings);
  });

  it("stay for LEGEND's waveforms, and for a few pulses out of place", () => {
    expect(plan(pulsesAt(48_000, 8192), { tau: "200 us" }).warnings).toBe("");
    expect(plan(pulsesAt(30_000, 8192, 2)).settings.bl_window).toEqual({ min: "0 ns", max: "39 us" });
  });

  it("never replace what is given", () => {
    const bl_window = { min: "0 ns", max: "39 us" };
    const { settings, warnings } = plan(pulsesAt(30_000, 8192), { bl_window });
    expect(settings.bl_window).toEqual(bl_window);
    expect(warnings).toContain("move bl_window in");
  });

  it("serve presummed waveforms alone, and name the columns that these cannot give", () => {
    const { presummed } = compress(pulsesAt(48_000, 8192));
    expect(plan(presummed).warnings).toContain("check fc_bit_depth");
    expect(plan(presummed, { fc_bit_depth: 19 }).warnings).toMatch(
      /raised int_interpolation_length.*only NaN for a_60, a_100:/s,
    );
    const { e_trap, t0, a } = runRoutine("icpc", presummed, { tau });
    const slope = savitzkyGolay({ length: 256, degree: 2, derivative: 1 });
    const corrected = rescale({ offset: -8 * 15_000 }).followedBy(cr(tau).inverse());
    const [{ max }] = interpolatedMaximum().after(corrected.followedBy(slope)).applyToBatch(presummed);
    expectClose([e_trap[0] / 8 / HEIGHT, a[0] / max], [1, 1], 0.001);
    expectClose([t0[0]], [48], 0.26);
  });

  it("warn of a filter that passes the end of the waveforms", () => {
    const { warnings } = plan(pulsesAt(48_000, 8192), { trap: { rt: "50 us" } });
    expect(warnings).toContain("only NaN for e_trap:");
  });

  it("are fitted for the optimisation, whose parameters keep them", async () => {
    const waveforms = pulsesAt(23_000, 4096, 40);
    const { parameters, curves } = await optimizeFilters(waveforms);
    expect(parameters.bl_window?.max).toBeLessThan(21_000);
    for (const shaper of ["trap", "cusp", "zac"] as const) {
      expect(Math.max(...(curves[`${shaper}-rt`]?.values ?? [Infinity]))).toBeLessThan(2);
    }
    // These pulses are all alike, so they ask for no flat top that covers the edge and the fit that reads it.
    const zac = { rt: parameters.zac.rt, ft: 2500 };
    expectClose(runRoutine("icpc", waveforms, { ...parameters, zac }).e_zac, repeat(HEIGHT, 40), 12);
  });

  it("are fitted for the training as for the routine", () => {
    const waveforms = pulsesAt(23_000, 4096);
    const settings: RoutineSettings = { bl_window: { min: 0, max: 18_700 } };
    expect(plan(waveforms).settings.bl_window).toEqual({ min: "0 ns", max: "18.7 us" });
    const labels = [0, 0, 0, 1, 1, 1];
    expect(trainQcModel(waveforms, labels)).toEqual(trainQcModel(waveforms, labels, { settings }));
  });
});
