import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.js";
import {
  activeVolume,
  distanceToSurface,
  isInside,
  type Points,
  samplePoints,
} from "../../src/geometry/index.js";
import { build, icpc, ODD_SHAPES, oddDetectors, pointsAround } from "./shapes.js";

/** Counts in cells of radius, azimuth and height. */
function histogram(
  { x, y, z }: Points,
  wanted: (index: number) => boolean = () => true,
): Map<number, number> {
  const counts = new Map<number, number>();
  for (let i = 0; i < x.length; i++) {
    if (!wanted(i)) continue;
    const cell =
      Math.floor(Math.hypot(x[i], y[i]) / 9) +
      10 * Math.floor(z[i] / 17) +
      100 * Math.floor(Math.atan2(y[i], x[i]) + 3.5);
    counts.set(cell, (counts.get(cell) ?? 0) + 1);
  }
  return counts;
}

/** How many standard deviations the chi-square of two samples lies above its mean. */
function disagreement(first: Map<number, number>, second: Map<number, number>): number {
  const [a, b] = [first, second].map((counts) => [...counts.values()].reduce((sum, count) => sum + count));
  const cells = [...new Set([...first.keys(), ...second.keys()])];
  const chiSquare = cells.reduce((sum, cell) => {
    const [m, n] = [first.get(cell) ?? 0, second.get(cell) ?? 0];
    return sum + (m * b - n * a) ** 2 / (a * b * (m + n));
  }, 0);
  return (chiSquare - cells.length) / Math.sqrt(2 * cells.length);
}

describe.each(
  oddDetectors().filter(({ name }) => ["everything", "pastAxis", "rounded", "crackedRing"].includes(name)),
)("sampling $name", (detector) => {
  const box = pointsAround(detector, 300_000, new Random(3), 0);
  const depths = distanceToSurface(detector, box, { surface: "nplus" });

  it("fills the bulk, the active part and the dead layer as rejection from a box does", () => {
    const regions = {
      bulk: (i: number) => depths[i] > 0,
      active: (i: number) => depths[i] > 1.5,
      "dead-layer": (i: number) => depths[i] > 0 && depths[i] <= 1.5,
    };
    for (const [region, wanted] of Object.entries(regions)) {
      const points = samplePoints(detector, 30_000, { region: region as "bulk", deadLayer: 1.5 });
      expect(isInside(detector, points).every(Boolean)).toBe(true);
      expect(disagreement(histogram(points), histogram(box, wanted)), region).toBeLessThan(4);
    }
    const share = depths.filter((depth) => depth > 1.5).length / depths.filter((depth) => depth > 0).length;
    expect(Math.abs(share - activeVolume(detector, 1.5) / detector.volume)).toBeLessThan(0.004);
  });

  it("stays within a very thin dead layer", () => {
    const points = samplePoints(detector, 3000, { region: "dead-layer", deadLayer: 0.001 });
    expect(
      distanceToSurface(detector, points, { surface: "nplus" }).every((d) => d >= 0 && d <= 0.001 + 1e-9),
    ).toBe(true);
  });

  it("gives each edge its share of the surface", () => {
    const count = 20_000;
    const points = samplePoints(detector, count, { region: "surface" });
    for (const [edge, area] of detector.edgeAreas.entries()) {
      const found = distanceToSurface(detector, points, { edges: [edge] }).filter(
        (d) => Math.abs(d) < 1e-9,
      ).length;
      const expected = (count * area) / detector.area.total;
      expect(Math.abs(found - expected)).toBeLessThanOrEqual(4.5 * Math.sqrt(expected) + 1);
    }
  });
});

describe("sampling", () => {
  const detector = build(icpc());

  it("is uniform over a disc", () => {
    const { x, y, z } = samplePoints(detector, 20_000, { surface: "pplus" });
    expect(z.every((height) => height === 0)).toBe(true);
    expect(x.filter((_, i) => Math.hypot(x[i], y[i]) < 4).length / 20_000).toBeCloseTo(0.25, 1.7);
  });

  it("repeats for a seed and stream, and differs between them", () => {
    const draw = (seed: number, stream: number) => samplePoints(detector, 5, { seed, stream }).x;
    expect(draw(1, 2)).toEqual(draw(1, 2));
    expect(new Set([...draw(1, 2), ...draw(2, 2), ...draw(1, 3)]).size).toBe(15);
  });

  it("refuses what is empty or unknown", () => {
    expect(() => samplePoints(detector, 1, { region: "dead-layer", deadLayer: 0 })).toThrow(
      /nothing to draw/,
    );
    expect(() => samplePoints(build(ODD_SHAPES.flatCrack), 1, { region: "active", deadLayer: 99 })).toThrow(
      /nothing to draw/,
    );
    expect(() => samplePoints(detector, 1, { region: "blk" as "bulk" })).toThrow(/"bulk"/);
    expect(() => samplePoints(detector, 1, { region: "bulk", surface: "pplus" })).toThrow(/do not apply/);
    expect(() => samplePoints(detector, 1.5)).toThrow(/whole number/);
    expect(() => samplePoints(detector, 1e12)).toThrow(/limit/);
  });
});
