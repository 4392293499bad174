import { expect, it } from "vitest";
import { applyHit, calibrate } from "../../src/calibration/index.js";
import { Random } from "../../src/core/random.js";
import { longTest } from "../support/needs.js";
import { aoeWidth, syntheticRun, trueFwhm } from "./synthetic.js";

const truth = {
  seed: 3,
  source: "Th-228",
  events: 40_000,
  gain: 0.15,
  offset: 0,
  a: 1,
  b: 2e-3,
  tailShare: 0.1,
  tailLength: 2,
  trapping: 8e-7,
  pulser: 3000,
  threshold: 20,
};
const run = syntheticRun(truth);
const calibration = calibrate(run);

const withColumns = (columns) => ({
  rows: run.rows,
  columns: Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, { values }])),
});
const heights = run.columns.trapEmax.values as Float32Array;
const expectNear = ({ val, unc }, expected) => expect(Math.abs(val - expected)).toBeLessThan(3.5 * unc);

it("recovers the trapping, the A/E band and the drift-time trends", () => {
  expectNear(calibration.trapping.alpha, truth.trapping);
  expectNear(calibration.aoe.driftCorrection, 1e-5);
  expectNear(calibration.aoe.widthAtDep, aoeWidth(1592.5));
  expect(calibration.aoe.survival.dep.val).toBeCloseTo(90, 0);
  // 92 % of the DEP are single-site, and pass. Of the rest, those pass whose exponential excess is under 3 σ.
  expectNear(calibration.lq.survival.dep, 92 + 8 * (1 - Math.exp(-0.9)));
});

longTest("gives an interval of the low cut that holds the true cut in two runs of three", () => {
  const { lowCut, lowCutInterval, survival } = calibration.aoe;
  const [loose, tight] = lowCutInterval;
  expect(loose.cut < lowCut && lowCut < tight.cut).toBe(true);
  expect(loose.survival.fep.val).toBeGreaterThan(tight.survival.fep.val);
  expect(loose.survival.dep.val - tight.survival.dep.val).toBeCloseTo(2 * survival.dep.unc, 0);
  // Above it lie 90 % of a DEP of 92 % Gaussian events and 8 % with an exponential loss.
  const trueCut = -1.88;
  const intervals = Array.from({ length: 20 }, (_, seed) => {
    const small = syntheticRun({ ...truth, seed, events: 8000, threshold: 800 });
    return calibrate(small).aoe.lowCutInterval;
  });
  const covering = intervals.filter(([low, high]) => low.cut < trueCut && trueCut < high.cut).length;
  expect(covering).toBeGreaterThan(9);
  expect(covering).toBeLessThan(19);
});

it.each([1000, 2040])("keeps a pulser at %d keV out of the A/E band and the survival at Qββ", (pulser) => {
  const dsp = syntheticRun({ ...truth, events: 15_000, threshold: 800, trapping: 0, pulser });
  const currents = dsp.columns.A_max.values as Float32Array;
  for (const [row, height] of (dsp.columns.trapEmax.values as Float32Array).entries())
    if (Math.abs(height * truth.gain - pulser) < 3) currents[row] *= 1.2;
  const { aoe, skipped, warnings } = calibrate(dsp);
  expectNear(aoe.widthAtDep, aoeWidth(1592.5));
  expect(aoe.survival.fep.val).toBeLessThan(30);
  expect(warnings.join()).not.toMatch(/band/);
  expect(Object.hasOwn(aoe.survival, "qbb")).toBe(pulser === 1000);
  expect(Object.hasOwn(skipped, "survival at Qββ")).toBe(pulser === 2040);
});

