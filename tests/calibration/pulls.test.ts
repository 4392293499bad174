import { describe, expect } from "vitest";
import { isThorough, longTest } from "../support/needs.js";
import { momentsOf, pullStudy, tryCalibration } from "./pull-study.js";
import { randomTruth, SPECTRA } from "./synthetic.js";

const runs = Number(process.env.HPGE_FUZZ_RUNS ?? (isThorough ? 200 : 40));

/** Calibrates each of `count` seeded runs as the four other sources, and lists the tries that are not refused. */
function acceptedAsAnother(firstSeed: number, count: number, mostEvents: number): string[] {
  const accepted = [];
  for (let seed = firstSeed; seed < firstSeed + count; seed++) {
    const truth = randomTruth(seed, mostEvents);
    for (const source of Object.keys(SPECTRA).filter((name) => name !== truth.source))
      if (tryCalibration(truth, source)) accepted.push(`${truth.source} (seed ${seed}) as ${source}`);
  }
  return accepted;
}

describe("seeded runs with known truth", () => {
  longTest("finds the right lines, with pulls of mean 0 and width 1", { timeout: 3_600_000 }, () => {
    const { pulls, wrong, refused } = pullStudy(runs, isThorough ? 300_000 : 50_000);
    expect(wrong).toEqual([]);
    expect(refused.length).toBeLessThan(0.1 * runs);
    for (const [quantity, values] of Object.entries(pulls)) {
      const { mean, width } = momentsOf(values);
      // "Near" is within 0.1, and three standard errors of a sample of this size.
      const error = 1 / Math.sqrt(values.length);
      expect(Math.abs(mean), quantity).toBeLessThan(0.1 + 3 * error);
      expect(Math.abs(width - 1), quantity).toBeLessThan(0.1 + (3 * error) / Math.SQRT2);
    }
  });

  longTest("refuses the run of one source as that of another", () => {
    expect(acceptedAsAnother(1, isThorough ? 100 : 20, 10_000)).toEqual([]);
  });

  longTest("takes a small run for that of another source about once in 1000 tries", () => {
    // At that rate, 600 tries give more than 2 with a probability of 2 %.
    expect(acceptedAsAnother(1001, 150, 1500).length).toBeLessThanOrEqual(2);
  });
});
