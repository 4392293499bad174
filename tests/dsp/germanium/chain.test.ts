import { describe, expect, it } from "vitest";
import { Random } from "../../../src/core/random.js";
import { runChain } from "../../../src/dsp/chain/chain.js";
import { defaultChain } from "../../../src/dsp/germanium/default-chain.js";
import { coreOf } from "../../../src/dsp/routines/robust.js";
import { blockOf } from "../../../src/dsp/routines/tables.js";
import { expectClose } from "../../support/numbers.js";
import { compress, digitise, PERIOD, synthesize } from "../routines/synthetic.js";

function reconstruct(waveforms, known = {}) {
  const block = blockOf(waveforms);
  if (waveforms.presummed) block.columns.presum_rate = { values: new Uint16Array(block.rows).fill(8) };
  const warnings: string[] = [];
  const chain = defaultChain(block, { ...known, onWarning: (message) => warnings.push(message) });
  const { columns } = runChain(chain, block);
  const values = Object.fromEntries(Object.entries(columns).map(([name, { values }]) => [name, [...values]]));
  return { values, columns, warnings, defaults: chain.processors.wf_pz.defaults };
}

/** Steps behind a preamplifier with one pole for the rise, and two for the decay. */
function steps(
  heights: number[],
  { start, samples, rise = 30, tau = 4e5, tau2 = 1, fraction = 0, noise = 0 },
) {
  const random = new Random(3);
  const response = (t: number, decay: number) =>
    t > 0 ? ((Math.exp(-t / decay) - Math.exp(-t / rise)) * decay) / (decay - rise) : 0;
  const values = Float32Array.from({ length: heights.length * samples }, (_, i) => {
    const t = (i % samples) * PERIOD - start;
    const shape = (1 - fraction) * response(t, tau) + fraction * response(t, tau2);
    return 5000 + heights[Math.floor(i / samples)] * shape + random.normal(0, noise);
  });
  return { values, samples, period: PERIOD };
}

