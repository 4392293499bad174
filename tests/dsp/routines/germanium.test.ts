import { describe, expect, it } from "vitest";
import { runRoutine } from "../../../src/dsp/index.js";
import { planRoutine } from "../../../src/dsp/routines/plan.js";
import { blockOf } from "../../../src/dsp/routines/tables.js";
import { expectClose, mean } from "../../support/numbers.js";
import { range, repeat } from "../filters/support.js";
import { compress, digitise, SAMPLES, synthesize } from "./synthetic.js";

const tau = 4e5;
const pulse = { start: 48_000, duration: 800, height: 10_000 };

describe("the ICPC routine", () => {
  const clean = synthesize([[pulse]]);
  const found = runRoutine("icpc", clean, { tau });

  it("recovers a clean pulse", () => {
    for (const name of [
      "e_trap",
      "e_cusp",
      "e_zac",
      "e_10410",
      "e_535",
      "e_313",
      "e_zac_max",
      "tailmean",
    ] as const) {
      expectClose(found[name], [10_000], 0.5, name);
    }
    expectClose([found.t10[0], found.t50[0], found.t80[0], found.t90[0]], [48.08, 48.4, 48.64, 48.72], 0.001);
    expectClose(found.t0, [48], 0.002);
    expectClose(found.drift_time, [720], 2);
    expectClose(found.tail_τ, [400], 1e-6);
    // The current jumps from 0 to 200, and the parabola through 0, 200, 200 peaks at 225.
    expectClose([found.a_raw[0], found.blmean[0], found.pretrace_diff[0]], [225, 15_000, 0], 0.01);
    // The area that the slow edge lacks is half its duration in samples times its height.
    expectClose(found.qdrift, [0.5 * 49 * 10_000], 600);
    expect([found.inTrace_n[0], found.qc_label[0], found.t0_inv[0]]).toEqual([1, -1, 0]);
    expect(found.a).toEqual(found.a_sg);
  });

  it("gives the same on presummed and windowed waveforms, with the presummed energies eight times as high", () => {
    const packed = runRoutine("icpc", compress(clean), { tau });
    for (const name of ["t0", "t10", "t50", "t99", "e_max", "a", "a_60", "qdrift", "lq"] as const) {
      expectClose(packed[name], found[name], 1e-5, name);
    }
    for (const name of ["e_trap", "e_cusp", "e_zac", "e_10410"] as const)
      expectClose(packed[name], [80_000], 25, name);
    expectClose(packed.t50_pre ?? [], [48.4 - 0.056], 0.002);
    expect([packed.auxbl1_mean?.[0], packed.inTrace_n[0]]).toEqual([120_000, 1]);
  });

  it("passes LegendDSP.jl's own test", () => {
    const rise = synthesize([[{ start: 2999 * 16, duration: 125 * 16, height: 10_000 }]], {
      tau: 5e5,
      baseline: 1000,
    });
    const { t0, t50, t90, e_trap } = runRoutine("icpc", { presummed: rise, windowed: rise }, { tau: 5e5 });
    expect(0 < t0[0] && t0[0] < t50[0] && t50[0] < t90[0]).toBe(true);
    expectClose(e_trap, [10_000], 1);
  });

  it("recovers the noise, and the energy with the spread that theory gives", () => {
    const noisy = digitise(
      synthesize(
        range(200).map(() => [pulse]),
        { white: 5 },
      ),
    );
    const { blsigma, e_trap, tail_τ } = runRoutine("icpc", noisy, { tau });
    const sigma = Math.sqrt(25 + 1 / 12);
    expectClose([mean(blsigma)], [sigma], 0.02);
    // The inverse of a CR filter has a gain of 1 + period / tau.
    expectClose([mean(e_trap), mean(tail_τ)], [10_000.4, 400], 0.1);
    const spread = Math.sqrt(mean(e_trap.map((energy) => (energy - mean(e_trap)) ** 2)));
    expectClose([spread / (sigma * Math.sqrt(2 / 312))], [1], 0.15);
  });

  it("finds t99 of a pulse whose last charge comes 1.8 µs after its middle", () => {
    const fast = { start: 48_000, duration: 160, height: 8000 };
    // The level is a share of the uncorrected maximum, so the decay must be slow.
    const slow = synthesize([[fast, { start: 48_000, duration: 1900, height: 2000 }]], { tau: 4e7 });
    expectClose(runRoutine("icpc", slow, { tau: 4e7 }).t99, [48 + 0.95 * 1.9], 0.002);
  });

  it("finds t50 on the edge of a pulse that is 5 times the noise", () => {
    const small = synthesize(repeat([{ ...pulse, duration: 160, height: 50 }], 40), { white: 10 });
    expectClose(runRoutine("icpc", small, { tau }).t50, repeat(48.08, 40), 0.5);
  });

  it("counts piled-up pulses and times the last", () => {
    const at = (start: number) => ({ start, duration: 400, height: 1500 });
    const piled = synthesize([[pulse], [pulse, at(60_000)], [pulse, at(75_000), at(100_000)]], { white: 3 });
    const { inTrace_n, inTrace_intersect } = runRoutine("icpc", digitise(piled), { tau });
    expect([...inTrace_n]).toEqual([1, 2, 3]);
    expectClose(inTrace_intersect, [48.8, 60.4, 100.4], 0.05);
  });

  it("tags inverted and saturated pulses", () => {
    const odd = synthesize([[{ ...pulse, height: -3000 }], [{ ...pulse, height: 53_000 }]]);
    for (const most of [65_520, 65_535]) {
      const waveforms = digitise(odd, most);
      const result = runRoutine("icpc", waveforms, { tau });
      const clipped = waveforms.values.filter((value) => value >= 65_520).length;
      expect([...result.n_sat_high, ...result.n_sat_high_cons]).toEqual([0, clipped, 0, clipped]);
      expectClose([result.e_10410_inv[0], result.e_313_inv[0], result.t0_inv[0]], [3000, 3000, 48], 0.5);
    }
  });

  it("keeps a NaN in its row", () => {
    const three = synthesize([[pulse], [pulse], [pulse]]);
    three.values[SAMPLES + 8000] = Number.NaN;
    for (const [name, column] of Object.entries(runRoutine("icpc", three, { tau }))) {
      const [value] = found[name as keyof typeof found] ?? [];
      expect([...column], name).toEqual([value, column instanceof Int32Array ? -1 : Number.NaN, value]);
    }
  });

  it("follows each row's own time axis, in its unit", () => {
    const { columns } = blockOf(synthesize([[pulse], [pulse], [pulse]]));
    const axis = { t0: Float64Array.of(0, 1.6, 0), dt: 0.016, unit: "us" };
    const block = { rows: 3, columns: { waveform: { ...columns.waveform, axis } } };
    const { t50 } = planRoutine("icpc", block, { config: { tau: "400 us" } }).process(block).columns;
    expectClose(t50.values as Float64Array, [48.4, 50, 48.4], 0.001);
  });
});

