import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { HpgeError } from "../../../src/core/errors.js";
import { parseRoutineSettings } from "../../../src/dsp/index.js";
import { completeSettings, writtenSettings } from "../../../src/dsp/routines/read-settings.js";
import { DEFAULT_SETTINGS } from "../../../src/dsp/routines/settings.js";

describe("routine settings", () => {
  it.each([
    "2.2 us",
    "2.2us",
    "2.2*us",
    "2.2 µs",
    "2.2 μs",
    "2200 ns",
    "2.2e-3 ms",
    { val: 2.2, unit: "µs" },
  ])("read the time %j", (rt) =>
    expect(parseRoutineSettings({ trap: { rt } })).toEqual({ trap: { rt: 2200 } }),
  );

  it("come back from their written form", () => {
    expect(parseRoutineSettings(writtenSettings(DEFAULT_SETTINGS))).toEqual(DEFAULT_SETTINGS);
  });

  it("override the defaults key by key", () => {
    expect(completeSettings({ trap: { rt: 8000 } }).trap).toEqual({ rt: 8000, ft: 2500 });
    expect(() => completeSettings({ tau: Number.NaN })).toThrow("tau");
  });

  it.each([
    [{ tau: 400 }, 'a.yaml: tau: "400" is not a time with a unit'],
    [{ tau: "2,5 us" }, "with a decimal point"],
    [{ tau: "0 us" }, "tau: this time must be positive"],
    [{ trap: { ft: "-1 us" } }, "trap.ft: this time must not be negative"],
    [{ trap: { rise: "1 us" } }, "trap.rise: unknown key"],
    [{ bl_windw: {} }, 'Did you mean "bl_window"?'],
    [{ bl_window: { min: "9 us", max: "2 us" } }, "bl_window.min: this must lie below the maximum"],
    [{ sipm: { sg: { min_threshold: 3 } } }, "sipm.sg.min_threshold: this must lie below"],
    [{ a_grid_wl_sg: { step: "1 ps" } }, "grid points exceed the limit"],
    [{ a_grid_wl_sg: { stop: "1 ns" } }, "the grid stops before it starts"],
    [{ sg_flt_degree: 2.5 }, "Give a whole number"],
    [[], "a set of keys and values"],
  ])("refuse %j", (data, message) => {
    expect(() => parseRoutineSettings(data, "a.yaml")).toThrow(message);
  });

  it("give finite times or a clear refusal for anything", () => {
    const time = fc
      .tuple(fc.oneof(fc.double(), fc.string()), fc.constantFrom(" us", "*s", ""))
      .map((p) => p.join(""));
    const keys = fc.constantFrom(
      "tau",
      "trap",
      "rt",
      "bl_window",
      "min",
      "max",
      "val",
      "unit",
      "t0_flt_pars",
      "__proto__",
    );
    const anything = fc.object({
      key: keys,
      values: [time, fc.double(), fc.constant(null)],
      maxKeys: 2,
      maxDepth: 2,
    });
    const property = fc.property(anything, (data) => {
      try {
        expect(JSON.stringify(parseRoutineSettings(data))).not.toContain("null");
      } catch (error) {
        if (!(error instanceof HpgeError)) throw error;
      }
    });
    fc.assert(property, { seed: 1, numRuns: Number(process.env.HPGE_FUZZ_RUNS ?? 500) });
  });
});
