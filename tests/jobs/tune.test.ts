import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { type Field, solveField } from "../../src/field/index.js";
import { loadDetector, simulateFile, tuneFile } from "../../src/index.js";
import { tableOf } from "../../src/jobs/dsp/columns.js";
import { readElectronics } from "../../src/jobs/simulate/electronics-file.js";
import { WaveformTable, withStore } from "../../src/lh5/node/index.js";
import { completeElectronics } from "../../src/signal/electronics/settings.js";
import { pulses } from "../dsp/chain/pulses.js";
import { root, sharedData } from "../support/environment.js";
import { describeNeeding, longTest } from "../support/needs.js";
import { expectClose, mean } from "../support/numbers.js";
import { hpge } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";

const scratch = scratchFolder();
let field: Field;

beforeAll(async () => {
  field = await solveField(await loadDetector("example:bege"));
});

describe("electronics tuned to a simulation", () => {
  const truth = {
    period_in_ns: 10,
    samples: 4000,
    trigger_in_samples: 1200,
    decay_in_ns: 60_000,
    second_decay: { decay_in_ns: 2500, fraction: 0.02 },
    gain_in_adc_per_keV: 10,
    baseline_in_adc: 4000,
  };

  longTest.each([15, 120])("are those that made it, with a rise of %d ns", async (rise_in_ns) => {
    const [raw, output, plot] = ["raw.lh5", "daq.yaml", "daq.svg"].map((name) =>
      scratch(`${rise_in_ns}-${name}`),
    );
    await simulateFile(field, 300, raw, { electronics: { ...truth, rise_in_ns }, threads: 1 });
    const { electronics } = await tuneFile(raw, output, { field, gain: 10, plot });
    expect(readElectronics(output)).toEqual(electronics);
    expect(electronics).toMatchObject({
      period_in_ns: 10,
      samples: 4000,
      baseline_in_adc: 4000,
      gain_in_adc_per_keV: 10,
    });
    expectClose([electronics.trigger_in_samples], [1200], 8);
    expectClose([electronics.rise_in_ns], [rise_in_ns], 2 + 0.04 * rise_in_ns);
    expectClose([electronics.decay_in_ns / 60_000], [1], 0.003);
    const { decay_in_ns, fraction } = electronics.second_decay;
    expectClose([decay_in_ns / 2500, fraction / 0.02], [1, 1], 0.08);
    expect(readFileSync(plot, "utf8")).toMatch(/Noise.*Decay.*Single-site pulses/s);
  });

  longTest("are printed as JSON, and refused with one line", () => {
    const { stdout } = hpge(["tune", scratch("15-raw.lh5"), "-o", scratch("daq.json"), "--json"]);
    const { electronics, measured, simulated } = JSON.parse(stdout);
    expect(electronics).toEqual(readElectronics(scratch("daq.json")));
    expect(simulated.baseline_rms_in_adc.val / measured.baseline_rms_in_adc.val).toBeCloseTo(1, 1);
    const { status, stderr } = hpge([
      "tune",
      scratch("15-raw.lh5"),
      "-o",
      scratch("none.yaml"),
      "--bias",
      "3000",
    ]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/^error: .*Add --detector.\n$/)]);
  });
});

