import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.js";
import { createDetector } from "../../src/geometry/detector.js";
import { exampleDescription } from "../../src/metadata/examples.js";
import {
  activeThenDead,
  type Body,
  crystalOf,
  placedCrystal,
  withEndCap,
} from "../../src/transport/bodies.js";
import { GERMANIUM_ESTAR } from "../../src/transport/nist-data.js";
import { isotropic, Transporter } from "../../src/transport/transporter.js";
import { sum } from "../support/numbers.js";
import { cylinder, expectCount, inCylinder, PER_BARN, seeded } from "./support.js";

const MASS = 510.99895;
const UP = [0, 0, 1] as const;

/** The energy that each of `count` particles leaves in the first body. */
function shoot(transporter: Transporter, count: number, particle, from, direction = UP): number[] {
  return Array.from({ length: count }, () => {
    transporter.run.startEvent();
    transporter.emit(particle, from, direction);
    return transporter.run.energyIn(0);
  });
}

describe("photons", () => {
  // Only the photons that a slab leaves alone reach a thick crystal far behind it. Cross-sections are XCOM's, in barn.
  it.each([
    [10, 197.2, 8.579 + 4306, 0.05],
    [15, 119.1, 10.91 + 10900, 0.02],
    [60, 14.75, 15.12 + 214, 1],
    [300, 0.7756, 11.13 + 1.733, 20],
    [2000, 0.01817, 4.687 + 0.02437 + 0.1971, 50],
    [10000, 0.0007276, 1.637 + 0.002839 + 2.127 + 0.03726, 50],
  ])("of %d keV are attenuated exponentially", (energy, coherent, others, length) => {
    const slab = {
      detector: cylinder(100, length),
      uid: 1,
      position: [0, 0, -1e6],
      rotation: 0,
      flipped: false,
    } as const;
    const bodies = [crystalOf(cylinder(100, 1000)), placedCrystal(slab)];
    const energies = shoot(
      seeded(new Transporter(bodies, { resolution: Infinity })),
      20_000,
      { kind: "photon", energy },
      [0, 0, -2e6],
    );
    expectCount(
      energies.filter((keV) => keV > 0).length,
      20_000,
      Math.exp(-(coherent + others) * PER_BARN * length),
    );
  });

  // NIST's mass attenuation coefficients at 60 keV, in cm²/g.
  it.each([
    ["aluminium", 0.2778 * 2.699, 10],
    ["copper", 1.593 * 8.96, 0.7],
  ] as const)("are attenuated in an end cap of %s", (material, perCm, thickness) => {
    const bodies = withEndCap([crystalOf(cylinder(10, 50))], { material, thickness, gap: 1000 });
    const hits = shoot(
      seeded(new Transporter(bodies)),
      50_000,
      { kind: "photon", energy: 60 },
      [0, 0, -5000],
    );
    expectCount(hits.filter((keV) => keV > 0).length, 50_000, Math.exp((-perCm * thickness) / 10));
  });

  it.each([20, 662, 10_000])("of %d keV scatter at the angles of Klein and Nishina", (energy) => {
    const [bins, draws] = [20, 100_000];
    const expected = new Float64Array(bins);
    for (let step = 0.5; step < 20_000; step++) {
      const cosine = step / 10_000 - 1;
      const kept = 1 / (1 + (energy / MASS) * (1 - cosine));
      expected[Math.floor(step / 1000)] += kept ** 2 * (kept + 1 / kept - 1 + cosine ** 2);
    }
    const { run } = inCylinder(1, 1);
    const counts = new Float64Array(bins);
    for (let draw = 0; draw < draws; draw++) counts[Math.floor((run.comptonCosine(energy) + 1) * 10)]++;
    const means = expected.map((weight) => (draws * weight) / sum(expected));
    expect(sum(means.map((mean, bin) => (counts[bin] - mean) ** 2 / mean))).toBeLessThan(45);
  });

  it("give the X-ray escape peak of Axel's formula", () => {
    const energies = shoot(inCylinder(30, 30), 100_000, { kind: "photon", energy: 20 }, [0, 0, -5]);
    const escapes = energies.filter((keV) => Math.abs(keV - (20 - 9.875)) < 1e-6).length;
    // Attenuation of Kα over that of the photon, with Rayleigh scattering taken as no loss of either.
    const ratio = 4470 / 5008;
    const kAlpha = (1 - 3206 / 23710) * 0.546 * 0.869;
    expect(escapes / 100_000 / (0.5 * kAlpha * (1 - ratio * Math.log(1 + 1 / ratio)))).toBeCloseTo(1, 1.1);
  });

  it("give escape peaks 511 and 1022 keV below the line", () => {
    const energies = shoot(inCylinder(3, 20), 60_000, { kind: "photon", energy: 2614.5 }, [0, 0, -5]);
    const at = (line: number) => energies.filter((keV) => Math.abs(keV - line) < 1e-6).length;
    expect(at(2614.5 - 2 * MASS)).toBeGreaterThan(500);
    expect(at(2614.5 - MASS)).toBeGreaterThan(20);
    expect(at(2614.5 - MASS)).toBeLessThan(at(2614.5 - 2 * MASS) / 5);
  });
});