describe("the other germanium routines", () => {
  const two = synthesize([[pulse], [{ ...pulse, duration: 2400 }]]);

  it("measure a pulser and decay times", () => {
    const steady = synthesize([[pulse]], { tau: 1e15 });
    const { e_max, e_10410, t50 } = runRoutine("pulser", steady);
    expectClose([e_max[0], e_10410[0], t50[0]], [10_000, 10_000, 48.4], 1e-4);
    expectClose(runRoutine("pulser", compress(steady)).e_max, [80_000], 1e-3);
    expectClose(runRoutine("decay-time", compress(two)).tail_τ, [400, 400], 1e-6);
  });

  it.each(["trap", "cusp", "zac"] as const)(
    "scan the flat top of %s: a slow edge needs a long one",
    (shaper) => {
      const { values, grid } = runRoutine(`${shaper}-ft`, two, { tau }).energy;
      expect(grid).toEqual(range(16).map((i) => 1000 + 200 * i));
      expectClose(values.subarray(5, 16), repeat(10_000, 11), 0.5);
      expect(values[16]).toBeLessThan(9900);
      expectClose([values[31]], [10_000], 0.5);
    },
  );

  it("give NaN for a rise time that reaches before the first sample", () => {
    const { values } = runRoutine("trap-rt", two, { tau, enc_pickoff_trap: 20_000 }).enc;
    expectClose(values.subarray(0, 31), [...repeat(0, 16), ...repeat(Number.NaN, 15)]);
  });

  it("scan A/E and Q-drift like the ICPC routine", () => {
    const full = runRoutine("icpc", two, { tau, sg: { wl: 222 } });
    const { aoe, energy } = runRoutine("sg", two, { tau });
    expectClose(
      [aoe.values[6], aoe.values[17]],
      full.a.map((a, row) => a / energy[row]),
    );
    expectClose(
      runRoutine("sg", compress(two), { tau }).aoe.values,
      aoe.values.map((value) => value / 8),
      1e-6,
    );
    expectClose(runRoutine("qc", two, { tau }).energy, energy);
    expect(runRoutine("qdrift", two, { tau }).qdrift).toEqual(full.qdrift);
    const { qdrift } = runRoutine("qdrift", { ...two, blmean: [15_000, 14_900] }, { tau });
    expect(qdrift[0]).toBe(full.qdrift[0]);
    // A baseline 100 too low leaves a ramp of 100 · 16 / tau a sample after the pole-zero correction.
    expect(qdrift[1] - full.qdrift[1]).toBeGreaterThan(((100 * 16) / tau) * 156.25 ** 2);
  });
});

