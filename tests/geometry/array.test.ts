import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { Random } from "../../src/core/random.js";
import { placementFaults } from "../../src/geometry/array-layout.js";
import {
  distanceToSurface,
  type Placement,
  samplePoints,
  toDetectorFrame,
  toWorldFrame,
} from "../../src/geometry/index.js";
import { loadArray } from "../../src/jobs/detector/load-array.js";
import { root } from "../support/environment.js";
import { scratchFolder } from "../support/scratch.js";
import { build, custom, icpc, largestGap, RING, taper } from "./shapes.js";

const scratch = scratchFolder();

function layout(...strings: object[]) {
  writeFileSync(scratch("layout.json"), JSON.stringify({ strings }));
  return loadArray(scratch("layout.json"));
}

const place = (
  diode: object,
  uid: number,
  position: [number, number, number],
  flipped = false,
): Placement => ({
  detector: build({ ...diode, name: `D${uid}` }),
  uid,
  position,
  rotation: 0,
  flipped,
});

const overlaps = (...placements: Placement[]) => placementFaults({ medium: "vacuum", placements }).length > 0;

describe("layouts", () => {
  it("hang detectors from the top down, with their crystals", async () => {
    const { medium, placements } = await loadArray(join(root, "metadata-examples/array.yaml"));
    expect(medium).toBe("argon");
    expect(
      placements.map(({ detector, uid, position, flipped }) => [detector.name, uid, ...position, flipped]),
    ).toEqual([
      ["V80020A", 1, -55, 0, -84, false],
      ["B80010A", 2, -55, 0, -125, false],
      ["C80040A", 3, 55, 0, -82, false],
      ["P80030A", 4, 55, 0, -97, true],
    ]);
    expect(placements[0].detector.impurity.profile.model).toBe("boule");
  });

  it("take names, uids and heights, and let detectors touch", async () => {
    const detectors = [
      { detector: "example:bege", z_in_mm: 5 },
      { detector: "example:bege", name: "twin", uid: 1 },
    ];
    const { placements } = await layout({ gap_in_mm: 0, detectors });
    expect(placements.map(({ detector, uid, position }) => [detector.name, uid, position[2]])).toEqual([
      ["B80010A", 2, 5],
      ["twin", 1, -26],
    ]);
  });

  it("refuse overlaps, shared names and uids, and misspelt keys", async () => {
    await expect(
      layout({ detectors: ["example:bege"] }, { x_in_mm: 60, detectors: ["example:ppc"] }),
    ).rejects.toThrow(/layout.json: B80010A and P80030A overlap .* 60 mm apart/);
    await expect(layout({ detectors: ["example:bege", "example:bege"] })).rejects.toThrow(
      /two detectors are named B80010A/,
    );
    await expect(
      layout({ detectors: ["bege", "ppc"].map((name) => ({ detector: `example:${name}`, uid: 3 })) }),
    ).rejects.toThrow(/share the uid 3/);
    await expect(layout({ x_in_m: 1, detectors: ["example:bege"] })).rejects.toThrow(
      /strings.0.x_in_m.*"x_in_mm"/,
    );
    await expect(layout({ detectors: ["missing.yaml"] })).rejects.toThrow(/missing.yaml: no such file/);
  });
});

describe("placements", () => {
  it("turn about z first, then flip about x", () => {
    const placement = { ...place(RING, 1, [100, 0, 0], true), rotation: 90 };
    const world = toWorldFrame(placement, { x: [1], y: [0], z: [2] });
    const back = toDetectorFrame(placement, world);
    expect(largestGap([...world.x, ...world.y, ...world.z], [100, -1, -2])).toBeLessThan(1e-12);
    expect(largestGap([...back.x, ...back.y, ...back.z], [1, 0, 2])).toBeLessThan(1e-12);
  });

  it("may nest in a hole", () => {
    const pin = custom([0, 3, 3, 0], [0, 0, 10, 10], ["pplus", "passive", "nplus"]);
    const beside = (x: number) => overlaps(place(RING, 1, [0, 0, 0]), place(pin, 2, [x, 0, 5]));
    expect([0, 2, 2.01, 32.99, 33].map(beside)).toEqual([false, false, true, true, false]);
  });

  it("overlap exactly when points of one surface lie in the other", () => {
    const random = new Random(8);
    const cone = icpc({ taper: { top: taper(20, 60) } });
    const first = place(cone, 1, [0, 0, 0]);
    const surface = samplePoints(first.detector, 20_000, { region: "surface" });
    const verdicts = Array.from({ length: 60 }, () => {
      const second = place(cone, 2, [random.uniform(40, 80), 0, random.uniform(40, 165)], true);
      const deepest = distanceToSurface(second.detector, toDetectorFrame(second, surface)).reduce((a, b) =>
        Math.max(a, b),
      );
      if (deepest > 0 || deepest < -2) expect(overlaps(first, second)).toBe(deepest > 0);
      return deepest > 0;
    });
    expect(new Set(verdicts).size).toBe(2);
  });
});
