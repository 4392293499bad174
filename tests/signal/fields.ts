import { solveField } from "../../src/field/solve-field.js";
import { createDetector } from "../../src/geometry/detector.js";
import { exampleDescription } from "../../src/metadata/examples.js";
import { describeLegend } from "../../src/metadata/legend.js";
import { allocateDepositBlock } from "../../src/signal/deposit-block.js";

export const exampleField = (name: string, options = {}) =>
  solveField(createDetector(exampleDescription(name)), options);

export const GAP = 30;

/** Pure germanium between two plates, 30 mm apart: a uniform field of 100 V/mm along −z, and W = 1 − z/30. */
export function plateField(options = {}) {
  const profile = {
    r_in_mm: [0, 20, 20, 0],
    z_in_mm: [0, 0, GAP, GAP],
    surfaces: ["pplus", "passive", "nplus"],
  };
  const detector = createDetector(describeLegend({ name: "plates", type: "custom", geometry: { profile } }));
  return solveField(detector, {
    bias: 100 * GAP,
    deadLayer: 0,
    surroundings: "mirror",
    impurityScale: 0,
    ...options,
  });
}

/** An event of `energy` keV at each point. */
export function singleSites({ x, y, z }, energy = 1) {
  const block = {
    ...allocateDepositBlock(x.length, x.length),
    x: Float64Array.from(x),
    y: Float64Array.from(y),
    z: Float64Array.from(z),
  };
  block.offsets.set(block.offsets.map((_, event) => event));
  block.eventNumbers.set(block.offsets.subarray(0, -1));
  block.energy.fill(energy);
  return block;
}

/** When a pulse first reaches a level, in samples. */
export function crossing(values: ArrayLike<number>, level: number) {
  let i = 1;
  while (values[i] < level) i++;
  return i - (values[i] - level) / (values[i] - values[i - 1]);
}

/** legend-simflow's drift time: the sample that ends the largest rise. */
export function peakCurrentSample(charge: Float32Array) {
  const current = charge.map((value, i) => value - (charge[i - 1] ?? 0));
  return current.indexOf(Math.max(...current));
}

export function largestDifference(found: ArrayLike<number>, expected: (i: number) => number) {
  return Array.from(found).reduce((most, value, i) => Math.max(most, Math.abs(value - expected(i))), 0);
}

/** A/E as LEGEND takes it, from a charge sampled every `period` ns: the current's peak after three moving means of 48 ns. */
export function currentAmplitude(charge: Float32Array, period = 1) {
  const width = 48 / period;
  let current = Float64Array.from(charge, (value, i) => value - (charge[i - 1] ?? 0));
  for (let pass = 0; pass < 3; pass++) {
    let sum = 0;
    current = current.map((value, i, all) => {
      sum += value - (all[i - width] ?? 0);
      return sum / width;
    });
  }
  return Math.max(...current) / charge[charge.length - 1];
}
