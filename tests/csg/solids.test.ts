import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.js";
import { boundsOf } from "../../src/csg/bounds.js";
import { containsPoint, signedDistance } from "../../src/csg/distance.js";
import { grow } from "../../src/csg/grow.js";
import type { Polycone, Solid } from "../../src/csg/solid.js";
import { place } from "../../src/csg/transform.js";
import { volumesOf } from "../../src/export/assembly-mesh.js";
import { randomlyPlaced, randomPoint, randomPrimitive, randomSolid } from "./random-solids.js";

const RUNS = Number(process.env.HPGE_FUZZ_RUNS ?? 15);
const tube = (inner: number, outer: number, bottom: number, top: number): Polycone => ({
  kind: "polycone",
  r: [inner, outer, outer, inner],
  z: [bottom, bottom, top, top],
});

describe("random solids", () => {
  it("have a distance that changes no faster than the position, and lie within their bounds", () => {
    const random = new Random(1);
    for (let run = 0; run < 2 * RUNS; run++) {
      const solid = run % 2 ? randomSolid(random, run) : randomlyPlaced(random, randomPrimitive(random, run));
      const [distance, bounds] = [signedDistance(solid), boundsOf(solid)];
      let [steepest, outside] = [0, 0];
      for (let trial = 0; trial < 2000; trial++) {
        const [point, step] = [randomPoint(random, 14), randomPoint(random, 0.5)];
        const [x, y, z] = point.map((value, axis) => value + step[axis]);
        steepest = Math.max(steepest, Math.abs(distance(x, y, z) - distance(...point)) / Math.hypot(...step));
        if (distance(...point) < 0 && point.some((v, axis) => v < bounds[axis][0] || v > bounds[axis][1]))
          outside++;
      }
      expect([steepest <= 1 + 1e-9, outside], JSON.stringify(solid)).toEqual([true, 0]);
    }
  });

  it("hold as many random points as their meshes' volumes say", async () => {
    const random = new Random(2);
    for (let run = 0; run < RUNS / 15; run++) {
      const solid = randomSolid(random, 2 * run);
      const [contains, trials, reach] = [containsPoint(solid), 60_000, 16];
      let count = 0;
      for (let trial = 0; trial < trials; trial++) if (contains(...randomPoint(random, reach))) count++;
      const expected = ((await volumesOf([solid]))[0] * trials) / (2 * reach) ** 3;
      expect(Math.abs(count - expected)).toBeLessThanOrEqual(4 * Math.sqrt(expected));
    }
  });
});

it("measures the volumes of closed forms", async () => {
  const cases: [Solid, number][] = [
    [{ ...tube(2, 5, 0, 3), phi: [1, 2] }, (21 * 3) / 2],
    [{ ...tube(2, 5, 0, 3), phi: [0, 0.2] }, 0.1 * 21 * 3],
    [
      { kind: "torus", ringRadius: 10, tubeRadius: [0, 3], theta: [Math.PI / 2 - 0.2, Math.PI / 2 + 0.2] },
      36 * Math.PI,
    ],
    [{ kind: "sphere", radius: [1, 3] }, (4 / 3) * Math.PI * 26],
    [{ kind: "torus", ringRadius: 10, tubeRadius: [2, 5] }, 20 * Math.PI ** 2 * 21],
    [{ kind: "torus", ringRadius: 10, tubeRadius: [0, 3], theta: [0, Math.PI] }, 90 * Math.PI ** 2],
    [{ kind: "prism", sides: 6, radius: [1, 2], halfHeight: 1 }, 9 * Math.sqrt(3)],
  ];
  const volumes = await volumesOf(cases.map(([solid]) => solid));
  for (const [index, [, exact]] of cases.entries()) expect(volumes[index] / exact).toBeCloseTo(1, 4);
});

describe("the point test", () => {
  it("finds sheets, and nothing beside them", () => {
    const wall = containsPoint({ ...tube(5, 5, 0, 10), phi: [0, 1] });
    const at = (r: number, phi: number) => wall(r * Math.cos(phi), r * Math.sin(phi), 4);
    expect([at(5, 0.3), at(5, 0), at(5.0001, 0.3), at(5, 1.001)]).toEqual([true, true, false, false]);
    const plate = containsPoint(place({ kind: "box", halfWidths: [1, 1, 0] }, { translation: [0, 0, 0.3] }));
    expect([plate(0, 0, 0.1 + 0.2), plate(1, 1, 0.3), plate(0, 0, 0.3001)]).toEqual([true, true, false]);
  });

  it("leaves no skin over a flush cut, and keeps the wall of the hole", () => {
    const bored = containsPoint({
      kind: "difference",
      parts: [tube(0, 10, 0, 0.3), tube(0, 2, 0.1, 0.1 + 0.2)],
    });
    expect([bored(1, 0, 0.3), bored(0, 0, 0.2)]).toEqual([false, false]);
    expect([bored(3, 0, 0.3), bored(2, 0, 0.2), bored(2, 0, 0.3), bored(0, 0, 0.1)]).toEqual([
      true,
      true,
      true,
      true,
    ]);
  });

  it("cuts a sheet from a sheet, and joins a union's seam", () => {
    const ring = containsPoint({ kind: "difference", parts: [tube(0, 10, 0, 0), tube(0, 2, 0, 0)] });
    expect([ring(1, 0, 0), ring(3, 0, 0)]).toEqual([false, true]);
    expect(containsPoint({ kind: "union", parts: [tube(0, 5, 0, 1), tube(0, 5, 1, 2)] })(1, 1, 1)).toBe(true);
  });
});

it("grows a solid by the distance from it", () => {
  const random = new Random(3);
  const parts = [tube(5, 5, 0, 6), tube(0, 5, 6, 6), tube(7, 9, -3, 0)];
  const solid = randomlyPlaced(random, { kind: "union", parts });
  const [distance, grown] = [signedDistance(solid), containsPoint(grow(solid, 1) as Solid)];
  const points = Array.from({ length: 20_000 }, () => randomPoint(random, 12));
  const wrong = points.filter((point) => grown(...point) !== distance(...point) < 1);
  expect(wrong.filter((point) => Math.abs(distance(...point) - 0.995) > 0.005)).toEqual([]);
});
