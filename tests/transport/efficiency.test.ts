import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { efficiencyAt, relativeEfficiency } from "../../src/transport/efficiency.js";
import { sourceEvents } from "../../src/transport/source-events.js";
import { describeNeeding, longTest } from "../support/needs.js";
import { mean, median, sum } from "../support/numbers.js";
import { hpge, hpgeOk } from "../support/processes.js";
import { scratchFolder } from "../support/scratch.js";
import { majoranaDetectors } from "./majorana.js";
import { countAt, cylinder, eventEnergies, PER_BARN } from "./support.js";

const scratch = scratchFolder();

const coneShare = (radius: number, distance: number) => (1 - distance / Math.hypot(radius, distance)) / 2;

/** The integral of 1 − exp(−μ · chord) over the directions from a point on the axis, as a share of the sphere. */
function totalByQuadrature(radius: number, height: number, distance: number, attenuation: number): number {
  const widest = Math.atan2(radius, distance);
  const angles = Array.from({ length: 4000 }, (_, step) => ((step + 0.5) * widest) / 4000);
  const chord = (angle: number) =>
    Math.min((distance + height) / Math.cos(angle), radius / Math.sin(angle)) - distance / Math.cos(angle);
  return (
    (mean(angles.map((angle) => -Math.expm1(-attenuation * chord(angle)) * Math.sin(angle))) * widest) / 2
  );
}

// XCOM's cross-sections in barn, without Rayleigh scattering, which leaves no energy and hardly turns these photons.
it.each([
  [600, 8.516 + 0.2699, 250],
  [1250, 6.038 + 0.05512 + 0.01073, 20],
  [3000, 3.689 + 0.01314 + 0.5378 + 0.001291, 1],
])("the total efficiency of a cylinder at %d keV is that of a quadrature", (energy, barn, distance) => {
  const { total } = efficiencyAt(cylinder(35, 60), energy, distance, { precision: 0.004 });
  expect(total.unc / total.val).toBeLessThanOrEqual(0.004);
  expect(Math.abs(total.val - totalByQuadrature(35, 60, distance, barn * PER_BARN))).toBeLessThan(
    3.5 * total.unc,
  );
});

it("a dead layer attenuates the peak of a low line exponentially", () => {
  const [bare, covered] = [0, 0.5].map((layer) =>
    efficiencyAt(cylinder(500, 10, layer), 40, 20_000, { precision: 0.01 }),
  );
  // Rayleigh scattering lengthens some paths, so the loss lies between those with and without it.
  const perBarn = -Math.log(covered.peak.val / bare.peak.val) / (0.5 * PER_BARN);
  expect(perBarn).toBeGreaterThan(704.5 + 14.75 - 25);
  expect(perBarn).toBeLessThan(704.5 + 14.75 + 29.07 + 25);
});

it("a peak of one photon in a million reaches the precision, and has the exponential's slope", () => {
  const [thin, thick] = [0.5, 2].map((layer) =>
    efficiencyAt(cylinder(500, 10, layer), 30, 20_000, { precision: 0.02 }),
  );
  expect(thick.peak.val / coneShare(500, 20_000)).toBeLessThan(2e-6);
  for (const { val, unc } of [thick.peak, thick.total]) expect(unc / val).toBeLessThanOrEqual(0.02);
  // XCOM's μ/ρ at 30 keV is 13.85 cm²/g, of which 0.38 is Rayleigh scattering.
  const perDensity = -Math.log(thick.peak.val / thin.peak.val) / (0.15 * 5.3234);
  expect(perDensity).toBeGreaterThan(13.85 - 0.38 - 0.1);
  expect(perDensity).toBeLessThan(13.85 + 0.1);
});