describe("the germanium chain", () => {
  const ramp = { start: 48_000, duration: 800, height: 10_000 };

  it("gives the closed forms of a straight ramp", () => {
    const { values, columns, warnings } = reconstruct(synthesize([[ramp]]));
    expect(warnings).toEqual([]);
    expectClose([...values.trapEmax, ...values.trapEftp, ...values.pz_mean], [1e4, 1e4, 1e4], 0.2);
    const times = ["tp_10", "tp_50", "tp_80", "tp_90"].map((name) => values[name][0]);
    expectClose(times, [48_080, 48_400, 48_640, 48_720], 0.1);
    expectClose([...values.tp_0, ...values.tp_0_est], [48_016, 48_016], 0);
    expectClose(values.aoe, [1000 / 800], 1e-4);
    // The areas are sums over the samples after the start, and a sample holds 200 counts less than the next.
    expectClose(values.dt_eff, [(16 * 200 * (48 * 49)) / 2 / 1e4], 0.1);
    expectClose(values.lq80, [(200 * (9 * 10)) / 2], 5);
    expectClose(values.tail_slope, [-PERIOD / 4e5], 1e-7);
    expectClose(values.pz_slope, [0], 1e-4);
    expect(
      ["aoe", "dt_eff", "tp_0_est", "A_max"].map(
        (name) => columns[name].unit ?? columns[name].attributes?.units,
      ),
    ).toEqual(["1/μs", "ns", "ns", undefined]);
  });

  it("gives the same from a presummed trace and a window", () => {
    const waveforms = synthesize([[ramp]]);
    const { presummed, windowed } = compress(waveforms);
    const [whole, compressed] = [waveforms, { presummed, windowed }].map((each) => reconstruct(each).values);
    for (const name of ["trapEftp", "tp_0_est", "tp_10", "tp_90", "aoe", "dt_eff", "lq80"]) {
      expect(compressed[name][0] / whole[name][0], name).toBeCloseTo(1, 2);
    }
  });

  it.each([600, 1200, 2400, 3100, 10_000])("keeps most of a baseline of %d ns", (start) => {
    const events = Array.from({ length: 100 }, () => [{ start, duration: 160, height: 2000 }]);
    const { values, warnings } = reconstruct(
      digitise(synthesize(events, { samples: 1500, tau: 5e4, white: 10 })),
    );
    expect(warnings).toEqual([]);
    expect(coreOf(values.bl_std).centre / 10).toBeCloseTo(1, 1);
    const { centre, sigma } = coreOf(values.trapEftp);
    expect(centre / 2000).toBeCloseTo(1, 2);
    expect(sigma).toBeLessThan(1.3 * 10 * Math.sqrt(1 / Math.min((0.7 * start) / PERIOD, 200) + 1 / 200));
  });

  it("gives a trapEftp that noise does not bias, as it does trapEmax", () => {
    const events = Array.from({ length: 200 }, () => [{ start: 12_000, duration: 160, height: 100 }]);
    const given = { trigger_in_samples: 750, decay_in_ns: 4e5, rise_in_ns: 0 };
    const { values } = reconstruct(synthesize(events, { samples: 2048, white: 20 }), { given });
    const [atFixedTime, atMaximum] = [values.trapEftp, values.trapEmax].map((energies) => {
      const { centre, sigma } = coreOf(energies);
      return (centre - 100) / (sigma / Math.sqrt(events.length));
    });
    expect(Math.abs(atFixedTime)).toBeLessThan(3);
    expect(atMaximum).toBeGreaterThan(6);
  });

  it("warns of a baseline or a flat top that the traces cut short", () => {
    const warningsAt = (start: number) => reconstruct(steps([1000], { start, samples: 1000 })).warnings;
    expect(warningsAt(100)).toEqual([expect.stringMatching(/only \d samples lie before the pulses/)]);
    expect(warningsAt(15_000)).toEqual([expect.stringMatching(/flat top of only/)]);
  });

  it.each([300, 1000, 1500, 3000])("lets the flat top follow a rise of %d ns, known or not", (rise) => {
    const waveforms = steps([8000], { start: 40_000, samples: 8192, rise });
    for (const given of [{}, { rise_in_ns: rise, decay_in_ns: 4e5 }]) {
      const { values, warnings } = reconstruct(waveforms, { given });
      expectClose(values.trapEftp, [8000], 4);
      expect(warnings).toEqual([]);
    }
  });

  it("says how much energy a slow rise loses in a short trace", () => {
    const given = { rise_in_ns: 1500, decay_in_ns: 4e5 };
    const { values, warnings } = reconstruct(steps([8000], { start: 8000, samples: 1200, rise: 1500 }), {
      given,
    });
    const announced = Number(/about ([\d.]+) % low/.exec(warnings[0])?.[1]);
    expect(announced / (100 * (1 - values.trapEftp[0] / 8000))).toBeCloseTo(1, 0);
  });

  it("finds a second decay where there is one, and only there", () => {
    const heights = Array.from({ length: 40 }, (_, i) => 3000 + 200 * i);
    const shape = { start: 30_000, samples: 6000, tau: 2e5, noise: 12 };
    const two = reconstruct(steps(heights, { ...shape, tau2: 4000, fraction: 0.02 }));
    expect(Number.parseFloat(two.defaults["db.pz.tau"]) / 2e5).toBeCloseTo(1, 2);
    expect(Number.parseFloat(two.defaults["db.pz.tau2"]) / 4000).toBeCloseTo(1, 1);
    expect(two.defaults["db.pz.frac"]).toBeCloseTo(0.02, 3);
    expectClose(two.values.trapEftp, heights, 6);
    expect(reconstruct(steps(heights, shape)).defaults["db.pz.frac"]).toBeUndefined();
  });

  it("times small pulses on their edge", () => {
    const events = Array.from({ length: 50 }, () => [{ ...ramp, duration: 160, height: 100 }]);
    const { values } = reconstruct(synthesize(events, { white: 17 }), {
      given: { trigger_in_samples: 3000, decay_in_ns: 4e5 },
    });
    for (const name of ["tp_0", "tp_0_est", "tp_10", "tp_50", "tp_80", "tp_90"]) {
      expectClose(values[name], Array(50).fill(48_080), 300, name);
    }
  });

  it("finds the trigger of pulses that are too small to be seen one by one", () => {
    const { values, warnings } = reconstruct(
      steps(Array(30).fill(60), { start: 4000, samples: 2000, noise: 10 }),
    );
    expectClose([coreOf(values.bl_std).centre], [10], 0.3);
    expectClose([coreOf(values.trapEftp).centre], [60], 1);
    expect(warnings).toEqual([expect.stringMatching(/decay time .* is assumed/)]);
  });

  it("warns of falling pulses, but does not take the tails of earlier pulses for them", () => {
    const falling = reconstruct(steps(Array(8).fill(-800), { start: 4000, samples: 2000, noise: 10 }));
    expect(falling.warnings).toContainEqual(expect.stringMatching(/pulses fall/));
    expectClose([coreOf(falling.values.bl_std).centre], [10], 0.5);
    const tails = reconstruct(steps(Array(8).fill(800), { start: -4000, samples: 2000, tau: 5e4, noise: 1 }));
    expect(tails.warnings.join()).toMatch(/trigger is taken as sample 700/);
    expect(tails.warnings.join()).not.toMatch(/pulses fall/);
  });

  it.each([1e-4, 1e-3])("times the start of pulses in volts, at %d V a count", (scale) => {
    const codes = synthesize([[{ ...ramp, duration: 800, height: 2000 }]], { white: 2 });
    const { values } = reconstruct({
      ...codes,
      values: Float32Array.from(codes.values, (code) => scale * code),
    });
    expectClose(values.tp_0, [ramp.start], 2 * PERIOD);
  });

  it("counts saturated samples, at whichever code the digitiser stops", () => {
    const events = [500, 5000].map((height) => [{ ...ramp, height }]);
    const { values } = reconstruct(digitise(synthesize(events, { white: 5 }), 16_383));
    expect([values.t_sat_lo, values.t_sat_hi.map(Math.sign), values.wf_max[1]]).toEqual([
      [0, 0],
      [0, 1],
      16_383,
    ]);
  });

  it("warns where the pulses do not show the trigger", () => {
    const warningsFor = (events) => reconstruct(synthesize(events, { samples: 3000, white: 3 })).warnings;
    const scattered = [5000, 12_000, 19_000, 26_000, 33_000].map((start) => [{ ...ramp, start }]);
    for (const events of [scattered, [scattered[2], ...Array(30).fill([])]]) {
      expect(warningsFor(events)).toEqual([expect.stringMatching(/agree on the trigger/)]);
    }
  });

  it("warns of electronics that do not belong to the traces", () => {
    const warningsFor = (given) => reconstruct(synthesize([[ramp]]), { given }).warnings;
    expect(warningsFor({ trigger_in_samples: 5000 })).toEqual([expect.stringMatching(/inside the baseline/)]);
    expect(warningsFor({ trigger_in_samples: 500, samples: 1024 })).toEqual([
      expect.stringMatching(/another length/),
    ]);
  });
});