it("tells the line of Cs-137 from a pulser", () => {
  const source = "Cs-137";
  const caesium = (events, pulser) => syntheticRun({ ...truth, source, events, pulser, trapping: 0 });
  const gainOf = (dsp) => calibrate(dsp, { source }).scale.gain.val / truth.gain;
  for (const pulser of [735, 800, 960, 3000]) expect(gainOf(caesium(10_000, pulser))).toBeCloseTo(1, 3);

  const random = new Random(4);
  const withPeak = (events, added, energy) => {
    const values = Float64Array.from(
      { length: events + added },
      () => random.normal(energy, 0.4) / truth.gain,
    );
    values.set(caesium(events, 0).columns.trapEmax.values as Float32Array);
    return { rows: values.length, columns: { trapEmax: { values } } };
  };
  expect(gainOf(withPeak(5000, 45_000, 3000))).toBeCloseTo(1, 3);
  expect(gainOf(withPeak(5000, 60, 645))).toBeCloseTo(1, 3);
  // The X-ray at 32 keV lies just below the edge that a peak at 47 keV would have.
  expect(gainOf(withPeak(5000, 60, 47))).toBeCloseTo(1, 3);
  expect(() => gainOf(withPeak(100, 900, 3000))).toThrow(/too narrow for a line of 661.657 keV/);
  // With the pulser as the line, the true line would lie where K-40 has one.
  expect(() => gainOf(withPeak(5000, 400, 661.657 ** 2 / 1460.82))).toThrow(/cannot be identified/);
  // The line and this pulser have the ratio of two lines of Eu-152.
  const likeEuropium = withPeak(1200, 60, (661.657 * 1408.013) / 344.279);
  expect(() => calibrate(likeEuropium, { source: "Eu-152" })).toThrow(/too narrow for a line of 1408/);
});

it("rejects the piled-up events and no others", () => {
  const share = calibration.rejected.is_valid_bl_std / truth.events;
  expect(Math.abs(share - 0.03)).toBeLessThan(0.003);
});

it("gives a config that reproduces its own spectrum", () => {
  const { trapEmax_ctc_cal: energy, is_valid_cal: valid } = applyHit(calibration.config, run).columns;
  const { edges, counts } = calibration.spectrum;
  const inRange = (energy.values as Float64Array).filter(
    (value, row) => valid.values[row] && value < edges.at(-1),
  );
  expect(inRange.length).toBe(counts.reduce((sum, count) => sum + count));
  expect(energy.unit).toBe("keV");
});

it("skips a step whose columns are missing, and says which", () => {
  const { skipped, aoe, lq, trapping, config } = calibrate(
    withColumns({ trapEmax: heights, timestamp: new BigInt64Array(run.rows).fill(2n ** 60n) }),
  );
  expect([aoe, lq, trapping]).toEqual([undefined, undefined, undefined]);
  expect(skipped).toMatchObject({ "A/E": /A_max/, LQ: /lq80/, trapping: /dt_eff/ });
  expect(config.outputs).toEqual(["timestamp", "is_valid_cal", "trapEmax_ctc_cal"]);
});

it("takes columns that hold NaN, one value or infinities", () => {
  const filled = (value) => new Float32Array(run.rows).fill(value);
  const damaged = heights.map((height, row) =>
    row % 50 ? height : [Number.NaN, Infinity, -1e30, 1e30][(row / 50) % 4],
  );
  const result = calibrate(
    withColumns({
      trapEmax: damaged,
      dt_eff: filled(500),
      A_max: filled(Number.NaN),
      lq80: filled(0),
      bl_std: filled(0),
      pz_std: filled(Number.NaN),
    }),
  );
  expect(result.scale.gain.val / truth.gain).toBeCloseTo(1 + 650 * truth.trapping, 3);
  expect(Object.keys(result.skipped)).toEqual(
    expect.arrayContaining(["trapping", "A/E", "LQ", "is_valid_bl_std", "is_valid_tail_std"]),
  );
});