// `sourceEvents` has no weights, so this tests forced collisions, Russian roulette and path stretching for bias.
it.each([
  [2614.5, undefined, 20_000],
  [300, { material: "aluminium" }, 10_000],
  [50, { material: "copper", thickness: 1.5 }, 4000],
] as const)("the efficiencies at %d keV are those of the events from a line", (energy, endCap, count) => {
  const detector = cylinder(30, 30);
  const events = sourceEvents(detector, count, { source: energy, at: [0, 0, 80], endCap });
  const { peak, total } = efficiencyAt(detector, energy, 50, { precision: 0.01, endCap });
  const inPeak = countAt(eventEnergies(events), energy, 0.5);
  for (const [hits, { val }] of [
    [inPeak, peak],
    [count, total],
  ] as const)
    expect(Math.abs(hits / sum(events.decays) / val - 1)).toBeLessThan(3.5 * Math.sqrt(1 / hits + 0.01 ** 2));
});

longTest.each([25, 200, 2000])("the errors at %d keV are the scatter between seeds", (energy) => {
  const detector = cylinder(30, 30, 0.7);
  const peaks = Array.from(
    { length: 60 },
    (_, seed) => efficiencyAt(detector, energy, 50, { precision: 0.05, seed }).peak,
  );
  const centre = mean(peaks.map(({ val }) => val));
  expect(Math.sqrt(mean(peaks.map(({ val, unc }) => ((val - centre) / unc) ** 2)))).toBeCloseTo(1, 0.25);
});

it("does not give up early at a coarse precision, behind a thick end cap", () => {
  const endCap = { material: "copper", thickness: 60 } as const;
  const { peak } = efficiencyAt(cylinder(30, 30), 1332.5, 300, { endCap, precision: 0.3 });
  expect(peak.unc / peak.val).toBeLessThanOrEqual(0.3);
});

describeNeeding(["data"], "the MAJORANA detectors", () => {
  it("have the vendor's relative efficiencies", () => {
    const ratios = majoranaDetectors().map(
      ({ detector, sheet }, seed) =>
        relativeEfficiency(detector, { precision: 0.012, seed }).val / sheet.relative_efficiency_in_percent,
    );
    const centre = mean(ratios);
    expect(ratios.length).toBe(21);
    expect(median(ratios)).toBeGreaterThan(0.98);
    expect(median(ratios)).toBeLessThan(1.12);
    expect(Math.sqrt(sum(ratios.map((ratio) => (ratio / centre - 1) ** 2)) / 20)).toBeLessThan(0.07);
  });
});

describe("hpge efficiency", () => {
  const flags = ["efficiency", "example:bege", "--energy", "12,122,1332.5", "--precision", "0.03"];

  longTest(
    "prints the same JSON on any number of threads, draws the curve, and warns where it stops short",
    () => {
      const one = hpge([
        ...flags,
        "--distance",
        "255",
        "--json",
        "--threads",
        "1",
        "-o",
        scratch("curve.svg"),
      ]);
      expect(hpgeOk([...flags, "--json", "--threads", "2"])).toBe(one.stdout);
      const [hidden, low, standard] = JSON.parse(one.stdout);
      expect(hidden.energy_in_keV).toBe(12);
      expect(hidden.total.val).toBeLessThan(1e-8);
      expect(low.peak.unc / low.peak.val).toBeLessThan(0.03);
      expect(standard.relative_efficiency_in_percent.val).toBeCloseTo(standard.peak.val / 1.2e-5, 6);
      expect(one.stderr).toMatch(/warning: at 12 keV so few photons/);
      expect(readFileSync(scratch("curve.svg"), "utf8")).toContain("full-energy peak");
    },
  );

  it("warns of a source inside the end cap", () => {
    const near = ["--energy", "122", "--precision", "0.1", "--end-cap", "copper", "--distance", "3", "--csv"];
    expect(hpge(["efficiency", "example:bege", ...near]).stderr).toMatch(
      /inside the end cap.* ends 5 mm above/,
    );
  });

  it("refuses the size of an end cap without its metal", () => {
    expect(hpge([...flags, "--end-cap-gap", "3"]).stderr).toMatch(/^error: .*Add --end-cap aluminium/);
  });
});