describe("electrons", () => {
  /** The CSDA range in mm and the radiation yield, by the trapezoidal rule over ESTAR's rows. */
  function integrals(energy: number) {
    const rows = [[0, Infinity, 0], ...GERMANIUM_ESTAR.filter(([keV]) => keV <= energy)];
    const integral = (of: (row: readonly number[]) => number) =>
      sum(rows.slice(1).map((row, i) => ((of(row) + of(rows[i])) / 2) * (row[0] - rows[i][0])));
    return {
      range: integral(([, collision, radiative]) => 1 / (532.34 * (collision + radiative))),
      radiated: integral(([, collision, radiative]) => radiative / (collision + radiative)),
    };
  }

  it.each([
    [100, 200_000, Infinity],
    [1000, 20_000, Infinity],
    [1000, 20_000, 0.2],
    [10_000, 2000, 0.2],
  ])("of %d keV have NIST's range and radiation yield", (energy, count, resolution) => {
    const block = inCylinder(500, 1000, { resolution });
    shoot(block, count, { kind: "electron", energy }, [0, 0, 500]);
    const { range, radiated } = integrals(energy);
    expect(Math.abs(block.run.primaryPathLength() / count / range - 1)).toBeLessThan(0.05);
    expect(Math.abs(block.run.primaryRadiation() / count / radiated - 1)).toBeLessThan(0.1);
  });

  it("leave nothing when they fly out from just under the surface", () => {
    const energies = shoot(inCylinder(10, 10), 1000, { kind: "electron", energy: 1000 }, [0, 0, 10 - 1e-9]);
    expect(sum(energies)).toBe(0);
  });

  it.each([0.3, 5])("leave as much in %d mm from a vacuum as from just under the surface", (thickness) => {
    const [fromVacuum, fromInside] = [-1, 1e-6].map((z) =>
      sum(shoot(inCylinder(10, thickness), 10_000, { kind: "electron", energy: 1000 }, [0, 0, z])),
    );
    expect(Math.abs(fromVacuum / fromInside - 1)).toBeLessThan(0.02);
  });

  it("leave the same energy in a thin layer whatever the resolution", () => {
    const meanIn = (resolution: number) =>
      sum(shoot(inCylinder(10, 0.2, { resolution }), 4000, { kind: "electron", energy: 1000 }, [0, 0, -1])) /
      4000;
    expect(meanIn(Infinity) / meanIn(0.01)).toBeCloseTo(1, 1);
  });
});

it("conserves energy in every event, and leaves it only in matter", () => {
  const detector = createDetector({ ...exampleDescription("icpc"), cut: { x0: 25, slope: 0.2 } });
  const crystal = activeThenDead(detector);
  const scenes: [Body[], "argon"?][] = [
    [crystal],
    [withEndCap(crystal, { material: "copper" })],
    [crystal, "argon"],
  ];
  const random = new Random(3);
  for (const [bodies, medium] of scenes) {
    const transporter = seeded(new Transporter(bodies, { medium }));
    const { run } = transporter;
    let worst = 0;
    let misplaced = 0;
    for (let event = 0; event < Number(process.env.HPGE_FUZZ_RUNS ?? 3000); event++) {
      const kind = (["photon", "electron", "positron"] as const)[event % 3];
      const energy = 10 ** random.uniform(0, 4);
      run.startEvent();
      const from = [random.uniform(-50, 50), random.uniform(-50, 50), random.uniform(-10, 100)] as const;
      transporter.emit({ kind, energy }, from, isotropic(random));
      const deposits = transporter.deposits();
      const total = sum(deposits.map((deposit) => deposit.energy)) + run.escapedEnergy();
      worst = Math.max(worst, Math.abs(total - energy - (kind === "positron" ? 2 * MASS : 0)));
      misplaced += deposits.filter(({ x, y, z, body }) =>
        body < 0 ? !medium : run.depthIn(body, x, y, z) < 0,
      ).length;
      if (medium) expect(run.escapedEnergy()).toBe(0);
    }
    expect([worst < 1e-8, misplaced]).toEqual([true, 0]);
  }
});
