import { beforeAll, expect, it } from "vitest";
import { Random } from "../../src/core/random.js";
import { distanceToSurface, isInsideBorehole } from "../../src/geometry/index.js";
import {
  build,
  type Loose,
  largestGap,
  PEER_KINDS,
  pointsAround,
  randomDiode,
  relativeError,
} from "../geometry/shapes.js";
import { describeNeeding } from "../support/needs.js";
import { python } from "../support/processes.js";

describeNeeding(["python"], "random detectors against legend-pygeom-hpges", () => {
  const random = new Random(4);
  const cases = PEER_KINDS.flatMap((kind) => Array.from({ length: 12 }, () => randomDiode(kind, random))).map(
    (diode) => {
      const detector = build(diode);
      return { diode, detector, points: pointsAround(detector, 400, random) };
    },
  );
  let results: Loose[];
  beforeAll(() => {
    results = python(
      "tests/interop/pygeom_hpges.py",
      cases.map(({ diode, points }) => ({ diode, points })),
    );
  });

  it("has the same profiles, labels, volumes, masses and areas", () => {
    for (const [index, { detector }] of cases.entries()) {
      const peer = results[index];
      expect(detector.profile.surfaces).toEqual(peer.surfaces);
      expect(largestGap(detector.profile.r, peer.r)).toBeLessThan(1e-12);
      expect(largestGap(detector.profile.z, peer.z)).toBeLessThan(1e-12);
      expect(relativeError(detector.volume, peer.volume)).toBeLessThan(1e-12);
      expect(relativeError(detector.mass, peer.mass)).toBeLessThan(1e-12);
      expect(largestGap(detector.edgeAreas, peer.areas)).toBeLessThan(1e-9);
    }
  });

  it("has the same distances, signed and to the n+ surface", () => {
    for (const [index, { detector, points }] of cases.entries()) {
      const signed = distanceToSurface(detector, points);
      const toNplus = distanceToSurface(detector, points, { surface: "nplus" });
      expect(largestGap(signed.map(Math.abs), results[index].distances)).toBeLessThan(1e-9);
      expect(largestGap(signed, results[index].signed)).toBeLessThan(1e-9);
      expect(largestGap(toNplus.map(Math.abs), results[index].toNplus)).toBeLessThan(1e-9);
    }
  });

  it("finds the same points in the borehole", () => {
    const compared = cases.flatMap(({ detector, points }, index) => {
      const peer: boolean[] | null = results[index].inBorehole;
      return peer ? [[[...isInsideBorehole(detector, points)], peer.map(Number)]] : [];
    });
    expect(compared.flatMap(([ours]) => ours).filter(Boolean).length).toBeGreaterThan(10);
    for (const [ours, theirs] of compared) expect(ours).toEqual(theirs);
  });
});
