import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.js";
import {
  type Detector,
  distanceToSurface,
  isInside,
  isInsideBorehole,
  samplePoints,
} from "../../src/geometry/index.js";
import { along, distanceTo, edgesOf, encloses, type Segment } from "../../src/geometry/plane.js";
import {
  build,
  diodeOf,
  hollow,
  icpc,
  largestGap,
  ODD_SHAPES,
  oddDetectors,
  PEER_KINDS,
  pointsAround,
  RING,
  randomDiode,
} from "./shapes.js";

const at = (...points: number[][]) => ({
  x: points.map((p) => p[0]),
  y: points.map((p) => p[1]),
  z: points.map((p) => p[2]),
});

function plainInside({ profile, cut }: Detector, x: number, y: number, z: number): boolean {
  return encloses(edgesOf(profile), { r: Math.hypot(x, y), z }) && (!cut || x <= cut.x0 + cut.slope * z);
}

/** The least of a function on [0, 1], by a scan that zooms in on its best point. */
function scanned(f: (t: number) => number): number {
  let [low, high, best, where] = [0, 1, Number.POSITIVE_INFINITY, 0];
  for (const count of [300, 20, 20, 20, 20, 20, 20, 20, 20, 20, 20]) {
    const width = (high - low) / count;
    for (let i = 0; i <= count; i++) {
      const value = f(low + i * width);
      if (value < best) [best, where] = [value, low + i * width];
    }
    [low, high] = [Math.max(0, where - width), Math.min(1, where + width)];
  }
  return best;
}

/** By search: on each circle of an edge, the nearest point that the cut spares; or on its chord, for the face. */
function searchedDistance({ cut }: Detector, edge: Segment, onFace: boolean, [x, y, z]: number[]): number {
  return scanned((t) => {
    const point = along(edge, t);
    const limit = (cut?.x0 ?? 0) + (cut?.slope ?? 0) * point.z;
    if (limit < -point.r || (onFace && limit > point.r)) return Number.POSITIVE_INFINITY;
    const firstKept = limit >= point.r ? 0 : Math.acos(limit / point.r);
    const azimuth = onFace ? firstKept : Math.max(firstKept, Math.atan2(Math.abs(y), x));
    return Math.hypot(
      point.r * Math.cos(azimuth) - x,
      point.r * Math.sin(azimuth) - Math.abs(y),
      point.z - z,
    );
  });
}