it("gives the height of a step, or a warning, for any length, period, place and type", () => {
  const random = new Random(8);
  const pick = (choices) => choices[random.integer(choices.length)];
  for (let run = 0; run < Number(process.env.HPGE_FUZZ_RUNS ?? 25); run++) {
    const [samples, period] = [pick([64, 65, 100, 333, 1500]), pick([0.5, 4, 10, 16, 128, 1000, 4000])];
    const edge = pick([1, 3, samples - 2, samples - 12, ...Array(4).fill(random.integer(samples))]);
    const Type = pick([Uint16Array, Int16Array, Int32Array, Float32Array, Float64Array]);
    const values = Type.from({ length: 3 * samples }, (_, i) => {
      const age = (i % samples) - edge;
      return 1000 + random.normal(0, 2) + (age >= 0 ? 5000 * Math.exp(-age / (20 * samples)) : 0);
    });
    const { values: found, warnings } = reconstruct({ values, samples, period });
    const label = `${Type.name} of ${samples} × ${period} ns, edge at ${edge}`;
    if (warnings.length > 0) continue;
    expectClose(found.trapEftp, [5000, 5000, 5000], 15, label);
    expectClose(found.tp_50, Array(3).fill((edge - 0.5) * period), 0.1 * period, label);
    for (const name of ["aoe", "tp_0_est", "dt_eff", "lq80", "pz_std"])
      expect(found[name][0], `${name}: ${label}`).not.toBeNaN();
  }
});

it("is not misled by rows of NaN, or by pulses that fall", () => {
  const waveforms = synthesize(
    [-3000, 0, 2000, 2000].map((height) => [{ start: 20_000, duration: 300, height }]),
    { samples: 3000, white: 3 },
  );
  waveforms.values.fill(Number.NaN, 3000, 6000);
  waveforms.values[2 * 3000 + 2900] = Number.NaN;
  const { values, warnings } = reconstruct(waveforms);
  expectClose(values.trapEftp.slice(1), [Number.NaN, Number.NaN, 2000], 2);
  expect(warnings).toEqual([]);
});
