import { bisectLeft, least, min, sum } from "d3-array";
import type { Measurements } from "./measurements.js";
import type { Prediction } from "./prediction.js";
import { type ReadoutParameter, reading } from "./readout.js";

// These constants choose only the start. With the last three halved or doubled, fits of the example PPC and ICPC end
// at the same depletion voltage within 0.16 %.

/** The starting curve is computed at these shares of its depletion voltage. They are closer where it is steep. */
export const TABLE_SHARES = [0.05, 0.2, 0.4, 0.5, 0.6, 0.7, 0.76, 0.82, 0.88, 0.92, 0.96, 0.985];
/** The depletion voltages tried are this factor apart, and reach this factor beyond the data. */
const FINE = 1.005;
const WIDE = 30;
/** The width of the Cauchy loss, as a share of the capacitance. A wrong gradient changes the curve by about this. */
const LOSS_WIDTH = 0.1;

/** Interpolates ln C in ln V. Below the table C falls as 1/√V, and above it C is constant. */
function tabulated({ points, depletedCapacitance }: Prediction): (share: number) => number {
  const shares = [...TABLE_SHARES, 1];
  const capacitances = [...points.map(({ capacitance }) => capacitance), depletedCapacitance];
  return (share) => {
    const above = bisectLeft(shares, share);
    if (above === shares.length) return depletedCapacitance;
    if (above === 0) return capacitances[0] * Math.sqrt(shares[0] / share);
    const part = Math.log(share / shares[above - 1]) / Math.log(shares[above] / shares[above - 1]);
    return capacitances[above - 1] * (capacitances[above] / capacitances[above - 1]) ** part;
  };
}

/**
 * The depletion voltage, in V, at which the starting profile matches the data best. Multiplying the impurities
 * by s multiplies all voltages by s, so one curve at `TABLE_SHARES` serves for every s. All of them are tried:
 * a search by derivatives could stop at a pinch-off jump, or on the flat part of the curve.
 */
export function firstDepletionVoltage(
  table: Prediction,
  { points, depletion }: Measurements,
  readout: readonly ReadoutParameter[],
): number {
  const capacitanceAt = tabulated(table);
  const known = readout.map(({ start }) => start);
  // An unknown stray capacitance is either small, or what the lowest reading has too much.
  const excess =
    (min(points, ({ capacitance }) => capacitance) ?? 0) - reading(table.depletedCapacitance, known);
  const readouts = readout[0].use === "fixed" || excess <= 0 ? [known] : [known, known.with(0, excess)];
  const loss = (ratio: number): number => Math.log1p((Math.log(Math.max(0, ratio)) / LOSS_WIDTH) ** 2);
  // Near depletion ln C changes several times as fast as ln V, so the fifth power weighs the voltage like one point there.
  const costAt = (voltage: number): number =>
    (depletion ? loss((voltage / depletion.voltage) ** 5) : 0) +
    Math.min(
      ...readouts.map((each) =>
        sum(points, ({ bias, capacitance }) =>
          loss(reading(capacitanceAt(Math.abs(bias) / voltage), each) / capacitance),
        ),
      ),
    );
  const biases = points.map(({ bias }) => Math.abs(bias));
  // The starting profile's own voltage comes first, and so wins if the data do not decide.
  const voltages = [table.depletionVoltage];
  for (let voltage = Math.min(...biases) / 2; voltage < WIDE * Math.max(...biases); voltage *= FINE)
    voltages.push(voltage);
  return least(voltages, costAt) as number;
}