describe("signed distance", () => {
  it("equals its definition on uncut shapes, for any number of points and choice of edges", () => {
    const random = new Random(1);
    const diodes = [...PEER_KINDS.map((kind) => randomDiode(kind, random)), ODD_SHAPES.rounded, RING];
    for (const [index, detector] of diodes.map(build).entries()) {
      const points = pointsAround(detector, [1, 2, 3, 5, 2047, 2049, 4099, 500, 500][index], random, 20);
      const edges = edgesOf(detector.profile);
      for (const choice of [{}, { surface: "pplus" }, { edges: [1, 3] }] as const) {
        const chosen = edges.filter(({ surface }, i) =>
          "edges" in choice ? i === 1 || i === 3 : !("surface" in choice) || surface === "pplus",
        );
        const expected = points.z.map((z, i) => {
          const least = Math.min(
            ...chosen.map((edge) => distanceTo(edge, { r: Math.hypot(points.x[i], points.y[i]), z })),
          );
          return plainInside(detector, points.x[i], points.y[i], z) ? least : -least;
        });
        expect(largestGap(distanceToSurface(detector, points, choice), expected)).toBeLessThan(1e-12);
      }
    }
  });

  it.each(oddDetectors().filter(({ cut }) => cut))(
    "equals a search over the surface of $name",
    (detector) => {
      const { x0, slope } = detector.cut ?? { x0: 0, slope: 0 };
      const points = pointsAround(detector, 120, new Random(2), 10);
      points.x[0] = points.y[0] = points.y[1] = 0;
      const edges = edgesOf(detector.profile);
      const rows = points.z.map((z, i) => {
        const [x, y] = [points.x[i], points.y[i]];
        const shift = (x0 + slope * z - x) / (1 + slope * slope);
        const facesCut = encloses(edges, { r: Math.hypot(x + shift, y), z: z - slope * shift });
        const toFace = facesCut
          ? Math.abs(shift) * Math.hypot(1, slope)
          : Math.min(...edges.map((edge) => searchedDistance(detector, edge, true, [x, y, z])));
        const each = [...edges.map((edge) => searchedDistance(detector, edge, false, [x, y, z])), toFace];
        return { each, sign: plainInside(detector, x, y, z) ? 1 : -1 };
      });
      const all = detector.edgeAreas.map((_, index) => index);
      const passive = all.filter((index) => detector.profile.surfaces[index] === "passive");
      for (const chosen of [all, passive, [edges.length], [edges.length - 3]]) {
        const expected = rows.map(({ each, sign }) => sign * Math.min(...chosen.map((index) => each[index])));
        expect(largestGap(distanceToSurface(detector, points, { edges: chosen }), expected)).toBeLessThan(
          1e-10,
        );
      }
      expect([...isInside(detector, points)]).toEqual(rows.map(({ sign }) => Number(sign > 0)));
    },
  );

  it("has the closed form beside a flat crack's edge", () => {
    const detector = build(ODD_SHAPES.flatCrack);
    const rim = Math.sqrt(40 ** 2 - 33 ** 2);
    const distances = distanceToSurface(detector, at([30, 0, 40], [38, 0, 40], [36, rim + 4, 40]), {
      edges: [11],
    });
    expect(largestGap(distances, [3, -5, -5])).toBeLessThan(1e-12);
  });

  it("counts the surface as inside, whichever part is chosen", () => {
    for (const detector of oddDetectors()) {
      const points = samplePoints(detector, 2000, { region: "surface" });
      expect(isInside(detector, points).every(Boolean)).toBe(true);
      expect(distanceToSurface(detector, points).every((d) => d >= 0 && d < 1e-9)).toBe(true);
      expect(distanceToSurface(detector, points, { surface: "passive" }).every((d) => d >= 0)).toBe(true);
    }
  });

  it("counts a point as inside up to 1e-11 mm beyond the side or a crack", () => {
    const points = at([-40 - 9e-12, 0, 40], [-40 - 11e-12, 0, 40], [33 + 9e-12, 0, 40], [33 + 11e-12, 0, 40]);
    expect([...isInside(build(ODD_SHAPES.flatCrack), points)]).toEqual([1, 0, 1, 0]);
  });

  it("takes float32, gives NaN for NaN, and refuses bad choices", () => {
    const detector = build(ODD_SHAPES.flatCrack);
    const points = {
      x: Float32Array.of(Number.NaN, 0, 0),
      y: new Float32Array(3),
      z: Float32Array.of(1, 5, Infinity),
    };
    expect([...distanceToSurface(detector, points)]).toEqual([Number.NaN, 5, Number.NaN]);
    expect([...isInside(detector, points)]).toEqual([0, 1, 0]);
    expect(distanceToSurface(detector, at())).toHaveLength(0);
    expect(() => distanceToSurface(detector, points, { edges: [99] })).toThrow(/no edge 99.*0 to 11/);
    expect(() => distanceToSurface(detector, points, { surface: "nplsu" as "nplus" })).toThrow(/"nplus"/);
    expect(() => isInside(detector, { ...points, z: [] })).toThrow(/equal length/);
  });
});

describe("the borehole", () => {
  const inBorehole = (diode: unknown, ...points: number[][]) => [
    ...isInsideBorehole(build(diode), at(...points)),
  ];

  it("opens at the top, at the bottom in a coax, and at both ends in a ring", () => {
    expect(inBorehole(icpc(), [0, 0, 31], [0, 4.9, 79], [0, 0, 29], [5.1, 0, 50], [0, 0, 81])).toEqual([
      1, 1, 0, 0, 0,
    ]);
    expect(inBorehole({ ...icpc(), type: "coax" }, [0, 0, 1], [0, 0, 51], [11, 0, 1], [0, 0, -1])).toEqual([
      1, 0, 0, 0,
    ]);
    expect(inBorehole(RING, [0, 0, 1], [4, 0, 19], [6, 0, 10], [0, 0, 21])).toEqual([1, 1, 0, 0]);
  });

  it("includes a counterbore, also when cracked, but no dimple", () => {
    expect(inBorehole(ODD_SHAPES.everything, [13, 0, 78], [13, 0, 75], [0, 0, 1])).toEqual([1, 0, 0]);
    expect(
      inBorehole(diodeOf("ppc", { height_in_mm: 40, radius_in_mm: 30, pp_contact: hollow(2, 2) }), [0, 0, 1]),
    ).toEqual([0]);
  });
});