it("fits a column of whole numbers without the width of their step", () => {
  const coarse = { ...truth, gain: 0.6, trapping: 0, tailShare: 0 };
  const channels = Uint16Array.from(syntheticRun(coarse).columns.trapEmax.values as Float32Array, Math.round);
  const { lines } = calibrate(withColumns({ daqenergy: channels }), { energy: "daqenergy" });
  for (const energy of [583.191, 2614.511])
    expectNear(lines.find((line) => line.energy === energy).fwhm, trueFwhm(coarse)(energy));
});

it("finds the lines below a spike of saturated events", () => {
  const { scale, lines } = calibrate(
    withColumns({ trapEmax: heights.map((height) => Math.min(height, 1700 / truth.gain)) }),
  );
  expect(scale.gain.val / truth.gain).toBeCloseTo(1, 2);
  expect(lines.at(-1).energy).toBe(1620.5);
});

it("tells apart two strong lines that one wide window could hold", () => {
  const random = new Random(2);
  const energies = [583.191, 1592.511, 1620.5, 2614.511];
  const values = Float64Array.from(heights, (_, row) =>
    row % 2 ? random.uniform(50, 2700) : random.normal(energies[(row >> 1) % 4], 1),
  );
  expect(calibrate(withColumns({ trapEmax: values })).lines.map(({ energy }) => energy)).toEqual(energies);
});

it("follows a scale with an offset and a curvature", () => {
  const bent = heights.map((height) => 40 + height * (1 + 1e-7 * height));
  const { lines, scale } = calibrate(withColumns({ trapEmax: bent, dt_eff: run.columns.dt_eff.values }));
  expect(scale.coefficients[0]).toBeCloseTo(-6, 0);
  for (const { position, energy } of lines) expectNear(position, energy);
});

it("finds an offset of up to 5 % of the highest line's energy", () => {
  for (const offset of [-125, 125]) {
    const { scale } = calibrate(withColumns({ trapEmax: heights.map((each) => each - offset / truth.gain) }));
    expect(scale.coefficients[0]).toBeCloseTo(offset, 0);
  }
});

longTest("warns of a low cut that rests on fewer than some 500 counts", () => {
  const [few, many] = [25_000, 45_000].map((events) =>
    calibrate(syntheticRun({ ...truth, events, threshold: 800 })),
  );
  const depCounts = ({ lines }) => lines.find(({ energy }) => energy === 1592.511).counts.val;
  expect(depCounts(few)).toSatisfy((counts) => counts > 200 && counts < 400);
  expect(depCounts(many)).toSatisfy((counts) => counts > 500 && counts < 700);
  expect([few, many].map(({ warnings }) => /few counts/.test(warnings.join()))).toEqual([true, false]);
});

it("calibrates on listed lines, and gives no width at Qββ that it would have to extrapolate", () => {
  const { lines, resolution, skipped } = calibrate(run, { source: [583.19, 238.63] });
  expect(lines.map(({ energy }) => energy)).toEqual([238.63, 583.19]);
  expect(resolution.atQbb).toBeUndefined();
  expect(skipped["FWHM at Qββ"]).toMatch(/both sides/);
});

it("refuses spectra without lines, and bad options", () => {
  const random = new Random(1);
  const spectra = [
    () => random.uniform(0, 9000),
    () => -Math.log(random.uniform()),
    () => random.normal(500, 1),
    () => 7,
  ];
  for (const draw of spectra)
    expect(() => calibrate(withColumns({ trapEmax: Float64Array.from(heights, draw) }))).toThrow(
      /no peak|cannot be identified/,
    );
  expect(() => calibrate(withColumns({ trapEmax: heights.map((height) => -height) }))).toThrow(
    /positive trapEmax/,
  );
  expect(() => calibrate(run, { energy: "trapEmx" })).toThrow(/Did you mean "trapEmax"/);
  expect(() => calibrate(run, { source: "Th-232" })).toThrow(/not a known source.*Th-228/);
  expect(() => calibrate(run, { source: [-1] })).toThrow(/above 0/);
});