describe("setting a routine up", () => {
  const block = blockOf(
    digitise(
      synthesize(
        range(9).map(() => [pulse]),
        { tau: 1.8e5, white: 3 },
      ),
    ),
  );
  const warningsOf = (sample: typeof block, config = {}) => {
    const warnings: string[] = [];
    planRoutine("icpc", sample, { config, onWarning: (message) => warnings.push(message) });
    return warnings;
  };

  it("measures a missing decay time, and says so", () => {
    expect(Number.parseFloat(planRoutine("icpc", block).settings.tau as string)).toBeCloseTo(180, 1);
    expect(warningsOf(block)).toEqual([expect.stringMatching(/tau = 180 us, as measured/)]);
    expect(warningsOf(block, { tau: "180 us" })).toEqual([]);
    expect(() => runRoutine("icpc", synthesize([[pulse]]))).toThrow("tau: this routine needs the decay time");
  });

  it("warns of a decay time that is not the pulses', and names the file of a faulty one", () => {
    expect(warningsOf(block, { tau: "180 ms" })).toEqual([
      "tau is 180000 us, but the first pulses decay with 180 us",
    ]);
    expect(() => planRoutine("icpc", block, { parameters: { tau: 180 } })).toThrow(
      "tau in the parameter file: ",
    );
  });

  it("warns where the windows miss the pulses", () => {
    const early = blockOf(synthesize([[{ ...pulse, start: 30_000 }]], { white: 3 }));
    expect(warningsOf(early, { tau: "400 us" })).toEqual([
      expect.stringMatching(/near 30.\d us: move bl_window and current/),
    ]);
    expect(warningsOf(blockOf(synthesize([[]], { white: 3 })), { tau: "400 us" })).toEqual([]);
  });

  it.each([
    [{ trap: { rt: "5 ns" } }, "trap: 5 ns is 0 samples of 16 ns"],
    [{ flt_length_zac: "200 us" }, "zac with flt_length_zac: the filter spans"],
    [{ tail_window: { min: "200 us", max: "300 us" } }, "tail_window: 200000 to 300000 ns does not fit"],
    [{ int_interpolation_length: "32 ns" }, "int_interpolation_length: 32 ns is 2 samples"],
    [{ waveform: "wavefrom" }, 'Did you mean "waveform"?'],
  ])("refuses %j before any block, by name", (config, message) => {
    expect(() => planRoutine("icpc", block, { config })).toThrow(message);
  });

  it("keeps only the outputs asked for, and takes an empty block", () => {
    const processor = planRoutine("icpc", block, { outputs: ["e_trap", "t0"] });
    expect(Object.keys(processor.process({ ...block, rows: 0 }).columns)).toEqual(["t0", "e_trap"]);
    expect(() => planRoutine("icpc", block, { outputs: ["e_trp"] })).toThrow('Did you mean "e_trap"?');
    expect(() => planRoutine("ipcp", block)).toThrow('Did you mean "icpc"?');
  });
});