describe("waveforms that cannot give everything", () => {
  async function tuned(name: string, tables: Record<string, unknown>) {
    await withStore(scratch(`${name}.lh5`), "w", (store) => {
      for (const [channel, block] of Object.entries(tables)) store.write(`${channel}/raw`, tableOf(block));
    });
    const warnings: string[] = [];
    const onWarning = (text: string) => warnings.push(text);
    return { warnings, ...(await tuneFile(scratch(`${name}.lh5`), scratch(`${name}.yaml`), { onWarning })) };
  }

  it("give no decay and no trigger without pulses", async () => {
    const { electronics, warnings } = await tuned("flat", { ch1: pulses([0, 0, 0]) });
    expect(Object.keys(electronics)).toEqual([
      "period_in_ns",
      "samples",
      "baseline_in_adc",
      "noise_spectrum",
    ]);
    expect(warnings).toEqual([expect.stringContaining("decay time is not fitted")]);
  });

  it("give the baseline before falling pulses", async () => {
    const { electronics, warnings } = await tuned("falling", { ch1: pulses([-300, -500, -700]) });
    expect(electronics).toMatchObject({ baseline_in_adc: 1000, trigger_in_samples: 700 });
    expect(warnings).toEqual([expect.stringContaining("no waveform has a clean rising pulse")]);
  });

  it("are refused without a baseline, or if the channel is not clear", async () => {
    await expect(tuned("early", { ch1: pulses([500], { edge: 5 }) })).rejects.toThrow(
      /ch1\/raw: fewer than 16 samples/,
    );
    await expect(tuned("two", { ch1: pulses([500]), ch2: pulses([500]) })).rejects.toThrow(
      /ch1\/raw, ch2\/raw.*--group/,
    );
    expect(existsSync(scratch("early.yaml"))).toBe(false);
  });
});

it("opens a tuned file of format 1", () => {
  const electronics = completeElectronics(
    readElectronics(join(root, "tests", "fixtures", "electronics-v1.yaml")),
  );
  expect(electronics).toMatchObject({ samples: 2048, white_noise_in_adc: 0 });
  expect(electronics.noise_spectrum.band_ends_in_MHz.at(-1)).toBe(31.25);
});

describeNeeding(["data", "time"], "electronics tuned to measured channels", () => {
  /** The medians over the rows of RMS, neighbour correlation and current noise, in the first `quiet` samples. */
  async function figures(file: string, table: string, quiet: number): Promise<number[]> {
    const traces = await withStore(file, "r", (store) =>
      store.read(`${table}/raw/waveform`, { count: 100 }).as(WaveformTable),
    );
    const taps = [1, 2, 3, 1, -1, -3, -2, -1].map((tap) => tap / 27);
    const rows = Array.from({ length: traces.length }, (_, row) => {
      const raw = [...traces.values.row(row).subarray(0, quiet)];
      const level = mean(raw);
      const x = raw.map((value) => value - level);
      const variance = mean(x.map((value) => value ** 2));
      const current = x.slice(8).map((_, i) => taps.reduce((sum, tap, k) => sum + tap * x[i + k], 0) ** 2);
      return [
        Math.sqrt(variance),
        mean(x.slice(1).map((value, i) => value * x[i])) / variance,
        Math.sqrt(mean(current)),
      ];
    });
    return [0, 1, 2].map((which) => rows.map((row) => row[which]).sort((a, b) => a - b)[rows.length >> 1]);
  }

  const legend = sharedData("lh5", "l200-p03-r001-cal-20230318T012144Z-tier_raw.lh5");
  it.each([
    ["ch1084803", legend, 2500],
    ["ch1084804", legend, 2500],
    ["ch1121600", legend, 2500],
    ["geds", sharedData("lh5", "LDQTA_r117_20200110T105115Z_cal_geds_raw.lh5"), 2500],
    ["ch0", sharedData("measured", "th228-flashcam-raw.lh5"), 700],
  ])("give the noise of %s within 10 %% through simulate", async (group, file, quiet) => {
    const [electronics, raw] = [scratch(`${group}.yaml`), scratch(`${group}.lh5`)];
    const { noise } = await tuneFile(file, electronics, { group });
    await simulateFile(field, 20, raw, { electronics, threads: 1 });
    const [measured, simulated] = [
      await figures(file, group, quiet),
      await figures(raw, field.detector.name, quiet),
    ];
    expectClose(
      simulated.map((value, i) => value / measured[i]),
      [1, 1, 1],
      0.1,
    );
    const [seen, made] = [noise.measured.trapezoidRms, noise.simulated.trapezoidRms];
    expectClose([made.val], [seen.val], 3 * Math.hypot(seen.unc, made.unc));
  });
});
